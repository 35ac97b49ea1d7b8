//! Results as people and programs read them.

mod table;

use serde::Serialize;

pub use table::Table;

/// Indented JSON that ends with a line break.
pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results are plain data") + "\n"
}
