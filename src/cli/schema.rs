//! `deeplane schema`.

use std::io::Write;
use std::path::PathBuf;

use super::Outcome;
use crate::design::schema::{TITLE, schema};
use crate::error::{Error, Result};
use crate::files::{OutputFile, is_stdout};
use crate::report;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Write it to this file, in place of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Overwrite a file that deeplane did not write
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let schema = schema();
    let text = report::json(&schema);
    let Some(path) = arguments.output.as_ref().filter(|path| !is_stdout(path)) else {
        return Ok(Outcome::new(text, &schema));
    };
    let is_ours = |start: &[u8]| {
        let start = String::from_utf8_lossy(start);
        start.starts_with("{\n  \"$schema\"") && start.contains(&format!("\"title\": \"{TITLE}\""))
    };
    let mut file = OutputFile::create(path, is_ours, arguments.force)?;
    file.write_all(text.as_bytes()).map_err(|error| Error::io("write", path, &error))?;
    file.commit()?;
    Ok(Outcome::new(format!("the design file's JSON Schema is in {}\n", path.display()), &schema))
}
