//! A typed pipeline builder that lowers to Verilog.
//!
//! A module processes a stream of words, one on each enabled clock. A [`Value`] carries its
//! fixed-point format and its *age*: the number of registers that its word has passed.
//!
//! - Arithmetic never overflows: it grows the format. [`Value::narrow`] names its rules.
//! - Joining values of different ages is a fault; [`Builder::align`] delays one on purpose.
//! - State stays in reset until the first word reaches it. So pipeline registers need no reset,
//!   and a module's results depend on its words alone, never on idle clocks.
//! - A loop is declared with [`Builder::feedback`], and its lag is checked when it is closed.
//!
//! Faults are gathered as a module is built, and [`Builder::finish`] reports the first.

mod arithmetic;
mod builder;
mod expression;
#[cfg(test)]
pub mod harness;
mod hierarchy;
mod lower;
mod memory;
mod netlist;
mod rotation;
mod statements;
mod table;
#[cfg(test)]
mod tests;
mod trees;
mod value;

pub use builder::{Builder, Feedback, State};
pub use hierarchy::{Lanes, Outputs};
pub use memory::Write;
pub use netlist::{Fault, Module};
pub use table::Table;
pub use trees::tree_stages;
pub use value::Value;
