//! Text files of one number a line.

use std::io::{self, Write};

use crate::dsp::Pam;
use crate::dsp::prbs::Polynomial;

/// The digits after the point. Such a file has no header to say what wrote it, so deeplane
/// recognises its own output by this exact format.
const DECIMALS: usize = 9;

/// Writes values in -1..1.
pub fn amplitudes(
    file: &mut impl Write,
    mut values: impl Iterator<Item = f64>,
    line_end: &str,
) -> io::Result<()> {
    values.try_for_each(|value| match spelled(value) {
        Some(text) => {
            file.write_all(&text[usize::from(value.is_sign_positive())..])?;
            file.write_all(line_end.as_bytes())
        }
        None => write!(file, "{value:.DECIMALS$}{line_end}"),
    })
}

/// A fast path for DAC values (multiples of 2^-20 in -1..1), which are the slowest case for
/// `write!`. Returns the same text as `write!` gives for `-|value|`, using integer arithmetic.
fn spelled(value: f64) -> Option<[u8; DECIMALS + 3]> {
    const CODES: f64 = (1 << 20) as f64;
    let code = value.abs() * CODES;
    if code > CODES || code != f64::from(code as u32) {
        return None;
    }
    // The product is exact, since it has at most 50 bits.
    let mut rest = (value.abs() * f64::from(10_u32.pow(DECIMALS as u32))).round_ties_even() as u32;
    let mut text = [b'.'; DECIMALS + 3];
    for digit in text[3..].iter_mut().rev() {
        (*digit, rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    (text[0], text[1]) = (b'-', b'0' + rest as u8);
    Some(text)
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

/// Whether a file holds symbols that deeplane wrote. A user's look the same, so check the PRBS.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_of_the_widest_dac_is_spelled_as_any_other_value() {
        let codes = (-32_768..=32_768).map(|code| f64::from(code) / 32_768.0);
        let values = codes.chain([-0.0, 1.0 / 3.0, -1e-12]);
        let mut written = Vec::new();
        amplitudes(&mut written, values.clone(), "\n").unwrap();
        let expected: String = values.map(|value| format!("{value:.9}\n")).collect();
        assert!(written == expected.as_bytes());
    }
}
