//! A typed pipeline builder that lowers to Verilog.
//!
//! A module processes a stream of words, one on each enabled clock. A [`Value`] carries its
//! fixed-point format and its *age*: the number of registers that its word has passed.
//!
//! - Arithmetic never overflows: the format grows. [`Value::narrow`] rounds and saturates.
//! - Combining values of different ages is a [`Fault`]; [`Builder::align`] delays the younger.
//! - State stays in reset until the first word reaches it. So pipeline registers need no reset,
//!   and a module's results depend on its words alone, never on idle clocks.
//! - A loop is declared with [`Builder::feedback`]; [`Builder::close`] checks its delay.
//! - The lanes of a signal are a Verilog array, which [`Builder::each`] and [`Builder::registers`]
//!   fill, and which one `generate for` describes. [`Value::named`] makes a `localparam`.
//!
//! Faults are gathered as a module is built, and [`Builder::finish`] reports the first.
//! A [`Harness`] then co-simulates the module against a model of your own.
//!
//! ```
//! use deeplane::hdl::{Builder, Format, Harness, Overflow, Rounding};
//!
//! let byte = Format::signed(8, 7);
//! let mut m = Builder::new("gain", "Three halves of each sample, saturated.");
//! let sample = m.input("sample", byte, 0, "a sample");
//! let exact = sample.times_constant(3, 1);
//! let scaled = m.register("scaled", exact.narrow(byte, Rounding::Floor, Overflow::Saturate));
//! m.output("louder", byte, &scaled, 1, "3/2 of it");
//! let module = m.finish()?;
//! assert_eq!(module.emit("lab", "cargo run")?.files[0].name, "lab_gain.v");
//!
//! Harness::new(module).check(100, (), |(), word| {
//!     let sample = word.noise("sample", byte)[0];
//!     word.expect("louder", &[(3 * sample >> 1).clamp(-128, 127)]);
//! })?;
//! # Ok::<(), deeplane::Error>(())
//! ```

mod alignment;
mod area;
mod arithmetic;
mod arrays;
mod builder;
mod constants;
mod harness;
mod hierarchy;
mod memory;
mod netlist;
mod print;
mod rotation;
mod table;
#[cfg(test)]
mod tests;
mod trees;
mod value;

pub use crate::numeric::{Format, Overflow, Rounding};
pub use crate::verilog::{Direction, Port, Rtl, SourceFile};
pub(crate) use area::block_rams;
pub(crate) use arrays::{interleaved, strided};
pub use builder::{Builder, Feedback, State};
pub use harness::{Harness, Word};
pub use hierarchy::{Lanes, Outputs};
pub use memory::Write;
pub use netlist::{Fault, Module};
pub use table::Table;
pub use trees::tree_stages;
pub(crate) use trees::{long_sum_stages, stages_by_threes};
pub use value::Value;
