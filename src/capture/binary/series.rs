//! Evenly spaced numbers in a region, in one segment or several, converted as they are read.

use super::number::Number;
use super::region::Region;
use crate::capture::Source;
use crate::error::Result;

/// The most that is read at a time.
const BLOCK_BYTES: usize = 1 << 20;
/// How many values are tested to decide whether a series is a time axis.
const PROBED_VALUES: usize = 256;

#[derive(Clone)]
pub struct Series {
    region: Region,
    number: Number,
    /// The values in each segment, and the bytes to the first and from one to the next.
    len: usize,
    first: u64,
    step: u64,
    /// The segments, and the bytes from the start of one to the start of the next.
    segments: usize,
    period: u64,
    gain: f64,
    offset: f64,
}

impl Series {
    /// The first `len` numbers of a region.
    pub fn new(region: &Region, number: Number, len: u64) -> Result<Self> {
        Self::spaced(region, number, len, number.bytes() as u64)
    }

    /// The same, of numbers that start `step` bytes apart.
    pub fn spaced(region: &Region, number: Number, len: u64, step: u64) -> Result<Self> {
        let (region, len) = (region.clone(), len as usize);
        let (first, segments, period, gain, offset) = (0, 1, 0, 1.0, 0.0);
        Self { region, number, len, first, step, segments, period, gain, offset }.checked()
    }

    /// This as the first of so many `segments`, which start `period` bytes apart.
    pub fn repeated(self, segments: u64, period: u64) -> Result<Self> {
        Self { segments: segments as usize, period, ..self }.checked()
    }

    /// Refuses a series whose last value lies past the end of its region.
    fn checked(self) -> Result<Self> {
        if self.len > 0 {
            let segment = (self.segments as u64 - 1).saturating_mul(self.period);
            let last = (self.len as u64 - 1).saturating_mul(self.step).saturating_add(segment);
            self.region.slice(last, self.number.bytes() as u64)?;
        }
        Ok(self)
    }

    pub fn segments(&self) -> usize {
        self.segments
    }

    /// One of the segments, from 0.
    pub fn segment(self, index: usize) -> Self {
        Self { first: self.first + index as u64 * self.period, segments: 1, ..self }
    }

    /// One of `count` channels whose samples alternate.
    pub fn interleaved(&self, index: usize, count: usize) -> Self {
        let (first, step) = (self.first + index as u64 * self.step, count as u64 * self.step);
        Self { len: self.len / count, first, step, ..self.clone() }
    }

    /// One of `count` channels that are stored one after another.
    pub fn consecutive(&self, index: usize, count: usize) -> Self {
        let len = self.len / count;
        Self { len, first: self.first + (index * len) as u64 * self.step, ..self.clone() }
    }

    pub fn scaled(self, gain: f64, offset: f64) -> Self {
        Self { gain, offset, ..self }
    }

    pub fn value(&self, index: usize) -> Result<f64> {
        let mut values = Vec::new();
        self.append(index, 1, &mut values)?;
        Ok(values[0])
    }

    /// The step from one value to the next, if they rise evenly as a time axis or a count does.
    pub fn even_step(&self) -> Result<Option<f64>> {
        if self.len < 3 {
            return Ok(None);
        }
        let mut start = Vec::new();
        self.append(0, self.len.min(PROBED_VALUES), &mut start)?;
        let step = (self.value(self.len - 1)? - start[0]) / (self.len - 1) as f64;
        // Single precision rounds the times of a long record by more than a step.
        let slack = step / 4.0 + start[0].abs() * f64::from(f32::EPSILON);
        let is_on_line =
            |(index, value): (usize, &f64)| (value - start[0] - step * index as f64).abs() <= slack;
        Ok((step > 0.0 && start.iter().enumerate().all(is_on_line)).then_some(step))
    }
}

impl Source for Series {
    fn len(&self) -> usize {
        self.len * self.segments
    }

    fn append(&self, start: usize, count: usize, values: &mut Vec<f64>) -> Result<()> {
        let (width, step) = (self.number.bytes(), self.step as usize);
        let (mut at, end) = (start, start + count);
        while at < end {
            let (segment, index) = (at / self.len, at % self.len);
            let count = (BLOCK_BYTES / step).max(1).min(end - at).min(self.len - index);
            let offset = self.first + segment as u64 * self.period + index as u64 * self.step;
            let bytes = self.region.read(offset, ((count - 1) * step + width) as u64)?;
            let value = |bytes| self.number.value(bytes) * self.gain + self.offset;
            values.extend(bytes.chunks(step).map(value));
            at += count;
        }
        Ok(())
    }
}
