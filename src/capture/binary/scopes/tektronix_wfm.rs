//! Tektronix's reference waveform files (`.wfm`), versions 1 to 3, with FastFrame.
//!
//! A header is followed by a buffer for each frame, a checksum and, from newer scopes, settings.
//! A buffer has samples before and after the record, for the scope's own interpolation.

use crate::capture::binary::fields::Fields;
use crate::capture::binary::find;
use crate::capture::binary::number::{Kind, Number, Order};
use crate::capture::binary::record::{self, Trace, Values, no_waveform};
use crate::capture::binary::region::Region;
use crate::capture::binary::series::Series;
use crate::capture::binary::variables::rate_of;
use crate::capture::{Capture, Selection};
use crate::error::{Error, Result};

// Offsets that all versions share.
const BYTES_TO_END: usize = 11;
const BYTES_PER_POINT: usize = 15;
const BUFFERS: usize = 16;
const FURTHER_FRAMES: usize = 72;
const DIMENSIONS: [usize; 2] = [114, 118];
const DATA_TYPE: usize = 122;
/// From version 2 on.
const SUMMARY_FRAME: usize = 154;

// Types of data, and of storage.
const VECTOR: u64 = 2;
const DIGITAL: u64 = 6;
const SAMPLES: u64 = 0;
const MIN_MAX: u64 = 1;

/// How much is searched for settings, after the last buffer.
const SETTINGS_BYTES: u64 = 1 << 20;

/// Where the parts of a version's header start.
struct Layout {
    vertical: usize,
    horizontal: usize,
    time_base: usize,
    /// The first frame's four offsets: of its record, of the record's end and of the buffer's, and
    /// of any space after that.
    curve: usize,
}

impl Layout {
    fn of(version: &[u8]) -> Option<Self> {
        let (vertical, horizontal, time_base, curve) = match version {
            b"001" => (166, 478, 750, 804),
            b"002" => (168, 480, 752, 806),
            b"003" => (168, 488, 768, 822),
            _ => return None,
        };
        Some(Self { vertical, horizontal, time_base, curve })
    }
}

pub fn recognises(start: &[u8]) -> bool {
    matches!(start.get(..7), Some(b"\x0f\x0f:WFM#" | b"\xf0\xf0:WFM#"))
}

pub fn open(file: &Region, selection: &Selection) -> Result<Capture> {
    let (path, signature) = (file.path(), file.read(0, 10)?);
    let order = if signature[0] == 0x0f { Order::Little } else { Order::Big };
    let version = &signature[7..];
    let Some(Layout { vertical, horizontal, time_base, curve }) = Layout::of(version) else {
        let cause = format!("{} is a Tektronix .wfm of a version after 3", path.display());
        return Err(Error::input(cause, "save the waveform as .csv or .mat"));
    };
    let header = Fields::read(file, curve as u64 + 16, order)?;
    // The count starts after itself. Taken from the start, it lets a lost checksum pass.
    file.slice(0, header.u32(BYTES_TO_END))?;
    match header.u32(DATA_TYPE) {
        VECTOR if DIMENSIONS.map(|at| header.u32(at)) == [1, 1] => {}
        DIGITAL => return Err(no_waveform(path, "digital channels")),
        _ => return Err(no_waveform(path, "a waveform database or another kind of data")),
    }

    let [start, end, buffer] = [0, 4, 8].map(|at| header.u32(curve + at));
    let mut frames = 1 + header.u32(FURTHER_FRAMES);
    let mut rest = file.after(header.u32(BUFFERS))?;
    let buffers = rest.take(frames.saturating_mul(buffer))?;
    let width = header.unsigned(BYTES_PER_POINT, 1);
    let number = number(header.u32(vertical + 72), order);
    // Spectrum View's baseband is stored as min/max pairs are, so only its settings give it away.
    if let Some(number) = number
        && find(&rest.first(SETTINGS_BYTES)?, b"\0IQ_").is_some()
    {
        let pairs = end.saturating_sub(start) / number.bytes() as u64 / 2;
        return Err(no_waveform(path, format!("{pairs} I/Q pairs")));
    }
    let unit = header.text(horizontal + 20, 20).to_lowercase();
    if matches!(header.u32(time_base), 1 | 2) || unit == "hz" {
        return Err(no_waveform(path, "a spectrum"));
    }
    let fits = |number: &Number| {
        number.bytes() as u64 == width
            && start <= end
            && end <= buffer
            && (end - start) % width == 0
    };
    let number = number.filter(fits).filter(|_| header.u32(BUFFERS) >= curve as u64 + 16);
    let number = number.ok_or_else(|| file.damaged("its record does not fit its type and size"))?;
    file.slice(0, header.u32(horizontal + 16) * width)?;
    // A summary frame comes last, and is the mean or the envelope of the others.
    if frames > 1 && version != b"001" && matches!(header.u16(SUMMARY_FRAME), 1 | 2) {
        frames -= 1;
    }

    let (gain, offset) = (header.f64(vertical), header.f64(vertical + 8));
    record::check_scale(file, gain, offset)?;
    let series = Series::new(&buffers.after(start)?, number, (end - start) / width)?;
    let series = series.scaled(gain, offset).repeated(frames, buffer)?;
    let (values, points) = match header.u32(vertical + 76) {
        SAMPLES => (Values::Samples(series), 1.0),
        MIN_MAX => (Values::Envelope([0, 1].map(|bound| series.interleaved(bound, 2))), 2.0),
        _ => return Err(no_waveform(path, "a histogram or a pixel map")),
    };
    let rate = ["s", ""].contains(&unit.as_str()).then(|| rate_of(points * header.f64(horizontal)));
    let trace = Trace { name: String::new(), values, sample_rate_hz: rate };
    record::capture(path, "Tektronix WFM", vec![trace], selection)
}

fn number(format: u64, order: Order) -> Option<Number> {
    let (kind, bytes) = match format {
        0 => (Kind::Signed, 2),
        1 => (Kind::Signed, 4),
        2 => (Kind::Unsigned, 4),
        3 => (Kind::Unsigned, 8),
        4 => (Kind::Float, 4),
        5 => (Kind::Float, 8),
        6 => (Kind::Unsigned, 1),
        7 => (Kind::Signed, 1),
        _ => return None,
    };
    Number::new(kind, bytes, order)
}
