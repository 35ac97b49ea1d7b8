//! Shares the bursts of many trials among threads, and adds them up in their own order.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use super::{Effort, Tally, Trial};
use crate::error::Result;

/// The tally of each trial. A bar shows the progress if stderr is a terminal.
pub fn measure(trials: &[Trial], effort: &Effort) -> Result<Vec<Tally>> {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed}, {eta} to go");
    let bar = ProgressBar::new(effort.symbols.saturating_mul(trials.len() as u64))
        .with_style(style.expect("the template is valid"));
    let account = |trial: &Trial| Account { end: trial.bursts(effort), ..Account::default() };
    let pool =
        Pool { trials, effort, accounts: Mutex::new(trials.iter().map(account).collect()), bar };
    let outcome = std::thread::scope(|scope| {
        // A thread that the system refuses costs time, and changes no result.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, || pool.work()).ok();
        let others: Vec<_> = (1..effort.threads).filter_map(spawn).collect();
        others.into_iter().fold(pool.work(), |outcome, thread| {
            outcome.and(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    });
    pool.bar.finish_and_clear();
    outcome.map(|()| pool.accounts().iter().map(|account| account.tally).collect())
}

struct Pool<'a> {
    trials: &'a [Trial<'a>],
    effort: &'a Effort,
    accounts: Mutex<Vec<Account>>,
    bar: ProgressBar,
}

/// How far one trial has come.
#[derive(Default)]
struct Account {
    /// The next burst to hand out, and the first that is not needed.
    next: u64,
    end: u64,
    /// The sum of the first bursts, with none missing.
    tally: Tally,
    /// Bursts that finished before an earlier one.
    waiting: BTreeMap<u64, Tally>,
    /// The symbols that the bar shows for this trial.
    shown: u64,
}

impl Pool<'_> {
    fn accounts(&self) -> MutexGuard<'_, Vec<Account>> {
        self.accounts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) -> Result<()> {
        while let Some((trial, burst)) = self.claim() {
            let go_on = |symbols| {
                let account = &mut self.accounts()[trial];
                self.show(account, symbols);
                burst < account.end
            };
            match self.trials[trial].burst(burst, self.effort, go_on) {
                Ok(tally) => self.enter(trial, burst, tally),
                Err(error) => {
                    self.accounts().iter_mut().for_each(|account| account.end = 0);
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    /// A burst of the trial with the fewest under way, which is the least likely to be wasted.
    fn claim(&self) -> Option<(usize, u64)> {
        let mut accounts = self.accounts();
        let open = accounts.iter_mut().enumerate().filter(|(_, it)| it.next < it.end);
        let (trial, account) = open.min_by_key(|(_, it)| it.next - it.tally.bursts)?;
        account.next += 1;
        Some((trial, account.next - 1))
    }

    fn enter(&self, trial: usize, burst: u64, tally: Tally) {
        let account = &mut self.accounts()[trial];
        account.waiting.insert(burst, tally);
        while account.tally.bursts < account.end
            && let Some(next) = account.waiting.remove(&account.tally.bursts)
        {
            account.tally += next;
            if self.effort.is_met_by(&account.tally) || account.tally.bursts == account.end {
                account.end = account.tally.bursts;
                self.show(account, self.effort.symbols);
            }
        }
    }

    fn show(&self, account: &mut Account, symbols: u64) {
        let symbols = symbols.min(self.effort.symbols - account.shown);
        account.shown += symbols;
        self.bar.inc(symbols);
    }
}
