//! Tests that output never overwrites or removes the user's files.

pub(super) mod crashes;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::folder::Written;
use super::transaction::{self, Change};
use super::*;
use crate::error::Result;

/// A scratch folder, and an output folder inside it that does not exist yet.
fn scratch() -> (tempfile::TempDir, PathBuf) {
    let root = tempfile::tempdir().unwrap();
    let out = root.path().join("new/out put");
    (root, out)
}

fn generate(out: &Path, files: &[(&str, &str)]) -> Result<Written> {
    write_folder(out, "generate", files, false)
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn write_file(path: &Path, text: &str, force: bool) -> Result<()> {
    let mut file = OutputFile::create(path, |start| start.starts_with(b"ours"), force)?;
    file.write_all(text.as_bytes()).unwrap();
    file.commit()
}

#[test]
fn the_ledger_has_fixed_bytes() {
    let (_root, out) = scratch();
    generate(&out, &[("rtl/b.v", "abc"), ("a", "")]).unwrap();
    insta::assert_snapshot!(read(out.join(ledger::NAME)));
}

#[test]
fn a_second_run_removes_only_its_own_unedited_files() {
    let (_root, out) = scratch();
    generate(&out, &[("same", "1"), ("changed", "1"), ("old/deep/a", "1"), ("edited", "1")])
        .unwrap();
    write_folder(&out, "ber", &[("plot", "1")], false).unwrap();
    fs::write(out.join("edited"), "mine").unwrap();
    fs::write(out.join("notes"), "mine").unwrap();
    let report = generate(&out, &[("same", "1"), ("changed", "2")]).unwrap();
    let Written { written, unchanged, removed, kept } = report;
    assert_eq!(
        [written, unchanged, removed, kept],
        [["changed"], ["same"], ["old/deep/a"], ["edited"]]
    );
    assert_eq!(names(&out), [ledger::NAME, "changed", "edited", "notes", "plot", "same"]);
    assert_eq!(read(out.join("changed")), "2");
}

#[test]
fn nothing_is_touched_when_a_file_is_in_the_way() {
    let (_root, out) = scratch();
    generate(&out, &[("a", "1"), ("edited", "1")]).unwrap();
    write_folder(&out, "ber", &[("theirs", "1")], false).unwrap();
    fs::write(out.join("edited"), "mine").unwrap();
    fs::write(out.join("foreign"), "mine").unwrap();
    for (name, reason) in [("edited", "was edited"), ("foreign", "no record"), ("theirs", "ber`")] {
        let error = generate(&out, &[("a", "2"), (name, "2")]).unwrap_err();
        assert!(error.to_string().contains(reason) && error.fix().contains("--force"), "{error}");
        assert_eq!(read(out.join("a")), "1");
    }
    assert_eq!(generate(&out, &[("foreign", "mine")]).unwrap().unchanged, ["foreign"]);
    write_folder(&out, "generate", &[("edited", "2")], true).unwrap();
    assert_eq!(read(out.join("edited")), "2");
}

#[test]
fn a_file_of_two_commands_stays_until_both_drop_it() {
    let (_root, out) = scratch();
    generate(&out, &[("style.css", "1")]).unwrap();
    write_folder(&out, "ber", &[("style.css", "1")], false).unwrap();
    assert!(generate(&out, &[]).unwrap().removed.is_empty());
    let report = write_folder(&out, "ber", &[("plot", "1")], false).unwrap();
    assert_eq!(report.removed, ["style.css"]);
}

#[test]
fn a_failure_leaves_no_new_folder() {
    let (root, out) = scratch();
    // `a` cannot be both a folder and a file, which shows only when it is renamed into place.
    generate(&out, &[("a/b", "1"), ("a", "1")]).unwrap_err();
    generate(&out, &[("../a", "1")]).unwrap_err();
    assert!(names(root.path()).is_empty());
}

#[test]
fn a_failure_halfway_is_undone() {
    let (_root, out) = scratch();
    generate(&out, &[("changed", "1"), ("removed", "1"), ("folder/a", "1")]).unwrap();
    let write = |name| Change { entry: name, content: Some(b"2") };
    let remove = Change { entry: "removed", content: None };
    transaction::apply(&out, &[remove, write("changed"), write("new/a"), write("folder")])
        .unwrap_err();
    assert_eq!(names(&out), [ledger::NAME, "changed", "folder", "removed"]);
    assert_eq!(read(out.join("changed")), "1");
}

#[test]
fn a_damaged_ledger_vouches_for_nothing() {
    let (_root, out) = scratch();
    for damage in ["", "{\"version\": 1, \"own", "[1]", "{\"version\": 1, \"owners\": 3}"] {
        generate(&out, &[("a", "1")]).unwrap();
        fs::write(out.join(ledger::NAME), damage).unwrap();
        generate(&out, &[("a", "2")]).unwrap_err();
        generate(&out, &[("a", "1")]).unwrap();
        generate(&out, &[("a", "2")]).unwrap();
    }
    fs::write(out.join(ledger::NAME), "{\"version\": 2}").unwrap();
    assert!(generate(&out, &[("a", "2")]).unwrap_err().to_string().contains("newer"));
}

#[test]
fn a_single_file_appears_only_on_commit() {
    let (root, out) = scratch();
    let path = out.join("wave.csv");
    let mut file = OutputFile::create(&path, |_| false, false).unwrap();
    file.write_all(&[b'1'; 100_000]).unwrap();
    assert!(!path.exists());
    drop(file);
    assert!(names(root.path()).is_empty());

    for text in ["", "ours", "mine"] {
        write_file(&path, text, false).unwrap();
    }
    write_file(&path, "ours", false).unwrap_err();
    assert_eq!(read(&path), "mine");
    write_file(&path, "ours", true).unwrap();
    write_file(&out, "ours", true).unwrap_err();
    assert_eq!((read(&path), names(&out)), ("ours".to_owned(), vec!["wave.csv".to_owned()]));
}

#[test]
fn a_check_finds_what_is_in_the_way_and_leaves_nothing() {
    let (root, out) = scratch();
    check_folder(&out, "generate", &["a"], false).unwrap();
    assert!(names(root.path()).is_empty());

    generate(&out, &[("a", "1"), ("edited", "1"), ("folder/a", "1")]).unwrap();
    fs::write(out.join("edited"), "mine").unwrap();
    let check = |owner, entry, force| check_folder(&out, owner, &["new", entry], force);
    check("generate", "a", false).unwrap();
    check("generate", "edited", true).unwrap();
    for (owner, entry, force, reason) in [
        ("generate", "edited", false, "was edited"),
        ("ber", "a", false, "belongs to"),
        ("generate", "folder", true, "is a folder"),
        ("generate", "a/b", true, "is a file"),
    ] {
        assert!(check(owner, entry, force).unwrap_err().to_string().contains(reason), "{reason}");
    }
    assert_eq!(names(&out), [ledger::NAME, "a", "edited", "folder"]);
}

#[test]
fn runs_at_once_take_turns() {
    let (_root, out) = scratch();
    std::thread::scope(|scope| {
        for run in ["0", "1", "2", "3"] {
            let out = &out;
            scope.spawn(move || {
                for _ in 0..10 {
                    check_folder(out, "generate", &["a"], false).unwrap();
                    generate(out, &[("a", run), ("b", run), (&format!("only/{run}"), "")]).unwrap();
                    write_folder(out, run, &[(run, "")], false).unwrap();
                }
            });
        }
    });
    let last = read(out.join("a"));
    assert_eq!((read(out.join("b")), names(&out.join("only"))), (last.clone(), vec![last]));
    assert_eq!(names(&out), [ledger::NAME, "0", "1", "2", "3", "a", "b", "only"]);
    assert_eq!(ledger::Ledger::read(&out, false).unwrap().owners.len(), 5);
}

#[test]
fn a_run_that_is_alive_keeps_its_folder_and_its_staging() {
    let (_root, out) = scratch();
    let _alive = held::Held::take(&out, false).unwrap();
    fs::create_dir(out.join(transaction::STAGING)).unwrap();
    let error = held::Held::take_within(Duration::ZERO, &out, true).err().unwrap();
    assert!(error.to_string().contains("another deeplane is still writing"), "{error}");
    assert_eq!(names(&out), [lock::NAME, transaction::STAGING]);
}

/// Makes a file or a folder look as if nothing had changed it for `age`.
fn backdate(path: &Path, age: Duration) {
    fs::File::open(path).unwrap().set_modified(SystemTime::now() - age).unwrap();
}

#[test]
fn only_the_staged_files_of_dead_runs_are_cleared() {
    let (_root, out) = scratch();
    let alive = OutputFile::create(&out.join("slow"), |_| false, false).unwrap();
    let here = temporary::name_start(STAGING_PREFIX);
    let elsewhere = format!("{STAGING_PREFIX}0123456789ab-");
    let mut kept = names(&out);
    for (name, is_old, stays) in [
        (format!("{here}killed"), false, false),
        (format!("{elsewhere}recent"), false, true),
        (format!("{elsewhere}oldone"), true, false),
        (format!("{STAGING_PREFIX}recent"), false, true),
        (format!("{STAGING_PREFIX}oldone"), true, false),
        (format!("{STAGING_PREFIX}my-notes.txt"), true, true),
    ] {
        fs::write(out.join(&name), "half").unwrap();
        backdate(&out.join(&name), temporary::ABANDONED_AFTER * 2 * u32::from(is_old));
        kept.extend(stays.then_some(name));
    }
    write_file(&out.join("quick"), "1", false).unwrap();
    kept.push("quick".into());
    kept.sort();
    assert_eq!(names(&out), kept);

    fs::write(out.join(format!("{here}killed")), "half").unwrap();
    check_folder(&out, "ber", &[], false).unwrap();
    assert_eq!(names(&out), kept);
    alive.commit().unwrap();
}

#[cfg(unix)]
mod unix {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{FileTypeExt, MetadataExt, symlink};

    use super::*;

    #[test]
    fn nothing_outside_the_folder_is_reached() {
        let (root, out) = scratch();
        let outside = root.path().join("new/outside");
        generate(&out, &[("a", "1")]).unwrap();
        fs::write(&outside, "1").unwrap();
        symlink("..", out.join("up")).unwrap();
        symlink(&outside, out.join("link")).unwrap();
        let ledger = read(out.join(ledger::NAME));
        for entry in ["../outside", outside.to_str().unwrap(), "up/outside", "link"] {
            let forged = ledger.replace("\"a\"", &format!("\"{entry}\""));
            fs::write(out.join(ledger::NAME), forged).unwrap();
            assert!(generate(&out, &[]).unwrap().removed.is_empty(), "{entry}");
        }
        write_folder(&out, "generate", &[("up/outside", "2")], true).unwrap_err();
        generate(&out, &[("link", "2")]).unwrap_err();
        write_folder(&out, "generate", &[("link", "2")], true).unwrap();
        assert_eq!([read(&outside), read(out.join("link"))], ["1", "2"]);
    }

    #[test]
    fn a_forged_journal_reaches_nothing_outside_the_folder() {
        let (root, out) = scratch();
        let [outside, empty] = ["new/outside", "new/empty"].map(|name| root.path().join(name));
        let staging = out.join(transaction::STAGING);
        fs::create_dir_all(&staging).unwrap();
        fs::create_dir(&empty).unwrap();
        fs::write(&outside, "1").unwrap();
        symlink("..", out.join("up")).unwrap();
        let one = ledger::digest(b"1");
        let journal = serde_json::json!({
            "version": 1,
            "folders": ["../empty", "up/empty", empty],
            "files": [["../planted", null], ["../outside", one], ["up/outside", one], [outside, one]],
        });
        fs::write(staging.join(transaction::JOURNAL), journal.to_string()).unwrap();
        fs::write(staging.join("0.old"), "1").unwrap();
        check_folder(&out, "generate", &[], false).unwrap();
        assert_eq!(names(&root.path().join("new")), ["empty", "out put", "outside"]);
        assert_eq!(names(&out), ["up"]);
    }

    #[test]
    fn only_the_temporary_folders_of_dead_runs_are_cleared() {
        let root = tempfile::tempdir().unwrap();
        let (root, here) = (root.path(), temporary::name_start("deeplane-"));
        let _alive = temporary::Temporary::folder(root, "deeplane-").unwrap();
        for name in ["deeplane-source", "deeplane-0123456789ab-remote", &format!("{here}copy")] {
            fs::create_dir(root.join(name)).unwrap();
        }
        symlink("deeplane-source", root.join(format!("{here}linked"))).unwrap();
        let kept = names(root);
        fs::create_dir_all(root.join(format!("{here}killed/rtl"))).unwrap();
        temporary::sweep_folders(root, "deeplane-");
        assert_eq!(names(root), kept);
    }

    #[test]
    fn files_get_ordinary_permissions_and_unchanged_ones_stay_put() {
        let (_root, out) = scratch();
        let stat = |name| fs::metadata(out.join(name)).unwrap();
        generate(&out, &[("a", "1")]).unwrap();
        write_file(&out.join("b"), "1", false).unwrap();
        fs::write(out.join("plain"), "1").unwrap();
        assert_eq!([stat("a").mode(), stat("b").mode()], [stat("plain").mode(); 2]);
        let inode = stat("a").ino();
        generate(&out, &[("a", "1"), ("c", "1")]).unwrap();
        assert_eq!(stat("a").ino(), inode);
    }

    #[test]
    fn pipes_descriptors_and_links_are_written_through() {
        let root = tempfile::tempdir().unwrap();
        let [pipe, log, link] = ["pipe", "log", "link"].map(|name| root.path().join(name));
        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        std::thread::scope(|scope| {
            scope.spawn(|| write_file(&pipe, "1", false).unwrap());
            assert_eq!(read(&pipe), "1");
        });
        assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());

        fs::write(&log, "mine ").unwrap();
        let open = fs::File::options().append(true).open(&log).unwrap();
        write_file(Path::new(&format!("/dev/fd/{}", open.as_raw_fd())), "1", false).unwrap();
        assert_eq!(read(&log), "mine 1");

        symlink("log", &link).unwrap();
        write_file(&link, "2", true).unwrap();
        assert!(link.is_symlink() && read(&log) == "2");
    }
}
