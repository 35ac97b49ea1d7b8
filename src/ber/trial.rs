//! One point of a curve, and the bursts that measure it.

use std::num::NonZeroUsize;

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::engine::Running;
use super::score::Scorer;
use super::{Engine, Tally};
use crate::cores::receiver::Receiver;
use crate::error::Result;
use crate::link::{self, Link, Strength};

/// A burst is the fewest whole frames that hold this many symbols.
const BURST_SYMBOLS: usize = 1 << 18;
/// Fewer bursts than this say too little of how they differ, however many errors they hold.
const LEAST_BURSTS: u64 = 4;
/// A burst in a very long frame ends after this many symbols, once it alone has enough errors.
const LONG_BURST_SYMBOLS: u64 = 1 << 20;
/// The symbols after the first training that pictures show, and the most that are run for them.
const PICTURE_SYMBOLS: usize = 1 << 16;
const MOST_PICTURE_SYMBOLS: usize = 1 << 20;

/// How long to measure each point.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Payload symbols, at least 1.
    pub symbols: u64,
    /// Stop sooner, once there are this many bit errors.
    pub errors: Option<u64>,
    pub seed: u64,
    /// Changes no result.
    pub threads: usize,
}

impl Effort {
    pub const MOST_SYMBOLS: u64 = 1_000_000_000_000_000;

    /// All of `symbols`, on every core.
    pub fn of(symbols: u64) -> Self {
        let threads = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self { symbols, errors: None, seed: 1, threads }
    }

    /// Whether a point ends if its first `bursts` hold `errors` or more.
    pub(super) fn is_met_by(&self, bursts: u64, errors: u64) -> bool {
        bursts >= LEAST_BURSTS && self.errors.is_some_and(|enough| errors >= enough)
    }
}

/// A receiver behind a link, at one strength of signal.
#[derive(Clone, Copy, Debug)]
pub struct Trial<'a> {
    pub receiver: &'a Receiver,
    pub link: &'a link::Plan,
    pub strength: Strength,
    pub engine: Engine,
}

impl Trial<'_> {
    /// The bursts that hold all of the effort's symbols.
    pub fn bursts(&self, effort: &Effort) -> u64 {
        effort.symbols.div_ceil(self.burst_symbols())
    }

    /// The payload symbols of each burst but the last.
    fn burst_symbols(&self) -> u64 {
        let frame = self.receiver.frame;
        (BURST_SYMBOLS.div_ceil(frame.length) * frame.payload()) as u64
    }

    /// About how many symbols pass before the first one leaves the receiver.
    fn delay(&self) -> u64 {
        let spec = &self.link.channel;
        let echoes = spec.impulse_response.iter().map(|tap| tap.abs()).zip(0..);
        let main_tap = echoes.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, index)| index);
        let main_path = f64::from(main_tap) / spec.impulse_response_rate.to_f64();
        let channel = (spec.delay.unwrap_or(0.0) + main_path) as usize;
        let filters = self.receiver.adc().pulse.map_or(0, |pulse| pulse.span);
        (Link::SILENCE + channel + filters + self.receiver.equalizer.lead()) as u64
    }

    fn start_link(&self, burst: u64, seed: u64) -> Result<Link> {
        // Mixed first, or else neighbouring seeds would share their bursts.
        let seed = SplitMix64::seed_from_u64(seed).next_u64().wrapping_add(burst);
        Link::new(self.link, self.strength, seed)
    }

    /// The ADC codes with which the first burst opens, as many as pictures of the signal need.
    pub fn opening(&self, seed: u64) -> Result<Vec<i64>> {
        let (frame, adc) = (self.receiver.frame, self.receiver.adc());
        let symbols = (frame.payload_start() + PICTURE_SYMBOLS).min(MOST_PICTURE_SYMBOLS);
        let samples = adc.samples_per_symbol.of(self.delay() as usize + symbols);
        let (mut link, mut codes) = (self.start_link(0, seed)?, Vec::new());
        while codes.len() < samples {
            link::quantize(adc.sample, link.next_block(), &mut codes);
        }
        Ok(codes)
    }

    /// Runs burst `index`. Now and then `go_on` hears how many more symbols have been scored, and
    /// may give the burst up.
    pub fn burst(
        &self,
        index: u64,
        effort: &Effort,
        mut go_on: impl FnMut(u64) -> bool,
    ) -> Result<Tally> {
        let (plan, adc) = (self.receiver, self.receiver.adc());
        let mut link = self.start_link(index, effort.seed)?;
        let mut receiver = Running::new(self.engine, plan);

        let wanted = self.burst_symbols().min(effort.symbols - index * self.burst_symbols());
        let mut scorer = Scorer::new(plan.frame, wanted, self.delay());

        let (mut codes, mut scored) = (Vec::new(), 0);
        while !scorer.is_finished(receiver.time) {
            link::quantize(adc.sample, link.next_block(), &mut codes);
            receiver.take(&mut codes, &mut scorer);

            let delivered = scorer.delivered;
            let before = scored;
            scored = delivered.bits / u64::from(plan.frame.pam.bits());
            let enough = effort.errors.is_some_and(|enough| delivered.errors >= enough);
            if enough && scored >= LONG_BURST_SYMBOLS {
                scorer.cut_short();
            }
            if !go_on(scored - before) {
                break;
            }
        }
        Ok(scorer.tally())
    }
}
