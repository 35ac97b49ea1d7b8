//! The training symbols of a capture, as a capture of their own: some train, and the rest are scored.

use super::request::Request;
use super::{Content, Job, Pattern, Reference, referenced};
use crate::capture::Capture;
use crate::capture::waveform::Waveform;
use crate::contract::decode::Options;
use crate::error::Result;
use crate::keys::Draft;
use crate::links::pam::{PamDesign, PamSpec};

/// It ends where the scored symbols of the whole capture begin.
pub struct TrainingPart<'a> {
    waveform: Waveform<'a>,
    pattern: Pattern,
    /// The symbols that were asked to train, and those of them that the capture holds.
    train: usize,
    symbols: usize,
}

impl<'a> TrainingPart<'a> {
    /// Finds the rate and the reference, which `options` must have, as a decoding does.
    pub fn find(draft: &Draft<PamSpec>, capture: &'a Capture, options: &Options) -> Result<Self> {
        let request = Request::aided(draft, capture, options);
        let survey = request.survey()?;
        // The survey's own waveform cannot outlive the draft.
        let waveform = Waveform::new(capture)?.at(survey.waveform.samples_per_symbol);
        let job = request.job(&survey.design, waveform, survey.pattern.as_ref());
        let Content::Reference(reference) = job.content else {
            unreachable!("there is a reference")
        };
        let start =
            referenced::find_start(&job, &reference).map_err(|error| survey.explain(error))?;
        let (first, symbols) = (start.alignment.capture_start, start.alignment.training);
        let waveform = waveform.until((first + symbols) as f64);
        Ok(Self { waveform, pattern: reference.pattern.clone(), train: reference.train, symbols })
    }

    pub fn levels(&self) -> usize {
        self.pattern.pam.levels
    }

    pub fn symbols(&self) -> usize {
        self.symbols
    }

    /// `design` as this `share` of the symbols trains it, and the BER that the rest lead to expect.
    pub fn decode(
        &self,
        design: &PamDesign,
        share: f64,
        passes: usize,
    ) -> Result<(PamDesign, f64)> {
        let train = self.train - ((1.0 - share) * self.symbols as f64) as usize;
        let reference = Reference { pattern: &self.pattern, train, passes: Some(passes) };
        let decoded = Job::counting(design, self.waveform, Content::Reference(reference)).run()?;
        let ber = decoded.score.expected_ber(decoded.design.receiver());
        Ok((decoded.design, ber))
    }
}
