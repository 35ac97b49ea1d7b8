//! A named text that errors can point into.

use std::ops::Range;

use super::node::abridge;
use crate::error::Error;

/// A line longer than this is cited by number rather than printed.
const LONGEST_SHOWN_LINE: usize = 400;

/// A design file, or one `--set` argument.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    /// An error about the text as a whole.
    pub fn error(&self, cause: &str, fix: &str) -> Error {
        Error::input(format!("{}: {cause}", self.name), fix)
    }

    /// An error that underlines `span`.
    pub fn error_at(&self, span: Range<usize>, cause: &str, fix: &str) -> Error {
        let Some(before) = self.text.get(..span.start) else { return self.error(cause, fix) };
        let line = before.matches('\n').count();
        let mut shown = self.text.split('\n').skip(line.saturating_sub(1)).take(3);
        if shown.any(|line| line.len() > LONGEST_SHOWN_LINE) {
            return Error::input(format!("{}, line {}: {cause}", self.name, line + 1), fix);
        }
        // Control characters would act on the terminal. One `?` per byte keeps the span valid.
        let mut text = String::with_capacity(self.text.len());
        for character in self.text.chars() {
            match character {
                '\n' | '\t' => text.push(character),
                _ if character.is_control() => text.push_str(&"?".repeat(character.len_utf8())),
                _ => text.push(character),
            }
        }
        Error::input(cause, fix).at(&self.name, &text, span)
    }

    /// From `start` to the end of its line, without the comment.
    pub fn rest_of_line(&self, start: usize) -> Range<usize> {
        let rest = self.text.get(start..).unwrap_or_default();
        let line = rest.lines().next().unwrap_or_default();
        start..start + line.split(" #").next().unwrap_or(line).trim_end().len()
    }

    pub fn argument(argument: &str) -> Self {
        Self { name: "command line".to_owned(), text: format!("--set {}", abridge(argument)) }
    }
}
