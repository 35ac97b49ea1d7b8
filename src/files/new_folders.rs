//! Folders that go away again if the output they were made for fails.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The folders made so far, outermost first. Dropping it removes those that are empty.
#[derive(Debug, Default)]
pub struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    /// Makes `folder` and any missing parents.
    pub fn make(&mut self, folder: &Path) -> Result<()> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
        for path in missing.into_iter().rev() {
            match fs::create_dir(path) {
                Ok(()) => self.0.push(path.to_owned()),
                Err(_) if path.is_dir() => {}
                Err(_) if path.exists() => return Err(not_a_folder(path)),
                Err(error) => return Err(Error::io("make the folder", path, &error)),
            }
        }
        Ok(())
    }

    /// Lets the folders stay.
    pub fn keep(&mut self) {
        self.0.clear();
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        for folder in self.0.iter().rev() {
            // This fails on a folder that someone has put a file in, which must stay.
            let _ = fs::remove_dir(folder);
        }
    }
}

/// The error for a file that stands where a folder must.
pub fn not_a_folder(path: &Path) -> Error {
    let cause = format!("{} is a file, but a folder is needed there", path.display());
    Error::input(cause, "move it, or choose another path")
}
