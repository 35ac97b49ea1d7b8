//! Handles signals: stops the external tools and removes temporary files before exiting.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, io, process, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::cleanup;

/// Runs `work`, unless SIGINT, SIGTERM or SIGHUP ends the process first.
///
/// A signal that the caller has set to be ignored, as `nohup` does, stays ignored.
pub fn guard<T>(work: impl FnOnce() -> T) -> T {
    let is_ending = Arc::new(AtomicBool::new(false));
    // Without handlers a signal still ends the run, and the next one clears up after it.
    let _ = watch(&is_ending);
    let result = work();
    // The exit status must be the signal's, even if the work ended first.
    while is_ending.load(Ordering::SeqCst) {
        thread::park();
    }
    result
}

fn watch(is_ending: &Arc<AtomicBool>) -> io::Result<()> {
    // The thread starts first, since a handler that nothing listens to would swallow its signal.
    let mut signals = Signals::new([0; 0])?;
    let handle = signals.handle();
    thread::Builder::new().spawn(move || signals.forever().for_each(act))?;

    let ignored = ignored_signals();
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGTSTP] {
        if ignored & bit(signal) == 0 {
            handle.add_signal(signal)?;
            if signal != SIGTSTP {
                signal_hook::flag::register(signal, Arc::clone(is_ending))?;
            }
        }
    }
    Ok(())
}

fn act(signal: c_int) {
    let as_usual = || drop(emulate_default_handler(signal));
    if signal == SIGTSTP {
        // The tools have process groups of their own, which the terminal's Ctrl-Z does not reach.
        return cleanup::suspend_processes(as_usual);
    }
    cleanup::clear_and_hold();
    // A container's first process cannot die of its own signal.
    if process::id() != 1 {
        as_usual();
    }
    process::exit(128 + signal);
}

/// A mask of [`bit`]s. Where the system does not say, a hang-up is left alone for `nohup`'s sake.
fn ignored_signals() -> u128 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()).unwrap_or(bit(SIGHUP))
}

fn bit(signal: c_int) -> u128 {
    1 << (signal - 1)
}
