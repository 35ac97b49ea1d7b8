//! The model's outputs against the simulated ones.

use std::fmt::{self, Display};

use serde::Serialize;

use super::Vectors;
use crate::error::{Error, Result};

/// How far two sets of outputs agree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Comparison {
    /// Values that differ, counted over clocks, ports and lanes.
    pub mismatches: u64,
    /// The earliest of them.
    pub first: Option<Mismatch>,
}

/// One lane at one clock where the Verilog differs from the model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Mismatch {
    pub clock: usize,
    pub signal: String,
    pub lane: usize,
    pub model: i64,
    /// `None` if any bit is X or Z.
    pub verilog: Option<i64>,
}

impl Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { clock, signal, lane, model, verilog } = self;
        write!(f, "clock {clock}, {signal} lane {lane}: the model gives {model}, the Verilog ")?;
        match verilog {
            Some(value) => write!(f, "{value}"),
            None => f.write_str("X (unknown)"),
        }
    }
}

/// Compares every lane of every port from `first_clock` on; earlier clocks precede the reset.
///
/// It is an error if the ports or the lengths differ, or if no clock is left to compare.
pub fn compare(expected: &Vectors, simulated: &Vectors, first_clock: usize) -> Result<Comparison> {
    let (clocks, simulated_clocks) = (expected.len(), simulated.len());
    if expected.fields() != simulated.fields() || clocks != simulated_clocks {
        return Err(Error::check(
            format!(
                "the model's outputs ({clocks} clocks) and the simulation's \
                 ({simulated_clocks} clocks) differ in length or in their ports"
            ),
            "run both on the same design and the same inputs",
        ));
    }
    if clocks <= first_clock {
        return Err(Error::check("no clock follows the reset", "simulate more clocks"));
    }

    let mut comparison = Comparison::default();
    for clock in first_clock..clocks {
        if expected.row(clock) == simulated.row(clock) && simulated.unknown_row(clock).is_none() {
            continue;
        }
        for port in expected.fields().iter().map(|field| &field.port) {
            let (wanted, found) = (expected.column(&port.name), simulated.column(&port.name));
            for lane in 0..port.lanes {
                let (model, verilog) = (wanted.get(clock, lane), found.known(clock, lane));
                if verilog != Some(model) {
                    comparison.mismatches += 1;
                    comparison.first.get_or_insert_with(|| Mismatch {
                        clock,
                        signal: port.name.clone(),
                        lane,
                        model,
                        verilog,
                    });
                }
            }
        }
    }
    Ok(comparison)
}
