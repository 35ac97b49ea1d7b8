//! The bursts of a PAM receiver.

pub mod engine;
pub mod score;

use super::PamDesign;
use super::line::Line;
use super::line::TestSignal;
use super::receiver::Receiver;
use crate::channel::{self, Strength};
use crate::error::Result;
use crate::flow::ber::experiment::{Experiment, GoOn, Subject, TRIAL_SYMBOLS, trial_seed};
use crate::flow::ber::{Engine, Theory};
use crate::stats::Tally;
use engine::Running;
use score::Scorer;

/// A burst in a very long frame ends after this many symbols, once it alone has enough errors.
const LONG_TRIAL_SYMBOLS: u64 = 1 << 20;
/// The symbols after the first training that pictures show, and the most that are run for them.
const PICTURE_SYMBOLS: usize = 1 << 16;
const MOST_PICTURE_SYMBOLS: usize = 1 << 20;

impl Subject for PamDesign {
    fn experiment(&self, engine: Engine, strength: Strength) -> Result<Box<dyn Experiment + '_>> {
        Ok(Box::new(PamExperiment::new(self, engine, strength)))
    }

    fn theory(&self) -> Theory {
        let frame = self.receiver().frame;
        Theory::Pam { pam: frame.pam, is_coded: frame.fec.is_some() }
    }
}

#[derive(Clone, Debug)]
pub struct PamExperiment<'a> {
    receiver: &'a Receiver,
    link: Line,
    strength: Strength,
    engine: Engine,
}

impl<'a> PamExperiment<'a> {
    pub fn new(design: &'a PamDesign, engine: Engine, strength: Strength) -> Self {
        Self { receiver: design.receiver(), link: design.link(), strength, engine }
    }

    /// About how many symbols pass before the first one leaves the receiver.
    fn delay(&self) -> u64 {
        let spec = &self.link.channel;
        let echoes = spec.impulse_response.iter().map(|tap| tap.abs()).zip(0..);
        let main_tap = echoes.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, index)| index);
        let main_path = f64::from(main_tap) / spec.impulse_response_rate.to_f64();
        let channel = (spec.delay.unwrap_or(0.0) + main_path) as usize;
        let filters = self.receiver.adc().pulse.map_or(0, |pulse| pulse.span);
        (TestSignal::SILENCE + channel + filters + self.receiver.equalizer.lead()) as u64
    }

    /// The ADC codes with which the first burst opens, as many as pictures of the signal need.
    pub fn opening(&self, seed: u64) -> Result<Vec<i64>> {
        let (frame, adc) = (self.receiver.frame, self.receiver.adc());
        let symbols = (frame.payload_start() + PICTURE_SYMBOLS).min(MOST_PICTURE_SYMBOLS);
        let samples = adc.samples_per_symbol.of(self.delay() as usize + symbols);
        let (mut link, mut codes) =
            (TestSignal::new(&self.link, self.strength, trial_seed(seed, 0))?, Vec::new());
        while codes.len() < samples {
            channel::quantize(adc.sample, link.next_block(), &mut codes);
        }
        Ok(codes)
    }
}

impl Experiment for PamExperiment<'_> {
    fn trial_symbols(&self) -> u64 {
        let frame = self.receiver.frame;
        (TRIAL_SYMBOLS.div_ceil(frame.length) * frame.data()) as u64
    }

    fn symbol_bits(&self) -> f64 {
        self.receiver.frame.pam.bits().into()
    }

    fn score(&self, symbols: u64, seed: u64, enough: Option<u64>, go_on: GoOn) -> Result<Tally> {
        let (plan, adc) = (self.receiver, self.receiver.adc());
        let mut link = TestSignal::new(&self.link, self.strength, seed)?;
        let mut receiver = Running::new(self.engine, plan);
        let mut scorer = Scorer::new(plan.frame, symbols, self.delay());

        let (mut codes, mut scored) = (Vec::new(), 0);
        while !scorer.is_finished(receiver.time) {
            channel::quantize(adc.sample, link.next_block(), &mut codes);
            receiver.take(&mut codes, &mut scorer);

            let delivered = scorer.delivered;
            let before = scored;
            scored = delivered.bits / u64::from(plan.frame.pam.bits());
            if enough.is_some_and(|enough| delivered.errors >= enough)
                && scored >= LONG_TRIAL_SYMBOLS
            {
                scorer.cut_short();
            }
            if !go_on(scored - before) {
                break;
            }
        }
        Ok(scorer.tally())
    }
}
