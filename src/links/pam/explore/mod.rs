//! The variants of a PAM receiver that `explore` searches, and the judges of their BER.
//!
//! | Signal | Judge | The search sees |
//! |---|---|---|
//! | A capture with a reference, for a design with frames | [`training`] | The training symbols |
//! | Any other capture | [`halves`] | Its first half |
//! | The design's channel | [`channel`] | Another seed's noise |

mod channel;
mod halves;
mod training;

use std::any::Any;

use serde_json::json;

use super::keys::Framing;
use super::{PamDesign, PamSpec, decode};
use crate::capture::Capture;
use crate::channel::Strength;
use crate::contract::decode::{Options, Sent};
use crate::contract::explore::{Axis, Judge, Role, Signal, Space};
use crate::contract::{Engine, Link};
use crate::dsp::pattern::Pattern;
use crate::error::{Error, Result};
use crate::keys::{Auto, Draft, Origins};

const TAPS: [usize; 12] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
const PRECISIONS: [u32; 5] = [8, 10, 12, 16, 20];
const ADC_BITS: [u32; 6] = [4, 5, 6, 8, 10, 12];
/// `detector`, `equalizer.feedback_taps` and `mlse.memory`.
const DETECTORS: [(&str, usize, usize); 5] =
    [("slicer", 0, 1), ("slicer", 1, 1), ("mlse", 0, 1), ("mlse", 0, 2), ("slicer", 2, 1)];
/// What a design file may have fitted to its own taps, and what each variant starts from instead.
const AFRESH: [(&str, &str); 5] = [
    ("equalizer.cursor", "auto"),
    ("equalizer.step", "auto"),
    ("equalizer.training_step", "auto"),
    ("equalizer.adaptive", "true"),
    (
        "equalizer.start",
        "{taps: [], volterra: [], feedback: [], bias: 0, levels: [], branches: []}",
    ),
];

pub fn space<'a>(draft: &Draft<PamSpec>, signal: Signal<'a>, target: f64) -> Result<Space<'a>> {
    let afresh = AFRESH.iter().filter(|(key, _)| !draft.origins.is_overridden(key));
    let mut common = Vec::from_iter(afresh.map(|(key, value)| format!("{key}={value}")));
    let on_channel = |strength| channel::Channel::new(strength, target, &draft.spec);
    let judge: Box<dyn Judge> = match signal {
        Signal::SnrDb(snr) => Box::new(on_channel(Strength::SnrDb(snr))?),
        Signal::PowerDbm(power) => Box::new(on_channel(Strength::PowerDbm(power))?),
        Signal::Capture(capture, options) => of_capture(draft, capture, options, &mut common)?,
    };
    Ok(Space { common, axes: axes(draft), judge })
}

/// The judge for a capture. It adds to `common` the keys that the capture decides.
fn of_capture<'a>(
    draft: &Draft<PamSpec>,
    capture: &'a Capture,
    options: &'a Options,
    common: &mut Vec<String>,
) -> Result<Box<dyn Judge + 'a>> {
    if matches!(options.sent, Sent::Unknown) {
        let cause = "a BER needs the symbols that were sent";
        return Err(Error::input(cause, "give --reference in place of --blind"));
    }
    if options.engine == Engine::Reference {
        let cause = "the search needs the bit-true receiver, and `reference` is in floating point";
        return Err(Error::input(cause, "use --engine model or --engine rtl"));
    }
    let has_reference = !matches!(options.sent, Sent::OwnFrames);
    if has_reference && !options.as_built && draft.spec.framing == Framing::Frames {
        let judge = training::Training::find(draft, capture, options)?;
        common.push(format!("levels={}", judge.levels()));
        return Ok(Box::new(judge));
    }
    let design = PamDesign::of(&draft.spec).map_err(|invalid| draft.locate(invalid))?;
    // `guard: auto` follows the taps, and the capture holds the frames of the design as it is.
    common.extend(design.spec().frame.guard.given().map(|guard| format!("frame.guard={guard}")));
    Ok(Box::new(halves::Halves::new(&design, capture, options)?))
}

fn axes(draft: &Draft<PamSpec>) -> Vec<Axis> {
    let (spec, keys) = (&draft.spec, &draft.spec.equalizer);
    let up_to =
        |all: &[u32], own| Vec::from_iter(all.iter().copied().filter(|&it| it < own).chain([own]));
    // Even the fast structure needs over a third of a multiplier for each tap in each lane.
    let may_fit = |taps: &usize| taps * spec.lanes <= 3 * spec.device.capacity().dsps;
    let longer = (keys.taps > TAPS[TAPS.len() - 1]).then_some(keys.taps);
    let detectors = DETECTORS.map(|(detector, feedback_taps, memory)| {
        let values = [detector.to_owned(), feedback_taps.to_string(), memory.to_string()];
        let names = ["detector", "equalizer.feedback_taps", "mlse.memory"];
        names.map(str::to_owned).into_iter().zip(values).collect()
    });
    // Bursts are only ever received as built, which places no taps.
    let positions = if spec.framing == Framing::Bursts { &["[]"][..] } else { &["[]", "auto"] };
    let mut kernels = vec![json!([]), json!(keys.volterra)];
    kernels.dedup();
    let mut axes = vec![
        Axis::of(Role::Form, "equalizer.positions", positions),
        Axis::of(Role::Form, "equalizer.taps_per_symbol", [1, 2]),
        Axis { role: Role::Form, choices: detectors.into() },
        Axis::of(Role::Form, "equalizer.levels", ["uniform", "adaptive"]),
        Axis::of(Role::Form, "equalizer.update", ["sign_data", "sign_error", "full"]),
        Axis::of(Role::Form, "equalizer.volterra", kernels),
        Axis::of(Role::Width, "precision", up_to(&PRECISIONS, spec.precision)),
        Axis::of(Role::Width, "adc.bits", up_to(&ADC_BITS, spec.adc.bits)),
    ];
    // Listed positions give the number of taps too.
    if keys.listed_positions().is_empty() || !draft.origins.is_overridden("equalizer.positions") {
        let taps = TAPS.into_iter().chain(longer).filter(may_fit);
        axes.insert(0, Axis::of(Role::Size, "equalizer.taps", taps));
    }
    axes
}

fn as_pam(variant: &dyn Link) -> &PamDesign {
    (variant as &dyn Any).downcast_ref().expect("a variant is of the design's own link")
}

/// The override that gives a variant the equaliser of `design`.
fn equalizer_of(design: &PamDesign) -> Vec<String> {
    vec![format!("equalizer={}", json!(design.written().equalizer))]
}

/// Decodes as `deeplane decode` would with `design` in a file.
fn decode_with(
    design: &PamDesign,
    capture: &Capture,
    options: &Options,
) -> Result<decode::Reported> {
    let draft = Draft { spec: design.written().clone(), origins: Origins::default() };
    decode::run(&draft, capture, options)
}

/// `design` with any `positions: auto` placed on `capture`, by a decoding that software aids.
fn placed(design: &PamDesign, capture: &Capture, options: &Options) -> Result<PamDesign> {
    let spec = design.written();
    if !spec.equalizer.positions.is_auto() {
        return Ok(design.clone());
    }
    let sent = match (&options.sent, spec.resolved_pattern()) {
        (Sent::OwnFrames, pattern)
            if spec.framing != Framing::Frames && pattern != Pattern::None =>
        {
            Sent::Pattern(pattern.to_string().to_lowercase())
        }
        (sent, _) => sent.clone(),
    };
    let passes = (!matches!(sent, Sent::OwnFrames)).then_some(1);
    let aided = Options { sent, passes, train: None, as_built: false, ..options.clone() };
    let framed = design.changed(|spec| spec.framing = Framing::Frames)?;
    let found = decode_with(&framed, capture, &aided)?.design;
    let positions = found.written().equalizer.listed_positions().to_vec();
    design.changed(|spec| spec.equalizer.positions = Auto::Set(positions))
}
