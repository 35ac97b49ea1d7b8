//! The `.bin` files of Keysight and Agilent scopes, whose layout some Rigol scopes share.
//!
//! After the file header come waveforms: each is a header, then buffers with headers of their own.

use crate::capture::binary::label;
use crate::capture::binary::number::{Kind, Number, Order};
use crate::capture::binary::region::Region;
use crate::capture::binary::variables::{Content, Variables};
use crate::capture::{Capture, Selection};
use crate::error::Result;

/// The waveform header, as far as the end of its label.
const LABELLED_BYTES: u64 = 128;
/// The waveform header, as far as the end of the number of its segment.
const SEGMENTED_BYTES: u64 = 140;
const BUFFER_HEADER_BYTES: u64 = 12;

// Units of the horizontal axis.
const UNKNOWN: u64 = 0;
const SECONDS: u64 = 2;

/// The signature is short, so the high byte of the count of waveforms must be zero as well.
pub fn recognises(start: &[u8]) -> bool {
    matches!(start, [b'A' | b'R', b'G', b'0'..=b'9', b'0'..=b'9', ..])
        && start.get(11).is_none_or(|&byte| byte == 0)
}

pub fn open(file: &Region, selection: &Selection) -> Result<Capture> {
    let mut rest = file.clone();
    // Version 3 gives sizes in eight bytes.
    let signature = rest.take(4)?.read(0, 4)?;
    let size_bytes = if signature.ends_with(b"03") { 8 } else { 4 };
    let (stated, mut sample_bytes) = (field(&rest.take(size_bytes)?, 0, size_bytes)?, 0);
    let (mut variables, mut segments) = (Variables::new(file.path()), 1);
    for index in 1..=field(&rest.take(4)?, 0, 4)? {
        variables.visit()?;
        let header = take_header(&mut rest, LABELLED_BYTES)?;
        let mut name = label(&header.read(112, 16)?).replace('/', " ");
        if name.is_empty() {
            name = format!("waveform {index}");
        }
        let segment = if header.len() >= SEGMENTED_BYTES { field(&header, 136, 4)? } else { 0 };
        if segment > 0 {
            name = format!("{name}/segment {segment}");
        }
        let segment = segment.max(1) as usize;
        segments = segments.max(segment);
        if let UNKNOWN | SECONDS = field(&header, 48, 4)? {
            variables.describe(&name, "XInc", f64::from_bits(field(&header, 32, 8)?));
        }
        for _ in 0..field(&header, 8, 4)? {
            variables.visit()?;
            let buffer = take_header(&mut rest, BUFFER_HEADER_BYTES)?;
            let bytes = rest.take(field(&buffer, 8, size_bytes)?)?;
            let (kind, part) = match field(&buffer, 4, 2)? {
                2 => (Kind::Float, "/maximum"),
                3 => (Kind::Float, "/minimum"),
                4 => (Kind::Float, "/time"),
                5 | 6 => (Kind::Unsigned, ""),
                _ => (Kind::Float, ""),
            };
            let width = field(&buffer, 6, 2)?;
            let number = Number::new(kind, width as usize, Order::Little)
                .filter(|_| bytes.len() % width == 0)
                .ok_or_else(|| file.damaged(format!("`{name}` does not fit its type and size")))?;
            let (shape, points) = (vec![bytes.len() / width], field(&header, 12, 4)?);
            if matches!(kind, Kind::Float) && part.is_empty() && shape != [points] {
                let why = format!("`{name}` states {points} samples, and holds {}", shape[0]);
                return Err(file.damaged(why));
            }
            sample_bytes += bytes.len();
            if selection.segment.is_none_or(|wanted| wanted == segment) {
                variables.push(format!("{name}{part}"), shape, Content::real(bytes, number));
            }
        }
    }
    file.check_stated_size(file.len() - rest.len())?;
    // A Rigol file may leave headers out of its size, which does no harm if all else adds up.
    if !(signature.starts_with(b"R") && (sample_bytes..file.len()).contains(&stated)) {
        file.check_stated_size(stated)?;
    }
    selection.check_segment(file.path(), segments)?;
    Ok(variables.capture("Keysight binary", selection)?.with_segments(segments))
}

/// Takes a header that starts with its own size.
fn take_header(rest: &mut Region, least: u64) -> Result<Region> {
    match field(rest, 0, 4)? {
        size if size < least => Err(rest.damaged("a waveform's header is too short")),
        size => rest.take(size),
    }
}

fn field(header: &Region, offset: u64, bytes: u64) -> Result<u64> {
    Ok(Order::Little.unsigned(&header.read(offset, bytes)?))
}
