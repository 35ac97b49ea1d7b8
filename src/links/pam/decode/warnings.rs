//! What a user should know before trusting the counts of a decoding.

use super::coverage::{Coverage, LeftOut};
use super::{Content, Drift, Received};
use crate::warning::Warning;

/// The share of a capture, and the symbols, that may go unscored without a warning: for unmatched
/// signal, for silence after the training, and for everything before the training.
const UNMATCHED: (f64, u64) = (0.02, 256);
const NO_SIGNAL: (f64, u64) = (0.05, 1024);
const LEAD_IN: (f64, u64) = (0.5, 1024);
/// A BER above which noise alone is an unlikely cause.
pub const NOISY: f64 = 5e-2;
/// A BER from which the hardware may refuse to lock.
const CLOSED: f64 = 7e-2;

impl Received {
    /// Whether the receiver lost no bits, and its BER is modest and uniform over the capture.
    pub fn is_even(&self) -> bool {
        let tally = self.score.tally();
        tally.bits_lost == 0 && self.score.worst_part().is_none() && tally.ber() <= NOISY
    }

    pub fn has_frames(&self) -> bool {
        self.design.receiver().framing.has_frames()
    }

    pub fn warnings(&self, content: Content) -> Vec<Warning> {
        let is_framed = matches!(content, Content::OwnFrames) && self.has_frames();
        let warnings = [
            self.of_loss(content),
            self.of_closed_eye(content),
            self.of_unevenness(is_framed),
            self.of_drift(),
            self.of_training(content),
            self.of_strays(),
            self.of_coverage(is_framed),
        ];
        let unaided = self.unaided.iter().flat_map(|it| it.warnings(self.score.tally()));
        warnings.into_iter().flatten().chain(unaided).collect()
    }

    fn of_loss(&self, content: Content) -> Option<Warning> {
        let tally = self.score.tally();
        let consequence = match content {
            Content::OwnFrames if self.has_frames() => {
                "frames were lost or broke off, and half of those bits count as errors"
            }
            Content::Unknown => "it lost lock, and those symbols are written as `x`",
            _ => "it was not locked, and half of those bits count as errors",
        };
        (tally.bits_lost > 0).then(|| {
            Warning::general(format!(
                "the receiver did not deliver {} of {} bits: {consequence}",
                tally.bits_lost, tally.bits
            ))
        })
    }

    /// With a reference the receiver delivers data even from a closed eye; the hardware would not.
    fn of_closed_eye(&self, content: Content) -> Option<Warning> {
        let tally = self.score.tally();
        let is_closed = self.unaided.is_none() && tally.bits_lost == 0 && tally.ber() > CLOSED;
        (is_closed && matches!(content, Content::Reference(_))).then(|| {
            Warning::general(format!(
                "at a BER of {:.2} the eye is closed, and the generated hardware may not lock",
                tally.ber()
            ))
        })
    }

    fn of_unevenness(&self, is_framed: bool) -> Option<Warning> {
        // Bursts differ in power, and so in BER.
        let (worst, best) = self.score.worst_part().filter(|_| self.coverage.census.is_none())?;
        let part = if is_framed { "frame" } else { "stretch" };
        let message = format!(
            "the errors are uneven: one {part} has a BER of {worst:.2e} and another {best:.2e}, so \
             the mean says little of the link"
        );
        Some(match self.drift {
            Drift::Tracked => Warning::about(
                "timing",
                format!("{message}. Timing recovery may have slipped: compare --set timing=fixed"),
            ),
            _ => Warning::general(message),
        })
    }

    fn of_drift(&self) -> Option<Warning> {
        let message = "the capture's clock drifts, and a fixed phase cannot follow it: add --set \
                       timing=tracking; or, if it was to be resampled, train on more symbols";
        (self.drift == Drift::Ignored).then(|| Warning::about("timing", message))
    }

    fn of_training(&self, content: Content) -> Option<Warning> {
        let (Content::Reference(reference), Some(training)) = (content, self.training) else {
            return None;
        };
        training.is_shortened.then(|| {
            let (asked, used) = (reference.train, training.symbols);
            let message =
                format!("the pattern breaks off within {asked} symbols, so {used} trained");
            Warning::about("--train", message)
        })
    }

    fn of_strays(&self) -> Option<Warning> {
        (self.coverage.strayed > 0).then(|| {
            Warning::general(format!(
                "for {} symbols the capture does not follow the reference, and their errors count: \
                 the signal was disturbed, or the generator sent something else",
                self.coverage.strayed
            ))
        })
    }

    fn of_coverage(&self, is_framed: bool) -> Option<Warning> {
        let coverage @ Coverage { capture, left_out, bursts, jumps, .. } = self.coverage;
        let LeftOut { lead_in, no_signal, unmatched, short_bursts, .. } = left_out;
        let exceeds = |count, (share, least)| count > least && coverage.share(count) > share;
        let is_notable = exceeds(unmatched, UNMATCHED)
            || (exceeds(no_signal, NO_SIGNAL) && coverage.census.is_none())
            || exceeds(lead_in, LEAD_IN)
            || bursts > 1
            || jumps > 0;
        let mut causes = Vec::new();
        if bursts > 1 {
            causes.push(format!("The pattern comes in {bursts} bursts, and each trains anew."));
        }
        if jumps > 0 {
            let times = if jumps == 1 { "once".to_owned() } else { format!("{jumps} times") };
            causes.push(format!(
                "The pattern jumps {times}, as when a generator slips or loops a part of it, and \
                 the score follows each jump."
            ));
        }
        let foreign = match is_framed {
            true => "are of frames that are cut or were not found",
            false => "hold a signal in which the reference was not found",
        };
        let (before, trained) = match self.unaided.is_some() && !is_framed {
            true => ("come before the receiver delivers", "are the first, or a frame's overhead"),
            false => ("come before the training", "trained"),
        };
        let counts = [
            (unmatched, foreign),
            (no_signal, "hold no signal"),
            (short_bursts, "lie in bursts too short to train on"),
            (lead_in, before),
            (left_out.training, trained),
        ];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let counts: Vec<String> = counts.map(|(count, cause)| format!("{count} {cause}")).collect();
        causes.push(format!("Of those left out, {}", counts.join(", ")));
        let scored = self.score.symbols();
        is_notable.then(|| {
            Warning::general(format!(
                "{scored} of the capture's {capture} symbols were scored ({:.1}%). {}",
                100.0 * coverage.share(scored),
                causes.join(" ")
            ))
        })
    }
}
