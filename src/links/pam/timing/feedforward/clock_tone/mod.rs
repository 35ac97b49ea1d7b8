//! The clock tone: the line at the symbol rate in the square of the signal's band edge.
//!
//! Real symbols make a spectrum that mirrors about half the symbol rate. Mixed down from there, the
//! signal is therefore a real one times `exp(j pi t)`, where `t` is the time of the symbols' centres.
//! Its square has the angle `2 pi t`. This is Oerder and Meyr's estimator behind a band-edge
//! filter, which lets it work at two samples per symbol and removes most of its self-noise.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use crate::dsp::PipelineDepth;
use crate::hdl::{stages_by_threes, tree_stages};
use crate::numeric::Format;

/// The outputs, each a sum over the window. The tone is `i_power - q_power + 2j iq_product`.
pub const PORTS: [(&str, &str); 3] = [
    ("i_power", "the band edge's in-phase part, squared"),
    ("q_power", "its quadrature part, squared"),
    ("iq_product", "the product of the two"),
];

#[derive(Clone, Copy, Debug)]
pub struct ClockTone {
    pub lanes: usize,
    /// Samples in a symbol, of which it reads one in `stride`.
    pub phases: usize,
    pub stride: usize,
    /// Bits of a sample.
    pub bits: u32,
    pub pipeline: PipelineDepth,
}

impl ClockTone {
    /// The band-edge filter is a cascade of filters `[1, 2, 1] / 4` whose taps are so many symbols
    /// apart. The first subtracts its middle tap. It passes 1/50 of the symbol rate to either side.
    pub const SPACINGS: [usize; 4] = [1, 2, 4, 8];
    /// The symbols from one of its outputs to the next.
    pub const HOP: usize = 8;
    /// The fraction bits of an output, of a mixer's weight, and those kept of a product.
    pub const EDGE_FRAC: i32 = 13;
    pub const WEIGHT_FRAC: i32 = 8;
    pub const PRODUCT_FRAC: i32 = 24;
    /// The symbols in the window: enough to unwrap safely, and few enough for 500 ppm.
    const WINDOW_SYMBOLS: usize = 512;

    /// An input, with full scale at 1.
    pub fn sample(&self) -> Format {
        Format::signed(self.bits, self.bits as i32 - 1)
    }

    /// The filter's taps, in symbols.
    pub fn length() -> usize {
        1 + 2 * Self::SPACINGS.iter().sum::<usize>()
    }

    /// The filter's outputs in a word. The last ends with the word.
    pub fn outputs(&self) -> usize {
        self.lanes.div_ceil(Self::HOP)
    }

    /// The symbols before a word that its first output needs.
    pub fn history(&self) -> usize {
        (self.outputs() - 1) * Self::HOP + Self::length() - self.lanes
    }

    /// The samples of a symbol that are read.
    pub fn branches(&self) -> usize {
        self.phases / self.stride
    }

    /// The raw weights of those in the in-phase and in the quadrature part. Two are the parts as they
    /// are, and need no mixer.
    pub fn mixer(&self) -> Option<[Vec<i64>; 2]> {
        let (count, unit) = (self.branches() as f64, libm::scalbn(1.0, Self::WEIGHT_FRAC));
        let weights = |wave: fn(f64) -> f64| {
            let weight = |at| (unit * wave(PI * at as f64 / count) / count).round() as i64;
            (0..self.branches()).map(weight).collect()
        };
        (self.branches() > 2).then(|| [weights(libm::cos), weights(libm::sin)])
    }

    pub fn window_words(&self) -> usize {
        Self::WINDOW_SYMBOLS.div_ceil(self.lanes).max(2)
    }

    /// The symbols that an estimate depends on.
    pub fn memory(&self) -> usize {
        self.window_words() * self.lanes + self.history()
    }

    /// The words by which the middle of the window lies before that of its last word.
    pub fn delay_words(&self) -> f64 {
        (self.memory() - self.lanes) as f64 / 2.0 / self.lanes as f64
    }

    /// The sum of the squares over the window. The cross term has this range to either side.
    pub fn power(&self) -> Format {
        let product = Format::range(0, 1 << Self::PRODUCT_FRAC, Self::PRODUCT_FRAC);
        product.sum_of(self.outputs() * self.window_words())
    }

    /// The clocks of the filter, and of any mixer.
    pub fn edge_latency(&self) -> u32 {
        let mixing = self.mixer().map_or(0, |_| 1 + tree_stages(self.branches()));
        Self::SPACINGS.len() as u32 + mixing
    }

    /// Clocks for those, the products, their sum over the word, and the window.
    pub fn latency(&self) -> u32 {
        self.edge_latency() + self.pipeline.product_clocks() + stages_by_threes(self.outputs()) + 1
    }
}

/// The range of `power` to either side of zero.
pub fn either_way(power: Format) -> Format {
    Format::range(-power.max(), power.max(), power.frac())
}
