//! The reference blocks, wired into a receiver that streams.
//!
//! ```text
//! samples -> matched filter -> symbol clock -> normaliser -> equaliser -> de-mapper -> counter
//!                    |              ^              ^
//!                    '-> synchroniser -------------'
//! ```

use super::counter::Counter;
use super::demapper::Demapper;
use super::downsampler::{SymbolClock, integrator};
use super::equalizer::Equalizer;
use super::fir::Fir;
use super::normalizer::Normalizer;
use super::resampler::{self, Resampler};
use super::sync::{Match, Synchronizer, correlation_with_chance};
use crate::blocks::equalizer::step_of;
use crate::blocks::prbs::Sequence;
use crate::blocks::{Frame, Srrc};
use crate::cores;
use crate::numeric::Ratio;

/// The symbols after a header that go by while the synchroniser waits for a stronger path.
const PEAK_SYMBOLS: usize = 4;

/// What the reference takes from a design.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    pub frame: Frame,
    /// Whole, unless there is a pulse.
    pub samples_per_symbol: Ratio,
    /// The pulse to match; rectangular if there is none.
    pub pulse: Option<Srrc>,
    pub taps: usize,
    /// The taps that look ahead of the symbol.
    pub cursor: usize,
    /// The LMS step, mu.
    pub step: f64,
}

impl From<&cores::receiver::Receiver> for Parameters {
    fn from(plan: &cores::receiver::Receiver) -> Self {
        Self {
            frame: plan.frame,
            samples_per_symbol: plan.adc().samples_per_symbol,
            pulse: plan.adc().pulse,
            taps: plan.equalizer.taps,
            cursor: plan.equalizer.cursor,
            step: plan.equalizer.steps.map_or(0.0, |steps| step_of(steps.tracking)),
        }
    }
}

/// One symbol of a payload.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Symbol {
    /// Its index in the frame. A payload runs up from [`Frame::payload_start`].
    pub position: usize,
    /// The equaliser's output, with the outer levels at -1 and 1.
    pub estimate: f64,
    /// The Gray code of the decision.
    pub code: u8,
}

/// The receiver. Samples may have any scale and DC, and may be cut into slices anywhere.
///
/// With a header of 128 symbols it finds every frame down to a BER of 0.1.
#[derive(Clone, Debug)]
pub struct Receiver {
    parameters: Parameters,
    filter: MatchedFilter,
    /// The matched filter's outputs for each symbol.
    phases: usize,
    filtered: Vec<f64>,
    synchronizer: Synchronizer<f64>,
    equalizer: Equalizer<f64>,
    demapper: Demapper<f64>,
    current: Option<Reception>,
    /// Whether the taps come from a frame that ran to its end, and so are worth keeping.
    trained: bool,
    /// The payload against the pattern.
    pub totals: Counter,
    /// Frames delivered to their end.
    pub frames: u64,
    /// Whether the latest header was upside down.
    pub inverted: bool,
}

#[derive(Clone, Debug)]
enum MatchedFilter {
    Rectangular(Fir<f64>),
    Nyquist(Resampler<f64>),
}

/// The state of the frame that is coming in.
#[derive(Clone, Copy, Debug)]
struct Reception {
    clock: SymbolClock,
    normalizer: Normalizer<f64>,
    /// The position of the next symbol out of the equaliser, and the pattern from there on.
    position: usize,
    pattern: Sequence,
    /// The mean squared error over the second half of the training.
    error_power: f64,
}

impl Receiver {
    pub fn new(parameters: Parameters) -> Self {
        let Parameters { frame, samples_per_symbol: rate, pulse, taps, cursor, step } = parameters;
        let (filter, phases) = match pulse {
            Some(pulse) => (MatchedFilter::Nyquist(Resampler::new(pulse, rate)), resampler::PHASES),
            None => (MatchedFilter::Rectangular(integrator(rate.numerator())), rate.numerator()),
        };
        Self {
            parameters,
            filter,
            phases,
            filtered: Vec::new(),
            // Waiting out the look-ahead lets the frame before leave the equaliser.
            synchronizer: Synchronizer::new(frame.header, phases, cursor + PEAK_SYMBOLS),
            equalizer: Equalizer::new(taps, cursor, step),
            demapper: Demapper::new(frame.pam),
            current: None,
            trained: false,
            totals: Counter::default(),
            frames: 0,
            inverted: false,
        }
    }

    /// Takes the next samples, and hands each payload symbol that they complete to `deliver`.
    pub fn push(&mut self, samples: &[f64], mut deliver: impl FnMut(Symbol)) {
        let mut outputs = std::mem::take(&mut self.filtered);
        for &sample in samples {
            match &mut self.filter {
                MatchedFilter::Rectangular(filter) => outputs.push(filter.filter(sample)),
                MatchedFilter::Nyquist(filter) => filter.push(sample, |value| outputs.push(value)),
            }
        }
        for filtered in outputs.drain(..) {
            if let Some(current) = &mut self.current
                && current.clock.tick()
            {
                let symbol = current.normalizer.apply(filtered);
                self.equalize(symbol).map(&mut deliver);
            }
            if let Some(header) = self.synchronizer.push(filtered) {
                self.start_frame(&header);
            }
        }
        self.filtered = outputs;
    }

    /// Ends the signal, and delivers the symbols that were waiting for the look-ahead taps.
    #[cfg(test)]
    pub fn finish(&mut self, deliver: impl FnMut(Symbol)) {
        (0..self.parameters.cursor).filter_map(|_| self.equalize(0.0)).for_each(deliver);
        self.current = None;
    }

    fn start_frame(&mut self, header: &Match<f64>) {
        let frame = self.parameters.frame;
        // Only a header beyond any doubt breaks off a frame.
        let certain = correlation_with_chance(frame.header.correlated(), 1e-18);
        if self.current.is_some() && header.correlation < certain {
            return;
        }
        if !std::mem::take(&mut self.trained) {
            self.equalizer.restart();
        }
        let mut pattern = Sequence::new(frame.polynomial);
        for _ in 0..PEAK_SYMBOLS {
            pattern.next_code(frame.pam.bits());
        }
        self.inverted = header.amplitude < 0.0;
        self.current = Some(Reception {
            clock: SymbolClock::new(self.phases),
            normalizer: Normalizer::of(header),
            position: frame.header.length + PEAK_SYMBOLS,
            pattern,
            error_power: 0.0,
        });
    }

    /// Takes a normalised symbol through the equaliser, in training or in the payload.
    fn equalize(&mut self, symbol: f64) -> Option<Symbol> {
        let Parameters { frame, taps, .. } = &self.parameters;
        let current = self.current.as_mut()?;
        let (position, payload_start) = (current.position, frame.payload_start());
        current.position += 1;
        let sent = current.pattern.next_code(frame.pam.bits());
        let estimate = self.equalizer.filter(symbol);

        if position < payload_start {
            // Until then some taps hold symbols from before this header set the gain and phase.
            let training_start = frame.header.length + PEAK_SYMBOLS + taps - 1;
            let judging_start = training_start.midpoint(payload_start);
            let error = self.demapper.amplitude_of(sent) - estimate;
            if position >= training_start {
                self.equalizer.adapt(error);
            }
            if position >= judging_start {
                current.error_power += error * error / (payload_start - judging_start) as f64;
            }
            return None;
        }

        // No filter removes a quarter of the error unless its input is the training sequence.
        let converged = current.error_power < 0.75 * frame.pam.power();
        if !converged {
            self.current = None;
            return None;
        }
        let decision = self.demapper.decide(estimate);
        // Decisions that are wrong more than a few times in 100 lead the taps astray: hold them.
        if current.error_power < (frame.pam.margin() / 2.0).powi(2) {
            self.equalizer.adapt(decision.amplitude - estimate);
        }
        self.totals.count(frame.pam, decision.code, sent);
        if current.position == frame.length {
            self.frames += 1;
            self.trained = true;
            self.current = None;
        }
        Some(Symbol { position, estimate, code: decision.code })
    }
}
