//! The judge of a capture that the receiver finds by itself: its own frames, or anything as built.
//! The search sees the capture's first half.

use super::{as_pam, decode_with, equalizer_of, placed};
use crate::capture::Capture;
use crate::contract::decode::{Options, Rate, Sent};
use crate::contract::explore::{Guess, Judge, Measurement};
use crate::contract::{Engine, Link};
use crate::error::{Error, Result};
use crate::links::pam::decode::{Reported, likeliest_rate};
use crate::links::pam::keys::Framing;
use crate::links::pam::{PamDesign, steps};

/// The most symbols that the search sees beyond a frame's length, which holds a header.
const MOST_SEARCHED: usize = 1 << 16;
/// A step this many times under the default is tried too.
const QUIETER: f64 = 8.0;

pub struct Halves<'a> {
    capture: &'a Capture,
    /// The capture's start, and the symbols in it.
    first: Capture,
    symbols: usize,
    options: Options,
    /// `--train` can leave the start out of the score, which it cannot for frames with no reference.
    can_skip: bool,
}

impl<'a> Halves<'a> {
    pub fn new(design: &PamDesign, capture: &'a Capture, options: &Options) -> Result<Self> {
        let (spec, rate) = (design.written(), likeliest_rate(design, capture, options)?);
        let (all, skipped) = ((capture.len() as f64 / rate) as usize, options.train.unwrap_or(0));
        let symbols =
            skipped + (all.saturating_sub(skipped) / 2).min(spec.frame.length + MOST_SEARCHED);
        let mut samples = Vec::new();
        capture.read(0, (symbols as f64 * rate).ceil() as usize, &mut samples)?;
        let has_reference = !matches!(options.sent, Sent::OwnFrames);
        Ok(Self {
            capture,
            first: Capture::from_samples(samples, capture.sample_rate_hz())?,
            symbols,
            options: Options {
                rate: options.rate.or(Some(Rate::SamplesPerSymbol(rate))),
                // With a reference, software would stand in for a blind start.
                as_built: options.as_built || has_reference,
                ..options.clone()
            },
            can_skip: has_reference || spec.framing == Framing::Continuous,
        })
    }

    /// The variant with its taps placed and its step chosen, and how it received the start.
    fn set_up(&self, variant: &dyn Link) -> Result<(PamDesign, Reported)> {
        let options = Options { engine: Engine::Model, ..self.options.clone() };
        let design = placed(as_pam(variant), &self.first, &options)?;
        let usual = decode_with(&design, &self.first, &options)?;
        let quieter = steps::quieter(&design, QUIETER).and_then(|design| {
            let found = decode_with(&design, &self.first, &options).ok()?;
            (found.expected_ber < usual.expected_ber).then_some((design, found))
        });
        Ok(quieter.unwrap_or((design, usual)))
    }
}

impl Judge for Halves<'_> {
    fn search(&self, variant: &dyn Link) -> Result<Guess> {
        let (design, found) = self.set_up(variant).map_err(|error| {
            error.within(&format!("in the first {} symbols, which the search sees", self.symbols))
        })?;
        Ok(Guess { ber: found.expected_ber, keys: equalizer_of(&design) })
    }

    fn measure(&self, variant: &dyn Link) -> Result<Measurement> {
        let (design, first) = self.set_up(variant)?;
        let train = self.can_skip.then_some(self.symbols);
        let whole = decode_with(&design, self.capture, &Options { train, ..self.options.clone() })?;
        let seen = if self.can_skip { 0 } else { first.symbols };
        let found = whole.measurement(seen, equalizer_of(&design));
        if found.tally.bits == 0 {
            let cause = "the capture's second half holds no payload to measure a BER on";
            return Err(Error::input(cause, "take a longer capture, with two frames or more"));
        }
        Ok(found)
    }

    fn method(&self) -> String {
        let again = match self.can_skip {
            true => format!("with --as-built and --train {} gives it again", self.symbols),
            false => "scores both parts together".to_owned(),
        };
        format!(
            "The search saw only the capture's first {} symbols. The BER is that of the symbols that \
             follow, in one pass from reset. `deeplane decode` on best.yaml {again}.",
            self.symbols
        )
    }
}
