//! Evenly spaced numbers in a region, converted as they are read.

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
    len: usize,
    /// The index of the first value in the region, and the step from one to the next.
    first: usize,
    stride: usize,
    gain: f64,
    offset: f64,
}

impl Series {
    /// The first `len` numbers of a region.
    pub fn new(region: &Region, number: Number, len: u64) -> Result<Self> {
        let region = region.slice(0, len.saturating_mul(number.bytes() as u64))?;
        Ok(Self { region, number, len: len as usize, first: 0, stride: 1, gain: 1.0, offset: 0.0 })
    }

    /// One of `count` channels whose samples alternate.
    pub fn interleaved(&self, index: usize, count: usize) -> Self {
        Self { len: self.len / count, first: index, stride: count, ..self.clone() }
    }

    /// One of `count` channels that are stored one after another.
    pub fn consecutive(&self, index: usize, count: usize) -> Self {
        let len = self.len / count;
        Self { len, first: index * len, ..self.clone() }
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
        self.len
    }

    fn append(&self, start: usize, count: usize, values: &mut Vec<f64>) -> Result<()> {
        let width = self.number.bytes();
        let step = self.stride * width;
        let per_block = (BLOCK_BYTES / step).max(1);
        for at in (start..start + count).step_by(per_block) {
            let count = per_block.min(start + count - at);
            let offset = self.first as u64 * width as u64 + at as u64 * step as u64;
            let bytes = self.region.read(offset, ((count - 1) * step + width) as u64)?;
            let value = |bytes| self.number.value(bytes) * self.gain + self.offset;
            values.extend(bytes.chunks(step).map(value));
        }
        Ok(())
    }
}
