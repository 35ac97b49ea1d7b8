//! One point of a BER curve, and the trials that measure it.

use std::fmt;
use std::num::NonZeroUsize;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::{Engine, Link};
use crate::channel::Strength;
use crate::error::Result;
use crate::fec::rs;
use crate::interrupt;
use crate::stats::{Tally, theory};

/// A trial is the fewest whole frames that hold this many symbols.
pub const TRIAL_SYMBOLS: usize = 1 << 18;
/// Fewer trials than this cannot estimate the variance between trials, whatever their errors.
const LEAST_TRIALS: u64 = 4;

/// How long to measure each point.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Payload symbols, at least 1.
    pub symbols: u64,
    /// Stop sooner, once there are this many bit errors.
    pub errors: Option<u64>,
    pub seed: u64,
    /// The result does not depend on it.
    pub threads: usize,
}

impl Effort {
    pub const MOST_SYMBOLS: u64 = 1_000_000_000_000_000;

    /// All of `symbols`, on every core.
    pub fn of(symbols: u64) -> Self {
        let threads = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self { symbols, errors: None, seed: 1, threads }
    }

    /// Whether a point can stop once its first `trials` hold this many `errors`.
    pub fn is_met_by(&self, trials: u64, errors: u64) -> bool {
        trials >= LEAST_TRIALS && self.errors.is_some_and(|enough| errors >= enough)
    }
}

/// A trial's progress callback. It takes the symbols scored since the last call, and returns false
/// to abandon the trial.
pub type OnTick<'a> = &'a mut dyn FnMut(u64) -> bool;

/// One point of a curve: a receiver behind a channel, at one SNR or received power.
pub trait Experiment: Sync {
    /// The data symbols in each trial but the last.
    fn trial_symbols(&self) -> u64;

    /// The mean bits per data symbol.
    fn symbol_bits(&self) -> f64;

    /// Scores about `symbols` symbols from reset, with the noise of `seed`. A long trial may end
    /// once it alone has `enough` errors.
    fn score(&self, symbols: u64, seed: u64, enough: Option<u64>, tick: OnTick) -> Result<Tally>;

    /// The number of trials that hold all of the effort's symbols.
    fn trials(&self, effort: &Effort) -> u64 {
        effort.symbols.div_ceil(self.trial_symbols())
    }

    /// Runs trial number `index`.
    fn trial(&self, index: u64, effort: &Effort, tick: OnTick) -> Result<Tally> {
        let symbols = self.trial_symbols().min(effort.symbols - index * self.trial_symbols());
        self.score(symbols, trial_seed(effort.seed, index), effort.errors, tick)
    }
}

/// The run's `seed` is hashed first, or else runs with adjacent seeds would share trials.
pub fn trial_seed(seed: u64, trial: u64) -> u64 {
    SplitMix64::seed_from_u64(seed).next_u64().wrapping_add(trial)
}

/// A short run on one thread, by which designs are compared.
#[derive(Clone, Copy, Debug)]
pub struct Pilot {
    pub engine: Engine,
    pub strength: Strength,
    pub symbols: u64,
    pub seed: u64,
}

impl Pilot {
    /// A seed for choices that a run with `seed` is to judge, so that it sees other noise.
    pub fn seed_beside(seed: u64) -> u64 {
        !seed
    }

    /// The counts are those of `ber` with the same symbols and seed.
    pub fn run(&self, link: &dyn Link) -> Result<Tally> {
        let experiment = link.experiment(self.engine, self.strength)?;
        let effort = Effort { symbols: self.symbols, errors: None, seed: self.seed, threads: 1 };
        let mut total = Tally::default();
        for index in 0..experiment.trials(&effort) {
            total += experiment.trial(index, &effort, &mut |_| interrupt::check().is_ok())?;
            interrupt::check()?;
        }
        Ok(total)
    }
}

/// The steps of an adaptive equaliser, and the counts of the [`Pilot`] that chose them.
#[derive(Clone, Copy, Debug)]
pub struct Steps {
    pub step: f64,
    pub training_step: f64,
    pub tally: Tally,
}

impl Steps {
    /// The overrides that give a design these steps.
    pub fn overrides(self) -> Vec<String> {
        let Self { step, training_step, .. } = self;
        vec![format!("equalizer.step={step}"), format!("equalizer.training_step={training_step}")]
    }
}

/// The BER that an ideal receiver of a signal has in white noise alone.
#[derive(Clone)]
pub struct Theory {
    /// The signal's name, for a plot's legend.
    pub name: String,
    /// False if the signal has no closed form. The curve is then only a scale to interpolate on.
    pub is_known: bool,
    /// A paragraph for the report, on how to read the curve.
    pub remark: Option<String>,
    curve: Arc<dyn Fn(f64) -> f64 + Send + Sync + RefUnwindSafe>,
}

impl Theory {
    /// `curve` gives the BER at an SNR in dB.
    pub fn new(
        name: String,
        curve: impl Fn(f64) -> f64 + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { name, is_known: true, remark: None, curve: Arc::new(curve) }
    }

    /// The curve after an RS(255,239) decoder, if the link `is_coded`.
    pub fn coded(self, is_coded: bool) -> Self {
        if !is_coded {
            return self;
        }
        let Self { name, curve, .. } = self;
        let curve = Arc::new(move |snr_db| rs::post_fec_ber(curve(snr_db)));
        Self { name: name + " with RS", curve, ..self }
    }

    pub fn ber(&self, snr_db: f64) -> f64 {
        (self.curve)(snr_db)
    }

    /// The SNR that gives `ber`.
    pub fn snr_db(&self, ber: f64) -> Option<f64> {
        theory::snr_db_on(|snr_db| self.ber(snr_db), ber)
    }
}

impl PartialEq for Theory {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.remark) == (&other.name, &other.remark)
    }
}

impl fmt::Debug for Theory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
