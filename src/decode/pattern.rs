//! The symbols that were sent.

use super::waveform::{BLOCK, survey};
use crate::blocks::Pam;
use crate::capture::{Capture, limits};
use crate::error::{Error, Result};

/// The cells into which the range of a reference's values is cut.
const CELLS: usize = 1024;
const NAME_THE_SYMBOLS: &str =
    "name the sent symbols, one value each, with --reference-variable or --reference-column";

/// A reference as level indices. It is read as if it repeated without end.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub pam: Pam,
    levels: Vec<u8>,
}

impl Pattern {
    /// Sorts values into levels, lowest first. They may be indices, or unevenly spaced.
    pub fn read(reference: &Capture) -> Result<Self> {
        limits::check_loaded_samples("the reference".as_ref(), reference.len() as u64)?;
        let [least, most, _] = survey(reference)?;
        if least >= most {
            let cause = format!("the reference is constant: every symbol is {least}");
            return Err(Error::input(cause, NAME_THE_SYMBOLS));
        }
        let (mut cells, mut values) = (Vec::with_capacity(reference.len()), Vec::new());
        let cell = |value: &f64| ((value - least) / (most - least) * (CELLS - 1) as f64) as u16;
        for start in (0..reference.len()).step_by(BLOCK) {
            reference.read(start, BLOCK, &mut values)?;
            cells.extend(values.iter().map(cell));
        }

        let starts = level_starts(&cells);
        if ![1, 3, 7].contains(&starts.len()) {
            let found = match starts.len() {
                0 => "is a waveform, with no distinct levels".to_owned(),
                above => format!("has {} levels", above + 1),
            };
            let cause = format!("the reference {found}; symbols have 2, 4 or 8");
            return Err(Error::input(cause, NAME_THE_SYMBOLS));
        }
        let level = |cell: &u16| starts.partition_point(|start| start <= cell) as u8;
        Ok(Self {
            pam: Pam { levels: starts.len() + 1 },
            levels: cells.iter().map(level).collect(),
        })
    }

    /// The symbols before it repeats.
    pub fn period(&self) -> usize {
        self.levels.len()
    }

    pub fn level(&self, index: usize) -> u8 {
        self.levels[index % self.period()]
    }

    /// The amplitudes of `count` symbols from `start`.
    pub fn amplitudes(&self, start: usize, count: usize) -> Vec<f64> {
        (start..start + count).map(|index| self.pam.amplitude(self.level(index))).collect()
    }
}

/// The first cell of each level but the lowest. Levels are parted by gaps of like width.
fn level_starts(cells: &[u16]) -> Vec<u16> {
    let mut is_used = [false; CELLS];
    cells.iter().for_each(|&cell| is_used[usize::from(cell)] = true);
    let used: Vec<u16> = (0..CELLS as u16).filter(|&cell| is_used[usize::from(cell)]).collect();
    let gaps = || used.windows(2).map(|pair| (pair[1] - pair[0], pair[1]));
    let widest = gaps().map(|(gap, _)| gap).max().unwrap_or(0);
    let least = (widest / 4).max(CELLS as u16 / 32);
    gaps().filter(|&(gap, _)| gap > least).map(|(_, start)| start).collect()
}
