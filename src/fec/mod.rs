//! Forward error correction: RS(255,239), and the data paths around its encoder and decoder.

mod keys;
pub mod receive_path;
pub mod rs;
pub mod rs_decoder;
pub mod transmit_path;

pub use keys::Fec;
