//! Designs that load, against what they really receive.

mod draw;
mod sweep;
