//! Tektronix's instrument-specific files (`.isf`): the scope's answer to `WFMOutpre?;CURVe?`.
//!
//! Each waveform is a preamble of `KEY value;` settings, then `:CURVE` and its samples.

use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::capture::binary::label;
use crate::capture::binary::number::{Kind, Number, Order};
use crate::capture::binary::record::{self, Trace, Values, no_waveform};
use crate::capture::binary::region::Region;
use crate::capture::binary::series::Series;
use crate::capture::binary::variables::rate_of;
use crate::capture::{Capture, Selection, limits};
use crate::error::Result;

const PREAMBLE_BYTES: u64 = 4096;
const MOST_WAVEFORMS: usize = 256;

/// The preamble may follow other settings, such as `:HEADER 1;`.
static OPENING: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^\s*(:[A-Z:]+ \w+;)*:?WFM(P|PRE|O|OUTPRE):[A-Z_]+ "));
static CURVE: LazyLock<Regex> = LazyLock::new(|| pattern(r"[:;\s]CURVE?\s+"));
/// A key, and its value, which may be quoted.
static SETTING: LazyLock<Regex> = LazyLock::new(|| pattern(r#"([A-Z_]+) +("[^"]*"|[^;]*)"#));

fn pattern(text: &str) -> Regex {
    Regex::new(&format!("(?i-u){text}")).expect("the pattern is valid")
}

pub fn recognises(start: &[u8]) -> bool {
    OPENING.is_match(start)
}

pub fn open(file: &Region, selection: &Selection) -> Result<Capture> {
    let (mut rest, mut traces) = (file.clone(), Vec::new());
    while recognises(&rest.first(PREAMBLE_BYTES)?) && traces.len() < MOST_WAVEFORMS {
        traces.push(waveform(&mut rest)?);
        let is_gap = |byte: &&u8| byte.is_ascii_whitespace() || **byte == b';';
        rest.take(rest.first(PREAMBLE_BYTES)?.iter().take_while(is_gap).count() as u64)?;
    }
    file.check_stated_size(file.len() - rest.len())?;
    record::capture(file.path(), "Tektronix ISF", traces, selection)
}

/// Takes one preamble and its curve from `rest`.
fn waveform(rest: &mut Region) -> Result<Trace> {
    let start = rest.first(PREAMBLE_BYTES)?;
    let curve =
        CURVE.find(&start).ok_or_else(|| rest.damaged("it is truncated before its curve"))?;
    let preamble = Preamble::of(rest.take(curve.end() as u64)?, &start[..curve.start()]);
    let path = preamble.region.path();
    if preamble.is("XUN", "HZ") || preamble.is("DOMAIN", "FREQ") {
        return Err(no_waveform(path, "a spectrum"));
    }
    if preamble.is("WFMTYP", "DIG") {
        return Err(no_waveform(path, "digital channels"));
    }

    let (bytes, number) = match preamble.is("ENC", "ASC") {
        true => listed(rest)?,
        false => (block(rest)?, preamble.number()?),
    };
    let (count, is_envelope) = (bytes.len() / number.bytes() as u64, preamble.is("PT_F", "ENV"));
    // An envelope's points are its values on some scopes, and its pairs on others.
    let points = preamble.real("NR_P")?.unwrap_or(count as f64);
    let counts_pairs = is_envelope && 2.0 * points == count as f64;
    if points != count as f64 && !counts_pairs || bytes.len() % number.bytes() as u64 != 0 {
        let how = if points > count as f64 { "it is truncated: it" } else { "it" };
        return Err(rest.damaged(format!("{how} states {points} points, and holds {count}")));
    }

    let gain = preamble.real("YMU")?.ok_or_else(|| rest.damaged("it has no YMULT"))?;
    let [level, zero] =
        [preamble.real("YOF")?, preamble.real("YZE")?].map(Option::unwrap_or_default);
    let offset = zero - level * gain;
    record::check_scale(rest, gain, offset)?;
    let series = Series::new(&bytes, number, count)?.scaled(gain, offset);
    let per_sample = if is_envelope && !counts_pairs { 2.0 } else { 1.0 };
    let is_timed = preamble.text("XUN").is_none() || preamble.is("XUN", "S");
    let interval = preamble.real("XIN")?.filter(|_| is_timed);
    Ok(Trace {
        name: preamble.text("WFI").and_then(|id| id.split(',').next()).unwrap_or_default().into(),
        values: match is_envelope {
            true => Values::Envelope([0, 1].map(|bound| series.interleaved(bound, 2))),
            false => Values::Samples(series),
        },
        sample_rate_hz: interval.map(|interval| rate_of(per_sample * interval)),
    })
}

/// Takes an IEEE 488.2 block: `#`, the number of digits in its length, that length, and the bytes.
fn block(rest: &mut Region) -> Result<Region> {
    let opening = rest.take(2)?.read(0, 2)?;
    let digits = char::from(opening[1]).to_digit(16).filter(|_| opening[0] == b'#');
    let length = match digits {
        Some(digits) => label(&rest.take(digits.into())?.read(0, digits.into())?).parse().ok(),
        None => None,
    };
    rest.take(length.ok_or_else(|| rest.damaged("its curve states no length"))?)
}

/// Takes a curve that is written as text, and gives it as doubles.
fn listed(rest: &mut Region) -> Result<(Region, Number)> {
    let text = rest.read(0, rest.len())?;
    let text = text.split(|byte| b";:".contains(byte)).next().unwrap_or_default();
    let cells = || text.trim_ascii().split(|&byte| byte == b',');
    limits::check_loaded_samples(rest.path(), cells().count() as u64)?;
    let mut doubles = Vec::new();
    for (cell, index) in cells().zip(1..) {
        let value: Option<f64> = str::from_utf8(cell).ok().and_then(|it| it.trim().parse().ok());
        let value = value
            .ok_or_else(|| rest.damaged(format!("it is truncated or wrong at point {index}")))?;
        doubles.extend(value.to_le_bytes());
    }
    rest.take(text.len() as u64)?;
    Ok((rest.in_memory(doubles), Number::DOUBLE))
}

struct Preamble {
    region: Region,
    /// Each key in upper case, and its value without quotes.
    settings: Vec<(String, String)>,
}

impl Preamble {
    fn of(region: Region, text: &[u8]) -> Self {
        let setting = |found: regex::bytes::Captures| {
            (label(&found[1]).to_uppercase(), label(&found[2]).trim_matches('"').to_owned())
        };
        Self { region, settings: SETTING.captures_iter(text).map(setting).collect() }
    }

    /// A scope writes a key in full or cut short, as its `VERBose` setting says; `short` fits both.
    /// The last one counts, since a preamble may begin with the length of the whole memory.
    fn text(&self, short: &str) -> Option<&str> {
        self.settings.iter().rfind(|(key, _)| key.starts_with(short)).map(|it| it.1.as_str())
    }

    fn is(&self, short: &str, value: &str) -> bool {
        self.text(short).is_some_and(|text| text.to_uppercase().starts_with(value))
    }

    fn real(&self, short: &str) -> Result<Option<f64>> {
        let wrong = |_| self.region.damaged(format!("its {short} is not a number"));
        self.text(short).map(|text| text.parse().map_err(wrong)).transpose()
    }

    fn number(&self) -> Result<Number> {
        let kinds = [("RI", Kind::Signed), ("RP", Kind::Unsigned), ("FP", Kind::Float)];
        let kind = kinds.into_iter().find(|(name, _)| self.is("BN_F", name)).map(|it| it.1);
        let order = if self.is("BYT_O", "LSB") { Order::Little } else { Order::Big };
        let sized = kind.zip(self.real("BYT_N")?);
        let number = sized.and_then(|(kind, bytes)| Number::new(kind, bytes as usize, order));
        number.ok_or_else(|| self.region.damaged("its BN_FMT and BYT_NR give no type of sample"))
    }
}
