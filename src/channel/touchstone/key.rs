//! The key `channel.touchstone`: how it is read and written out.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serializer};

use super::{KEY, Through, read};
use crate::channel::ChannelSpec;
use crate::keys::{Checked, Invalid, Origins};

pub fn is_unset(path: &Path) -> bool {
    path.as_os_str().is_empty()
}

/// A path need not be Unicode, and JSON must be.
pub fn as_text<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

impl ChannelSpec {
    /// Reads the file that `touchstone` names, unless `origins` holds a copy of its through path.
    pub fn read_touchstone(&mut self, origins: &Origins) -> Checked {
        origins.rebase(KEY, &mut self.touchstone);
        if is_unset(&self.touchstone) {
            return Ok(());
        }
        let through = match origins.embedded(KEY) {
            Some(copy) => Through::deserialize(copy)
                .ok()
                .filter(Through::is_usable)
                .ok_or_else(|| Invalid::new(KEY, "its stored copy is damaged", "run it again"))?,
            None => read(&self.touchstone)
                .map_err(|error| Invalid::new(KEY, error.to_string(), error.fix()))?,
        };
        self.through = Some(Arc::new(through));
        Ok(())
    }
}
