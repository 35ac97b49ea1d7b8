//! Which of the coefficients that a run goes through are worth keeping.

use crate::contract::receiver::Batch;
use crate::dsp::Coefficients;
use crate::links::pam::Receiver;

/// The coefficients are noted at this interval in words of payload, and at a frame's end.
pub const NOTED_WORDS: usize = 64;

/// With fixed timing, the last coefficients at the sampling phase that most symbols had: each
/// header sets the phase anew, and taps suit only the one that they were trained at.
///
/// With a timing loop, their mean since lock. The interpolator's loss changes as the ADC's samples
/// slide past the symbols, and the taps follow it, so the last ones suit one instant alone.
pub struct TrainedTaps<'a> {
    receiver: &'a Receiver,
    /// For each sampling phase, its symbols and its coefficients.
    by_phase: Vec<(usize, Option<Coefficients<f64>>)>,
    /// How many notes the mean holds.
    averaged: u32,
}

impl<'a> TrainedTaps<'a> {
    pub fn new(receiver: &'a Receiver) -> Self {
        let phases = if receiver.recovery.is_some() { 1 } else { receiver.downsampler.phases };
        Self { receiver, by_phase: vec![(0, None); phases], averaged: 0 }
    }

    pub fn observe(&mut self, batch: &Batch) {
        if !batch.status.locked || self.receiver.recovery.is_none() {
            self.averaged = 0;
        }
        let Some(last) = batch.codes.len().checked_sub(1) else { return };
        let last_word =
            (batch.index + self.receiver.equalizer.lead() + last) / self.receiver.slots();
        let phases = self.by_phase.len();
        let (symbols, noted) =
            &mut self.by_phase[(batch.centre * phases as f64 + 0.25) as usize % phases];
        *symbols += batch.codes.len();
        if batch.status.ends_frame || last_word.is_multiple_of(NOTED_WORDS) {
            let mut latest = (batch.coefficients)();
            if let Some(mean) = noted {
                // Note n has the weight n, since the first ones may still be converging.
                latest.move_towards(mean, f64::from(self.averaged) / f64::from(self.averaged + 2));
            }
            (*noted, self.averaged) = (Some(latest), self.averaged + 1);
        }
    }

    /// The starting coefficients, if there was no payload.
    pub fn finish(self) -> Coefficients<f64> {
        let noted = self.by_phase.into_iter().filter_map(|(symbols, it)| Some((symbols, it?)));
        noted.max_by_key(|it| it.0).map_or_else(|| self.receiver.equalizer.start.clone(), |it| it.1)
    }
}
