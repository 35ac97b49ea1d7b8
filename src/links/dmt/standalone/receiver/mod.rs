//! The stand-alone receiver.
//!
//! Everything behind the synchroniser is one module, the demodulator. Its clock is enabled only for
//! the words of the FFT's windows, so to it the symbols follow each other evenly, with no prefix.

mod demapper_rtl;
mod demodulator_rtl;
pub mod frames;
pub mod model;
pub mod ports;
pub mod rtl;
