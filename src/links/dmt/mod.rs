//! The DMT link.

pub mod ber;
pub mod bit_file;
pub mod cosim;
pub mod datapath;
pub mod decode;
pub mod keys;
pub mod line;
pub mod modem;
pub mod soundness;
pub mod trellis;
