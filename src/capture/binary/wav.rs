//! WAV files of integers or floats: RIFF, its big-endian form RIFX, and RF64 for long ones.

use super::fields::Fields;
use super::number::{Kind, Number, Order};
use super::record::{self, Trace, Values};
use super::region::Region;
use super::series::Series;
use crate::capture::{Capture, Selection};
use crate::error::{Error, Result};

/// The most chunks that are passed over on the way to the samples.
const MOST_CHUNKS: usize = 1000;

// Encodings.
const PCM: u64 = 1;
const FLOAT: u64 = 3;
/// The encoding is given further on.
const EXTENSIBLE: u64 = 0xfffe;

pub fn recognises(start: &[u8]) -> bool {
    matches!(start.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
        && start.get(8..12) == Some(b"WAVE")
}

pub fn open(file: &Region, selection: &Selection) -> Result<Capture> {
    let order = if file.read(0, 4)? == b"RIFX" { Order::Big } else { Order::Little };
    let (mut rest, mut format, mut long_size) = (file.after(12)?, None, None);
    for _ in 0..MOST_CHUNKS {
        let header = Fields::read(&rest.take(8)?, 8, order)?;
        let (name, size) = (header.text(0, 4), header.u32(4));
        if name == "data" {
            let format =
                format.ok_or_else(|| file.damaged("its samples come before their format"))?;
            let data =
                rest.take(long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size))?;
            check_end(&rest, data.len())?;
            return record::capture(file.path(), "WAV", traces(&format, &data, order)?, selection);
        }
        let body = rest.take(size)?;
        rest.take(size % 2)?;
        match name.as_str() {
            "fmt" => format = Some(body),
            "ds64" => long_size = Some(Fields::read(&body, 16, order)?.unsigned(8, 8)),
            _ => {}
        }
    }
    Err(file.damaged("it has no chunk of samples"))
}

/// A recording that was never closed states too few samples, and the others follow where only
/// another chunk may.
fn check_end(rest: &Region, data_bytes: u64) -> Result<()> {
    let next = rest.first(5)?;
    let is_name =
        |name: &[u8]| name.iter().all(|&it| it.is_ascii_alphanumeric() || b" _".contains(&it));
    let is_chunk =
        next.len() < 5 || is_name(&next[..3]) || data_bytes % 2 == 1 && is_name(&next[1..]);
    if is_chunk {
        return Ok(());
    }
    Err(rest
        .damaged(format!("{} bytes follow the {data_bytes} that its header states", rest.len())))
}

fn traces(format: &Region, data: &Region, order: Order) -> Result<Vec<Trace>> {
    let fields = Fields::read(format, 16, order)?;
    let (channels, rate, frame) = (fields.u16(2), fields.u32(4), fields.u16(12));
    let encoding = match fields.u16(0) {
        EXTENSIBLE => Fields::read(format, 28, order)?.u32(24),
        encoding => encoding,
    };
    let width = frame.checked_div(channels).unwrap_or(0);
    // Bytes alone are unsigned, with zero in the middle of their range.
    let (number, offset) = match encoding {
        PCM if width == 1 => (Number::new(Kind::Unsigned, 1, order), -128.0),
        PCM => (Number::packed(width as usize, order), 0.0),
        FLOAT => (Number::new(Kind::Float, width as usize, order), 0.0),
        _ => {
            let cause = format!("{} is a compressed WAV file", data.path().display());
            return Err(Error::input(cause, "export it as PCM or as floats"));
        }
    };
    let fits = |_: &Number| {
        width * channels == frame && data.len().is_multiple_of(frame) && fields.u16(14) <= 8 * width
    };
    let number = number.filter(fits);
    let number =
        number.ok_or_else(|| data.damaged("its samples do not fit their type and size"))?;
    let all = Series::new(data, number, data.len() / width)?.scaled(1.0, offset);
    let trace = |channel| Trace {
        name: String::new(),
        values: Values::Samples(all.interleaved(channel, channels as usize)),
        sample_rate_hz: Some(rate as f64),
    };
    Ok((0..channels as usize).map(trace).collect())
}
