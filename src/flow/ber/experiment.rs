//! One point of a curve, and the bursts that measure it.

use std::num::NonZeroUsize;

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::{Engine, Theory};
use crate::channel::Strength;
use crate::design::{Design, Plan};
use crate::error::Result;
use crate::links::dmt::ber::DmtExperiment;
use crate::links::dmt::modem::loading::Scheme;
use crate::links::sk::ber;
use crate::stats::Tally;

/// A burst is the fewest whole frames that hold this many symbols.
pub const TRIAL_SYMBOLS: usize = 1 << 18;
/// Fewer bursts than this say too little of how they differ, however many errors they hold.
const LEAST_TRIALS: u64 = 4;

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
    pub(super) fn is_met_by(&self, trials: u64, errors: u64) -> bool {
        trials >= LEAST_TRIALS && self.errors.is_some_and(|enough| errors >= enough)
    }
}

/// What a burst calls now and then, with how many more symbols it has scored. It may give the
/// burst up, by returning false.
pub type GoOn<'a> = &'a mut dyn FnMut(u64) -> bool;

/// A receiver behind a link, at one strength of signal.
pub trait Experiment: Sync {
    /// The symbols of data in each burst but the last.
    fn trial_symbols(&self) -> u64;

    /// The mean bits in one of them.
    fn symbol_bits(&self) -> f64;

    /// Scores about so many `symbols` from a fresh start, with the noise of `seed`. A long burst
    /// may end once it alone has `enough` errors.
    fn score(&self, symbols: u64, seed: u64, enough: Option<u64>, go_on: GoOn) -> Result<Tally>;

    /// The bursts that hold all of the effort's symbols.
    fn trials(&self, effort: &Effort) -> u64 {
        effort.symbols.div_ceil(self.trial_symbols())
    }

    /// Runs burst `index` of them.
    fn trial(&self, index: u64, effort: &Effort, go_on: GoOn) -> Result<Tally> {
        let symbols = self.trial_symbols().min(effort.symbols - index * self.trial_symbols());
        self.score(symbols, trial_seed(effort.seed, index), effort.errors, go_on)
    }
}

/// Mixed first, or else neighbouring seeds would share their bursts.
pub fn trial_seed(seed: u64, trial: u64) -> u64 {
    SplitMix64::seed_from_u64(seed).next_u64().wrapping_add(trial)
}

/// What has a BER curve.
pub trait Subject {
    fn experiment(&self, engine: Engine, strength: Strength) -> Result<Box<dyn Experiment + '_>>;

    fn theory(&self) -> Theory;

    /// One trial for each of `strengths`.
    fn experiments(
        &self,
        engine: Engine,
        strengths: &[Strength],
    ) -> Result<Vec<Box<dyn Experiment + '_>>> {
        strengths.iter().map(|&strength| self.experiment(engine, strength)).collect()
    }
}

impl Subject for Design {
    fn experiment(&self, engine: Engine, strength: Strength) -> Result<Box<dyn Experiment + '_>> {
        match self.plan() {
            Plan::Pam(design) => design.experiment(engine, strength),
            Plan::Dmt(modem) => Ok(Box::new(DmtExperiment {
                modem,
                channel: &self.written().channel,
                strength,
                engine,
            })),
            Plan::Feedback(_) => Ok(Box::new(ber::SkExperiment::new(self, engine, strength)?)),
        }
    }

    fn theory(&self) -> Theory {
        match self.plan() {
            Plan::Pam(design) => design.theory(),
            Plan::Dmt(modem) if modem.loading.scheme == Scheme::None && modem.trellis.is_none() => {
                Theory::Qam { axis_bits: modem.path.axis_bits }
            }
            Plan::Dmt(_) => Theory::Loaded,
            Plan::Feedback(link) => {
                let keys = &self.written().feedback;
                let (built_for_db, is_coded) = (keys.snr_db.given(), link.stream.is_coded);
                Theory::Feedback { coding: keys.coding(), built_for_db, is_coded }
            }
        }
    }
}
