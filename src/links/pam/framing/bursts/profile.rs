//! Where in its bursts a receiver makes its errors.

use rayon::prelude::*;

use crate::channel::Strength;
use crate::contract::ber::trial_seed;
use crate::dsp::Pam;
use crate::error::Result;
use crate::links::pam::line::TestSignal;
use crate::links::pam::reference::counter::Counter;
use crate::links::pam::{PamDesign, engines};

/// The bursts of one run from reset.
const RUN_BURSTS: u64 = 1000;

/// The errors in the delivered bursts of the design's test pattern, before any FEC.
#[derive(Clone, Copy, Debug, Default)]
pub struct Profile {
    pub lost: u64,
    /// In each payload's first [`Self::OPENING`] symbols, and in the others.
    pub opening: Counter,
    pub rest: Counter,
}

impl Profile {
    pub const OPENING: usize = 1000;

    /// Of so many `bursts` through the channel of `design`.
    pub fn measure(design: &PamDesign, strength: Strength, bursts: u64, seed: u64) -> Result<Self> {
        let run = |index: u64| {
            let count = RUN_BURSTS.min(bursts - index * RUN_BURSTS);
            Self::of_run(design, strength, count, trial_seed(seed, index))
        };
        let runs = (0..bursts.div_ceil(RUN_BURSTS)).into_par_iter().map(run);
        runs.try_reduce(Self::default, |a, b| {
            let add = |a: Counter, b: Counter| Counter {
                bits: a.bits + b.bits,
                errors: a.errors + b.errors,
            };
            Ok(Self {
                lost: a.lost + b.lost,
                opening: add(a.opening, b.opening),
                rest: add(a.rest, b.rest),
            })
        })
    }

    fn of_run(design: &PamDesign, strength: Strength, bursts: u64, seed: u64) -> Result<Self> {
        let (receiver, line) = (design.receiver(), design.line());
        let (frame, mut signal) = (receiver.frame, TestSignal::new(&line, strength, seed)?);
        let sent = Vec::from_iter(frame.plain_levels().skip(frame.payload_start()).map(Pam::gray));
        let mut scorer =
            receiver.framing.scorer(receiver, bursts * frame.data() as u64, &line.channel);
        let (mut model, mut profile, mut place) =
            (engines::model(receiver, None), Self::default(), 0);
        while !scorer.is_finished(signal.time) {
            model.push(signal.next_words(), &mut |batch| {
                scorer.take(batch);
                place = if batch.status.opens_payload { 0 } else { place };
                for (&code, &sent) in batch.codes.iter().zip(&sent[place..]) {
                    let part = if place < Self::OPENING {
                        &mut profile.opening
                    } else {
                        &mut profile.rest
                    };
                    part.count(frame.pam, code, sent);
                    place += 1;
                }
            })?;
        }
        Ok(Self { lost: scorer.tally().frames_lost, ..profile })
    }

    /// The BER of the delivered bits: of the openings, of the rest, and of all.
    pub fn bers(&self) -> [f64; 3] {
        let [opening, rest] =
            [self.opening, self.rest].map(|it| [it.errors as f64, it.bits as f64]);
        [opening, rest, [opening[0] + rest[0], opening[1] + rest[1]]]
            .map(|[errors, bits]| errors / bits.max(1.0))
    }

    /// The SNR, in dB, that the openings need beyond the rest. `weaker` is the same signal, so many
    /// dB down, and gives the curve's slope. `None` if there are no errors to tell.
    pub fn opening_penalty_db(&self, (weaker, down_db): (&Self, f64)) -> Option<f64> {
        let ([opening, rest, _], [_, weaker, _]) = (self.bers(), weaker.bers());
        let penalty = down_db * libm::log(opening / rest) / libm::log(weaker / rest);
        (penalty.is_finite() && weaker > rest).then_some(penalty)
    }
}
