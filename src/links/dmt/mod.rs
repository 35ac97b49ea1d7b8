//! The DMT link, with precoding, entropy loading and trellis shaping.

pub mod ber;
mod bit_file;
mod cosim;
pub mod datapath;
mod decode;
pub mod keys;
mod line;
mod link;
pub mod modem;
pub mod plan;
mod soundness;
pub mod trellis;
mod tx;

pub use link::DmtDesign;
