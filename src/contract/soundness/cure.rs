//! From a failed trial to the key that is to blame.

use std::fmt::Display;

use super::Failure;
use crate::contract::Link;
use crate::keys::overridden;
use crate::warning::Warning;

/// A change that may help: a key, and the argument of `--set` that changes it.
struct Cure {
    key: &'static str,
    assignment: String,
}

/// The changes to try on a design, the likeliest and cheapest first.
#[derive(Default)]
pub struct Cures(Vec<Cure>);

impl Cures {
    pub fn add(&mut self, applies: bool, key: &'static str, value: impl Display) -> &mut Self {
        self.0.extend(applies.then(|| Cure { key, assignment: format!("{key}={value}") }));
        self
    }

    /// The warnings for `design`, whose trial ended in `failure`. Changes are applied cumulatively
    /// until the design `passes`, and each one that proves necessary is named. If it never passes,
    /// the `suspect` key is named.
    pub fn warnings<L: Link>(
        &self,
        design: &L,
        failure: Failure,
        suspect: &str,
        passes: impl Fn(&L) -> bool,
    ) -> Vec<Warning> {
        // Nothing if the changed design does not load.
        let outcome = |cures: &[&Cure]| {
            let overrides: Vec<&str> = cures.iter().map(|cure| cure.assignment.as_str()).collect();
            let changed = overridden(design.written(), &overrides).ok()?;
            L::of(&changed.spec).ok().map(|design| passes(&design))
        };
        let problem = format!("even on a clean channel, the model of this design {failure}");

        let mut applied = Vec::new();
        let is_cured = self.0.iter().any(|cure| {
            applied.push(cure);
            outcome(&applied).unwrap_or_else(|| {
                applied.pop();
                false
            })
        });
        if !is_cured {
            let message = format!("{problem}; no usual change cures it, but start with this key");
            return vec![Warning::about(suspect, message)];
        }
        for index in (0..applied.len() - 1).rev() {
            let others = [&applied[..index], &applied[index + 1..]].concat();
            if outcome(&others) == Some(true) {
                applied = others;
            }
        }
        let sets: String =
            applied.iter().map(|cure| format!(" --set {}", cure.assignment)).collect();
        let message = format!("{problem}; it receives with{sets}");
        applied.iter().map(|cure| Warning::about(cure.key, &message)).collect()
    }
}
