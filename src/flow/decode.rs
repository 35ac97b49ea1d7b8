//! The data in a capture, as a design's receiver recovers them: see [`Design::decode`].

pub use crate::contract::decode::{Decoded, Options, Rate, Sent};

use crate::capture::Capture;
use crate::design::{Design, Draft};
use crate::error::{Error, Result};

const MOST_PASSES: usize = 1000;

impl Design {
    /// Receives a capture, and scores what comes out. With the preset `offline`, levels, tap
    /// spacing and timing follow the capture, unless an override gives them.
    ///
    /// # Errors
    ///
    /// Of the kind [`Check`](crate::ErrorKind::Check) if no signal is found, and otherwise if the
    /// link has no decoder or the options do not suit it.
    ///
    /// ```
    /// use deeplane::{Capture, Design, decode, tx};
    ///
    /// let design = Design::load("owc-20g", &[])?;
    /// let sent = design.tx(&tx::Options::default())?;
    /// let capture = Capture::from_samples(sent.samples.collect(), Some(sent.sample_rate_hz))?;
    /// assert_eq!(design.decode(&capture, &decode::Options::default())?.bit_errors, Some(0));
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn decode(&self, capture: &Capture, options: &Options) -> Result<Decoded> {
        run(self.draft(), capture, options)
    }
}

/// [`Design::decode`] for a design that may be valid only once the capture's levels are known.
pub(crate) fn run(draft: &Draft, capture: &Capture, options: &Options) -> Result<Decoded> {
    check(options)?;
    draft.kind.decode(&draft.origins, &draft.tree, capture, options)
}

/// Refuses options that suit no capture.
pub(crate) fn check(options: &Options) -> Result<()> {
    let rate = options.rate.map(|(Rate::SamplesPerSymbol(it) | Rate::SymbolRateHz(it))| it);
    let mut rates = rate.into_iter().chain(options.sample_rate_hz);
    if let Some(rate) = rates.find(|rate| !(rate.is_normal() && *rate > 0.0)) {
        return Err(Error::input(
            format!("a rate of {rate} is not a positive number"),
            "give one that is",
        ));
    }
    if let Some(passes) = options.passes.filter(|passes| !(1..=MOST_PASSES).contains(passes)) {
        let fix = format!("use 1 to {MOST_PASSES}");
        return Err(Error::input(format!("{passes} passes are out of range"), fix));
    }
    Ok(())
}
