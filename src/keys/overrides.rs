//! One `--set key.path=value` argument.

use super::node::Node;
use super::screen::{self, MAX_DEPTH};
use super::source::Source;
use super::yaml;
use crate::error::{Error, Result};

/// A value for one key, with the argument that gave it.
#[derive(Clone, Debug)]
pub struct Override {
    /// Sections down to the key, and its value.
    pub tree: Node,
    argument: Source,
}

impl Override {
    pub fn parse(text: &str) -> Result<Self> {
        let mut parsed = Self { tree: Node::Section(Vec::new()), argument: Source::argument(text) };
        let form = "write it as --set key=value, such as --set equalizer.taps=8";
        let (key, value) =
            text.split_once('=').ok_or_else(|| parsed.error("--set has no `=`", form))?;
        let path: Vec<String> = key.split('.').map(|part| part.trim().to_owned()).collect();
        if path.iter().any(String::is_empty) || path.len() > MAX_DEPTH {
            return Err(parsed.error("--set has no key, or a malformed one", form));
        }
        let value = match value.trim() {
            value @ ("" | "~" | "null") => Node::Null(value.to_owned()),
            value if value.starts_with(['[', '{', '"', '\'']) => {
                let name = parsed.argument.text.clone();
                yaml::parse(&Source { name, text: screen::tidy(value) })?
            }
            // Taken as it stands, so that `#`, `: ` and `*` need no YAML quotes.
            value => Node::Scalar(value.to_owned()),
        };
        parsed.tree.set(&path, value);
        Ok(parsed)
    }

    /// An error that underlines the argument.
    pub fn error(&self, cause: &str, fix: &str) -> Error {
        self.argument.error_at("--set ".len()..self.argument.text.len(), cause, fix)
    }
}
