use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The error-correcting code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Fec {
    /// The data is sent as it is.
    None,
    /// RS(255,239).
    Rs255,
}
