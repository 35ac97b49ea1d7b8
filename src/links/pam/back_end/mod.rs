//! From decisions to the output stream.

pub mod demapper;
pub mod packer;
