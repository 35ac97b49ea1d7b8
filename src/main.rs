//! The `deeplane` command.
fn main() {}
