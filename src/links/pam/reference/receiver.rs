//! The reference blocks, wired into a receiver that streams.
//!
//! ```text
//! samples -> matched filter -> symbol clock -> normaliser -> equaliser -> de-mapper -> counter
//!                    |              ^              ^
//!                    '-> synchroniser -------------'
//! ```
//!
//! With `timing: tracking`, a [`TimingLoop`] takes the place of the symbol clock.

use super::counter::Counter;
use super::demapper::Demapper;
use super::downsampler::SymbolClock;
use super::equalizer::Equalizer;
use super::matched_filter::{Filtered, MatchedFilter};
use super::normalizer::Normalizer;
use super::sync::{Match, Synchronizer, correlation_with_chance};
use super::timing::{Gains, TimingLoop};
use crate::dsp::prbs::Sequence;
use crate::dsp::{Coefficients, Srrc};
use crate::links::pam::{Frame, equalizer, receiver};
use crate::numeric::{Delay, Ratio};

/// The symbols after a header that go by while the synchroniser waits for a stronger path.
const PEAK_SYMBOLS: usize = 4;

/// What the reference takes from a design.
#[derive(Clone, Debug)]
pub struct Parameters {
    pub frame: Frame,
    /// Whole, unless there is a pulse.
    pub samples_per_symbol: Ratio,
    /// The pulse to match; rectangular if there is none.
    pub pulse: Option<Srrc>,
    /// Its lanes and precision do not matter.
    pub equalizer: equalizer::Equalizer,
    /// Without a loop, each header fixes the sampling phase.
    pub timing: Option<Gains>,
}

impl From<&receiver::Receiver> for Parameters {
    fn from(plan: &receiver::Receiver) -> Self {
        Self {
            frame: plan.frame,
            samples_per_symbol: plan.adc().samples_per_symbol,
            pulse: plan.adc().pulse,
            equalizer: plan.equalizer.clone(),
            timing: Gains::of(plan),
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
    filtered: Vec<Filtered>,
    /// Holds the equaliser's input back by half a symbol.
    earlier_half: Delay<f64>,
    timing: Option<TimingLoop>,
    synchronizer: Synchronizer<f64>,
    equalizer: Equalizer<f64>,
    demapper: Demapper<f64>,
    current: Option<Reception>,
    /// Whether the taps come from a frame that ran to its end, and so are worth keeping.
    trained: bool,
    /// The payload against the pattern.
    pub totals: Counter,
    /// Headers accepted.
    pub headers: u64,
    /// Frames delivered to their end.
    pub frames: u64,
    /// Whether the latest header was inverted.
    pub inverted: bool,
}

#[derive(Clone, Copy, Debug)]
struct Reception {
    clock: SymbolClock,
    normalizer: Normalizer<f64>,
    /// The frame position of the next symbol out of the equaliser, and the PRBS from there on.
    position: usize,
    pattern: Sequence,
    /// The mean squared error over the second half of the training.
    error_power: f64,
}

impl Receiver {
    pub fn new(parameters: Parameters) -> Self {
        let Parameters { frame, samples_per_symbol: rate, pulse, ref equalizer, timing } =
            parameters;
        let filter =
            MatchedFilter::new(rate, pulse, if timing.is_some() { 1 } else { equalizer.spacing });
        let phases = filter.phases();
        Self {
            filter,
            phases,
            filtered: Vec::new(),
            earlier_half: Delay::new(phases.div_ceil(2) as u32, 0.0),
            timing: timing.map(|gains| TimingLoop::new(gains, phases, equalizer.lead())),
            // Waiting out the look-ahead lets the frame before leave the equaliser.
            synchronizer: Synchronizer::new(frame.header, phases, equalizer.lead() + PEAK_SYMBOLS),
            equalizer: Equalizer::new(equalizer, frame.precoding()),
            demapper: Demapper::new(frame.pam),
            current: None,
            trained: false,
            totals: Counter::default(),
            headers: 0,
            frames: 0,
            inverted: false,
            parameters,
        }
    }

    /// The equaliser's coefficients as they stand.
    pub fn coefficients(&self) -> Coefficients<f64> {
        self.equalizer.coefficients()
    }

    /// The symbols by which the timing loop has delayed the sampling since the start.
    pub fn slide(&self) -> f64 {
        self.timing.as_ref().map_or(0.0, |timing| timing.slide)
    }

    /// Takes the next samples, and hands each payload symbol that they complete to `deliver`.
    pub fn push(&mut self, samples: &[f64], mut deliver: impl FnMut(Symbol)) {
        let mut outputs = std::mem::take(&mut self.filtered);
        samples.iter().for_each(|&sample| self.filter.push(sample, &mut outputs));
        for Filtered { whole, part } in outputs.drain(..) {
            let halves = match &mut self.timing {
                Some(timing) => timing.push(whole, part),
                None => {
                    let halves = [self.earlier_half.shift(part), part];
                    self.current.as_mut().and_then(|it| it.clock.tick().then_some(halves))
                }
            };
            if let (Some(current), Some(halves)) = (&self.current, halves) {
                let halves = halves.map(|half| current.normalizer.apply(half));
                self.equalize(halves).map(&mut deliver);
            }
            if let Some(header) = self.synchronizer.push(whole) {
                self.start_frame(&header);
            }
        }
        self.filtered = outputs;
    }

    /// Ends the signal, and delivers the symbols that were waiting for the look-ahead taps.
    #[cfg(test)]
    pub fn finish(&mut self, deliver: impl FnMut(Symbol)) {
        (0..self.parameters.equalizer.lead())
            .filter_map(|_| self.equalize([0.0; 2]))
            .for_each(deliver);
        self.current = None;
    }

    fn start_frame(&mut self, header: &Match<f64>) {
        let frame = self.parameters.frame;
        // Only a certain header aborts a frame.
        let certain = correlation_with_chance(frame.header.correlated(), 1e-18);
        if self.current.is_some() && header.correlation < certain {
            return;
        }
        if let Some(timing) = &mut self.timing {
            timing.align(self.trained);
        }
        if !std::mem::take(&mut self.trained) {
            self.equalizer.restart();
        }
        let mut pattern = Sequence::new(frame.polynomial);
        for _ in 0..PEAK_SYMBOLS {
            pattern.next_code(frame.pam.bits());
        }
        self.headers += 1;
        self.inverted = header.amplitude < 0.0;
        self.current = Some(Reception {
            clock: SymbolClock::new(self.phases),
            normalizer: Normalizer::of(header),
            position: frame.header.length + PEAK_SYMBOLS,
            pattern,
            error_power: 0.0,
        });
    }

    /// Equalises one symbol of training or payload. T-spaced taps take only the later of `halves`.
    fn equalize(&mut self, halves: [f64; 2]) -> Option<Symbol> {
        let Parameters { frame, equalizer, .. } = &self.parameters;
        let current = self.current.as_mut()?;
        let (position, payload_start) = (current.position, frame.payload_start());
        current.position += 1;
        let sent = current.pattern.next_code(frame.pam.bits());
        let estimate = self.equalizer.filter(&halves[2 - equalizer.spacing..]);
        let decision = self.equalizer.decide();
        let is_known = position < payload_start;
        let target = if is_known { self.demapper.amplitude_of(sent) } else { decision.amplitude };

        // Until then some taps hold symbols from before this header set the gain and phase.
        let memory = equalizer.memory().max(equalizer.feedback_taps);
        let training_start = frame.header.length + PEAK_SYMBOLS + memory;
        if let Some(timing) = &mut self.timing {
            let error = timing.detect(&current.normalizer, target);
            if position > training_start {
                timing.steer(error);
            }
        }

        if is_known {
            let judging_start = training_start.midpoint(payload_start);
            let error = target - estimate;
            if position >= training_start {
                self.equalizer.train(target);
            } else {
                self.equalizer.hold(target);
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
        self.equalizer.follow(target, current.error_power);
        self.totals.count(frame.pam, decision.code, sent);
        if current.position == frame.length {
            self.frames += 1;
            self.trained = true;
            self.current = None;
        }
        Some(Symbol { position, estimate, code: decision.code })
    }
}
