//! A temporary folder, and the running of tools within it.
//!
//! Tools start in the folder and see only relative paths, so its own path may hold any character.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::Once;
use std::{env, fs, io};

use askama::Template;

use super::process;
use crate::error::{Error, Result};
use crate::files::temporary::{self, Temporary};
use crate::verilog::SourceFile;

const PREFIX: &str = "deeplane-";
/// Lines of a tool's output that an error quotes.
const QUOTED_LINES: usize = 12;

/// An external program, and the Debian package that provides it.
#[derive(Clone, Copy, Debug)]
pub struct Tool {
    pub program: &'static str,
    pub package: &'static str,
}

impl Tool {
    /// The error for a program that is missing, or will not run.
    pub(super) fn cannot_start(self, error: &io::Error) -> Error {
        let Self { program, package } = self;
        let cause = match error.kind() {
            io::ErrorKind::NotFound => format!("{program} is not installed, or not on the PATH"),
            _ => format!("cannot start {program}: {error}"),
        };
        Error::input(cause, format!("install it; on Debian or Ubuntu: apt install {package}"))
    }
}

/// How a program ended, and what it printed on both streams.
#[derive(Debug)]
pub struct Outcome {
    status: ExitStatus,
    printed: String,
}

impl Outcome {
    /// What the program printed or, if it failed, an error that quotes the lines that matter.
    pub fn success(self, job: &str, fix: &str) -> Result<String> {
        if self.status.success() {
            return Ok(self.printed);
        }
        let lines: Vec<_> = self.printed.lines().collect();
        // The first error is the cause; those after it tend to follow from it.
        let first_error = lines.iter().position(|line| is_error(line));
        // When Verilator fails on warnings its error only counts them, so quote the first warning.
        let first_error = match first_error {
            Some(at) if lines[at].starts_with("%Error: Exiting due to") => {
                lines.iter().position(|line| line.starts_with('%'))
            }
            _ => first_error,
        };
        let start = first_error.unwrap_or(lines.len().saturating_sub(QUOTED_LINES));
        let quote = lines[start..lines.len().min(start + QUOTED_LINES)].join("\n");
        Err(Error::input(format!("{job} failed ({}):\n{quote}", self.status), fix))
    }
}

fn is_error(line: &str) -> bool {
    ["%Error", "error:", "ERROR:", "syntax error"].iter().any(|mark| line.contains(mark))
}

/// Fills a template whose values are all plain text and numbers.
pub fn render(template: &impl Template) -> String {
    template.render().expect("text and numbers always format")
}

/// A folder that is removed when dropped.
#[derive(Debug)]
pub struct Scratch(Temporary);

impl Scratch {
    /// A new folder. The first of a run also clears those that killed runs left behind.
    pub fn new() -> Result<Self> {
        static SWEEP: Once = Once::new();
        let parent = env::temp_dir();
        SWEEP.call_once(|| temporary::sweep_folders(&parent, PREFIX));
        Temporary::folder(&parent, PREFIX).map(Self).map_err(|error| {
            let cause = format!("cannot make a temporary folder in {}: {error}", parent.display());
            Error::input(cause, "set TMPDIR to a folder that can be written")
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path(name);
        fs::write(&path, contents).map_err(|error| Error::io("write", &path, &error))
    }

    pub fn write_program(&self, name: &str, contents: &[u8]) -> Result<()> {
        let (path, mut options) = (self.path(name), fs::File::options());
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o700);
        let file = options.write(true).create_new(true).open(&path);
        file.and_then(|mut file| io::Write::write_all(&mut file, contents))
            .map_err(|error| Error::io("write", &path, &error))
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.path(name);
        fs::read(&path).map_err(|error| Error::io("read", &path, &error))
    }

    pub fn read_text(&self, name: &str) -> Result<String> {
        let text = String::from_utf8(self.read(name)?);
        Ok(text.unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
    }

    pub fn read_files(&self, names: &[&str]) -> Result<Vec<SourceFile>> {
        let read = |&name: &&str| Ok(SourceFile { name: name.into(), text: self.read_text(name)? });
        names.iter().map(read).collect()
    }

    /// Writes files into a new subfolder and returns their relative paths.
    pub fn write_sources(&self, folder: &str, files: &[SourceFile]) -> Result<Vec<String>> {
        let path = self.path(folder);
        fs::create_dir(&path).map_err(|error| Error::io("create", &path, &error))?;
        let write = |SourceFile { name, text }: &SourceFile| {
            if Path::new(name).file_name() != Some(OsStr::new(name)) {
                let cause = format!("{name:?} is not a plain file name");
                return Err(Error::input(cause, "keep the Verilog files in one folder"));
            }
            let relative = format!("{folder}/{name}");
            self.write(&relative, text).map(|()| relative)
        };
        files.iter().map(write).collect()
    }

    /// Runs an installed tool to its end.
    pub fn run(
        &self,
        tool: Tool,
        arguments: impl IntoIterator<Item: AsRef<OsStr>>,
    ) -> Result<Outcome> {
        self.execute(Path::new(tool.program), arguments).map_err(|error| tool.cannot_start(&error))
    }

    /// Runs any program to its end.
    pub fn execute(
        &self,
        program: &Path,
        arguments: impl IntoIterator<Item: AsRef<OsStr>>,
    ) -> io::Result<Outcome> {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path()).stdin(Stdio::null());
        // An outer make's options and job server are not meant for this build.
        for name in ["MAKEFLAGS", "MFLAGS", "GNUMAKEFLAGS", "MAKELEVEL", "MAKEFILES"] {
            command.env_remove(name);
        }
        // Some tools leave their own temporary paths unquoted.
        let output = process::output(command.envs([("TMPDIR", "."), ("TMP", ".")]))?;
        let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into();
        Ok(Outcome { status: output.status, printed })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_tool_names_its_package() {
        let tool = Tool { program: "deeplane-absent-tool", package: "its-package" };
        let error = Scratch::new().unwrap().run(tool, ["--version"]).unwrap_err();
        assert!(error.to_string().contains("deeplane-absent-tool is not installed"));
        assert!(error.fix().contains("its-package"));
    }
}
