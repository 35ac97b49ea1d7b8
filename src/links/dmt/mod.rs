//! The DMT link, with precoding, entropy loading and trellis shaping.

mod aided;
pub mod ber;
mod bit_file;
pub mod datapath;
mod decode;
mod hardware;
pub mod keys;
mod line;
mod link;
pub mod modem;
pub mod plan;
mod soundness;
mod standalone;
mod stimulus;
pub mod trellis;
mod tx;

pub use link::DmtDesign;
