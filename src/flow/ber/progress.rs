//! How far a shard has come at one point, when it may stop, and how shards add up.
//!
//! An unsharded run stops at the first trial that reaches the error target. No shard can see that
//! moment, but it has surely passed once the shard's own errors reach the target. So each runs
//! until then and records its trials, and [`combine`] replays them in the whole run's order.

use serde::{Deserialize, Serialize};

use super::Shard;
use crate::contract::ber::Effort;
use crate::stats::Tally;

/// A shard's first trials at one point, with none missing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    #[serde(flatten)]
    pub tally: Tally,
    /// Kept only if [`Task::needs_history`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    history: Vec<Streak>,
}

/// A run-length code: a number of equal trials in a row, and the [`Tally::counts`] of each.
/// Error-free trials are equal, so a history grows with the errors and not with the symbols.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Streak(u64, [u64; 5]);

impl Progress {
    /// Whether `opening` can be its first trials. Without a history, only their sums can tell.
    pub fn may_open_with(&self, opening: &[Tally]) -> bool {
        let mut sum = Tally::default();
        opening.iter().for_each(|&trial| sum += trial);
        self.tally.may_include(&sum) && self.noted().zip(opening).all(|(own, other)| own == *other)
    }

    /// Each trial of the history.
    fn noted(&self) -> impl Iterator<Item = Tally> {
        let trials = |&Streak(length, counts): &Streak| (0..length).map(move |_| counts);
        self.history.iter().flat_map(trials).map(Tally::of_counts)
    }
}

/// What one shard has to do at one point.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub shard: Shard,
    /// The point's place in the sweep.
    pub point: usize,
    /// The trials of all shards, unless the error target ends the point sooner.
    pub trials: u64,
    pub effort: &'a Effort,
}

impl Task<'_> {
    /// The most trials that the shard runs.
    pub fn turns(&self) -> u64 {
        self.shard.turns(self.point, self.trials)
    }

    /// Whether the whole run cannot need another trial of this shard.
    pub fn is_done(&self, progress: &Progress) -> bool {
        let next = self.shard.trial(self.point, progress.tally.trials);
        next >= self.trials || self.effort.is_met_by(next, progress.tally.errors)
    }

    /// Records the shard's next trial.
    pub fn add(&self, progress: &mut Progress, trial: Tally) {
        progress.tally += trial;
        if self.needs_history() {
            match progress.history.last_mut() {
                Some(Streak(length, counts)) if *counts == trial.counts() => *length += 1,
                _ => progress.history.push(Streak(1, trial.counts())),
            }
        }
    }

    /// A bound on the length of the history.
    pub fn most_streaks(&self) -> u64 {
        /// For the first trials, which run whatever their errors, and the last, which is shorter.
        const SPARE: u64 = 8;
        let errors = self.effort.errors.filter(|_| self.needs_history());
        errors.map_or(0, |errors| self.turns().min(2 * errors + SPARE))
    }

    fn needs_history(&self) -> bool {
        self.shard.count > 1 && self.effort.errors.is_some()
    }
}

/// The tally of the whole run at a `point`, from the finished progress of every shard in order.
/// `None` if a trial is missing.
///
/// It simulates nothing and does not depend on this build's trial length, so it can add up the
/// shards of any version.
pub fn combine(point: usize, effort: &Effort, shards: &[&Progress]) -> Option<Tally> {
    let (mut tally, count) = (Tally::default(), shards.len() as u64);
    if count == 1 || effort.errors.is_none() {
        shards.iter().for_each(|shard| tally += shard.tally);
        let is_dealt_in_turn = |(shard, number): (&&Progress, u64)| {
            shard.tally.trials == Shard { number, count }.turns(point, tally.trials)
        };
        return (tally.trials > 0 && shards.iter().zip(1..).all(is_dealt_in_turn)).then_some(tally);
    }
    let mut histories: Vec<_> = shards.iter().map(|shard| shard.noted()).collect();
    while !effort.is_met_by(tally.trials, tally.errors) {
        let owner = (tally.trials + point as u64) % count;
        let Some(trial) = histories[owner as usize].next() else {
            // The symbols are spent, so no shard can have gone further.
            let is_spent = histories.iter_mut().all(|history| history.next().is_none());
            return (tally.trials > 0 && is_spent).then_some(tally);
        };
        tally += trial;
    }
    Some(tally)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn finish(task: &Task, trials: &[Tally]) -> Progress {
        let mut progress = Progress::default();
        while !task.is_done(&progress) {
            let trial = trials[task.shard.trial(task.point, progress.tally.trials) as usize];
            task.add(&mut progress, trial);
        }
        assert!(progress.tally.trials <= task.turns());
        assert!(progress.history.len() as u64 <= task.most_streaks());
        progress
    }

    #[test]
    fn any_number_of_shards_stops_where_the_whole_run_does() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut stopped_early = 0;
        for _ in 0..2000 {
            let (length, chance) = (random.random_range(1..60), random.random::<f64>().powi(2));
            let trial = |_| {
                let wrong = u64::from(random.random_bool(chance)) * random.random_range(1..9);
                let lost = u64::from(random.random_bool(0.01));
                Tally::of_trial(4, lost, 1000, 25 * lost, wrong)
            };
            let trials: Vec<Tally> = (0..length).map(trial).collect();
            let errors = random.random_bool(0.8).then(|| random.random_range(1..40));
            let effort = &Effort { symbols: 1, errors, seed: 1, threads: 1 };

            let mut whole = Tally::default();
            for &trial in &trials {
                whole += trial;
                if whole.trials >= 4 && errors.is_some_and(|enough| whole.errors >= enough) {
                    break;
                }
            }
            stopped_early += u32::from(whole.trials < length);

            let (count, point) = (random.random_range(1..12), random.random_range(0..20));
            let task =
                |number| Task { shard: Shard { number, count }, point, trials: length, effort };
            let shards: Vec<_> = (1..=count).map(|number| finish(&task(number), &trials)).collect();
            let mut shards: Vec<&Progress> = shards.iter().collect();
            assert_eq!(combine(point, effort, &shards), Some(whole));

            let nothing = Progress::default();
            shards[point % count as usize] = &nothing;
            assert_eq!(combine(point, effort, &shards), None, "the first trial is missing");
        }
        assert!((500..1500).contains(&stopped_early), "{stopped_early}");
    }
}
