//! The eye after the equaliser, as a density.
//!
//! The equaliser has one output a symbol. Between those instants its taps are applied to the input
//! at other phases, as an oscilloscope does. What the feedback taps, the bias and any Volterra
//! terms add is held for the symbol.

use super::eye::catmull_rom;
use crate::links::pam::Receiver;
use crate::links::pam::equalizer::Equalizer;
use crate::links::pam::front_end::Normalizer;
use crate::links::pam::receiver::model::Model;

const MOST_SYMBOLS: usize = 1 << 15;
/// The cells across a symbol, and from `-REACH` to `REACH`.
pub const COLUMNS: usize = 32;
pub const ROWS: usize = 108;
pub const REACH: f64 = 1.8;
/// The taps are noted again after this many symbols.
const NOTED_SYMBOLS: usize = 256;

#[derive(Clone, Debug)]
pub struct EqualizedEye {
    block: Equalizer,
    /// The equaliser's input at every phase that the receiver has, but for a constant.
    input: Vec<f64>,
    per_symbol: usize,
    /// For each symbol: its newest value in `input`, and the equaliser's output.
    symbols: Vec<(usize, f64)>,
    taps: Vec<Vec<f64>>,
}

impl EqualizedEye {
    pub fn new(receiver: &Receiver) -> Self {
        let block = receiver.equalizer.clone();
        let per_symbol = if block.spacing == 2 { 2 } else { receiver.downsampler.phases };
        let input = vec![0.0; (block.memory() + 4) * per_symbol];
        Self { block, input, per_symbol, symbols: vec![], taps: vec![] }
    }

    /// Takes the state of `model`, whose core has just advanced.
    pub fn observe(&mut self, model: &Model) {
        let (core, kept) = (&model.core, (self.block.memory() + 4) * self.per_symbol);
        let needed = self.symbols.last().map_or(0, |&(newest, _)| newest + kept);
        if self.symbols.len() >= MOST_SYMBOLS && self.input.len() >= needed {
            return;
        }
        if self.input.len() > needed + kept {
            self.input.drain(needed..self.input.len() - kept);
        }
        let (start, word) = (self.input.len(), self.block.word());
        let phase = if self.block.spacing == 2 {
            self.input.extend(core.normalized.iter().map(|&value| word.real(value)));
            1
        } else {
            let gain = Normalizer::GAIN.real(core.gain);
            self.input.extend(core.downsampler.waveform().map(|sum| gain * sum));
            core.downsampler.phase
        };
        for lane in core.schedule.payload.clone().take(MOST_SYMBOLS - self.symbols.len()) {
            if self.symbols.len().is_multiple_of(NOTED_SYMBOLS) {
                self.taps.push(core.equalizer.coefficients().taps);
            }
            let output = self.block.fine().real(core.equalizer.estimates[lane]);
            self.symbols.push((start + lane * self.per_symbol + phase, output));
        }
    }

    /// The symbols in each cell. Column `c` lies `c / COLUMNS - 1/2` symbols after the instant.
    pub fn counts(&self) -> Vec<[u32; ROWS]> {
        let (mut counts, stride) = (vec![[0; ROWS]; COLUMNS], self.per_symbol / self.block.spacing);
        let (side, waited) = (self.per_symbol / 2 + 2, self.block.update_delay());
        let delays = Vec::from_iter((0..self.block.taps).map(|tap| self.block.delay(tap) + waited));
        let whole = self.symbols.iter().take_while(|(newest, _)| newest + side < self.input.len());
        for (index, &(newest, output)) in whole.enumerate() {
            let taps = &self.taps[index / NOTED_SYMBOLS];
            let filtered = |at: usize| -> f64 {
                let met =
                    |delay: &usize| at.checked_sub(delay * stride).map_or(0.0, |at| self.input[at]);
                taps.iter().zip(&delays).map(|(tap, delay)| tap * met(delay)).sum()
            };
            let around: Vec<f64> = (newest - side..=newest + side).map(filtered).collect();
            for (column, counts) in counts.iter_mut().enumerate() {
                let time = column as f64 / COLUMNS as f64 - 0.5;
                let place = side as f64 + time * self.per_symbol as f64;
                let nearest = [0, 1, 2, 3].map(|next| around[place as usize - 1 + next]);
                let value = catmull_rom(nearest, place.fract()) + output - around[side];
                if value.abs() < REACH {
                    counts[((value + REACH) / (2.0 * REACH) * ROWS as f64) as usize % ROWS] += 1;
                }
            }
        }
        counts
    }
}
