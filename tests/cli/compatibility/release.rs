//! The folder of one release.

use std::fs;
use std::path::{Path, PathBuf};

use crate::sandbox::{Sandbox, tree};

pub struct Release {
    pub name: String,
    pub folder: PathBuf,
}

impl Release {
    pub fn all() -> Vec<Self> {
        let releases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases");
        let folders = listing(&releases).into_iter().filter(|path| path.is_dir());
        folders.map(|folder| Self { name: file_name(&folder), folder }).collect()
    }

    /// The names of what the release stored in `files/<kind>`.
    pub fn stored(&self, kind: &str) -> Vec<String> {
        listing(&self.folder.join("files").join(kind)).iter().map(|it| file_name(it)).collect()
    }

    /// A sandbox with a copy of all that the release stored.
    pub fn sandbox(&self) -> Sandbox {
        let sandbox = Sandbox::new();
        for (name, text) in tree(&self.folder.join("files")) {
            sandbox.write(&name, text);
        }
        sandbox
    }
}

/// It must not be empty, or a test that loops over it would pass on nothing.
fn listing(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    assert!(!paths.is_empty(), "{} is empty", folder.display());
    paths.sort();
    paths
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap().to_str().unwrap().to_owned()
}
