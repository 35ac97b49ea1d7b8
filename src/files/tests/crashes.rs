//! A run is killed after each of its changes to the disk, and so is the run that clears up.
//!
//! SIGKILL leaves the folder as it is at that instant, so a copy of it stands for the crash.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::*;
use crate::files::transaction::{JOURNAL, STAGING};

/// Each path under a folder, with its text if it is a file.
type Tree = BTreeMap<PathBuf, Option<String>>;
type Files = &'static [(&'static str, &'static str)];

const FIRST: Files = &[("same", "0"), ("a", "a1"), ("rtl/b", "b1"), ("old/deep/c", "c1")];
const SECOND: Files = &[("same", "0"), ("a", "a2"), ("rtl/b", "b2"), ("new/deep/d", "d2")];
const THIRD: Files = &[("a", "a3"), ("rtl/b", "b3"), ("old/deep/c", "c3"), ("new/deep/d", "d3")];

thread_local! {
    /// The folder that is watched, and its states so far.
    static WATCHED: RefCell<Option<(PathBuf, Vec<Tree>)>> = const { RefCell::new(None) };
}

/// Notes what a crash at this instant would leave.
pub fn observe() {
    WATCHED.with_borrow_mut(|watched| {
        if let Some((folder, states)) = watched {
            states.push(tree(folder));
        }
    });
}

fn tree(folder: &Path) -> Tree {
    let mut found = Tree::new();
    for name in if folder.exists() { names(folder) } else { Vec::new() } {
        let path = folder.join(&name);
        if path.is_dir() {
            found.extend(tree(&path).into_iter().map(|(at, it)| (Path::new(&name).join(at), it)));
        }
        found.insert(name.into(), path.is_file().then(|| read(path)));
    }
    found
}

/// Runs `work` on a folder in `state`. Gives the folder after it, and after a crash at each step.
fn run(state: &Tree, work: impl FnOnce(&Path)) -> (Tree, Vec<Tree>) {
    let (_root, out) = scratch();
    fs::create_dir_all(&out).unwrap();
    for (path, text) in state {
        let path = out.join(path);
        text.as_ref().map_or_else(|| fs::create_dir(&path), |it| fs::write(&path, it)).unwrap();
    }
    WATCHED.set(Some((out.clone(), Vec::new())));
    work(&out);
    let (_, mut crashes) = WATCHED.take().unwrap();
    crashes.dedup();
    (tree(&out), crashes)
}

fn generated(state: &Tree, files: Files) -> (Tree, Vec<Tree>) {
    run(state, |out| drop(generate(out, files).unwrap()))
}

/// Runs only the recovery with which every later run begins.
fn recovered(state: &Tree) -> (Tree, Vec<Tree>) {
    run(state, |out| check_folder(out, "ber", &[], false).unwrap())
}

fn with(state: &Tree, path: &str, text: &str) -> Tree {
    let mut state = state.clone();
    state.insert(path.into(), Some(text.into()));
    state
}

/// The first output, beside a file of the user's and one of another command.
fn start() -> Tree {
    let (state, _) = run(&with(&Tree::new(), "notes", "mine"), |out| {
        write_folder(out, "ber", &[("plot", "1")], false).unwrap();
    });
    generated(&state, FIRST).0
}

fn is_mixed(state: &Tree) -> bool {
    [("a", "a2"), ("rtl/b", "b1")].iter().all(|(path, text)| *state == with(state, path, text))
}

#[test]
fn the_next_run_finishes_or_undoes_the_change_however_often_it_is_killed_too() {
    for before in [Tree::new(), start()] {
        let (after, crashes) = generated(&before, SECOND);
        assert_eq!(crashes.iter().any(is_mixed), !before.is_empty());
        let third = generated(&before, THIRD).0;
        for crash in &crashes {
            let ledger = Path::new(ledger::NAME);
            let expected = if crash.get(ledger) == after.get(ledger) { &after } else { &before };
            let (whole, further_crashes) = recovered(crash);
            assert_eq!(&whole, expected, "{crash:#?}");
            for crash in &further_crashes {
                assert_eq!(&recovered(crash).0, expected, "{crash:#?}");
            }
            assert_eq!(generated(crash, THIRD).0, third, "{crash:#?}");
        }
    }
}

#[test]
fn an_edit_after_the_crash_is_still_protected() {
    for crash in generated(&start(), SECOND).1 {
        for path in ["a", "rtl/b", "old/deep/c", "new/deep/d"] {
            if crash.contains_key(Path::new(path)) {
                run(&with(&crash, path, "mine"), |out| {
                    let error = generate(out, THIRD).unwrap_err().to_string();
                    assert!(error.contains(path) && error.lines().count() == 1, "{error}");
                    assert_eq!(read(out.join(path)), "mine");
                });
            }
        }
    }
}

#[test]
fn an_unfinished_forced_run_gives_back_the_users_file() {
    let before = with(&start(), "a", "mine");
    let (after, crashes) = run(&before, |out| {
        write_folder(out, "generate", SECOND, true).unwrap();
    });
    let mixed = crashes.iter().find(|crash| is_mixed(crash)).unwrap();
    assert_eq!(recovered(mixed).0, before);
    assert!(crashes.iter().all(|crash| [&before, &after].contains(&&recovered(crash).0)));
}

#[test]
fn a_crash_while_a_failure_is_undone_changes_nothing() {
    let before = start();
    // `x` cannot be both a folder and a file, which shows only when it is renamed into place.
    let files = [("a", "a2"), ("x/y", ""), ("x", ""), ("rtl/b", "b2")];
    let (after, crashes) = run(&before, |out| drop(generate(out, &files).unwrap_err()));
    assert!(crashes.iter().any(is_mixed));
    assert_eq!(after, before);
    crashes.iter().for_each(|crash| assert_eq!(recovered(crash).0, before, "{crash:#?}"));
}

#[test]
fn half_a_journal_is_discarded_and_one_of_a_later_version_is_refused() {
    let (before, journal) = (start(), format!("{STAGING}/{JOURNAL}"));
    let crashes = generated(&before, SECOND).1;
    let crash = crashes.iter().find(|crash| crash.contains_key(Path::new(&journal))).unwrap();
    let text = crash[Path::new(&journal)].as_ref().unwrap();
    for length in [0, 20, text.len() - 1] {
        assert_eq!(recovered(&with(crash, &journal, &text[..length])).0, before);
    }
    run(&with(crash, &journal, "{\"version\": 2}"), |out| {
        assert!(generate(out, THIRD).unwrap_err().to_string().contains("newer deeplane"));
        write_folder(out, "generate", THIRD, true).unwrap();
    });
}

/// The first release staged the same files, under a random name and with no journal.
#[cfg(unix)]
#[test]
fn what_the_first_release_left_is_cleared_and_not_blamed_on_the_user() {
    let (before, staging) = (start(), format!("{STAGING_PREFIX}Ab3xYz"));
    let as_released = |crash: &Tree| -> Tree {
        let kept =
            crash.iter().filter(|(at, _)| !at.ends_with(JOURNAL) && !at.ends_with(lock::NAME));
        let moved = |at: &Path| at.to_str().unwrap().replace(STAGING, &staging).into();
        kept.map(|(at, text)| (moved(at), text.clone())).collect()
    };
    let later = |state: &Tree, work: &dyn Fn(&Path)| {
        run(state, |out| {
            if out.join(&staging).exists() {
                backdate(&out.join(&staging), Duration::from_secs(60));
            }
            work(out);
        })
    };
    let third = generated(&before, THIRD).0;
    let regenerate = |out: &Path| drop(generate(out, THIRD).unwrap());
    let crashes: Vec<_> = generated(&before, SECOND).1.iter().map(as_released).collect();
    for crash in &crashes {
        assert_eq!(later(crash, &regenerate).0, third, "{crash:#?}");
    }

    let mixed = crashes.iter().find(|crash| is_mixed(crash)).unwrap();
    for crash in later(mixed, &regenerate).1 {
        assert_eq!(later(&crash, &regenerate).0, third, "{crash:#?}");
    }
    later(&with(mixed, "a", "mine"), &|out| {
        assert!(generate(out, THIRD).unwrap_err().to_string().contains("was edited"));
    });
    let notes = format!("{staging}/notes");
    let (after, _) = later(&with(&crashes[0], &notes, "mine"), &regenerate);
    assert!(after.contains_key(Path::new(&notes)), "that folder is the user's");
}
