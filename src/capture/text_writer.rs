//! Text files of one number a line.

use std::io::{self, Write};

use crate::blocks::Pam;
use crate::blocks::prbs::Polynomial;

/// The digits after the point. Such a file has no room for a mark of origin, so this exact
/// spelling is how deeplane knows its own output from a user's.
const DECIMALS: usize = 9;

/// Writes values in -1..1.
pub fn amplitudes(
    file: &mut impl Write,
    mut values: impl Iterator<Item = f64>,
    line_end: &str,
) -> io::Result<()> {
    values.try_for_each(|value| write!(file, "{value:.DECIMALS$}{line_end}"))
}

/// Writes level indices.
pub fn levels(file: &mut impl Write, mut values: impl Iterator<Item = u8>) -> io::Result<()> {
    values.try_for_each(|value| writeln!(file, "{value}"))
}

/// Whether a file's first bytes are spelled as [`amplitudes`] writes them.
pub fn is_waveform(start: &[u8], line_end: &str) -> bool {
    every_line(start, |line| line.strip_suffix(line_end.as_bytes()).is_some_and(is_amplitude))
}

/// Tests each whole line, with its end.
fn every_line(start: &[u8], is_ours: impl Fn(&[u8]) -> bool) -> bool {
    let Some(last_break) = start.iter().rposition(|&byte| byte == b'\n') else { return false };
    start[..=last_break].split_inclusive(|&byte| byte == b'\n').all(is_ours)
}

/// A user's own symbols are spelled as ours are, so ours are known by the PRBS that they follow.
pub fn is_payload(start: &[u8]) -> bool {
    if !every_line(start, |line| matches!(line, [b'0'..=b'7', b'\n'])) {
        return false;
    }
    let digits = start.iter().filter(|byte| byte.is_ascii_digit());
    let codes: Vec<u8> = digits.map(|digit| Pam::gray(digit - b'0')).collect();
    let width = codes.iter().max().map_or(0, |code| u8::BITS - code.leading_zeros());
    let bits_of = |&code: &u8| (0..width).rev().map(move |bit| (code >> bit) & 1);
    let bits: Vec<u8> = codes.iter().flat_map(bits_of).collect();
    (1..u32::BITS).filter_map(Polynomial::of_order).any(|Polynomial { order, tap }| {
        let (order, tap) = (order as usize, tap as usize);
        // Fewer bits could follow the recurrence by chance.
        bits.len() >= 2 * order
            && bits.windows(order + 1).all(|run| run[order] == run[0] ^ run[order - tap])
    })
}

fn is_amplitude(line: &[u8]) -> bool {
    match line.strip_prefix(b"-").unwrap_or(line) {
        [b'0' | b'1', b'.', digits @ ..] => {
            digits.len() == DECIMALS && digits.iter().all(u8::is_ascii_digit)
        }
        _ => false,
    }
}
