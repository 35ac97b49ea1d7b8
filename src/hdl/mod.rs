//! hdl
mod interface;
pub use interface::{Direction, Port, Rtl, SourceFile};
