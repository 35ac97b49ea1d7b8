//! Shares the trials of many experiments among threads, and adds them up in trial order.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::Shard;
use super::progress::{Progress, Task};
use crate::contract::ber::{Effort, Experiment};
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::stats::Tally;

/// The pause between saves is an eighth of the elapsed time, within these limits. So a short run
/// loses little, and a thousand long ones do not swamp a shared disk.
const SHORTEST_PAUSE: Duration = Duration::from_millis(200);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// Stores the progress of every experiment.
pub type Save<'a> = &'a (dyn Fn(Vec<Progress>) -> Result<()> + Sync);

/// The tally of each experiment. A bar shows the progress if stderr is a terminal.
pub fn measure(experiments: &[Box<dyn Experiment + '_>], effort: &Effort) -> Result<Vec<Tally>> {
    let start = vec![Progress::default(); experiments.len()];
    let end = resume(experiments, effort, Shard::WHOLE, start, &|_| Ok(()))?;
    Ok(end.iter().map(|progress| progress.tally).collect())
}

/// Takes `shard` from `start` to its end, and calls `save` now and then on the way.
pub fn resume(
    experiments: &[Box<dyn Experiment + '_>],
    effort: &Effort,
    shard: Shard,
    start: Vec<Progress>,
    save: Save,
) -> Result<Vec<Progress>> {
    let share = effort.symbols.div_ceil(shard.count);
    let bar = crate::report::progress_bar(share.saturating_mul(experiments.len() as u64));
    let account = |(point, (experiment, progress)): (usize, (&dyn Experiment, Progress))| {
        let task = Task { shard, point, trials: experiment.trials(effort), effort };
        let Tally { trials: next, bits, .. } = progress.tally;
        let (end, waiting) = (task.turns(), BTreeMap::new());
        let mut account = Account { task, next, end, progress, waiting, unshown: share };
        account.show(&bar, (bits as f64 / experiment.symbol_bits()) as u64);
        account.close_if_done(&bar);
        account
    };
    let accounts = Mutex::new(
        experiments.iter().map(Box::as_ref).zip(start).enumerate().map(account).collect(),
    );
    bar.reset_eta();
    let (began, next_save) = (Instant::now(), Mutex::new(SHORTEST_PAUSE));
    let interrupt = Interrupt::current();
    let pool =
        Pool { experiments, effort, shard, accounts, bar, save, interrupt, began, next_save };
    let outcome = std::thread::scope(|scope| {
        // A thread that the system refuses costs time, and changes no result.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, || pool.work()).ok();
        let others: Vec<_> = (1..effort.threads).filter_map(spawn).collect();
        others.into_iter().fold(pool.work(), |outcome, thread| {
            outcome.and(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    });
    pool.bar.finish_and_clear();
    outcome.map(|()| pool.progress())
}

struct Pool<'a> {
    experiments: &'a [Box<dyn Experiment + 'a>],
    effort: &'a Effort,
    shard: Shard,
    accounts: Mutex<Vec<Account<'a>>>,
    bar: ProgressBar,
    save: Save<'a>,
    interrupt: Interrupt,
    began: Instant,
    /// Counted from `began`. The lock is held during a save, so saves stay in order.
    next_save: Mutex<Duration>,
}

/// One experiment's progress. Trials are numbered by *turn*: their index within this shard.
struct Account<'a> {
    task: Task<'a>,
    /// The next trial to hand out, and the first that is not needed.
    next: u64,
    end: u64,
    progress: Progress,
    /// Trials that finished before an earlier one.
    waiting: BTreeMap<u64, Tally>,
    /// The symbols of this experiment that the bar has yet to show.
    unshown: u64,
}

impl<'a> Pool<'a> {
    fn accounts(&self) -> MutexGuard<'_, Vec<Account<'a>>> {
        self.accounts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn progress(&self) -> Vec<Progress> {
        self.accounts().iter().map(|account| account.progress.clone()).collect()
    }

    fn work(&self) -> Result<()> {
        std::iter::from_fn(|| self.claim())
            .try_for_each(|(experiment, turn)| self.run(experiment, turn))
            .inspect_err(|_| self.accounts().iter_mut().for_each(|account| account.end = 0))
    }

    /// Claims a trial of the experiment with the fewest running: the least likely to be wasted.
    fn claim(&self) -> Option<(usize, u64)> {
        let mut accounts = self.accounts();
        let open = accounts.iter_mut().enumerate().filter(|(_, it)| it.next < it.end);
        let (experiment, account) =
            open.min_by_key(|(_, it)| it.next - it.progress.tally.trials)?;
        account.next += 1;
        Some((experiment, account.next - 1))
    }

    fn run(&self, experiment: usize, turn: u64) -> Result<()> {
        let tick = &mut |symbols| {
            let account = &mut self.accounts()[experiment];
            account.show(&self.bar, symbols);
            turn < account.end && self.interrupt.check().is_ok()
        };
        let tally = self.experiments[experiment].trial(
            self.shard.trial(experiment, turn),
            self.effort,
            tick,
        )?;
        self.interrupt.check()?;
        self.accounts()[experiment].enter(turn, tally, &self.bar);
        self.save_if_due()
    }

    fn save_if_due(&self) -> Result<()> {
        if let Ok(mut due) = self.next_save.try_lock()
            && self.began.elapsed() >= *due
        {
            (self.save)(self.progress())?;
            let now = self.began.elapsed();
            *due = now + (now / 8).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        }
        Ok(())
    }
}

impl Account<'_> {
    fn enter(&mut self, turn: u64, tally: Tally, bar: &ProgressBar) {
        self.waiting.insert(turn, tally);
        while self.progress.tally.trials < self.end
            && let Some(next) = self.waiting.remove(&self.progress.tally.trials)
        {
            self.task.add(&mut self.progress, next);
            self.close_if_done(bar);
        }
    }

    fn close_if_done(&mut self, bar: &ProgressBar) {
        if self.task.is_done(&self.progress) {
            self.end = self.progress.tally.trials;
            self.show(bar, self.unshown);
        }
    }

    fn show(&mut self, bar: &ProgressBar, symbols: u64) {
        let symbols = symbols.min(self.unshown);
        self.unshown -= symbols;
        bar.inc(symbols);
    }
}
