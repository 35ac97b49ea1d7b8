//! Numbers as people write them: `80_000`, `8e4`, `8.0`, `0x10`.

/// Above this a float no longer holds every whole number.
const EXACT_IN_A_FLOAT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// The finite number that `text` spells.
pub fn real(text: &str) -> Option<f64> {
    bare(text).parse().ok().filter(|value: &f64| value.is_finite())
}

/// The whole number that `text` spells. Leading zeros are decimal, never octal.
pub fn whole(text: &str) -> Option<i128> {
    let digits = bare(text);
    if let Some(hex) = digits.strip_prefix("0x") {
        return u64::from_str_radix(hex, 16).ok().map(i128::from);
    }
    digits.parse().ok().or_else(|| {
        let value = real(text).filter(|value| value.fract() == 0.0)?;
        // Saturating makes an inexact value too large for every key, rather than slightly wrong.
        let exact = value.abs() <= EXACT_IN_A_FLOAT;
        Some(if exact { value } else { value * f64::INFINITY } as i128)
    })
}

/// Drops digit separators, and replaces the Unicode minus sign that word processors write.
fn bare(text: &str) -> String {
    let text = text.trim();
    if text.starts_with('_') { text.to_owned() } else { text.replace('_', "").replace('−', "-") }
}
