//! New folders that are removed again if the output they were made for fails.

use std::path::Path;
use std::{fs, io};

use crate::cleanup::{self, Claim, Leftover};
use crate::error::{Error, Result};

/// The folders made so far, outermost first. Dropping it removes those that are empty.
#[derive(Debug, Default)]
pub struct NewFolders(Vec<Claim>);

impl NewFolders {
    /// Makes `folder` and any missing parents, and gives the result of `put`, which adds a file.
    pub fn make_and<T>(
        &mut self,
        folder: &Path,
        put: impl Fn() -> io::Result<T>,
    ) -> Result<io::Result<T>> {
        /// Until the file is there, another run that made the folder may take it away again.
        const ATTEMPTS: usize = 10;
        for _ in 1..ATTEMPTS {
            match self.make(folder).map(|()| put()) {
                Ok(Err(error)) if error.kind() == io::ErrorKind::NotFound => {}
                Err(_) => {}
                done => return done,
            }
        }
        self.make(folder).map(|()| put())
    }

    fn make(&mut self, folder: &Path) -> Result<()> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
        for path in missing.into_iter().rev() {
            let make =
                || fs::create_dir(path).map(|()| ((), Leftover::EmptyFolder(path.to_owned())));
            match cleanup::claim(make) {
                Ok(((), claim)) => self.0.push(claim),
                Err(_) if path.is_dir() => {}
                Err(_) if path.exists() => return Err(not_a_folder(path)),
                Err(error) => return Err(Error::io("make the folder", path, &error)),
            }
        }
        Ok(())
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        self.0.drain(..).rev().for_each(drop);
    }
}

pub fn not_a_folder(path: &Path) -> Error {
    let cause = format!("{} is a file, but a folder is needed there", path.display());
    Error::input(cause, "move it, or choose another path")
}
