//! Waveform files, one module for each format.

pub mod text_writer;
