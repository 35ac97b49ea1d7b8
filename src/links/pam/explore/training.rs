//! The judge of a capture with a reference. The search stays within the training symbols, so that
//! all which `decode` scores is held out, and `decode` gives the very figure that was reported.

use super::{as_pam, decode_with, equalizer_of};
use crate::capture::Capture;
use crate::contract::Link;
use crate::contract::decode::Options;
use crate::contract::explore::{Guess, Judge, Measurement};
use crate::error::Result;
use crate::keys::Draft;
use crate::links::pam::PamSpec;
use crate::links::pam::decode::TrainingPart;

/// The shares of the training on which a variant trains: in the search, which scores the rest, and
/// for its starting taps, where the rest only shows that they work.
const SEARCH_SHARE: f64 = 0.5;
const FINAL_SHARE: f64 = 0.875;

pub struct Training<'a> {
    capture: &'a Capture,
    options: &'a Options,
    part: TrainingPart<'a>,
}

impl<'a> Training<'a> {
    pub fn find(
        draft: &Draft<PamSpec>,
        capture: &'a Capture,
        options: &'a Options,
    ) -> Result<Self> {
        Ok(Self { capture, options, part: TrainingPart::find(draft, capture, options)? })
    }

    pub fn levels(&self) -> usize {
        self.part.levels()
    }

    fn passes(&self) -> usize {
        self.options.passes.unwrap_or(1)
    }
}

impl Judge for Training<'_> {
    fn search(&self, variant: &dyn Link) -> Result<Guess> {
        let (design, ber) = self
            .part
            .decode(as_pam(variant), SEARCH_SHARE, self.passes())
            .map_err(|error| error.within("on half of the training, as the search has it"))?;
        Ok(Guess { ber, keys: equalizer_of(&design) })
    }

    fn measure(&self, variant: &dyn Link) -> Result<Measurement> {
        let (design, _) = self.part.decode(as_pam(variant), FINAL_SHARE, self.passes())?;
        let whole = decode_with(&design, self.capture, self.options)?;
        Ok(whole.measurement(0, equalizer_of(&design)))
    }

    fn method(&self) -> String {
        format!(
            "The search saw only the {} training symbols: each variant trained on half of them, and \
             was judged on the rest. The BER is that of one pass over the symbols that follow, from \
             taps that the training gave. `deeplane decode` on best.yaml, with the same flags, gives \
             it again.",
            self.part.symbols()
        )
    }
}
