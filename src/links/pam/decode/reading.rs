//! Finds how to interpret the reference: its number of levels and their mapping in the capture.
//!
//! Correlation cannot reject a wrong interpretation: each bit of a PRBS's symbols is that PRBS
//! again, and so matches in part. The error that an equaliser leaves on the training can.

use super::align::SEARCHED;
use super::level_fit::{AS_SMALL, LevelFit, NOTHING_HIDDEN};
use super::mapping;
use super::pattern::{Pattern, Spelling};
use crate::capture::waveform::Waveform;
use crate::dsp::Pam;
use crate::error::Result;
use crate::warning::Warning;

/// Another reading replaces the given one only if its cost is below this share of the latter's.
const BETTER: f64 = 0.8;
/// Bits leave at least half of the power unexplained at twice their symbols' rate.
const NOISY: f64 = 0.45;

/// The interpretation of the reference that best fits the capture.
pub struct Reading {
    pub pattern: Pattern,
    /// The capture's level for each of the reference's symbols, if they are not in order.
    pub mapping: Option<Vec<u8>>,
    /// The number of levels in the capture, if no reading of the reference has it.
    pub other_levels: Option<usize>,
    /// What was changed.
    pub warning: Option<Warning>,
    /// Nothing suggests another reading. Of two readings, the lower `cost` fits better.
    pub is_convincing: bool,
    pub cost: f64,
}

impl Reading {
    /// `None` if no reading of `given` is found in the waveform.
    pub fn find(waveform: Waveform, given: &Pattern, train: usize) -> Result<Option<Self>> {
        let plain = LevelFit::new(waveform, given, given, train)?;
        if plain.as_ref().is_some_and(|fit| fit.error < NOTHING_HIDDEN && fit.is_convincing()) {
            return Ok(plain.map(|fit| fit.into_reading(given, None)));
        }

        let found_at = plain.as_ref().map_or(0, |fit| fit.start);
        let waveform = waveform.until((found_at + 2 * train + SEARCHED) as f64);
        let (mut best, mut readings) = (None::<(LevelFit, _)>, regroupings(given));
        let mut next = Some((given.clone(), None));
        while let Some((pattern, change)) = next {
            // Whatever the mapping, the capture follows the parity of some of a symbol's bits.
            let is_tried = |mask: &u8| change.is_none() || mask.is_power_of_two();
            for mask in (1..pattern.pam.levels as u8).filter(is_tried) {
                let fit = LevelFit::new(waveform, &pattern, &pattern.parity(mask), train)?;
                let Some(fit) = fit.map(|fit| fit.remapped(change.is_some())) else { continue };
                if best.as_ref().is_none_or(|(best, _)| fit.cost() < AS_SMALL * best.cost()) {
                    best = Some((fit, change.clone()));
                }
            }
            let is_settled =
                change.is_none() && best.as_ref().is_some_and(|it| it.0.is_convincing());
            next = if is_settled { None } else { readings.next() };
        }
        // The reference as given may have been fitted across a gap or a jump, and the other not.
        let beside = best.as_ref().map(|(fit, _)| fit.beside(waveform, given)).transpose()?;
        let plain = plain.into_iter().chain(beside.flatten());
        let plain = plain.min_by(|a, b| a.cost().total_cmp(&b.cost()));
        let is_better =
            |fit: &LevelFit| plain.as_ref().is_none_or(|it| fit.cost() < BETTER * it.cost());
        Ok(match best.filter(|(fit, _)| is_better(fit)) {
            Some((fit, change)) => Some(fit.into_reading(given, change)),
            None => plain.map(|fit| fit.into_reading(given, None)),
        })
    }
}

/// The share of the pattern's power that an equaliser leaves unexplained; 1 if it is not found.
pub fn error(waveform: Waveform, pattern: &Pattern, train: usize) -> Result<f64> {
    let waveform = waveform.until((2 * train + SEARCHED) as f64);
    Ok(LevelFit::new(waveform, pattern, pattern, train)?.map_or(1.0, |fit| fit.error))
}

/// Bits regrouped into symbols, or symbols split into bits, each with a description.
fn regroupings(given: &Pattern) -> impl Iterator<Item = (Pattern, Option<String>)> {
    let groups = [(4, "pairs"), (8, "triples")].into_iter().filter(|_| given.pam.levels == 2);
    let grouped = groups.flat_map(move |(levels, name)| {
        let pam = Pam { levels };
        (0..pam.bits() as usize).map(move |skipped| {
            let change = format!("its bits were taken in {name}, from bit {}", skipped + 1);
            (given.grouped(pam, skipped), Some(change))
        })
    });
    let spellings = Spelling::ALL.into_iter().filter(|_| given.pam.levels > 2);
    grouped.chain(spellings.map(|spelling| {
        let change = format!("each of its symbols was taken as the bits of its {spelling}");
        (given.serialised(spelling), Some(change))
    }))
}

impl LevelFit {
    fn into_reading(self, given: &Pattern, change: Option<String>) -> Reading {
        let (pam, other_levels) = (self.pattern.pam, self.other_levels());
        let (mapping, message) = mapping::describe(pam, &self.mapping, given.pam.levels, change);
        let is_only_noisy = message.is_none() && other_levels.is_none() && self.error < NOISY;
        Reading {
            pattern: self.pattern.mapped(&mapping),
            mapping: (!mapping.is_sorted()).then_some(mapping),
            other_levels,
            is_convincing: self.is_convincing() || is_only_noisy,
            cost: self.cost(),
            warning: message.map(|message| Warning::about("--reference", message)),
        }
    }
}
