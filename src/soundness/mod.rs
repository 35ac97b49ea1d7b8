//! Whether a design that loads can also receive.

use crate::design::Design;
use crate::warning::Warning;

/// What is wrong with `design`, each with the key to change.
pub fn warnings(_design: &Design) -> Vec<Warning> {
    Vec::new()
}
