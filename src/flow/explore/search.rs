//! A Pareto local search: from some seeds, it tries the neighbours of each variant that no other
//! beats, until they have all been tried. It goes in rounds, so the threads change no result.

use std::collections::{BTreeMap, BTreeSet};

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::variants::{Point, Variants};
use crate::contract::explore::{Judge, Role};
use crate::design::Design;
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::Interrupt;
use crate::warning::Warning;

/// Up to so many variants, all are tried; and `exhaustive` takes no more than so many.
const SMALL_SPACE: usize = 100;
const LARGEST_SPACE: usize = 20_000;
/// No round starts after so many trials.
const MOST_TRIALS: usize = 1000;
/// A larger variant is on the front only if its BER is under this share of a smaller one's.
const WORTHWHILE: f64 = 0.97;
/// A BER this many times under the target is as good as any.
const AMPLE: f64 = 100.0;

/// The DSP slices, the latency and the LUTs, in the order in which they make a variant smaller.
pub type Cost = (usize, u32, usize);

pub struct Trial {
    pub ber: f64,
    pub cost: Cost,
    /// The overrides for what the judge chose.
    chosen: Vec<String>,
}

pub struct Search<'a> {
    pub variants: &'a Variants<'a>,
    pub judge: &'a dyn Judge,
    pub target: f64,
    pub bar: ProgressBar,
    /// A variant fails if its keys do not go together, it does not fit, or it receives nothing.
    trials: BTreeMap<Point, Result<Trial>>,
    /// The variants that have been tried on a clean channel too, and passed.
    sound: BTreeSet<Point>,
    /// The keys that the given design is warned of itself.
    tolerated: Vec<Option<String>>,
}

impl<'a> Search<'a> {
    pub fn new(variants: &'a Variants, judge: &'a dyn Judge, target: f64) -> Self {
        let warnings = variants.with(&[]).map(|design| design.warnings()).unwrap_or_default();
        let tolerated = warnings.into_iter().map(|warning| warning.key).collect();
        let (bar, trials, sound) =
            (crate::report::progress_bar(0), BTreeMap::new(), BTreeSet::new());
        Self { variants, judge, target, bar, trials, sound, tolerated }
    }

    pub fn run(&mut self, is_exhaustive: bool) -> Result<()> {
        let count = self.variants.count();
        if is_exhaustive && count > LARGEST_SPACE {
            return Err(Error::input(
                format!("{count} variants are past the limit of {LARGEST_SPACE} for --exhaustive"),
                "fix some keys with --set, or give them fewer values with --vary",
            ));
        }
        let is_whole = is_exhaustive || count <= SMALL_SPACE;
        let mut next = if is_whole { self.variants.all() } else { self.variants.seeds() };
        while !next.is_empty() {
            next.sort();
            next.dedup();
            let trials = self.each(&next, |point| self.trial(point))?;
            self.trials.extend(next.into_iter().zip(trials));
            self.drop_unsound_choices()?;
            next = self.neighbours();
            next.retain(|point| {
                !self.trials.contains_key(point) && self.trials.len() < MOST_TRIALS
            });
        }
        if self.tried().next().is_some() {
            return Ok(());
        }
        // Why the most capable one failed says the most, unless that is only its keys.
        let failures = std::mem::take(&mut self.trials).into_values().filter_map(Result::err);
        Err(failures.max_by_key(|it| it.kind() == ErrorKind::Check).expect("a variant was tried"))
    }

    /// Does `work` for each of `points`, on all cores. Only an interruption fails the whole.
    pub fn each<T: Send>(
        &self,
        points: &[Point],
        work: impl Fn(&Point) -> Result<T> + Sync,
    ) -> Result<Vec<Result<T>>> {
        self.bar.inc_length(points.len() as u64);
        let interrupt = Interrupt::current();
        let one = |point| {
            let outcome = interrupt.run(|| work(point));
            self.bar.inc(1);
            outcome
        };
        let outcomes = points.par_iter().with_max_len(1).map(one).collect();
        interrupt.check().map(|()| outcomes)
    }

    fn trial(&self, point: &Point) -> Result<Trial> {
        let design = self.variants.design(point)?;
        let guess = self.judge.search(design.link())?;
        let design = design.with_all(&guess.keys)?;
        let estimate = design.estimate()?;
        match estimate.warning() {
            Some(warning) => Err(Error::input(warning.message, "set a larger `device`")),
            None => Ok(Trial {
                ber: guess.ber.max(self.target / AMPLE),
                cost: (estimate.dsps, design.latency_cycles(), estimate.luts),
                chosen: guess.keys,
            }),
        }
    }

    /// The first warning of a variant that the given design does not have too.
    pub fn flaw(&self, design: &Design) -> Option<Warning> {
        design.warnings().into_iter().find(|warning| !self.tolerated.contains(&warning.key))
    }

    /// Software helps a receiver to find a capture's signal. The choice must also work without it.
    fn drop_unsound_choices(&mut self) -> Result<()> {
        while let Some(point) = self.choice().filter(|it| !self.sound.contains(*it)).cloned() {
            let placed = self.variants.design(&point)?.with_all(&self.trial_of(&point).chosen)?;
            match self.flaw(&placed) {
                Some(flaw) => {
                    let error = Error::input(flaw.to_string(), "leave more keys free to vary");
                    self.trials.insert(point, Err(error));
                }
                None => drop(self.sound.insert(point)),
            }
        }
        Ok(())
    }

    fn neighbours(&self) -> Vec<Point> {
        let of_front = |point| {
            self.variants.around(point, |role, step| match role {
                Role::Size => step.abs() == 1,
                Role::Form => true,
                Role::Width => false,
            })
        };
        let of_choice =
            |point| self.variants.around(point, |role, step| role != Role::Size || step < 2);
        let of_choice = self.choice().into_iter().flat_map(of_choice);
        self.front().into_iter().flat_map(of_front).chain(of_choice).collect()
    }

    /// The variants that received, with how well.
    pub fn tried(&self) -> impl Iterator<Item = (&Point, &Trial)> {
        self.trials.iter().filter_map(|(point, trial)| Some((point, trial.as_ref().ok()?)))
    }

    /// That of a `point` which [`Self::choice`] or [`Self::front`] gave.
    pub fn trial_of(&self, point: &Point) -> &Trial {
        self.trials[point].as_ref().expect("the variant received")
    }

    /// The smallest variant that meets the target.
    pub fn choice(&self) -> Option<&Point> {
        let good = self.tried().filter(|(_, trial)| trial.ber <= self.target);
        good.min_by_key(|(_, trial)| trial.cost).map(|(point, _)| point)
    }

    /// The variants that are worth their DSP slices and their latency, the smallest first.
    pub fn front(&self) -> Vec<&Point> {
        let (mut all, mut front) = (Vec::from_iter(self.tried()), Vec::<(&Point, &Trial)>::new());
        // Among those of one size and latency, the lowest BER comes first and stands for them.
        all.sort_by(|(_, a), (_, b)| {
            let [a_size, b_size] = [a, b].map(|it| (it.cost.0, it.cost.1));
            a_size.cmp(&b_size).then(a.ber.total_cmp(&b.ber)).then(a.cost.cmp(&b.cost))
        });
        for (point, trial) in all {
            let beats = |(_, it): &(_, &Trial)| {
                it.cost.1 <= trial.cost.1 && WORTHWHILE * it.ber <= trial.ber
            };
            if !front.iter().any(beats) {
                front.push((point, trial));
            }
        }
        front.into_iter().map(|(point, _)| point).collect()
    }
}
