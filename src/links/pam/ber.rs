//! The BER trials of a PAM receiver.

use super::engines::{self, Prepared};
use super::line::{Line, TestSignal};
use super::{PamDesign, Receiver};
use crate::channel::{self, ChannelSpec, Strength};
use crate::contract::Engine;
use crate::contract::ber::{Experiment, OnTick, trial_seed};
use crate::error::Result;
use crate::stats::Tally;

/// A trial in a very long frame ends after this many symbols, once it alone has enough errors.
const LONG_TRIAL_SYMBOLS: u64 = 1 << 20;
/// The symbols after the first training that plots show, and the most that are run for them.
const PICTURE_SYMBOLS: usize = 1 << 16;
const MOST_PICTURE_SYMBOLS: usize = 1 << 20;

pub struct PamExperiment<'a> {
    receiver: &'a Receiver,
    line: Line,
    strength: Strength,
    engine: Prepared<'a>,
}

impl<'a> PamExperiment<'a> {
    pub fn new(design: &'a PamDesign, engine: Engine, strength: Strength) -> Result<Self> {
        let (receiver, line) = (design.receiver(), design.line());
        if engine == Engine::Rtl {
            engines::check_length(receiver.frame.length as u64, "shorten frame.length")?;
        }
        Ok(Self { receiver, line, strength, engine: Prepared::new(design, engine)? })
    }
}

/// About how many symbols pass before the first one leaves the receiver.
pub(super) fn delay(receiver: &Receiver, spec: &ChannelSpec) -> u64 {
    let channel = (spec.delay.unwrap_or(0.0) + spec.main_path()) as usize;
    let filters = receiver.adc().pulse.map_or(0, |pulse| pulse.span);
    (TestSignal::SILENCE + channel + filters + receiver.equalizer.lead() + receiver.held_symbols())
        as u64
}

/// The ADC codes with which the first trial opens, as many as plots of the signal need.
pub fn opening_codes(design: &PamDesign, strength: Strength, seed: u64) -> Result<Vec<i64>> {
    let (receiver, line) = (design.receiver(), design.line());
    let symbols = (receiver.framing.lead_in(receiver) + PICTURE_SYMBOLS).min(MOST_PICTURE_SYMBOLS);
    let samples = line.adc.samples_per_symbol.of(delay(receiver, &line.channel) as usize + symbols);
    let (mut signal, mut codes) =
        (TestSignal::new(&line, strength, trial_seed(seed, 0))?, Vec::new());
    while codes.len() < samples {
        channel::quantize(line.adc.sample, signal.next_block(), &mut codes);
    }
    Ok(codes)
}

impl Experiment for PamExperiment<'_> {
    fn trial_symbols(&self) -> u64 {
        self.receiver.framing.trial_symbols(&self.receiver.frame)
    }

    fn symbol_bits(&self) -> f64 {
        self.receiver.frame.pam.bits().into()
    }

    fn score(&self, symbols: u64, seed: u64, enough: Option<u64>, tick: OnTick) -> Result<Tally> {
        let plan = self.receiver;
        let mut signal = TestSignal::new(&self.line, self.strength, seed)?;
        let mut receiver = self.engine.start(None);
        let mut scorer = plan.framing.scorer(plan, symbols, &self.line.channel);
        let mut scored = 0;
        while !scorer.is_finished(signal.time) {
            receiver.push(signal.next_words(), &mut |batch| scorer.take(batch))?;
            let (before, (bits, errors)) = (scored, scorer.delivered());
            scored = bits / u64::from(plan.frame.pam.bits());
            if enough.is_some_and(|enough| errors >= enough) && scored >= LONG_TRIAL_SYMBOLS {
                scorer.cut_short();
            }
            if !tick(scored - before) {
                break;
            }
        }
        receiver.finish().map(|()| scorer.tally())
    }
}
