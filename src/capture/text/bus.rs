//! Columns of bus values, as a logic analyser exports them: any radix, one or more samples a word.

use super::cell;
use super::headings::Heading;
use super::table::Table;
use crate::capture::limits;
use crate::error::{Error, Result};

/// The widest bus, which is also the widest probe of a Vivado ILA.
const BUS_BITS: usize = 4096;
/// The widest sample that a double holds exactly.
const SAMPLE_BITS: usize = 53;

/// What `--format` says about a column of text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Format {
    radix: Option<u32>,
    sample: Option<Sample>,
}

#[derive(Clone, Copy, Debug)]
struct Sample {
    bits: usize,
    is_signed: bool,
}

impl Format {
    /// Reads a radix, a sample type, or both: `hex`, `s10`, `hex,s10`.
    pub fn parse(flag: Option<&str>) -> Result<Self> {
        let mut format = Self::default();
        for part in flag.iter().flat_map(|flag| flag.split(',')) {
            let part = part.trim().to_ascii_lowercase();
            let bits = part.strip_prefix(['s', 'i', 'u']).and_then(|bits| bits.parse().ok());
            match (radix_named(&part), bits) {
                (Some(radix), _) => format.radix = Some(radix),
                (_, Some(bits @ 1..=SAMPLE_BITS)) => {
                    format.sample = Some(Sample { bits, is_signed: !part.starts_with('u') });
                }
                _ => {
                    return Err(Error::input(
                        format!("--format {} does not fit a text file", cell::quoted(&part)),
                        format!(
                            "give a sample's sign and bits, up to {SAMPLE_BITS} (s10, u12), \
                             a radix (hex, dec, oct, bin), or both (hex,s10)"
                        ),
                    ));
                }
            }
        }
        Ok(format)
    }
}

fn radix_named(name: &str) -> Option<u32> {
    match name.to_ascii_lowercase().as_str() {
        "hex" => Some(16),
        "dec" | "signed" | "unsigned" => Some(10),
        "oct" | "octal" => Some(8),
        "bin" | "binary" => Some(2),
        _ => None,
    }
}

/// The bits of a bus whose name ends in a range such as `[39:0]`.
pub fn width_in(name: &str) -> Option<usize> {
    let (left, right) = name.strip_suffix(']')?.rsplit_once('[')?.1.split_once(':')?;
    Some(usize::from(left.parse::<u16>().ok()?.abs_diff(right.parse().ok()?)) + 1)
}

/// The radix and width of a column's words, and the samples that they hold.
#[derive(Debug)]
pub struct Bus {
    radix: u32,
    bits: usize,
    sample: Sample,
}

/// Evidence of the radix, gathered over a whole column. One cell can mislead: `0123` and `1e10` are
/// valid in both decimal and hexadecimal.
#[derive(Default)]
struct Spelling {
    cells: usize,
    longest: usize,
    /// Cells of the longest length.
    full: usize,
    lettered: usize,
    /// Cells that are hexadecimal and cannot be decimal.
    only_hex: usize,
    prefixed: bool,
    zero_padded: bool,
    past_binary: bool,
    past_hex: usize,
    /// The largest first digit of any word.
    top_digit: u32,
}

impl Spelling {
    fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut seen = Self::default();
        for cell in cells {
            let digits = cell::hex_prefixed(cell).unwrap_or(cell);
            seen.cells += 1;
            if digits.len() > seen.longest {
                (seen.longest, seen.full) = (digits.len(), 0);
            }
            seen.full += usize::from(digits.len() == seen.longest);
            if !cell::is_hex(cell) {
                seen.past_hex += 1;
                continue;
            }
            let is_lettered = digits.bytes().any(|digit| digit.is_ascii_alphabetic());
            seen.lettered += usize::from(is_lettered);
            seen.only_hex += usize::from(is_lettered && cell::number(cell).is_none());
            seen.prefixed |= digits.len() < cell.len();
            seen.zero_padded |= digits.len() > 1 && digits.starts_with('0');
            seen.past_binary |= digits.bytes().any(|digit| digit > b'1');
            let first = digits.chars().next().and_then(|digit| digit.to_digit(16));
            seen.top_digit = seen.top_digit.max(first.unwrap_or(0));
        }
        seen
    }

    /// The radix, or `None` if decimal and hexadecimal both fit.
    fn radix(&self, width: Option<usize>) -> Option<u32> {
        // Allow one cell of the wrong length: if it is damaged, that is reported when it is read.
        let is_fixed = self.full + usize::from(self.cells > 8) >= self.cells && self.past_hex <= 1;
        let has_digits = |digits| is_fixed && self.longest == digits;
        match width {
            _ if self.prefixed => Some(16),
            Some(bits) if bits > 1 && has_digits(bits) && !self.past_binary => Some(2),
            Some(bits) if bits > 4 && has_digits(bits.div_ceil(4)) && self.past_hex == 0 => {
                let overflows_as_hex = self.top_digit >> ((bits - 1) % 4 + 1) != 0;
                let is_hex = self.lettered > 0 || self.zero_padded;
                if is_hex { Some(16) } else { overflows_as_hex.then_some(10) }
            }
            Some(_) if self.only_hex > 0 => Some(16),
            None if self.only_hex > 1 && is_fixed && self.longest > 1 => Some(16),
            _ => Some(10),
        }
    }
}

impl Bus {
    /// The bus that a column holds, or `None` if it holds plain decimal numbers.
    pub fn of<'a>(
        table: &Table,
        heading: &Heading,
        format: Format,
        cells: impl Iterator<Item = &'a str>,
    ) -> Result<Option<Self>> {
        let refuse = |fault: String, fix: &str| {
            let name = if heading.name.is_empty() { "the column" } else { heading.name };
            let name = name.replace(char::is_control, " ");
            Err(Error::input(format!("{name} in {} {fault}", table.path.display()), fix))
        };
        let width = width_in(heading.name);
        let spelling = Spelling::of(cells);
        let stated = format.radix.or_else(|| radix_named(heading.radix));
        let Some(radix) = stated.or_else(|| spelling.radix(width)) else {
            let fix = "say which with --format hex or --format dec";
            return refuse("has no radix row, and could be hexadecimal or decimal".into(), fix);
        };
        let (spelled, spare) = match (radix, format.sample) {
            (10, None) if width.is_none_or(|bits| bits <= SAMPLE_BITS) => return Ok(None),
            (10, sample) => (sample.map_or(0, |sample| sample.bits), 0),
            _ => (spelling.longest.max(1) * radix.ilog2() as usize, radix.ilog2() as usize - 1),
        };
        // Without a declared width, the top digit may hold unused bits, which are dropped.
        let bits = width.unwrap_or_else(|| match format.sample {
            Some(sample) if spelled % sample.bits <= spare => spelled - spelled % sample.bits,
            Some(sample) => spelled.max(sample.bits),
            None => spelled,
        });
        let bits = bits.max(1);
        let sample = format.sample.unwrap_or(Sample { bits, is_signed: false });
        if bits > BUS_BITS {
            refuse(format!("is wider than the limit of {BUS_BITS} bits"), "save a narrower bus")
        } else if sample.bits > SAMPLE_BITS {
            let fix = "give the sign and bits of the samples in it, such as --format s10 or u8";
            refuse(format!("is {bits} bits wide, too wide for one sample"), fix)
        } else if !bits.is_multiple_of(sample.bits) {
            let fault = format!("is {bits} bits wide, which is no multiple of {}", sample.bits);
            refuse(fault, "give in --format the bits that a sample takes up, padding included")
        } else {
            let samples = spelling.cells as u64 * (bits / sample.bits) as u64;
            limits::check_loaded_samples(table.path, samples)?;
            Ok(Some(Self { radix, bits, sample }))
        }
    }

    /// Whether every word is written with the same number of digits.
    pub fn is_padded(&self) -> bool {
        self.radix != 10
    }

    /// Appends a word's samples, lowest bits first; `None` if the cell is no word of this bus.
    pub fn unpack(&self, cell: &str, values: &mut Vec<f64>) -> Option<()> {
        let limbs = self.word(cell)?;
        let bit = |place: usize| u64::from(limbs[place / 32] >> (place % 32) & 1);
        let Sample { bits, is_signed } = self.sample;
        for start in (0..self.bits).step_by(bits) {
            let code = (0..bits).fold(0, |code, place| code | bit(start + place) << place);
            let weight_of_sign = if is_signed { bit(start + bits - 1) << bits } else { 0 };
            values.push(code as f64 - weight_of_sign as f64);
        }
        Some(())
    }

    /// The word in two's complement, 32 bits to a limb and the lowest first.
    fn word(&self, cell: &str) -> Option<Vec<u32>> {
        let negated = cell.strip_prefix('-').filter(|_| self.radix == 10);
        let prefixed = cell::hex_prefixed(cell).filter(|_| self.radix == 16);
        let digits = Some(negated.or(prefixed).unwrap_or(cell)).filter(|text| !text.is_empty())?;
        let mut limbs = vec![0; self.bits / 32 + 1];
        for digit in digits.chars() {
            let carry = multiply_add(&mut limbs, self.radix, digit.to_digit(self.radix)?);
            if carry != 0 || limbs[self.bits / 32] >> (self.bits % 32) != 0 {
                return None;
            }
        }
        if negated.is_some() {
            limbs.iter_mut().for_each(|limb| *limb = !*limb);
            multiply_add(&mut limbs, 1, 1);
        }
        Some(limbs)
    }
}

/// Returns what is carried out of the last limb.
fn multiply_add(limbs: &mut [u32], factor: u32, addend: u32) -> u64 {
    limbs.iter_mut().fold(u64::from(addend), |carry, limb| {
        let sum = u64::from(*limb) * u64::from(factor) + carry;
        *limb = sum as u32;
        sum >> 32
    })
}

impl std::fmt::Display for Bus {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { radix, bits, sample } = self;
        let (count, sign) = (bits / sample.bits, if sample.is_signed { 's' } else { 'u' });
        write!(
            formatter,
            "{bits}-bit words in base {radix}, read as {count} x {sign}{}",
            sample.bits
        )
    }
}
