//! SigMF recordings: a JSON file that describes a file of raw samples, or a tar archive of both.

use std::path::Path;

use serde::Deserialize;
use sha2::{Digest, Sha512};

use super::number::Number;
use super::region::Region;
use super::series::Series;
use super::{archive, variables};
use crate::capture::{Capture, Named, SAVE_AGAIN, Selection, choose, limits};
use crate::error::{Error, Result};

const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";
const HASHED_BLOCK_BYTES: u64 = 1 << 20;

#[derive(Deserialize)]
struct Metadata {
    global: Global,
    #[serde(default)]
    captures: Vec<Segment>,
    #[serde(default)]
    annotations: Vec<Segment>,
}

#[derive(Deserialize)]
struct Global {
    #[serde(rename = "core:datatype")]
    datatype: String,
    #[serde(rename = "core:sample_rate")]
    sample_rate: Option<f64>,
    #[serde(rename = "core:num_channels")]
    channels: Option<std::num::NonZeroU16>,
    #[serde(rename = "core:sha512")]
    sha512: Option<String>,
    #[serde(rename = "core:dataset")]
    dataset: Option<String>,
    #[serde(rename = "core:trailing_bytes", default)]
    trailing_bytes: u64,
    /// The index of the first sample, in a recording that spans several files.
    #[serde(rename = "core:offset", default)]
    offset: u64,
}

#[derive(Deserialize)]
struct Segment {
    #[serde(rename = "core:header_bytes", default)]
    header_bytes: u64,
    #[serde(rename = "core:sample_start", default)]
    start: u64,
    #[serde(rename = "core:sample_count", default)]
    count: u64,
}

pub fn is_metadata(path: &Path, start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start);
    super::extension(path) == META
        || text.trim_start_matches('\u{feff}').trim_start().starts_with('{')
            && text.contains("\"core:")
}

/// With `--format`, data that have lost their metadata are read as raw samples.
pub fn is_data(path: &Path, selection: &Selection) -> bool {
    super::extension(path) == DATA
        && (selection.format.is_none() || path.with_extension(META).exists())
}

pub fn open_metadata(file: &Region, selection: &Selection) -> Result<Capture> {
    let metadata = Metadata::read(file)?;
    // The standard keeps the data in the same folder, so a path in the name is ignored.
    let named = metadata.global.dataset.as_ref().and_then(|name| Path::new(name).file_name());
    let path = file.path();
    let data = named.map_or_else(|| path.with_extension(DATA), |name| path.with_file_name(name));
    metadata.capture(&partner(&data)?, selection)
}

pub fn open_data(file: &Region, selection: &Selection) -> Result<Capture> {
    Metadata::read(&partner(&file.path().with_extension(META))?)?.capture(file, selection)
}

pub fn open_archive(file: &Region, selection: &Selection) -> Result<Capture> {
    let members = archive::members(file)?;
    let recordings: Vec<(&str, &Region)> =
        members.iter().filter_map(|(name, meta)| Some((name.strip_suffix(META)?, meta))).collect();
    if recordings.is_empty() {
        let cause = format!("{} is a tar archive with no SigMF metadata", file.path().display());
        return Err(Error::input(cause, "unpack it, and name the capture in it"));
    }
    let named = |(stem, _): &(&str, _)| Named {
        name: stem.trim_end_matches('.').to_owned(),
        plausible: true,
    };
    let entries: Vec<Named> = recordings.iter().map(named).collect();
    let (stem, meta) =
        recordings[choose(file.path(), "variable", &entries, selection.variable.as_deref())?];
    let (_, data) = (members.iter().find(|(name, _)| name.strip_suffix(DATA) == Some(stem)))
        .ok_or_else(|| file.damaged(format!("it has no `{stem}{DATA}`")))?;
    let selection = Selection { variable: None, ..selection.clone() };
    Metadata::read(meta)?.capture(data, &selection)
}

/// The other file of a pair.
fn partner(path: &Path) -> Result<Region> {
    if !path.is_file() {
        let cause =
            format!("{}, the other half of this SigMF recording, is missing", path.display());
        return Err(Error::input(cause, "keep both files in one folder, under one name"));
    }
    Region::open(path)
}

impl Metadata {
    fn read(file: &Region) -> Result<Self> {
        let bytes = file.read(0, file.len())?;
        let text = encoding_rs::UTF_8.decode(&bytes).0;
        serde_json::from_str(&text).map_err(|error| match error.is_eof() {
            true => file.damaged("its SigMF metadata are truncated"),
            false => file.damaged(format!("its SigMF metadata are unreadable ({error})")),
        })
    }

    fn capture(&self, data: &Region, selection: &Selection) -> Result<Capture> {
        let (global, file) = (&self.global, data.path().display());
        let datatype = super::label(global.datatype.as_bytes());
        if datatype.starts_with('c') {
            return Err(variables::complex(file));
        }
        let number = datatype.strip_prefix('r').and_then(Number::named).ok_or_else(|| {
            let cause = format!("the SigMF metadata of {file} give the unknown type `{datatype}`");
            Error::input(cause, "set core:datatype to a type such as ri16_le or rf32_le")
        })?;
        let samples = self.samples(data)?;
        let channels = global.channels.map_or(1, |channels| usize::from(channels.get()));
        if samples.len() % (channels * number.bytes()) as u64 != 0 {
            let cause = format!("{file} is truncated: it ends within a sample");
            return Err(Error::input(cause, SAVE_AGAIN));
        }
        self.check_length(data, samples.len() / number.bytes() as u64)?;
        let channel = channel(data.path(), channels, selection)?;
        self.check_hash(data)?;
        let all = Series::new(&samples, number, samples.len() / number.bytes() as u64)?;
        let format = format!("SigMF {datatype}, channel {channel}");
        Ok(Capture::from_source(format, global.sample_rate, all.interleaved(channel, channels)))
    }

    /// The data without the header and trailing bytes that the metadata declare.
    fn samples(&self, data: &Region) -> Result<Region> {
        if self.captures.iter().skip(1).any(|segment| segment.header_bytes > 0) {
            let cause = format!("{} has headers between its samples", data.path().display());
            return Err(Error::input(cause, "save it as a conforming SigMF data set"));
        }
        let header = self.captures.first().map_or(0, |segment| segment.header_bytes);
        let aside = header.saturating_add(self.global.trailing_bytes);
        data.slice(header, data.len().saturating_sub(aside))
    }

    /// Refuses metadata that refer to samples past the end. Some writers count the samples of one
    /// channel and some of all, so the limit is `values`, the total over all channels.
    fn check_length(&self, data: &Region, values: u64) -> Result<()> {
        let ends = self.captures.iter().chain(&self.annotations);
        let end = ends.map(|segment| segment.start.saturating_add(segment.count)).max();
        let stated = end.unwrap_or(0).saturating_sub(self.global.offset);
        if stated <= values {
            return Ok(());
        }
        let file = data.path().display();
        Err(Error::input(
            format!(
                "{file} is truncated: its metadata speak of {stated} samples, and it has {values}"
            ),
            "copy the recording again, or remove the captures and annotations past its end",
        ))
    }

    /// Raw samples have no stated length, so only the hash shows that some are missing.
    fn check_hash(&self, data: &Region) -> Result<()> {
        let Some(expected) = self.global.sha512.as_ref().filter(|hash| !hash.is_empty()) else {
            return Ok(());
        };
        if data.len() > limits::FILE_BYTES || data.len() == 0 {
            return Ok(());
        }
        let mut hash = Sha512::new();
        for start in (0..data.len()).step_by(HASHED_BLOCK_BYTES as usize) {
            hash.update(data.read(start, HASHED_BLOCK_BYTES.min(data.len() - start))?);
        }
        let found: String = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        if found.eq_ignore_ascii_case(expected) {
            return Ok(());
        }
        Err(Error::input(
            format!("{} is truncated or changed: its SHA-512 differs", data.path().display()),
            "copy the recording again, or remove core:sha512 if the change was meant",
        ))
    }
}

/// The channel that the user chose. SigMF gives channels no names, and counts them from 0.
fn channel(path: &Path, channels: usize, selection: &Selection) -> Result<usize> {
    let wanted = selection.column.as_ref().or(selection.variable.as_ref());
    let number = |wanted: &String| wanted.trim_start_matches("channel").trim().parse().ok();
    let (file, last) = (path.display(), channels - 1);
    let cause = match (wanted, wanted.and_then(number)) {
        (None, _) if channels == 1 => return Ok(0),
        (_, Some(channel)) if channel < channels => return Ok(channel),
        (None, _) => format!("several channels of {file} could be the signal: 0 to {last}"),
        (Some(wanted), _) => format!("{file} has no channel `{wanted}`; it has 0 to {last}"),
    };
    Err(Error::input(cause, "choose one with --column"))
}
