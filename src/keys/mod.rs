//! Reading design keys.

pub mod auto;
pub mod identifier;
pub mod invalid;
pub mod node;
pub mod number;
pub mod overrides;
pub mod ratio;
pub mod reader;
pub mod screen;
pub mod source;
pub mod suggest;
pub mod yaml;

pub use auto::Auto;
pub use invalid::Invalid;
