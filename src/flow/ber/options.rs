//! What a caller asks to have measured.

use super::sweep::{FARTHEST, MOST_POINTS};
use super::{FEC_LIMIT, Run};
use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Design;
use crate::error::{Error, Result};

/// Where a point ends if neither `--symbols` nor `--errors` is given.
const DEFAULT_SYMBOLS: u64 = 10_000_000;
const DEFAULT_ERRORS: u64 = 1000;
/// The symbol limit if only `--errors` is given.
const PATIENT_SYMBOLS: u64 = 100_000_000;
const MOST_THREADS: usize = 1024;

/// The points of a curve, and how long to measure each.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) strengths: Vec<Strength>,
    /// Payload symbols for each point; otherwise 1e7, or 1e8 if `errors` is given.
    pub symbols: Option<u64>,
    /// End a point once it has so many bit errors; otherwise 1,000, or never if `symbols` is given.
    pub errors: Option<u64>,
    /// The seed of the noise and of the channel's delay.
    pub seed: u64,
    /// The receiver to measure.
    pub engine: Engine,
    /// Threads to use; otherwise one for each core. The result is the same for any number.
    pub threads: Option<usize>,
    /// The BER at which a summary or a sweep gives the sensitivity; otherwise 1e-3.
    pub target_ber: f64,
}

impl Options {
    /// A point at each SNR in dB: mean symbol power over noise after an ideal matched filter.
    pub fn snr(db: impl IntoIterator<Item = f64>) -> Self {
        Self::at(db.into_iter().map(Strength::SnrDb))
    }

    /// A point at each received optical power in dBm, for a design with an optical channel.
    pub fn power(dbm: impl IntoIterator<Item = f64>) -> Self {
        Self::at(dbm.into_iter().map(Strength::PowerDbm))
    }

    fn at(strengths: impl Iterator<Item = Strength>) -> Self {
        let strengths = strengths.take(MOST_POINTS + 1).collect();
        Self {
            strengths,
            symbols: None,
            errors: None,
            seed: 1,
            engine: Engine::Model,
            threads: None,
            target_ber: FEC_LIMIT,
        }
    }
}

/// Whether a strength in dB or dBm is within the limits.
pub fn is_near(level: f64) -> bool {
    level.abs() <= FARTHEST
}

pub fn check_target(ber: f64) -> Result<()> {
    if (1e-18..0.5).contains(&ber) {
        return Ok(());
    }
    let cause = format!("a target BER of {ber} is out of range");
    Err(Error::input(cause, "use a ratio from 1e-18 to under 0.5, such as 2.3e-4"))
}

impl Run {
    pub fn new(design: &Design, options: &Options) -> Result<Self> {
        let Options { ref strengths, seed, engine, threads, .. } = *options;
        let (symbols, errors) = match (options.symbols, options.errors) {
            (None, None) => (DEFAULT_SYMBOLS, Some(DEFAULT_ERRORS)),
            (symbols, errors) => (symbols.unwrap_or(PATIENT_SYMBOLS), errors),
        };
        check_target(options.target_ber)?;
        let is_near = |strength: &Strength| is_near(strength.level());
        let (what, fix) =
            if !(1..=MOST_POINTS).contains(&strengths.len()) || !strengths.iter().all(is_near) {
                ("points", format!("give 1 to {MOST_POINTS} values from -{FARTHEST} to {FARTHEST}"))
            } else if !(1..=Effort::MOST_SYMBOLS).contains(&symbols) || errors == Some(0) {
                ("symbols or errors", format!("give 1 to {:e} of each", Effort::MOST_SYMBOLS))
            } else if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
                ("threads", format!("give 1 to {MOST_THREADS}"))
            } else {
                let usual = Effort::of(symbols);
                let effort =
                    Effort { errors, seed, threads: threads.unwrap_or(usual.threads), ..usual };
                let (name, design) = (design.draft().origins.name().to_owned(), design.clone());
                return Ok(Self { name, design, engine, strengths: strengths.clone(), effort });
            };
        Err(Error::input(format!("the {what} of the BER run are out of range"), fix))
    }
}
