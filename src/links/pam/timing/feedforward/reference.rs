//! Feed-forward timing recovery in floating point, a symbol at a time and without a pipeline.
//!
//! It has the hardware's window and time constants. Its band-edge filter gives an output for every
//! symbol, its interpolator is cubic, and each symbol has a sampling phase of its own.

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use super::Feedforward;
use super::clock_tone::model::filter_taps;
use super::unwrapper::Gear;
use super::unwrapper::model::Gearing;
use crate::contract::receiver::{Batch, SymbolReceiver};
use crate::error::Result;
use crate::links::pam::Receiver;
use crate::links::pam::front_end::Downsampler;
use crate::links::pam::reference::matched_filter::MatchedFilter;
use crate::links::pam::reference::timing::Interpolator;
use crate::numeric::{Delay, Format};

/// The share of the band edge's power that a coherent tone exceeds.
const COHERENCE: f64 = 3.0 / 8.0;
/// The bits of the values that the core takes, which leaves their rounding far under any noise.
const CORE_BITS: u32 = 24;
/// The symbols at the band-edge filter's newest end that the interpolator stays clear of.
const CLEARANCE: usize = 2;

/// The phase of the symbols' centres in the matched filter's output.
struct Estimator {
    taps: Vec<f64>,
    /// Each symbol's samples, mixed down from half the symbol rate; the newest is the last.
    mixed: VecDeque<Complex64>,
    window: Delay<Complex64>,
    tone: Complex64,
    power: f64,
    gearing: Gearing,
    gear: Gear,
    lanes: usize,
    symbols: usize,
    /// In symbols, and not wrapped; and its change from one symbol to the next.
    phase: f64,
    drift: f64,
}

impl Estimator {
    fn new(block: &Feedforward) -> Self {
        let (taps, lanes) = (filter_taps(), block.interpolator.lanes);
        let unwrapper = block.unwrapper();
        Self {
            mixed: vec![Complex64::ZERO; taps.len()].into(),
            taps: taps.into_iter().map(f64::from).collect(),
            window: Delay::new((block.clock_tone().window_words() * lanes) as u32, Complex64::ZERO),
            tone: Complex64::ZERO,
            power: 0.0,
            gearing: Gearing::new(&unwrapper),
            gear: unwrapper.gears()[0],
            lanes,
            symbols: 0,
            phase: 0.0,
            drift: 0.0,
        }
    }

    fn step(&mut self, mixed: Complex64) {
        self.mixed.pop_front();
        self.mixed.push_back(mixed);
        let edge: Complex64 = self.mixed.iter().zip(&self.taps).map(|(x, tap)| x * tap).sum();
        let leaving = self.window.shift(edge);
        self.tone += edge * edge - leaving * leaving;
        self.power += edge.norm_sqr() - leaving.norm_sqr();
        let coherent = self.tone.norm() > COHERENCE * self.power;
        self.symbols += 1;
        if self.symbols.is_multiple_of(self.lanes) {
            self.gear = self.gearing.step(coherent);
        }

        let (Gear { shift, drift_shift, .. }, lanes) = (self.gear, self.lanes as f64);
        let error = libm::atan2(self.tone.im, self.tone.re) / TAU - (self.phase + self.drift);
        let error = error - error.round();
        // The hardware's gains are for a word. Unsmoothed, the error is a symbol's and not a word's.
        let per_symbol = if shift == 0 { 1.0 } else { 1.0 / lanes };
        self.phase += self.drift + libm::scalbn(error, -shift) * per_symbol;
        if self.gearing.forgets() {
            self.drift = 0.0;
        } else if coherent {
            self.drift += libm::scalbn(error, -drift_shift) * per_symbol / lanes;
        }
    }
}

/// The reference of a framing, behind the reference of feed-forward timing.
pub struct Retimed {
    receiver: Receiver,
    core: Box<dyn SymbolReceiver>,
    filter: MatchedFilter,
    /// The latest symbol's samples so far.
    pending: Vec<f64>,
    estimator: Estimator,
    line: Interpolator,
    /// The symbols by which the sampling trails the newest, and the middle of the window does.
    trail: usize,
    window_delay: f64,
    /// The symbols that the core has taken, and the latest one's phase.
    given: usize,
    phase: f64,
    /// The delivered symbols, and how far the phase moved over them.
    delivered: (f64, f64),
}

impl Retimed {
    pub fn new(receiver: &Receiver, block: &Feedforward) -> Self {
        let (adc, lanes) = (receiver.adc(), block.interpolator.lanes);
        let filter = MatchedFilter::new(adc.samples_per_symbol, adc.pulse, 1);
        let downsampler = Downsampler { bits: CORE_BITS, ..receiver.downsampler };
        let core = Receiver { resampler: None, recovery: None, downsampler, ..receiver.clone() };
        let trail = CLEARANCE + block.ahead.max(0) as usize * lanes;
        Self {
            receiver: receiver.clone(),
            core: core.framing.reference(&core),
            line: Interpolator::new((trail + 3) * filter.phases()),
            filter,
            pending: Vec::new(),
            estimator: Estimator::new(block),
            trail,
            window_delay: block.clock_tone().memory() as f64 / 2.0,
            given: 0,
            phase: 0.0,
            delivered: (0.0, 0.0),
        }
    }

    /// Takes the samples of one symbol period, and gives the core the symbols that are then due.
    fn step(&mut self, deliver: &mut dyn FnMut(&Batch)) -> Result<()> {
        let (phases, group) = (self.pending.len() as f64, self.receiver.downsampler.phases);
        let turned = |(at, &sample)| Complex64::from_polar(sample, PI * at as f64 / phases);
        self.estimator.step(self.pending.iter().enumerate().map(turned).sum());
        self.pending.drain(..).for_each(|sample| self.line.push(sample));

        let Estimator { phase, drift, symbols, .. } = self.estimator;
        let phase = phase + drift * (self.window_delay - self.trail as f64);
        let has_tone = self.estimator.gearing.has_tone;
        let moved = phase - std::mem::replace(&mut self.phase, phase);
        let (format, mut is_delivering) = (self.core.input().0, false);
        loop {
            // In symbols, from the next symbol's centre to the newest sample.
            let age = symbols as f64 - 1.0 / phases - (self.given as f64 + phase);
            if age < self.trail as f64 {
                break;
            }
            let value = |early: usize| {
                let age = (age + early as f64 / group as f64).min(self.trail as f64 + 2.5);
                format.quantize(self.line.at(age * phases))
            };
            let values = Vec::from_iter((0..group).rev().map(value));
            self.given += 1;
            let (shift, now) = (phase - self.filter_delay(), symbols as u64);
            self.core.push(&values, &mut |batch| {
                is_delivering |= !batch.codes.is_empty();
                let codes = if has_tone { batch.codes } else { &[] };
                let mut status = batch.status;
                status.header_at = status.header_at.map(|time| time + shift);
                deliver(&Batch {
                    codes,
                    centre: batch.centre + shift,
                    given_at: [now; 2],
                    status,
                    ..*batch
                });
            })?;
        }
        if is_delivering {
            self.delivered = (self.delivered.0 + 1.0, self.delivered.1 + moved);
        }
        Ok(())
    }

    /// The symbols by which a centre in the matched filter's output is later than the core takes it to be.
    fn filter_delay(&self) -> f64 {
        self.receiver.adc().pulse.map_or(1.0, |pulse| pulse.span as f64 / 2.0 + 1.0)
    }
}

impl SymbolReceiver for Retimed {
    fn input(&self) -> (Format, usize) {
        self.receiver.input()
    }

    fn push(&mut self, codes: &[i64], deliver: &mut dyn FnMut(&Batch)) -> Result<()> {
        let (sample, mut outputs) = (self.receiver.adc().sample, Vec::new());
        for &code in codes {
            self.filter.push(sample.real(code), &mut outputs);
            for output in outputs.drain(..) {
                self.pending.push(output.whole);
                if self.pending.len() == self.filter.phases() {
                    self.step(deliver)?;
                }
            }
        }
        Ok(())
    }

    fn clock_offset_ppm(&self) -> Option<f64> {
        let (symbols, moved) = self.delivered;
        (symbols > 0.0).then(|| 1e6 * moved / symbols)
    }
}
