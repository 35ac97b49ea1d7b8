//! The trial of a feedback link.

use super::cure::Cures;
use super::{CLEAN, Failure};
use crate::ber::{Engine, Subject};
use crate::design::Design;
use crate::warning::Warning;

const SYMBOLS: u64 = 60_000;

pub fn warnings(design: &Design) -> Vec<Warning> {
    let Some(failure) = run(design) else { return Vec::new() };
    let keys = &design.written().feedback;
    let mut cures = Cures::default();
    cures
        .add(!keys.converter_bits.is_auto(), "feedback.converter_bits", "auto")
        .add(!keys.snr_db.is_auto(), "feedback.snr_db", "auto")
        .add(keys.noise > 0.0, "feedback.noise", 0);
    cures.warnings(design.written(), failure, "feedback.rounds", |design| run(design).is_none())
}

fn run(design: &Design) -> Option<Failure> {
    let trial = design.trial(Engine::Model, CLEAN).ok()?;
    let tally = trial.score(SYMBOLS, 1, None, &mut |_| true).ok()?;
    (tally.errors > 0).then(|| Failure::Errors(tally.ber()))
}
