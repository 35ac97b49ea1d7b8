//! Checks the given rate and reference against the capture, before it is decoded.

use super::reading::Reading;
use super::{Content, Job, Pattern, Reference, blind, eye, rate, referenced, tone};
use crate::capture::waveform::Waveform;
use crate::error::{Error, Result};

/// The most symbols of a frame that are searched for.
pub const FRAME_SYMBOLS: usize = 1 << 20;
/// How many of the suggested rates are tried with other interpretations of the reference.
const REREAD_RATES: usize = 2;
/// The symbols in which the levels of a capture are counted.
pub const COUNTED_SYMBOLS: usize = 4096;

pub struct Findings {
    /// The samples per symbol to decode at.
    pub rate: f64,
    /// How to interpret the reference, if it was found.
    pub reading: Option<Reading>,
    /// The signal was found at that rate.
    pub is_found: bool,
    /// What may explain a failure, if the signal was not found.
    pub hint: Option<String>,
}

impl Findings {
    /// Checks the rate of `job`. It is the likeliest of `rates`, if none was stated.
    pub fn of(job: &Job, rates: &[f64]) -> Result<Self> {
        let (waveform, stated) = (job.waveform, job.waveform.samples_per_symbol);
        let tones = tone::find(waveform)?;
        let others = rate::suggested(stated, &tones);
        let mut hint = tones.first().filter(|top| !rate::agree(top.period, stated)).map(|top| {
            format!("its strongest clock tone is at {:.5} samples per symbol", top.period)
        });
        let found = match job.content {
            Content::Unknown => {
                let found = rate::of_eye(waveform, &tones, &blind::orders(job))?;
                if found.is_none() && rate::is_contradicted(&tones, stated) {
                    return Err(Error::check(
                        format!(
                            "no eye opens at {}; {}, and none opens there",
                            waveform.rate(),
                            hint.unwrap_or_default()
                        ),
                        "check the rate and `levels`; an eye that is closed or noisy needs --reference",
                    ));
                }
                found
            }
            Content::OwnFrames => {
                let frame = job.design.receiver().frame;
                let pattern = Pattern::new(frame.pam, frame.levels().take(FRAME_SYMBOLS).collect());
                rate::of_pattern(waveform, &others, &pattern, frame.payload_start())?
            }
            Content::Reference(reference) => {
                let (pattern, train) = (reference.pattern, reference.train);
                referenced::check_training(job, train)?;
                let found = rate::of_pattern(waveform, &others, pattern, train)?;
                // A reference of bits correlates with its symbols at two or three times the rate.
                let is_akin = |&rate: &f64| {
                    found.is_none_or(|found| {
                        rate::is_multiple(rate, found) || rate::is_multiple(found, rate)
                    })
                };
                let akin = rates.iter().chain(&others).copied().filter(is_akin);
                let tried = found.into_iter().chain(akin.take(rates.len() + REREAD_RATES));
                if let Some((rate, reading)) = best_reading(waveform, &reference, tried)? {
                    return Ok(Self { rate, reading: Some(reading), is_found: true, hint: None });
                }
                let eye = eye::search(waveform, COUNTED_SYMBOLS, &[2, 4, 8])?;
                let levels = eye.map(|eye| eye.pam.levels).filter(|&n| n != pattern.pam.levels);
                let given = pattern.pam.levels;
                let count = |n| format!("the capture has {n} levels, and the reference {given}");
                hint = hint.or(levels.map(count));
                found
            }
        };
        let hint = hint.filter(|_| found.is_none());
        Ok(Self { rate: found.unwrap_or(stated), reading: None, is_found: found.is_some(), hint })
    }
}

/// The first of `rates` with a convincing [`Reading`], or else the first with any.
fn best_reading(
    waveform: Waveform,
    reference: &Reference,
    rates: impl Iterator<Item = f64>,
) -> Result<Option<(f64, Reading)>> {
    let mut first: Option<(f64, Reading)> = None;
    for rate in rates {
        let Some(reading) = Reading::find(waveform.at(rate), reference.pattern, reference.train)?
        else {
            continue;
        };
        if reading.is_convincing
            && first.as_ref().is_none_or(|(_, first)| reading.cost < first.cost)
        {
            return Ok(Some((rate, reading)));
        }
        first.get_or_insert((rate, reading));
    }
    Ok(first)
}
