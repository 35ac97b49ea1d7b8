//! The soundness check of a feedback link: one trial on a clean channel.

use super::SkDesign;
use crate::contract::soundness::{CLEAN, Cures, Failure};
use crate::contract::{Engine, Link};
use crate::warning::Warning;

const SYMBOLS: u64 = 60_000;

pub fn warnings(design: &SkDesign) -> Vec<Warning> {
    let Some(failure) = run(design) else { return Vec::new() };
    let keys = &design.written().feedback;
    let mut cures = Cures::default();
    cures
        .add(!keys.converter_bits.is_auto(), "feedback.converter_bits", "auto")
        .add(!keys.snr_db.is_auto(), "feedback.snr_db", "auto")
        .add(keys.noise > 0.0, "feedback.noise", 0);
    cures.warnings(design, failure, "feedback.rounds", |design| run(design).is_none())
}

fn run(design: &SkDesign) -> Option<Failure> {
    let experiment = design.experiment(Engine::Model, CLEAN).ok()?;
    let tally = experiment.score(SYMBOLS, 1, None, &mut |_| true).ok()?;
    (tally.errors > 0).then(|| Failure::Errors(tally.ber()))
}
