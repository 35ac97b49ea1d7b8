//! One run of a receiver on a feed.

use super::feed::Feed;
use super::trained_taps::{NOTED_WORDS, TrainedTaps};
use crate::contract::Engine;
use crate::contract::receiver::Batch;
use crate::dsp::Coefficients;
use crate::error::Result;
use crate::links::pam::PamDesign;
use crate::links::pam::engines::{self, Driver, Prepared};
use crate::links::pam::signals::Signals;

#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    /// Its centre, in the feed's time.
    pub time: f64,
    /// How many symbols came before it, as [`Known`](crate::links::pam::engines::Known) counts.
    pub index: usize,
    /// The Gray code of the decision.
    pub code: u8,
    /// The equaliser's output, with the outer levels at -1 and 1.
    pub estimate: f64,
}

/// The results of a run besides its symbols.
pub struct Reception {
    /// The [`TrainedTaps`].
    pub coefficients: Coefficients<f64>,
    pub inverted: bool,
    /// When each header was accepted.
    pub headers: Vec<f64>,
    pub clock_offset_ppm: Option<f64>,
    /// Those of the model, whichever engine ran.
    pub signals: Option<Signals>,
}

/// Runs the receiver of `design` from reset, and hands its payload to `deliver`.
pub fn receive(
    engine: Engine,
    design: &PamDesign,
    feed: &Feed,
    watch: bool,
    mut deliver: impl FnMut(Symbol),
) -> Result<Reception> {
    let (plan, known) = (design.receiver(), feed.known.as_ref());
    if engine == Engine::Rtl {
        engines::check_length((feed.words * plan.lanes()) as u64, "cut the capture")?;
    }
    let prepared = Prepared::new(design, engine)?;
    let mut receiver = prepared.start(known);
    let (mut inverted, mut headers) = (false, Vec::new());
    let mut trained = TrainedTaps::new(plan);
    let mut take = |batch: &Batch| {
        headers.extend(batch.status.header_at);
        trained.observe(batch);
        if !batch.codes.is_empty() {
            inverted = batch.status.inverted;
        }
        for (at, &code) in batch.codes.iter().enumerate() {
            let (time, index) = (batch.centre + at as f64, batch.index + at);
            deliver(Symbol { time, index, code, estimate: (batch.soft)(at) });
        }
    };
    // Plots need the plain model's state after every word, so they run a model of their own.
    let mut watcher = watch.then(|| (Driver::new(plan, known), Signals::new(plan)));
    let (mut pending, mut word) = (Vec::new(), 0_usize);
    let failure = feed.play_until(plan, feed.words, |codes| {
        if let Some((driver, signals)) = &mut watcher {
            driver.step(codes);
            signals.observe(codes, &driver.model);
        }
        pending.extend_from_slice(codes);
        // A batch must end with each word whose coefficients are noted.
        let is_due = word.is_multiple_of(NOTED_WORDS) || word + 1 == feed.words;
        word += 1;
        is_due.then(|| receiver.push(pending.drain(..).as_slice(), &mut take).err()).flatten()
    })?;
    failure.map_or(Ok(()), Err)?;
    let clock_offset_ppm = receiver.clock_offset_ppm();
    receiver.finish()?;
    let signals = watcher.map(|(_, signals)| signals);
    Ok(Reception { coefficients: trained.finish(), inverted, headers, clock_offset_ppm, signals })
}
