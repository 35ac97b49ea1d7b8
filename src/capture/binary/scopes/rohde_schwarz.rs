//! The binary export of Rohde & Schwarz's RTO, RTE and RTP scopes, which is a pair of files.
//!
//! `NAME.bin` holds the settings as XML. `NAME.Wfm.bin` holds a type and a length, and then each
//! acquisition: perhaps its time stamp, and rows with a value for each channel.

use std::path::{Path, PathBuf};

use roxmltree::Document;

use crate::capture::binary::fields::Fields;
use crate::capture::binary::find;
use crate::capture::binary::number::{Kind, Number, Order};
use crate::capture::binary::record::{self, Trace, Values, no_waveform};
use crate::capture::binary::region::Region;
use crate::capture::binary::series::Series;
use crate::capture::binary::variables::rate_of;
use crate::capture::{Capture, Selection};
use crate::error::{Error, Result};
use crate::files::text;

const SAMPLES_ENDING: &str = ".wfm.bin";
const MOST_HEADER_BYTES: u64 = 1 << 24;
const MOST_CHANNELS: usize = 16;
const ON: &str = "ONOFF_ON";
/// A time stamp, or a row's time, is a double.
const TIME_BYTES: u64 = 8;

pub fn is_header(start: &[u8]) -> bool {
    find(start, b"<Database").is_some() && find(start, b"SaveItemType=\"Data\"").is_some()
}

/// The name that a file of samples shares with its header.
pub fn stem_of_samples(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str()?;
    let (stem, ending) = name.split_at_checked(name.len().checked_sub(SAMPLES_ENDING.len())?)?;
    ending.eq_ignore_ascii_case(SAMPLES_ENDING).then_some(stem)
}

/// The header beside a file of samples.
pub fn header_of(path: &Path) -> Option<PathBuf> {
    beside(path, &format!("{}.bin", stem_of_samples(path)?))
}

/// The scope's file system ignores case, and a copy may change it.
fn beside(path: &Path, name: &str) -> Option<PathBuf> {
    let in_any_case = || {
        let entries = path.with_file_name(".").read_dir().ok()?.flatten();
        let found = entries.map(|entry| entry.file_name()).find(|it| it.eq_ignore_ascii_case(name));
        Some(path.with_file_name(found?))
    };
    Some(path.with_file_name(name)).filter(|exact| exact.is_file()).or_else(in_any_case)
}

pub fn open_header(header: &Region, selection: &Selection) -> Result<Capture> {
    let path = header.path();
    let name = format!("{}.Wfm.bin", path.file_stem().unwrap_or_default().to_string_lossy());
    let samples = beside(path, &name).ok_or_else(|| {
        let cause = format!(
            "{} holds the settings of a Rohde & Schwarz waveform, and its samples, {name}, are \
             missing",
            path.display()
        );
        Error::input(cause, "copy both files from the scope into one folder")
    })?;
    capture(header, &Region::open(&samples)?, selection)
}

pub fn open_samples(samples: &Region, selection: &Selection) -> Result<Capture> {
    capture(&Region::open(&header_of(samples.path()).unwrap_or_default())?, samples, selection)
}

fn capture(header: &Region, samples: &Region, selection: &Selection) -> Result<Capture> {
    let xml = text::decode(&header.first(MOST_HEADER_BYTES)?);
    let document = Document::parse(&xml)
        .map_err(|error| header.damaged(format!("its XML is truncated or wrong ({error})")))?;
    let settings = Settings { header, document };
    for (kind, what) in
        [("DIGITAL", "digital channels"), ("SPECTRUM", "a spectrum"), ("IQ", "I/Q data")]
    {
        if settings.says("SourceType", None, kind) {
            return Err(no_waveform(samples.path(), what));
        }
    }

    let (opening, values) = (Fields::read(samples, 8, Order::Little)?, samples.after(8)?);
    let code = opening.u32(0);
    let (number, row_time) = match code {
        0..=3 => (Number::packed(code as usize + 1, Order::Little), 0),
        4 => (Number::new(Kind::Float, 4, Order::Little), 0),
        5 => (Some(Number::DOUBLE), 0),
        6 => (Number::new(Kind::Float, 4, Order::Little), TIME_BYTES),
        _ => (None, 0),
    };
    let number = number.ok_or_else(|| samples.damaged(format!("{code} is no type of sample")))?;
    let (channels, width) = (settings.channels(), number.bytes() as u64);
    let row = row_time + width * channels.iter().map(|&it| settings.bounds(it)).sum::<u64>();
    let stamp = if settings.says("TimestampState", None, ON) { TIME_BYTES } else { 0 };
    let (rows, lead, length) = settings.lengths()?;
    let acquisition = stamp + rows * row;
    let acquisitions = values.len().div_ceil(acquisition.max(1)).max(1);
    values.slice(0, opening.u32(4) * width)?;
    values.check_stated_size(acquisitions * acquisition)?;
    settings.check_acquisitions(acquisitions)?;

    let interval = settings.real("SignalResolution", None).or(settings.real("Resolution", None));
    let (mut traces, mut column) = (Vec::new(), row_time);
    for channel in channels {
        let (gain, offset) =
            if number.is_integer() { settings.scale(channel)? } else { (1.0, 0.0) };
        let mut next_series = || {
            column += width;
            let first = values.after(stamp + lead * row + column - width)?;
            let series = Series::spaced(&first, number, length, row)?;
            series.scaled(gain, offset).repeated(acquisitions, acquisition)
        };
        let values = match settings.bounds(channel) {
            2 => Values::Envelope([next_series()?, next_series()?]),
            _ => Values::Samples(next_series()?),
        };
        let sample_rate_hz = interval.as_ref().ok().copied().map(rate_of);
        traces.push(Trace { name: settings.name(channel), values, sample_rate_hz });
    }
    record::capture(samples.path(), "Rohde & Schwarz binary", traces, selection)
}

/// A channel's place in an export of several; `None` in an export of one.
type Channel = Option<usize>;

struct Settings<'a> {
    header: &'a Region,
    document: Document<'a>,
}

impl Settings<'_> {
    fn text(&self, name: &str, channel: Channel) -> Option<&str> {
        let (name, attribute) = match channel {
            Some(index) => (format!("MultiChannel{name}"), format!("I_{index}")),
            None => (name.to_owned(), "Value".to_owned()),
        };
        let mut nodes = self.document.descendants().filter(|node| node.has_tag_name("Prop"));
        nodes.find(|node| node.attribute("Name") == Some(&name))?.attribute(attribute.as_str())
    }

    fn says(&self, name: &str, channel: Channel, word: &str) -> bool {
        self.text(name, channel).is_some_and(|text| text.contains(word))
    }

    fn real(&self, name: &str, channel: Channel) -> Result<f64> {
        let value = self.text(name, channel).and_then(|text| text.trim().parse().ok());
        value.ok_or_else(|| self.header.damaged(format!("it gives no {name}")))
    }

    fn channels(&self) -> Vec<Channel> {
        if !self.says("MultiChannelExport", None, ON) {
            return vec![None];
        }
        (0..MOST_CHANNELS).map(Some).filter(|&it| self.says("ExportState", it, ON)).collect()
    }

    /// `eRS_SIGNAL_SOURCE_CH1_TR1` is `CH1`.
    fn name(&self, channel: Channel) -> String {
        let source = self.text("Source", channel).unwrap_or_default();
        let name = source.trim_start_matches("eRS_SIGNAL_SOURCE_").trim_end_matches("_TR1");
        name.replace(char::is_control, " ")
    }

    /// The channel's values in a row: two for an envelope.
    fn bounds(&self, channel: Channel) -> u64 {
        match self.real("InterleavedTraceCount", channel) {
            Ok(2.0) => 2,
            Ok(_) if channel.is_some() => 1,
            _ => 1 + u64::from(self.says("TraceType", None, "ENVELOPE")),
        }
    }

    /// The rows of an acquisition, those in which the scope's filters settle, and those after them
    /// that are the record.
    fn lengths(&self) -> Result<(u64, u64, u64)> {
        let real = |name| self.real(name, None);
        let lead = real("LeadingSettlingSamples").or_else(|_| {
            Ok::<_, Error>((real("XStart")? - real("HardwareXStart")?) / real("SignalResolution")?)
        })?;
        let length = real("SignalRecordLength").or(real("RecordLength"))?;
        let [rows, lead, length] = [real("SignalHardwareRecordLength")?, lead, length]
            .map(|count| u64::from(count.round() as u32));
        if lead + length > rows {
            return Err(self.header.damaged(format!("it states {length} samples in {rows} rows")));
        }
        Ok((rows, lead, length))
    }

    fn check_acquisitions(&self, held: u64) -> Result<()> {
        match self.real("NumberOfAcquisitions", None) {
            Ok(stated) if stated > held as f64 => Err(Error::input(
                format!(
                    "{} states {stated} acquisitions, and its samples are truncated after {held}",
                    self.header.path().display()
                ),
                format!(
                    "copy both again; if the scope took no more, set NumberOfAcquisitions to {held}"
                ),
            )),
            _ => Ok(()),
        }
    }

    /// The gain and the offset that turn a converter's codes into volts.
    fn scale(&self, channel: Channel) -> Result<(f64, f64)> {
        let per_division = self.real("VerticalScale", channel)?;
        let screen = per_division * self.real("VerticalDivisionCount", None)?;
        let gain = screen / self.real("NofQuantisationLevels", None)?;
        let position = per_division * self.real("VerticalPosition", channel)?;
        let offset = self.real("VerticalOffset", channel)? - position;
        record::check_scale(self.header, gain, offset).map(|()| (gain, offset))
    }
}
