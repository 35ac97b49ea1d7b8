//! Turns the user's options into a run without aids.

use std::sync::Arc;

use super::{Truth, decode};
use crate::capture::waveform::Waveform;
use crate::contract::decode as options;
use crate::contract::{Engine, Link};
use crate::dsp::pattern;
use crate::error::{Error, Result};
use crate::links::pam::decode::findings::COUNTED_SYMBOLS;
use crate::links::pam::decode::hardware_taps::HardwareTaps;
use crate::links::pam::decode::request::Request;
use crate::links::pam::decode::{
    Content, Detail, Findings, Job, Open, Pattern, Reading, Received, Reported, eye, named,
    precoded, stated_rate,
};
use crate::links::pam::framing::Choice;
use crate::links::pam::framing::continuous::follower::Sent;
use crate::links::pam::{PamDesign, Receiver, soundness};
use crate::warning::Warning;

/// The symbols that show how a reference's values map to the capture's levels.
const READ_SYMBOLS: usize = 8192;

pub fn run(request: &Request) -> Result<Reported> {
    let (options, mut warnings) = (request.options, request.capture.warnings().to_vec());
    check(options)?;
    let given = match &options.sent {
        options::Sent::Reference(input) => Some(Request::read(input, &mut warnings)?),
        _ => None,
    };
    let design = request.design(None)?;
    let standard = standard_pattern(options, design.receiver())?;
    let rates = stated_rate::candidates(&design, request.capture, options)?;
    let waveform = Waveform::new(request.capture)?;
    let given = given.map(|given| request.on_line(given)).transpose()?;
    warnings.extend(soundness::unplaced_taps(design.written()));
    warnings.extend(soundness::ignored_memory(design.written()));

    let attempt = |rate| {
        let (waveform, mut warnings) = (waveform.at(rate), warnings.clone());
        let reading = given.as_ref().map(|given| read(request, &design, waveform, given));
        let (pattern, mapping) = match reading.transpose()? {
            Some((pattern, mapping, found)) => {
                warnings.extend(found);
                (Some(pattern), mapping)
            }
            None => (None, None),
        };
        let job = request.job(&design, waveform, pattern.as_ref());
        check_rate(&job)?;
        warnings.extend(of_more_levels(&job)?);
        let sent = pattern.as_ref().map(|it| listed(it, &design)).or(standard.clone());
        let job = Job { waveform: waveform.point_sampled(), ..job };
        let decoded = decode(&job, Truth { sent: sent.as_ref(), skipped: options.train })?;
        request.report(&job, decoded, &rates, mapping, warnings)
    };
    // With no rate stated, the first failure is that of the likeliest.
    let first = attempt(rates[0]);
    match first {
        Err(_) => rates[1..].iter().find_map(|&rate| attempt(rate).ok()).map_or(first, Ok),
        Ok(_) => first,
    }
}

/// Gives a continuous design, which `aided` wrapped in a frame, the taps and the channel of its own
/// blind start: its gain control and its timing are not those of a header.
pub fn of_same_capture(request: &Request, aided: &Job, decoded: &mut Received) {
    let own = request.design(None).and_then(|design| {
        let chosen = decoded.design.written();
        design.changed(|spec| {
            spec.levels = chosen.levels;
            spec.equalizer.place_as(&chosen.equalizer);
        })
    });
    let sent = match aided.content {
        Content::Reference(reference) => Some(listed(reference.pattern, aided.design)),
        _ => None,
    };
    let unaided = own.and_then(|design| {
        let (waveform, open) = (aided.waveform.point_sampled(), Open::default());
        let job = Job {
            design: &design,
            waveform,
            open,
            engine: Engine::Model,
            detail: Detail::Channel,
            ..*aided
        };
        decode(&job, Truth { sent: sent.as_ref(), skipped: None })
    });
    decoded.aids.push("The receiver ran with `framing: frames`, to be trained.".to_owned());
    match unaided {
        Ok(Received { design, link, .. }) => {
            (decoded.hardware_taps, decoded.link) =
                (Some(HardwareTaps { design, notes: Vec::new() }), link);
        }
        Err(error) => {
            let note = format!("It has `framing: frames`, since as built {error}.");
            decoded.hardware_taps.iter_mut().for_each(|it| it.notes.push(note.clone()));
            decoded.link.iter_mut().for_each(|it| it.notes.push(note.clone()));
        }
    }
}

fn check(options: &options::Options) -> Result<()> {
    if options.passes.is_some() {
        let cause = "the hardware makes one pass over the capture";
        return Err(Error::input(cause, "leave out --passes"));
    }
    if options.as_built && options.engine == Engine::Reference {
        let cause = "--as-built needs the bit-true receiver, and `reference` is in floating point";
        return Err(Error::input(cause, "use --engine model or --engine rtl"));
    }
    Ok(())
}

/// The pattern that `--reference` names, or else the one that a continuous design expects.
fn standard_pattern(options: &options::Options, receiver: &Receiver) -> Result<Option<Sent>> {
    let (pam, is_own) = (receiver.equalizer.pam, matches!(options.sent, options::Sent::OwnFrames));
    let named = match (&options.sent, receiver.framing) {
        (options::Sent::Pattern(name), _) => named::pattern(name)?,
        (_, Choice::Continuous(own)) if is_own && own.pattern == pattern::Pattern::None => {
            return Err(Error::input(
                "with `pattern: none` there is nothing to score against",
                "add --blind for the data alone, or give what was sent as --reference",
            ));
        }
        (_, Choice::Continuous(own)) if is_own => own.pattern,
        _ if is_own && options.train.is_some() => {
            let cause = "--train needs the symbols that were sent";
            return Err(Error::input(cause, "leave it out: frames train on frame.training"));
        }
        _ => return Ok(None),
    };
    if named.is_quaternary() && pam.levels != 4 {
        let cause = format!("{named} has 4 levels, and the design has {}", pam.levels);
        return Err(Error::input(cause, "add --set levels=4"));
    }
    Ok(Some(Sent::of(named, pam)))
}

/// The reference as the capture's levels, with its mapping and what to know of that. This serves
/// the score alone.
fn read(
    request: &Request,
    design: &PamDesign,
    waveform: Waveform,
    given: &Pattern,
) -> Result<(Pattern, Option<Vec<u8>>, Vec<Warning>)> {
    let symbols = READ_SYMBOLS.min(waveform.whole_symbols() / 4);
    let (mut pattern, mut mapping, mut warnings) = (given.clone(), None, Vec::new());
    // Whatever keeps the reference from being read will also keep it from being found.
    if let Ok(Some(reading)) = Reading::find(waveform, given, symbols) {
        warnings.extend(request.check_levels(&reading, given, design)?);
        warnings.extend(reading.warning);
        (pattern, mapping) = (reading.pattern, reading.mapping);
    }
    let (found, expected) = (pattern.pam.levels, design.receiver().frame.pam.levels);
    if found != expected {
        let cause = format!("the reference has {found} levels, and the design has {expected}");
        return Err(Error::input(cause, format!("add --set levels={found}")));
    }
    Ok((pattern, mapping, warnings))
}

/// An eye can open at a wrong rate too, and then nothing else would show that the data are wrong.
fn check_rate(job: &Job) -> Result<()> {
    let stated = job.waveform.samples_per_symbol;
    if !matches!(job.content, Content::Unknown) {
        return Ok(());
    }
    let found = Findings::of(job, &[stated])?.rate;
    if found == stated {
        return Ok(());
    }
    Err(Error::check(
        format!(
            "the signal's clock is at {found:.5} samples per symbol and not at {}, which the \
             hardware would not correct",
            stated as f32
        ),
        format!("give --samples-per-symbol {found:.5}"),
    ))
}

/// The signs of four levels make an open eye of two, so the receiver itself cannot tell.
fn of_more_levels(job: &Job) -> Result<Option<Warning>> {
    let (waveform, set) = (job.waveform, job.design.receiver().equalizer.pam.levels);
    if !matches!(job.content, Content::Unknown) {
        return Ok(None);
    }
    let found = eye::search(waveform, COUNTED_SYMBOLS, &[2, 4, 8])?.map(|eye| eye.pam.levels);
    Ok(found.filter(|&found| found > set).map(|found| {
        let message = format!(
            "the capture seems to have {found} levels and the design has {set}, so the symbols hold \
             only a part of the data"
        );
        Warning::about("levels", message)
    }))
}

/// The data that `design` should deliver from a `line` of levels.
fn listed(line: &Pattern, design: &PamDesign) -> Sent {
    Sent::Listed(Arc::new(precoded::data_codes(line, design.receiver().frame.precoding())))
}
