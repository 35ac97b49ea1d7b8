//! Frame synchronisation, and the placing of the FFT's window.
//!
//! A correlator compares the signs of the ADC's samples with those of the training's largest
//! samples, so it needs no multiplier, and works at any gain and in either polarity. A score above
//! the threshold opens a frame, and any higher score opens it again. So the top of a peak wins, and
//! a false alarm cannot hide a real frame.
//!
//! A window then follows every symbol period, in a frame or not, which keeps the pipeline moving.
//! It slips by a sample whenever the tracking loop has moved that far.

pub mod correlator_rtl;
pub mod model;
pub mod rtl;

use crate::hdl::tree_stages;
use crate::links::dmt::modem::Modem;
use crate::numeric::{Format, ceil_log2};

#[derive(Clone, Copy, Debug)]
pub struct Synchronizer {
    pub lanes: usize,
    pub converter: Format,
    pub points: usize,
    pub prefix: usize,
    /// The symbols of a frame, with the training.
    pub symbols: usize,
    /// The samples from which each of the correlator's taps takes the largest.
    pub cell: usize,
}

/// For each of the correlator's taps: its place in its cell, and whether that sample is negative.
#[derive(Clone, Debug)]
pub struct Probe(pub Vec<(usize, bool)>);

impl Synchronizer {
    pub const TAPS: usize = 256;
    /// A score is how far the agreeing signs are from half of them. Noise has a standard deviation
    /// of 8, so this is five and a half.
    pub const THRESHOLD: usize = 44;
    /// The slips since a reset, modulo 16.
    pub const SLIPS: Format = Format::signed(4, 0);
    /// The age of the windows' samples.
    pub const LATENCY: u32 = 2;
    /// A cell, in the periods of a signal that is sampled at twice its highest frequency.
    const CELL: f64 = 2.5;
    const MOST_CELL_SAMPLES: usize = 32;

    pub fn new(modem: &Modem) -> Self {
        let path = &modem.path;
        let cell = Self::CELL * path.points as f64 / (2 * path.subcarriers) as f64;
        Self {
            lanes: path.lanes,
            converter: path.converter,
            points: path.points,
            prefix: path.prefix,
            symbols: modem.training + modem.symbols,
            cell: (cell.round() as usize).min(Self::MOST_CELL_SAMPLES),
        }
    }

    /// The taps for a training with these DAC `codes`.
    pub fn probe(&self, codes: impl Iterator<Item = i64>) -> Probe {
        let codes: Vec<i64> = codes.take(self.span()).collect();
        let largest = |cell: &[i64]| {
            let place = (0..cell.len()).max_by_key(|&at| cell[at].abs()).unwrap_or(0);
            (place, cell[place] < 0)
        };
        Probe(codes.chunks(self.cell).map(largest).collect())
    }

    /// The samples that the correlator spans, from a frame's first.
    pub fn span(&self) -> usize {
        Self::TAPS * self.cell
    }

    pub fn symbol_samples(&self) -> usize {
        self.points + self.prefix
    }

    pub fn index(&self) -> Format {
        Format::index(self.symbols)
    }

    /// The samples by which a window ends before its symbol does on the channel's main path. A
    /// low-pass has more of its response after its peak than before, so this is under half.
    pub fn lead(&self) -> usize {
        3 * self.prefix / 8
    }

    /// The words from a sample to its score.
    pub fn correlator_latency(&self) -> u32 {
        tree_stages(Self::TAPS) + ceil_log2(self.lanes) + 2
    }

    /// From a frame's start to the end of the word in which its peak is known, for lane 0.
    fn peak_known(&self) -> usize {
        self.span() + self.correlator_latency() as usize * self.lanes
    }

    /// The first symbol whose window can be placed by the peak.
    pub fn first_placed(&self) -> usize {
        let wait = self.peak_known().saturating_sub(self.prefix - self.lead());
        wait.div_ceil(self.symbol_samples()).max(1)
    }

    /// That one is left out if an earlier window is still running, so this is the first in use.
    pub fn first_used(&self) -> usize {
        self.first_placed() + 1
    }

    /// The samples from a frame's start to the window of a `symbol`.
    pub fn window_start(&self, symbol: usize) -> usize {
        symbol * self.symbol_samples() + self.prefix - self.lead()
    }

    /// The samples from the word after a peak in lane 0 is known, to the end of the first word of
    /// the first window that it places.
    pub fn first_due(&self) -> usize {
        self.window_start(self.first_placed()) - self.peak_known()
    }
}
