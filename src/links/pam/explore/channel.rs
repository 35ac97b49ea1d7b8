//! The judge of a design's own channel. The search has other noise than the run that is reported.

use super::{as_pam, equalizer_of, placed};
use crate::capture::Capture;
use crate::channel::Strength;
use crate::contract::ber::Pilot;
use crate::contract::decode::{Options, Rate};
use crate::contract::explore::{Guess, Judge, Measurement};
use crate::contract::{Engine, Link};
use crate::error::{Error, Result};
use crate::links::pam::{PamDesign, PamSpec, ber, steps};
use crate::stats::Tally;

/// The errors that a variant at the target has in the search, and the fewest symbols for that.
const SEARCHED_ERRORS: f64 = 200.0;
const LEAST_SYMBOLS: u64 = 50_000;
/// The reported run is this many times as long, and has the default seed of `ber`.
const LONGER: u64 = 8;
const SEED: u64 = 1;
/// Under this BER, hundreds of variants would take hours.
const LEAST_TARGET: f64 = 1e-5;

pub struct Channel {
    search: Pilot,
    report: Pilot,
}

impl Channel {
    pub fn new(strength: Strength, target: f64, spec: &PamSpec) -> Result<Self> {
        if target < LEAST_TARGET {
            return Err(Error::input(
                format!("a search for a BER of {target:e} would take hours of simulation"),
                format!("use a --target-ber of {LEAST_TARGET:e} or more: the BER ahead of the FEC"),
            ));
        }
        let bits = f64::from(spec.levels.max(2).ilog2());
        let symbols = ((SEARCHED_ERRORS / target / bits) as u64).max(LEAST_SYMBOLS);
        let report =
            Pilot { engine: Engine::Model, strength, symbols: LONGER * symbols, seed: SEED };
        Ok(Self { search: Pilot { symbols, seed: Pilot::seed_beside(SEED), ..report }, report })
    }

    /// The variant with its taps placed and its steps chosen, and its counts in the search.
    fn set_up(&self, variant: &dyn Link) -> Result<(PamDesign, Tally)> {
        let mut design = as_pam(variant).clone();
        if design.written().equalizer.positions.is_auto() {
            let codes = ber::opening_codes(&design, self.search.strength, self.search.seed)?;
            let capture = Capture::from_samples(codes.iter().map(|&it| it as f64).collect(), None)?;
            let rate = Rate::SamplesPerSymbol(design.receiver().adc().samples_per_symbol.to_f64());
            design =
                placed(&design, &capture, &Options { rate: Some(rate), ..Options::default() })?;
        }
        match steps::choose(&design, &self.search, None)? {
            Some(it) => Ok((steps::with_steps(&design, it.step, it.training_step)?, it.tally)),
            None => self.search.run(&design).map(|tally| (design, tally)),
        }
    }
}

impl Judge for Channel {
    fn search(&self, variant: &dyn Link) -> Result<Guess> {
        let (design, tally) = self.set_up(variant)?;
        // One standard deviation more, so that the best of many is seldom only the luckiest.
        let errors = tally.errors as f64 + 1.0;
        Ok(Guess { ber: (errors + errors.sqrt()) / tally.bits as f64, keys: equalizer_of(&design) })
    }

    fn measure(&self, variant: &dyn Link) -> Result<Measurement> {
        let (design, _) = self.set_up(variant)?;
        let (tally, keys) = (self.report.run(&design)?, equalizer_of(&design));
        Ok(Measurement { tally, keys, aids: Vec::new(), warnings: Vec::new() })
    }

    fn method(&self) -> String {
        let (flag, level) = (self.report.strength.flag(), self.report.strength.level());
        format!(
            "The search ran each variant on {} symbols of the design's channel. The BER is that of a \
             run with other noise, which `deeplane ber best.yaml {flag} {level} --symbols {}` repeats.",
            self.search.symbols, self.report.symbols
        )
    }
}
