//! deeplane turns a short YAML design into synthesizable Verilog for a low-latency, deeply
//! parallel optical receiver, and proves it bit-exact against a golden model.
//!
//! Most work is done with the `deeplane` command. This library is for build scripts:
//!
//! ```
//! let design = deeplane::Design::load("vc707", &["equalizer.taps=8"])?;
//! let folder = tempfile::tempdir().unwrap();
//! design.generate(folder.path())?;
//! println!("{} clocks from sample to bits", design.latency_cycles());
//! # Ok::<(), deeplane::Error>(())
//! ```

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod ber;
mod blocks;
mod board;
mod capture;
mod cleanup;
mod cli;
mod cores;
mod cosim;
mod decode;
mod design;
mod dmt;
mod error;
mod files;
mod generate;
mod hdl;
mod link;
mod numeric;
mod reference;
mod registers;
mod report;
mod simd;
mod soundness;
mod studies;
mod synth;
#[cfg(test)]
mod testing;
mod tools;
mod warning;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use design::Design;
pub use error::{Error, ErrorKind};
