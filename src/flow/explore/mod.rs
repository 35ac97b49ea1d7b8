//! The smallest variant of a design that meets a BER on a signal: see [`Design::explore`].
//!
//! A search over the link's variants sees one part of the signal. The few that it ends with
//! are then measured on another part, and only those figures are reported.

mod finals;
mod report;
mod search;
mod variants;

use serde::{Serialize, Serializer};

pub use crate::contract::explore::Signal;
pub use finals::Variant;

use crate::design::{Design, Draft};
use crate::error::{Error, Result};
use crate::flow::ber::{check_target, is_near};
use crate::flow::decode;
use crate::report::Report;
use crate::warning::Warning;
use search::Search;
use variants::Variants;

/// What to search for, and among what.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most errors for each bit that the receiver may make.
    pub target_ber: f64,
    /// Design keys, each with the values to try, in place of the usual ones or besides them.
    pub vary: Vec<(String, Vec<String>)>,
    /// Try every variant, however long that takes. A small space is always searched so.
    pub exhaustive: bool,
}

impl Options {
    /// The usual search for this BER.
    pub fn target(ber: f64) -> Self {
        Self { target_ber: ber, vary: Vec::new(), exhaustive: false }
    }
}

/// What a search found. It serialises as the JSON of `deeplane explore`, less the warnings.
#[derive(Clone, Debug)]
pub struct Explored {
    /// The smallest variant that meets the target; or, if none does, the one that comes nearest.
    pub best: Variant,
    /// The variants that no other beats in BER, DSP slices and latency at once, the smallest first.
    pub front: Vec<Variant>,
    target_ber: f64,
    pub(crate) report: Report,
}

impl Explored {
    /// Whether [`best`](Self::best) meets the target.
    ///
    /// # Errors
    ///
    /// Of the kind [`Check`](crate::ErrorKind::Check) if not. It says how near the search came.
    pub fn verdict(&self) -> Result<()> {
        let (Variant { ber, dsps, .. }, target) = (&self.best, self.target_ber);
        if self.best.meets(target) {
            return Ok(());
        }
        let (nearest, fix) = match self.best.bit_errors {
            0 => (
                format!("{} bits without an error are too few to show it", self.best.bits),
                "take a longer capture, or raise --target-ber",
            ),
            _ => (
                format!("the nearest variant has {ber:.2e}, with {dsps} DSP slices"),
                "raise --target-ber, improve the signal, or try further keys with --vary",
            ),
        };
        Err(Error::check(format!("a BER of {target:e} is out of reach: {nearest}"), fix))
    }

    /// What to know before trusting these figures.
    pub fn warnings(&self) -> &[Warning] {
        self.report.warnings()
    }
}

impl Serialize for Explored {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.report.result().serialize(serializer)
    }
}

impl Design {
    /// Searches for the variant with the fewest DSP slices that meets a BER, on all cores. It keeps
    /// the design's rate, framing and timing, and every key that an override gave.
    ///
    /// # Errors
    ///
    /// If an option is out of range, the link has nothing to vary, or no variant receives the
    /// signal at all. A target that is out of reach is no error here: ask [`Explored::verdict`].
    ///
    /// ```
    /// use deeplane::{Design, explore};
    ///
    /// let kept = ["detector=slicer", "equalizer={positions: [], taps_per_symbol: 1, feedback_taps: 0}"];
    /// let design = Design::load("vc707", &kept)?.with(&["precision=12", "adc.bits=8"])?;
    /// let mut options = explore::Options::target(1e-2);
    /// options.vary.push(("equalizer.taps".into(), vec!["1".into(), "4".into()]));
    /// let found = design.explore(explore::Signal::SnrDb(16.0), &options)?;
    /// found.verdict()?;
    /// assert!(found.best.dsps < design.estimate()?.dsps);
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn explore(&self, signal: Signal, options: &Options) -> Result<Explored> {
        run(self.draft(), signal, options)
    }
}

/// [`Design::explore`] for a design that may be valid only with some of its variants' keys.
pub(crate) fn run(draft: &Draft, signal: Signal, options: &Options) -> Result<Explored> {
    let target_ber = options.target_ber;
    check_target(target_ber)?;
    match signal {
        Signal::Capture(_, options) => decode::check(options)?,
        Signal::SnrDb(level) | Signal::PowerDbm(level) if !is_near(level) => {
            return Err(Error::input(
                format!("{level} is out of range"),
                "give the level in dB or dBm",
            ));
        }
        Signal::SnrDb(_) | Signal::PowerDbm(_) => {}
    }
    let space = draft.kind.explore(&draft.origins, &draft.tree, signal, target_ber)?;
    let variants = Variants::new(draft, space.common, space.axes, &options.vary)?;
    let mut search = Search::new(&variants, &*space.judge, target_ber);
    let found = search.run(options.exhaustive).and_then(|()| finals::hold(&search));
    search.bar.finish_and_clear();
    let finals = found?;
    let report = report::of(&search, &finals);
    Ok(Explored { best: finals.best, front: finals.front, target_ber, report })
}
