//! What the unit tests share.

use proptest::test_runner::{Config, RngSeed};

/// Property-test settings that try the same `cases` on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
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
