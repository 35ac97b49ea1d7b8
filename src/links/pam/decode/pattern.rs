//! The symbols that were sent.

use std::fmt;
use std::sync::Arc;

use crate::capture::waveform::{BLOCK, survey};
use crate::capture::{Capture, limits};
use crate::dsp::Pam;
use crate::error::{Error, Result};

/// The histogram bins over the range of a reference's values.
const CELLS: usize = 1024;
const NAME_THE_SYMBOLS: &str =
    "name the sent symbols, one value each, with --reference-variable or --reference-column";

/// A reference as level indices. It is read as if it repeated without end.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub pam: Pam,
    symbols: Arc<Vec<u8>>,
    /// The level of each symbol.
    mapping: [u8; 8],
}

/// How a symbol is written as bits: Gray or binary, and in which order.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    is_gray: bool,
    is_highest_first: bool,
}

impl Spelling {
    pub const ALL: [Self; 4] = [
        Self { is_gray: true, is_highest_first: true },
        Self { is_gray: false, is_highest_first: true },
        Self { is_gray: true, is_highest_first: false },
        Self { is_gray: false, is_highest_first: false },
    ];
}

impl fmt::Display for Spelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = if self.is_gray { "Gray word" } else { "index" };
        write!(f, "{word}, {} first", if self.is_highest_first { "highest" } else { "lowest" })
    }
}

impl Pattern {
    pub fn new(pam: Pam, levels: Vec<u8>) -> Self {
        Self { pam, symbols: Arc::new(levels), mapping: [0, 1, 2, 3, 4, 5, 6, 7] }
    }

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
        Ok(Self::new(Pam { levels: starts.len() + 1 }, cells.iter().map(level).collect()))
    }

    /// With `levels[i]` in place of level `i`.
    pub fn mapped(&self, levels: &[u8]) -> Self {
        let mapping = self.mapping.map(|level| levels.get(usize::from(level)).map_or(0, |&to| to));
        Self { mapping, ..self.clone() }
    }

    /// The parity of the bits under `mask` of each Gray word, as two levels.
    pub fn parity(&self, mask: u8) -> Self {
        let mapping = self.mapping.map(|level| (Pam::gray(level) & mask).count_ones() as u8 % 2);
        Self { pam: Pam { levels: 2 }, mapping, ..self.clone() }
    }

    /// Groups a pattern of bits into the Gray words of `pam`, after skipping `skipped` bits.
    pub fn grouped(&self, pam: Pam, skipped: usize) -> Self {
        let (bits, period) = (pam.bits() as usize, self.period());
        let word = |first| (first..first + bits).fold(0, |word, at| 2 * word + self.level(at));
        // Bits that are left over join those of the next repeat.
        let count = if period.is_multiple_of(bits) { period / bits } else { period };
        Self::new(pam, (0..count).map(|at| Pam::index_of(word(skipped + bits * at))).collect())
    }

    /// The symbols' bits, as two levels.
    pub fn serialised(&self, spelling: Spelling) -> Self {
        let top = self.pam.bits() - 1;
        let bits = (0..self.period()).map(|at| self.level(at)).flat_map(|level| {
            let word = if spelling.is_gray { Pam::gray(level) } else { level };
            (0..=top)
                .map(move |bit| word >> if spelling.is_highest_first { top - bit } else { bit })
        });
        Self::new(Pam { levels: 2 }, bits.map(|bit| bit & 1).collect())
    }

    /// The length of the pattern, in symbols.
    pub fn period(&self) -> usize {
        self.symbols.len()
    }

    pub fn level(&self, index: usize) -> u8 {
        self.mapping[usize::from(self.symbols[index % self.period()])]
    }

    pub fn amplitudes(&self, start: usize, count: usize) -> Vec<f64> {
        (start..start + count).map(|index| self.pam.amplitude(self.level(index))).collect()
    }
}

/// The first bin of each level but the lowest. Levels are separated by gaps of similar width.
fn level_starts(cells: &[u16]) -> Vec<u16> {
    let mut is_used = [false; CELLS];
    cells.iter().for_each(|&cell| is_used[usize::from(cell)] = true);
    let used: Vec<u16> = (0..CELLS as u16).filter(|&cell| is_used[usize::from(cell)]).collect();
    let gaps = || used.windows(2).map(|pair| (pair[1] - pair[0], pair[1]));
    let widest = gaps().map(|(gap, _)| gap).max().unwrap_or(0);
    let least = (widest / 4).max(CELLS as u16 / 32);
    gaps().filter(|&(gap, _)| gap > least).map(|(_, start)| start).collect()
}
