//! The `deeplane` command as its users run it: one module for each topic.
//!
//! They share one binary, since each further one would cost a link of its own.

mod ber;
#[cfg(unix)]
mod board;
mod board_files;
#[cfg(unix)]
mod cache;
mod compatibility;
mod continuous;
mod cosim;
mod crosstalk;
mod decode;
mod decode_timing;
mod design_file;
mod dmt;
mod dmt_clock;
mod dmt_data;
mod dmt_standalone;
mod dmt_studies;
mod emitted;
mod estimate;
mod explore;
mod feedback;
mod generate;
mod inspect;
mod inspect_binary;
mod ip;
mod json;
mod lab_line;
mod layers;
mod library;
mod measure;
mod overwrite;
mod reed_solomon;
mod registers;
mod report;
mod sandbox;
mod schema;
mod shards;
mod soundness;
mod study;
mod sweep;
mod synth;
#[cfg(unix)]
mod terminal;
mod test_bench;
mod touchstone;
mod trellis;
mod tuned;
mod tx;
mod verilog;
