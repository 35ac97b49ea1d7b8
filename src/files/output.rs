//! One output file, written as a stream and put in place only when it is complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::MOVE_OR_FORCE;
use super::new_folders::NewFolders;
use super::temporary::{self, Temporary};
use crate::error::{Error, Result};

/// How many of an existing file's first bytes are passed to `is_ours`.
const SHOWN_BYTES: usize = 4096;
/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

type Writer = BufWriter<Box<dyn Write + Send>>;

/// A buffered file that appears on [`commit`](Self::commit). Dropped before, it leaves no trace.
///
/// If the run is killed, the next one that writes in its folder removes the part that was written.
pub struct OutputFile {
    path: PathBuf,
    // Fields drop in order: close the file, remove it, then remove its folders.
    writer: Writer,
    staged: Option<Temporary>,
    _new_folders: NewFolders,
}

impl OutputFile {
    /// Starts the file at `path`, making missing folders.
    ///
    /// A file with content is replaced only if `force` is set or `is_ours` accepts its first
    /// 4 KiB. A pipe or a device such as `/dev/stdout` is written in place.
    pub fn create(path: &Path, is_ours: fn(&[u8]) -> bool, force: bool) -> Result<Self> {
        let failed = |error: io::Error| Error::io("write", path, &error);
        let existing = fs::metadata(path).ok();
        let names_a_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        if names_a_folder || path.file_name().is_none() || path.is_dir() {
            return Err(failed(io::ErrorKind::IsADirectory.into()));
        }
        let target = follow_links(path).map_err(failed)?;
        let mut new_folders = NewFolders::default();
        let (sink, staged): (Box<dyn Write + Send>, _) = if is_stdout(&target) {
            (Box::new(io::stdout()), None)
        } else if is_descriptor(&target) || existing.as_ref().is_some_and(is_stream) {
            (Box::new(File::options().append(true).open(&target).map_err(failed)?), None)
        } else {
            if let Some(existing) = existing {
                may_replace(path, &existing, is_ours, force)?;
            }
            let folder = target.parent().unwrap_or(Path::new(""));
            temporary::sweep_staged_files(folder);
            let staged = new_folders.make_and(folder, || Temporary::staged_file(folder))?;
            let (staged, file) = staged.map_err(failed)?;
            (Box::new(file), Some(staged))
        };
        Ok(Self { path: target, writer: BufWriter::new(sink), staged, _new_folders: new_folders })
    }

    /// Lets `write` fill the file. It ends early, and without an error, if a pipe's reader does.
    pub fn fill(&mut self, write: impl FnOnce(&mut Writer) -> io::Result<()>) -> io::Result<()> {
        or_broken_pipe(write(&mut self.writer), ())
    }

    /// Finishes the file and puts it in place.
    pub fn commit(mut self) -> Result<()> {
        let failed = |error: io::Error| Error::io("write", &self.path, &error);
        or_broken_pipe(self.writer.flush(), ()).map_err(failed)?;
        drop(self.writer);
        self.staged.map_or(Ok(()), |staged| fs::rename(staged.path(), &self.path).map_err(failed))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        or_broken_pipe(self.writer.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        or_broken_pipe(self.writer.flush(), ())
    }
}

/// Treats a broken pipe, as when `head` stops reading, as success with the value `done`.
fn or_broken_pipe<T>(result: io::Result<T>, done: T) -> io::Result<T> {
    result.or_else(|error| (error.kind() == io::ErrorKind::BrokenPipe).then_some(done).ok_or(error))
}

fn may_replace(
    path: &Path,
    existing: &fs::Metadata,
    is_ours: fn(&[u8]) -> bool,
    force: bool,
) -> Result<()> {
    if !existing.is_file() {
        let cause = format!("{} is not a file, a pipe or a terminal", path.display());
        return Err(Error::input(cause, "choose another path"));
    }
    if force || existing.len() == 0 {
        return Ok(());
    }
    let start = super::read_start(path, SHOWN_BYTES);
    if is_ours(&start.map_err(|error| Error::io("read", path, &error))?) {
        return Ok(());
    }
    let cause = format!("will not overwrite {}: it is not this command's output", path.display());
    Err(Error::input(cause, MOVE_OR_FORCE))
}

/// The file that `path` leads to, so that a link is written through rather than replaced.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if is_descriptor(&path) || !path.is_symlink() {
            return Ok(path);
        }
        path = path.with_file_name(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("/dev/stdout")
}

/// Whether `path` names an open descriptor, which the shell may have pointed at a regular file.
fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|root| path.starts_with(root))
}

#[cfg(unix)]
fn is_stream(found: &fs::Metadata) -> bool {
    use std::os::unix::fs::FileTypeExt;
    found.file_type().is_fifo() || found.file_type().is_char_device()
}

#[cfg(not(unix))]
fn is_stream(found: &fs::Metadata) -> bool {
    !found.is_file()
}
