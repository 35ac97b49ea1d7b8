//! Wraps a capture of any pattern as one frame: a synthetic header, then the capture's samples.

use super::align::Alignment;
use super::feed::{self, Feed};
use crate::capture::Capture;
use crate::capture::resample::Resampler;
use crate::capture::waveform::{BLOCK, Waveform};
use crate::channel::quantize;
use crate::contract::Link;
use crate::dsp::prbs::Sequence;
use crate::dsp::{Pam, Srrc};
use crate::error::{Error, Result};
use crate::keys::Auto;
use crate::links::pam::engines::{Driver, Known};
use crate::links::pam::front_end::Resampler as MatchedFilter;
use crate::links::pam::receiver::model::Model;
use crate::links::pam::sync::Header;
use crate::links::pam::{PamDesign, Receiver};
use crate::stats::correlate::Moments;

/// Too short to override lock, so a chance match in the capture cannot restart the frame.
pub const HEADER: Header = Header::new(32);
/// The symbols of silence before the header.
const SILENCE: usize = 64;
/// Full scale over the largest sample in the training.
const HEADROOM: f64 = 1.25;

/// `design` with a reference port, and one frame that is the aligned stretch of the capture.
///
/// The guard ends where the receiver starts to train, so it trains on the capture alone.
pub fn fitted(design: &PamDesign, alignment: &Alignment) -> Result<PamDesign> {
    let (start, least) = training_window(design);
    if alignment.training < least {
        return Err(Error::input(
            format!("{} symbols are too few to train this receiver", alignment.training),
            format!("use a --train of at least {least}, or fewer lanes"),
        ));
    }
    design.changed(|spec| {
        spec.frame.reference_port = true;
        spec.equalizer.passes_closed_eye = true;
        (spec.frame.preamble, spec.frame.header) = (Auto::Auto, HEADER.length);
        spec.frame.guard = Auto::Set(start - HEADER.length);
        spec.frame.training = alignment.training;
        spec.frame.length = start + alignment.training + alignment.scored;
    })
}

/// The position at which the fitted design starts to train, and the least training that it needs.
pub fn training_window(design: &PamDesign) -> (usize, usize) {
    let mut receiver = design.receiver().clone();
    receiver.frame.header = HEADER;
    let start = receiver.frame_control().training_start as usize;
    (start, receiver.earliest_payload() - start)
}

/// The symbols by which the down-sampler trails the ADC.
pub fn front_delay(receiver: &Receiver) -> usize {
    let of_filter = |pulse: Srrc| (2 * pulse.span + 3) / MatchedFilter::PHASES;
    receiver.adc().pulse.map_or(0, of_filter) + receiver.held_symbols()
}

/// How long after a symbol's beginning the receiver wants a word of samples to begin.
pub fn skew(receiver: &Receiver) -> f64 {
    let adc = receiver.adc();
    // A matched filter expects a pulse's peak on a symbol's first sample, not in its middle.
    let skew = adc.pulse.map_or(0.0, |_| 0.5 - 0.5 / adc.samples_per_symbol.to_f64());
    // The interpolator starts out early, and so the header comes early too.
    skew + receiver.recovery.map_or(0.0, |it| it.interpolator().earliness(it.first_position()))
}

/// When the first training symbol begins, in the time of a fitted design's feed.
pub fn training_time(receiver: &Receiver) -> f64 {
    (SILENCE + receiver.frame.header.length + receiver.frame.guard) as f64 - skew(receiver)
}

/// What the equaliser's input is made to be: `gain` times another signal, plus `offset`.
#[derive(Clone, Copy, Debug)]
pub enum Scale {
    /// The signal has no mean and the power of the levels, as measured on the training.
    OfPower { gain: f64, offset: f64 },
    /// The signal is the waveform.
    OfWaveform { gain: f64, offset: f64 },
}

impl Scale {
    pub const USUAL: Self = Self::OfPower { gain: 1.0, offset: 0.0 };
}

/// The feed of a fitted design, sampled `phase` symbols later than `alignment` says.
pub fn feed<'a>(
    receiver: &Receiver,
    waveform: Waveform<'a>,
    alignment: &Alignment,
    phase: f64,
    scale: Scale,
    training: &[u8],
) -> Result<Feed<'a>> {
    let (adc, frame) = (receiver.adc(), &receiver.frame);
    let rate = adc.samples_per_symbol.to_f64();
    let skew = skew(receiver);
    let start = SILENCE + frame.header.length + frame.guard;
    let origin = alignment.capture_start as f64 - start as f64 + phase + skew;
    let resampler = Resampler::for_adc(waveform, &adc, origin);

    let count = (training.len().min(BLOCK) as f64 * rate) as usize;
    let samples = resampler.read((start as f64 * rate) as i64, count)?;
    let moments = Moments::of(samples.iter().map(|&sample| (sample, sample)));
    let sign = if alignment.inverted { -1.0 } else { 1.0 };
    let (scale, offset) = match scale {
        Scale::OfWaveform { gain, offset } => (gain, offset),
        Scale::OfPower { gain, offset } => {
            let scale = gain * sign * (frame.pam.power() / moments.variance()).sqrt();
            (scale, offset - scale * moments.mean())
        }
    };
    let peak = samples.iter().fold(0.0, |peak, x| (scale * x + offset).abs().max(peak));
    let amplitude = (receiver.normalizer().target_magnitude / (HEADROOM * peak)).clamp(0.05, 0.6);
    let preamble = preamble(receiver, sign * amplitude, skew)?;

    let (at_zero, slope) = transfer(receiver, &preamble, amplitude);
    let header =
        header_start(receiver, &preamble).map_or(SILENCE + front_delay(receiver), |it| it.0);
    let change = ((start + training.len()) as f64 * rate) as usize;
    let rewound = |by| (change, Resampler::for_adc(waveform, &adc, origin - by));
    let known = Known {
        start: header + start - SILENCE,
        codes: training.iter().map(|&level| Pam::gray(level)).collect(),
    };
    let symbols = known.end() + alignment.scored + receiver.equalizer.lead();
    Ok(Feed {
        resampler,
        sequel: alignment.rewind.map(rewound),
        gain: scale / slope,
        offset: (offset - at_zero) / slope,
        preamble,
        known: Some(known),
        words: feed::words_for(receiver, symbols),
    })
}

/// The symbols after a header until the level estimator has been read.
pub fn measured_guard(receiver: &Receiver) -> usize {
    let words = feed::words_for(receiver, (receiver.synchronizer().wait + 2) * receiver.slots());
    words * receiver.lanes() + front_delay(receiver)
}

/// Silence, the header, and two-level symbols until the taps need the capture's.
fn preamble(receiver: &Receiver, amplitude: f64, skew: f64) -> Result<Vec<f64>> {
    let (adc, mut sequence) = (receiver.adc(), Sequence::new(receiver.frame.polynomial));
    // A header of the capture's own just before the training would restart a wide receiver.
    let needed = receiver.equalizer.memory() + front_delay(receiver) + 4;
    let guard = measured_guard(receiver).max(receiver.frame.guard.saturating_sub(needed));
    let highs = (0..HEADER.length).map(|index| HEADER.is_high(index));
    let highs = highs.chain((0..guard).map(|_| sequence.next_code(1) == 1));
    let symbols = Capture::from_values("", None, highs.map(f64::from).collect());
    let origin = skew - SILENCE as f64;
    let count = adc.samples_per_symbol.of(SILENCE + symbols.len());
    let samples = Resampler::for_adc(Waveform::new(&symbols)?, &adc, origin).read(0, count)?;
    Ok(samples.iter().map(|sample| sample * amplitude).collect())
}

/// `preamble` and then a constant `sample`, for as long as the normaliser takes to be set.
fn settling(receiver: &Receiver, preamble: &[f64], sample: f64) -> Vec<i64> {
    let words =
        feed::words_for(receiver, (receiver.settings_lag() as usize + 2) * receiver.slots());
    let symbols = words * receiver.lanes() + 2 * front_delay(receiver);
    let (tail, mut codes) = (vec![sample; receiver.adc().samples_per_symbol.of(symbols)], vec![]);
    quantize(receiver.adc().sample, &[preamble, &tail].concat(), &mut codes);
    codes
}

/// The symbols that the down-sampler completes before the last header that is accepted, as frame
/// control counts them; and the phase that it then takes.
fn header_start(receiver: &Receiver, preamble: &[f64]) -> Option<(usize, usize)> {
    let (mut driver, codes) = (Driver::new(receiver, None), settling(receiver, preamble, 0.0));
    let ahead = receiver.schedule_lag() as usize * receiver.slots();
    let starts = codes.chunks_exact(receiver.word_samples()).filter_map(|word| {
        let (first, position) = (driver.step(word)?, driver.model.core.status.header?);
        usize::try_from((first + ahead) as i64 - receiver.equalizer.lead() as i64 - position).ok()
    });
    let start = starts.last()?;
    Some((start, driver.model.core.downsampler.phase))
}

/// When the header in `preamble` begins, by the receiver's choice of symbol and phase.
pub fn header_time(receiver: &Receiver, preamble: &[f64]) -> Option<f64> {
    let (symbols, phase) = header_start(receiver, preamble)?;
    let end = symbols as f64 + (phase + 1) as f64 / receiver.downsampler.phases as f64;
    let filter = receiver.adc().pulse.map_or(0.0, |pulse| pulse.span as f64 / 2.0);
    Some(end - 1.0 - filter - skew(receiver))
}

/// The normaliser's output for a sample of 0 and its slope up to `amplitude`, after `preamble`.
pub fn transfer(receiver: &Receiver, preamble: &[f64], amplitude: f64) -> (f64, f64) {
    let [at_zero, at_amplitude] = [0.0, amplitude].map(|x| normalised(receiver, preamble, x));
    (at_zero, (at_amplitude - at_zero) / amplitude)
}

/// The normaliser's output for a constant `sample`, once `preamble` has set its gain and DC.
fn normalised(receiver: &Receiver, preamble: &[f64], sample: f64) -> f64 {
    let (mut model, codes) = (Model::new(receiver), settling(receiver, preamble, sample));
    codes.chunks_exact(receiver.word_samples()).for_each(|word| model.step(word));
    let outputs = &model.core.normalized;
    receiver.equalizer.word().real(outputs.iter().sum()) / outputs.len() as f64
}
