//! From decisions to the output stream.

pub mod demapper;
pub mod packer;

pub use demapper::Demapper;
pub use packer::Packer;
