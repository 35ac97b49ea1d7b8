//! Whether two builds simulate a run alike, judged by what they do and not by their versions.
//!
//! A record stores a few short trials (probes) with their settings and counts. Any build can rerun
//! them, so a change to the channel or a receiver is detected without a version bump.

use serde::{Deserialize, Serialize};

use super::curve::Level;
use super::{Run, canonical};
use crate::channel::Strength;
use crate::contract::ber::{Effort, trial_seed};
use crate::error::Result;

/// At the run's own points a probe is long enough to pass from one usual frame into the next.
const OWN_SYMBOLS: u64 = 1 << 17;
/// Those points may have no errors, so further probes are noisy enough to show any change of
/// arithmetic. One count could agree by chance, but hardly all.
const NOISY_SYMBOLS: u64 = 1 << 14;
const NOISY_BERS: [f64; 3] = [0.05, 0.02, 0.005];
/// The trial in a [`fingerprint`]. Stored records depend on both constants.
const FINGERPRINT_SYMBOLS: u64 = 1 << 14;
const FINGERPRINT_BER: f64 = 0.02;

/// How a build simulates one run's design: its trial length and its probes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Behaviour {
    #[serde(rename = "burst_symbols")]
    trial_symbols: u64,
    probes: Vec<Probe>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Probe {
    #[serde(flatten)]
    trial: Trial,
    counts: [u64; 5],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Trial {
    #[serde(flatten)]
    level: Level,
    /// Its number, which gives its seed.
    #[serde(rename = "burst")]
    trial: u64,
    symbols: u64,
}

impl Trial {
    fn counts(self, run: &Run) -> Result<[u64; 5]> {
        let experiment = run.design.link().experiment(run.engine, self.level.into())?;
        let seed = trial_seed(run.effort.seed, self.trial);
        let symbols = self.symbols.clamp(1, experiment.trial_symbols());
        Ok(experiment.score(symbols, seed, None, &mut |_| true)?.counts())
    }
}

impl Behaviour {
    /// Probes this build at both ends and the middle of the sweep, and in heavy noise.
    pub fn of(run: &Run) -> Result<Self> {
        let last = run.strengths.len() - 1;
        let mut points = vec![0, last / 2, last];
        points.dedup();
        let own = points
            .iter()
            .map(|&at| (run.strengths[at].into(), OWN_SYMBOLS.min(run.effort.symbols)));
        let snrs = NOISY_BERS.map(|ber| run.design.link().theory().snr_db(ber));
        let snrs = snrs.into_iter().flatten().map(f64::round);
        // A feedback link cannot be built for every SNR.
        let snrs = snrs
            .filter(|&snr| run.design.link().experiment(run.engine, Strength::SnrDb(snr)).is_ok());
        let noisy = snrs.map(|snr| (Level::SnrDb(snr), NOISY_SYMBOLS));
        let probe = |((level, symbols), trial)| {
            let trial = Trial { level, trial, symbols };
            Ok(Probe { trial, counts: trial.counts(run)? })
        };
        let probes = own.chain(noisy).zip(0..).map(probe).collect::<Result<_>>()?;
        Ok(Self { trial_symbols: trial_symbols(run)?, probes })
    }

    /// Whether this build gives the same counts.
    pub fn is_reproduced(&self, run: &Run) -> Result<bool> {
        for probe in &self.probes {
            if probe.trial.counts(run)? != probe.counts {
                return Ok(false);
            }
        }
        Ok(self.trial_symbols == trial_symbols(run)?)
    }

    /// Whether a probe that both ran came out differently. Versions may choose other probes.
    pub fn contradicts(&self, other: &Self) -> bool {
        let differs = |own: &Probe| {
            other.probes.iter().any(|it| it.trial == own.trial && it.counts != own.counts)
        };
        self.trial_symbols != other.trial_symbols || self.probes.iter().any(differs)
    }
}

fn trial_symbols(run: &Run) -> Result<u64> {
    Ok(run.design.link().experiment(run.engine, run.strengths[0])?.trial_symbols())
}

/// A digest of one error count and of the run's first ADC codes. The first release's records have
/// this and no [`Behaviour`].
pub fn fingerprint(run: &Run) -> Result<String> {
    let first = run.strengths[0];
    let codes = run.design.link().opening_codes(first, run.effort.seed)?;
    let noisy = run.design.link().theory().snr_db(FINGERPRINT_BER).map_or(first, Strength::SnrDb);
    let effort = Effort { symbols: FINGERPRINT_SYMBOLS, errors: None, ..run.effort };
    let tally =
        run.design.link().experiment(run.engine, noisy)?.trial(0, &effort, &mut |_| true)?;
    let numbers = codes.iter().map(|code| code.to_le_bytes()).chain([tally.errors.to_le_bytes()]);
    Ok(canonical::digest(&numbers.flatten().collect::<Vec<_>>()))
}
