//! Text files of one number a line.

use std::io::{self, Write};

/// The digits after the point. Such a file has no room for a mark of origin, so this exact
/// spelling is how deeplane knows its own output from a user's.
const DECIMALS: usize = 9;

/// What a file holds.
#[derive(Clone, Copy, Debug)]
pub enum Column {
    Amplitudes,
    Levels,
}

impl Column {
    /// A test of whether a file's first bytes are spelled as this module writes them.
    pub fn recogniser(self) -> fn(&[u8]) -> bool {
        match self {
            Self::Amplitudes => |start| every_line(start, is_amplitude),
            Self::Levels => |start| every_line(start, |line| matches!(line, [b'0'..=b'7'])),
        }
    }
}

/// Writes values in -1..1.
pub fn amplitudes(file: &mut impl Write, mut values: impl Iterator<Item = f64>) -> io::Result<()> {
    values.try_for_each(|value| writeln!(file, "{value:.DECIMALS$}"))
}

/// Writes level indices.
pub fn levels(file: &mut impl Write, mut values: impl Iterator<Item = u8>) -> io::Result<()> {
    values.try_for_each(|value| writeln!(file, "{value}"))
}

fn every_line(start: &[u8], is_ours: fn(&[u8]) -> bool) -> bool {
    let Some(last_break) = start.iter().rposition(|&byte| byte == b'\n') else { return false };
    start[..last_break].split(|&byte| byte == b'\n').all(is_ours)
}

fn is_amplitude(line: &[u8]) -> bool {
    match line.strip_prefix(b"-").unwrap_or(line) {
        [b'0' | b'1', b'.', digits @ ..] => {
            digits.len() == DECIMALS && digits.iter().all(u8::is_ascii_digit)
        }
        _ => false,
    }
}
