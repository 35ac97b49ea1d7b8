//! Teledyne LeCroy's traces (`.trc`), in the waveform templates `LECROY_2_2` and later.
//!
//! A descriptor gives the length of each block. The samples come after the text and the times.

use crate::capture::binary::fields::Fields;
use crate::capture::binary::find;
use crate::capture::binary::number::{Kind, Number, Order};
use crate::capture::binary::record::{self, Trace, Values, no_waveform};
use crate::capture::binary::region::Region;
use crate::capture::binary::series::Series;
use crate::capture::{Capture, Selection};
use crate::error::{Error, Result};
use crate::warning::Warning;

/// The descriptor may follow the echo of a query and a block's length, as in `C1:WF ALL,#9...`.
const PREFIX_BYTES: usize = 64;
const DESCRIPTOR_BYTES: u64 = 346;

// Offsets in the descriptor, under the template's names.
const TEMPLATE_NAME: usize = 16;
const COMM_TYPE: usize = 32;
const COMM_ORDER: usize = 34;
/// The lengths of the ten blocks, in their order. The seventh and eighth are the data arrays.
const BLOCK_LENGTHS: usize = 36;
const WAVE_ARRAY_COUNT: usize = 116;
const FIRST_VALID_PNT: usize = 124;
const LAST_VALID_PNT: usize = 128;
const SPARSING_FACTOR: usize = 136;
const SEGMENT_INDEX: usize = 140;
const SUBARRAY_COUNT: usize = 144;
const VERTICAL_GAIN: usize = 156;
const VERTICAL_OFFSET: usize = 160;
const HORIZ_INTERVAL: usize = 176;
const HORUNIT: usize = 244;
const RECORD_TYPE: usize = 316;
const WAVE_SOURCE: usize = 344;

// Types of record.
const HISTOGRAM: u64 = 2;
const COMPLEX: u64 = 5;
const EXTREMA: u64 = 6;

pub fn recognises(start: &[u8]) -> bool {
    descriptor_at(start).is_some()
}

fn descriptor_at(start: &[u8]) -> Option<usize> {
    find(&start[..start.len().min(PREFIX_BYTES)], b"WAVEDESC\0")
}

pub fn open(file: &Region, selection: &Selection) -> Result<Capture> {
    let path = file.path();
    let prefix = descriptor_at(&file.first(PREFIX_BYTES as u64)?).unwrap_or_default();
    let mut rest = file.after(prefix as u64)?;
    let order = if rest.read(COMM_ORDER as u64, 1)? == [0] { Order::Big } else { Order::Little };
    let header = Fields::read(&rest, DESCRIPTOR_BYTES, order)?;
    if header.u32(BLOCK_LENGTHS) < DESCRIPTOR_BYTES {
        let (file, template) = (path.display(), header.text(TEMPLATE_NAME, 16));
        let cause = format!("{file} is a LeCroy trace in the old or damaged template `{template}`");
        return Err(Error::input(cause, "save the waveform as ASCII or for MATLAB"));
    }
    let blocks = (0..10).map(|block| rest.take(header.u32(BLOCK_LENGTHS + 4 * block)));
    let blocks = blocks.collect::<Result<Vec<_>>>()?;
    // A trace that was fetched over a link ends in a line end.
    if rest.len() > 2 {
        file.check_stated_size(file.len() - rest.len())?;
    }
    let unit = header.text(HORUNIT, 48).to_lowercase();
    match header.u16(RECORD_TYPE) {
        HISTOGRAM => return Err(no_waveform(path, "a histogram")),
        kind if kind == COMPLEX || unit == "hz" => return Err(no_waveform(path, "a spectrum")),
        _ => {}
    }

    let values = match header.u16(RECORD_TYPE) {
        EXTREMA => Values::Envelope([
            array(&header, &blocks[6], order)?,
            array(&header, &blocks[7], order)?,
        ]),
        _ => Values::Samples(array(&header, &blocks[6], order)?),
    };
    let sparsing = header.u32(SPARSING_FACTOR);
    let doubt = (sparsing > 1).then(|| {
        Warning::general(format!(
            "{} holds one sample in {sparsing}, and does not say whether its interval allows for \
             that, so it gives no sample rate",
            path.display()
        ))
    });
    let is_timed = doubt.is_none() && ["s", ""].contains(&unit.as_str());
    let name = match header.u16(WAVE_SOURCE) {
        channel @ 0..=7 => format!("C{}", channel + 1),
        _ => String::new(),
    };
    let sample_rate_hz = is_timed.then(|| rate_of_single(header.f32(HORIZ_INTERVAL)));
    let trace = Trace { name, values, sample_rate_hz };
    Ok(record::capture(path, "LeCroy trace", vec![trace], selection)?.with_warnings(doubt))
}

/// The valid samples of a data array, in volts.
fn array(header: &Fields, bytes: &Region, order: Order) -> Result<Series> {
    let (count, width) = (header.u32(WAVE_ARRAY_COUNT), 1 + header.u16(COMM_TYPE));
    let number = Number::new(Kind::Signed, width as usize, order)
        .filter(|_| width <= 2 && count * width == bytes.len());
    let wrong = || bytes.damaged(format!("it states {count} samples in {} bytes", bytes.len()));
    let number = number.ok_or_else(wrong)?;

    // A roll, or a sequence that was stopped, leaves part of the array blank.
    let end = match header.u32(LAST_VALID_PNT) {
        0 => count,
        last => count.min(last + 1),
    };
    // An index says that the file holds that one segment of the sequence.
    let segments =
        if header.u32(SEGMENT_INDEX) > 0 { 1 } else { header.u32(SUBARRAY_COUNT).max(1) };
    let first = if segments == 1 { header.u32(FIRST_VALID_PNT).min(end) } else { 0 };
    let Some(total) = [end, count].into_iter().find(|total| total % segments == 0) else {
        return Err(bytes.damaged(format!("its {count} samples do not make {segments} segments")));
    };
    let length = (total - first) / segments;
    let [gain, offset] = [VERTICAL_GAIN, VERTICAL_OFFSET].map(|at| f64::from(header.f32(at)));
    record::check_scale(bytes, gain, offset)?;
    let series = Series::new(&bytes.after(first * width)?, number, length)?;
    series.scaled(gain, -offset).repeated(segments, length * width)
}

/// The roundest rate whose interval is this one in single precision, so that 1e-9 gives 1 GSa/s.
fn rate_of_single(interval: f32) -> f64 {
    let rate = f64::from(interval).recip();
    let rounded = (0..9).filter_map(|digits| format!("{rate:.digits$e}").parse::<f64>().ok());
    rounded.into_iter().find(|rate| rate.recip() as f32 == interval).unwrap_or(rate)
}
