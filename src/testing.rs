//! What the unit tests share.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};

/// Property-test settings that try the same `cases` on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A measured file from `$DEEPLANE_TEST_DATA`, or else from `../shared/data`. Those files are not
/// part of the project, so without the folder this says that the test is skipped.
pub fn shared_data(relative: &str) -> Option<PathBuf> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let folder = std::env::var_os("DEEPLANE_TEST_DATA").map_or_else(beside, PathBuf::from);
    if !folder.is_dir() {
        // The harness would swallow `eprintln!` from a test that passes.
        let notice = format!("skipped the test of {relative}: no folder {}\n", folder.display());
        io::stderr().write_all(notice.as_bytes()).unwrap();
        return None;
    }
    Some(folder.join(relative))
}

/// An error as the terminal shows it, without colour and at a fixed width.
pub fn render(error: &crate::error::Error) -> String {
    let mut text = String::new();
    miette::GraphicalReportHandler::new_themed(miette::GraphicalTheme::unicode_nocolor())
        .with_width(100)
        .render_report(&mut text, error)
        .expect("the span lies inside its text");
    text
}
