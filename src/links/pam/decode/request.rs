//! Turns the user's options into a [`Job`], and its result into a report with warnings.

use super::stated_rate::{self, FoundRate};
use super::{
    Content, Detail, Findings, Job, Open, Pattern, Reading, Received, Reference, Reported,
};
use super::{aids, as_built, blind, named, precoded, report};
use crate::capture::waveform::Waveform;
use crate::capture::{Capture, Input};
use crate::contract::Link;
use crate::contract::decode::{Options, Sent};
use crate::dsp::{Pam, pattern};
use crate::error::{Error, ErrorKind, Result};
use crate::keys::{Auto, Draft};
use crate::links::pam::detector::Choice;
use crate::links::pam::keys::Framing;
use crate::links::pam::{PamDesign, PamSpec, soundness};
use crate::warning::Warning;

/// The preset whose levels, tap spacing and timing follow the capture, unless they are set.
const OFFLINE: &str = "offline";

pub fn run(draft: &Draft<PamSpec>, capture: &Capture, options: &Options) -> Result<Reported> {
    let is_continuous = draft.spec.framing == Framing::Continuous;
    // Software has nothing to add to a receiver that needs no header, and knows its pattern; nor
    // can it wrap bursts in one frame.
    let runs_alone = is_continuous && matches!(options.sent, Sent::OwnFrames);
    if options.as_built || runs_alone || draft.spec.framing == Framing::Bursts {
        return as_built::run(&Request { draft, capture, options, is_aided: false });
    }
    let request = Request::aided(draft, capture, options);
    let survey = request.survey()?;
    let Survey { rate, rates, design, pattern, reading, .. } = &survey;
    let mut job = request.job(design, survey.waveform, pattern.as_ref());
    // A rate that was measured is some ppm off, and that is no fault of the receiver's.
    job.open.timing |= !rates.contains(rate) && pattern.is_some();
    let mut decoded = job.run().map_err(|error| survey.explain(error))?;

    let corrected = (!rates.contains(rate)).then_some(*rate);
    decoded.aids.extend(aids::of_request(&job, design, &decoded, corrected, reading.as_ref()));
    if is_continuous {
        let unaided = Request { is_aided: false, ..request };
        as_built::of_same_capture(&unaided, &job, &mut decoded);
    }
    let mapping = reading.as_ref().and_then(|reading| reading.mapping.clone());
    request.report(&job, decoded, rates, mapping, survey.warnings.clone())
}

/// What is found out about a capture before it is decoded.
pub struct Survey<'a> {
    /// At the `rate` to decode it at.
    pub waveform: Waveform<'a>,
    rate: f64,
    /// Those that were stated or assumed.
    rates: Vec<f64>,
    pub design: PamDesign,
    /// What was sent, as the capture's levels.
    pub pattern: Option<Pattern>,
    reading: Option<Reading>,
    warnings: Vec<Warning>,
    /// What to add to the cause of a failure.
    hints: String,
}

impl Survey<'_> {
    pub fn explain(&self, error: Error) -> Error {
        let cause = format!("{error}{}", self.hints);
        if error.kind() == ErrorKind::Check { Error::check(cause, error.fix()) } else { error }
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    draft: &'a Draft<PamSpec>,
    pub capture: &'a Capture,
    pub options: &'a Options,
    /// Software wraps the capture in a frame, and may choose keys.
    is_aided: bool,
}

impl<'r> Request<'r> {
    pub fn aided(draft: &'r Draft<PamSpec>, capture: &'r Capture, options: &'r Options) -> Self {
        Self { draft, capture, options, is_aided: true }
    }

    /// Checks the rate and the reference against the capture.
    pub fn survey(&self) -> Result<Survey<'r>> {
        let Self { capture, options, .. } = *self;
        let mut warnings = capture.warnings().to_vec();
        let given = self.pattern(&mut warnings)?;
        let design = self.design(given.as_ref())?;
        let (rates, waveform) =
            (stated_rate::candidates(&design, capture, options)?, Waveform::new(capture)?);
        let job = |rate| self.job(&design, waveform.at(rate), given.as_ref());
        let likeliest = rates.iter().find(|&&rate| rates.len() == 1 || job(rate).finds_signal());
        let Findings { rate, reading, is_found, hint } =
            Findings::of(&job(*likeliest.unwrap_or(&rates[0])), &rates)?;
        if let Some((reading, given)) = reading.as_ref().zip(given.as_ref()) {
            warnings.extend(self.check_levels(reading, given, &design)?);
            warnings.extend(reading.warning.clone());
        }
        let pattern = reading.as_ref().map(|reading| reading.pattern.clone()).or(given);
        let design = self.design(pattern.as_ref())?;
        warnings.extend(soundness::ignored_memory(design.written()));

        let others = rates[1..].iter().filter(|_| likeliest.is_none() && !is_found);
        let others: Vec<_> = others.map(|&rate| (rate as f32).to_string()).collect();
        let others =
            (!others.is_empty()).then(|| format!("it was tried at {} too", others.join(" and ")));
        let hints = others.into_iter().chain(hint).map(|hint| format!("; {hint}")).collect();
        let waveform = waveform.at(rate);
        Ok(Survey { waveform, rate, rates, design, pattern, reading, warnings, hints })
    }

    /// The report of a `job` that was expected at one of `rates`.
    pub fn report(
        &self,
        job: &Job,
        decoded: Received,
        rates: &[f64],
        mapping: Option<Vec<u8>>,
        mut warnings: Vec<Warning>,
    ) -> Result<Reported> {
        let Self { capture, options, .. } = *self;
        let sample_rate_hz = options.sample_rate_hz.or(capture.sample_rate_hz());
        let rate = FoundRate::of(&decoded, job.waveform.samples_per_symbol, rates, sample_rate_hz);
        warnings.extend(rate.warning(options));
        warnings.extend(decoded.warnings(job.content));
        let mut reported = report::of(capture, options, decoded, &rate, mapping)?;
        reported.decoded.report.warn(warnings);
        Ok(reported)
    }

    /// The symbols that were sent, if they are given. Their reader may add to `warnings`.
    fn pattern(&self, warnings: &mut Vec<Warning>) -> Result<Option<Pattern>> {
        match &self.options.sent {
            Sent::Reference(input) => self.on_line(Self::read(input, warnings)?).map(Some),
            Sent::Pattern(name) => {
                let named = named::pattern(name)?;
                // Two levels allow every key that four do.
                let design = self.design(Some(&Pattern::new(Pam { levels: 2 }, Vec::new())))?;
                let rates = stated_rate::candidates(&design, self.capture, self.options)?;
                let waveform = Waveform::new(self.capture)?;
                let orders = blind::orders(&self.job(&design, waveform, None));
                named::levels(named, waveform, &rates, &orders, self.draft.spec.precoding).map(Some)
            }
            _ if self.options.train.is_none() && self.options.passes.is_none() => Ok(None),
            _ => Err(Error::input(
                "--train and --passes need the symbols that were sent",
                "add --reference; the design's own frames train on frame.training",
            )),
        }
    }

    /// The levels on the line, of a reference that was `given` as a file.
    pub fn on_line(&self, given: Pattern) -> Result<Pattern> {
        if !self.draft.spec.precoding {
            return Ok(given);
        }
        let rates =
            stated_rate::candidates(&self.design(Some(&given))?, self.capture, self.options)?;
        let pam = Pam { levels: self.draft.spec.levels };
        precoded::on_line(&given, pam, Waveform::new(self.capture)?, &rates)
    }

    /// The symbols of a reference's file.
    pub fn read(input: &Input, warnings: &mut Vec<Warning>) -> Result<Pattern> {
        let pattern = input.open().and_then(|symbols| {
            // The symbols may be in the capture's own file, whose warnings are there already.
            let new = symbols.warnings().iter().filter(|it| !warnings.contains(it));
            warnings.extend(new.cloned().collect::<Vec<_>>());
            Pattern::read(&symbols)
        });
        pattern.map_err(|error| {
            let flags = ["variable", "column", "format"].iter();
            let fix = flags.fold(error.fix().to_owned(), |fix, flag| {
                fix.replace(&format!("--{flag}"), &format!("--reference-{flag}"))
            });
            Error::input(error.to_string().replace("the capture", "the reference"), fix)
        })
    }

    pub fn design(&self, pattern: Option<&Pattern>) -> Result<PamDesign> {
        // Two levels allow every key that four do, so a blind search starts from them.
        let levels = pattern.map(|pattern| pattern.pam.levels).or(self.is_blind().then_some(2));
        let mut spec = self.draft.spec.clone();
        spec.levels = levels.filter(|_| self.leaves_open("levels")).unwrap_or(spec.levels);
        if self.is_aided {
            spec.framing = Framing::Frames;
        }
        // A trellis takes the place of the preset's own DFE.
        if spec.detector == Choice::Mlse && self.is_presets("equalizer.feedback_taps") {
            spec.equalizer.feedback_taps = 0;
        }
        // A reference takes the place of the design's pattern, which may be for other levels.
        let is_replaced = !matches!(self.options.sent, Sent::OwnFrames);
        if is_replaced && spec.levels != 4 && spec.resolved_pattern().is_quaternary() {
            spec.pattern = Auto::Set(pattern::Pattern::None);
        }
        let design = PamDesign::of(&spec).map_err(|invalid| self.draft.locate(invalid))?;
        if design.receiver().frame.fec.is_some() && is_replaced {
            return Err(Error::input(
                "the RS decoder needs the design's own frames",
                "leave out --reference and --blind, or add --set fec=none to score the line's symbols",
            ));
        }
        Ok(design)
    }

    pub fn job<'a>(
        &self,
        design: &'a PamDesign,
        waveform: Waveform<'a>,
        pattern: Option<&'a Pattern>,
    ) -> Job<'a> {
        let reference = pattern.map(|pattern| Reference {
            pattern,
            train: self.options.train.unwrap_or(design.receiver().frame.training),
            passes: self.options.passes,
        });
        let unreferenced = if self.is_blind() { Content::Unknown } else { Content::OwnFrames };
        let content = reference.map_or(unreferenced, Content::Reference);
        let [levels, spacing, timing] =
            ["levels", "equalizer.taps_per_symbol", "timing"].map(|key| self.leaves_open(key));
        let open = Open { levels, spacing, timing };
        let detail = match self.options {
            Options { record: true, .. } => Detail::Record,
            Options { keep_symbols: true, .. } => Detail::Symbols,
            _ => Detail::Channel,
        };
        Job { design, waveform, content, open, engine: self.options.engine, phase: None, detail }
    }

    /// Refuses a capture whose number of levels the reference or the design does not have. If the
    /// user set the reference's number, it only warns, since strong ISI can look like more levels.
    pub fn check_levels(
        &self,
        reading: &Reading,
        given: &Pattern,
        design: &PamDesign,
    ) -> Result<Option<Warning>> {
        let (read, set) = (reading.pattern.pam.levels, design.receiver().frame.pam.levels);
        let is_open = self.leaves_open("levels");
        let Some(found) = reading.other_levels else {
            if read == given.pam.levels || read == set || is_open {
                return Ok(None);
            }
            let cause = format!("the capture has {read} levels, and the design has {set}");
            return Err(Error::input(cause, format!("add --set levels={read}")));
        };
        let cause = format!("the capture has {found} levels, and the reference has {read}");
        let fix = "give a reference with one value for each symbol, or with all of their bits";
        match is_open || read != set {
            true => Err(Error::input(
                cause,
                format!("{fix}; to score it as it is, add --set levels={read}"),
            )),
            false => Ok(Some(Warning::about("levels", format!("{cause}: {fix}")))),
        }
    }

    fn is_blind(&self) -> bool {
        matches!(self.options.sent, Sent::Unknown)
    }

    fn leaves_open(&self, key: &str) -> bool {
        self.is_aided && self.is_presets(key)
    }

    /// Whether `key` is as the preset [`OFFLINE`] has it.
    fn is_presets(&self, key: &str) -> bool {
        self.draft.origins.name() == OFFLINE && !self.draft.origins.is_overridden(key)
    }
}
