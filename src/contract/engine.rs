//! Which description of a receiver runs.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What receives the signal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// The bit-true model of the Verilog.
    #[default]
    Model,
    /// A serial receiver in floating point, behind the same ADC.
    Reference,
    /// The generated Verilog, in Verilator. Any difference from the model is an error.
    Rtl,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Model => "bit-true model",
            Self::Reference => "floating-point reference",
            Self::Rtl => "Verilog",
        })
    }
}
