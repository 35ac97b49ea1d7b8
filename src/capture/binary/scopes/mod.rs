//! The files that oscilloscopes save in their makers' own formats.

pub mod keysight;
pub mod lecroy;
pub mod rohde_schwarz;
pub mod tektronix_isf;
pub mod tektronix_wfm;
