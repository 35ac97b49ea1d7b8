//! From the keys of a design file to the coefficients and word lengths of both cores.

use super::cores::Cores;
use super::keys::{SNR_DB, SkSpec};
use super::reference::{ERROR_FREE, fiber_seconds};
use super::scheme::Scheme;
use crate::dsp::prbs::{Polynomial, Sequence};
use crate::fec::Fec;
use crate::fec::transmit_path::Stream;
use crate::keys::{Auto, Invalid};
use crate::numeric::Format;

/// The longest round trip, which is the depth of the memories.
const MOST_WORDS: usize = 1 << 16;

/// Word lengths are sized for an output SNR at most this far above the error-free one.
const HEADROOM_DB: f64 = 6.0;

/// The same keys, with each `auto` replaced by its value.
pub fn without_auto(spec: &SkSpec) -> SkSpec {
    let mut spec = spec.clone();
    spec.feedback.converter_bits = Auto::Set(converter_bits(&spec));
    spec.feedback.snr_db = Auto::Set(snr_db(&spec));
    spec
}

/// The cores for `snr_db`, unless the design fixes `feedback.snr_db`.
pub fn resolve_for(spec: &SkSpec, snr_db: f64) -> Result<Cores, Invalid> {
    let mut spec = spec.clone();
    let open = snr_db.clamp(*SNR_DB.start(), *SNR_DB.end());
    spec.feedback.snr_db = Auto::Set(spec.feedback.snr_db.unwrap_or(open));
    resolve(&spec)
}

/// `auto` is the least SNR that gives a BER of [`ERROR_FREE`], rounded up to 0.01 dB.
fn snr_db(spec: &SkSpec) -> f64 {
    spec.feedback.snr_db.given().unwrap_or_else(|| {
        let needed = spec.feedback.coding().snr_db_for(ERROR_FREE, spec.fec == Fec::Rs255);
        (100.0 * needed.unwrap_or(*SNR_DB.end()).min(*SNR_DB.end())).ceil() / 100.0
    })
}

/// The fewest fractional bits whose LSB is at most `share` of the RMS noise at `snr_db`.
fn frac_for(snr_db: f64, share: f64) -> i32 {
    libm::log2(libm::exp10(snr_db / 20.0) / share).ceil() as i32
}

/// With `auto`, the two converters together cost about 0.01 dB.
fn converter_bits(spec: &SkSpec) -> u32 {
    let frac = frac_for(snr_db(spec), 1.0 / 8.0).max(2);
    spec.feedback.converter_bits.unwrap_or(Scheme::WHOLE_BITS + frac as u32)
}

/// The cores of a spec whose ranges have been checked.
pub fn resolve(spec: &SkSpec) -> Result<Cores, Invalid> {
    let (keys, coding, snr_db) = (&spec.feedback, spec.feedback.coding(), snr_db(spec));
    let word = |frac: i32| Format::signed(Scheme::WHOLE_BITS + frac as u32, frac);
    let converter = word((converter_bits(spec) - Scheme::WHOLE_BITS) as i32);

    // The echo includes both converters' quantisation noise, so it is cancelled as noise too.
    let rounding = converter.real(1).powi(2) / 6.0;
    let tuning = coding.tune(-10.0 * libm::log10(libm::exp10(-snr_db / 10.0) + rounding));
    // The encoder's own rounding is not cancelled, so it must be small beside the output noise.
    let useful_db = tuning.output_snr_db.min(coding.output_snr_db_for(ERROR_FREE) + HEADROOM_DB);
    let signal_db = 10.0 * libm::log10(tuning.signal_energy);
    let frac = frac_for(useful_db - signal_db, 1.0 / 16.0).max(converter.frac());
    let echo_frac = match keys.noise > 0.0 {
        true => frac_for(snr_db - 10.0 * libm::log10(keys.noise), 1.0 / 8.0),
        false => converter.frac(),
    };

    let factor_frac = frac.max(10 - libm::log2(tuning.beta).floor() as i32);
    let factor = Format::signed(62, factor_frac);
    let beta = factor.quantize(tuning.beta);
    // Derive the other coefficients from the quantised beta, or the noise would not cancel.
    let tuning = tuning.with_beta(factor.real(beta));
    let weight = |weight: f64| Format::signed(62, Scheme::WEIGHT_FRAC).quantize(weight);

    let fiber_words =
        (fiber_seconds(keys.fiber_km) * spec.clock_mhz * 1e6).ceil().max(1.0) as usize;
    let round_trip = (2 * fiber_words + Cores::TURNAROUND - 1).next_multiple_of(keys.rounds) + 1;
    if round_trip > MOST_WORDS {
        let most = keys.fiber_km * (MOST_WORDS - 16) as f64 / round_trip as f64;
        return Err(Invalid::new(
            "feedback.fiber_km",
            format!("a round trip of {round_trip} clocks is past the limit of {MOST_WORDS}"),
            format!("use at most {}, or a slower clock", (10.0 * most).floor() / 10.0),
        ));
    }
    let scheme = Scheme {
        lanes: spec.lanes,
        rounds: keys.rounds,
        axis_bits: keys.qam.ilog2() / 2,
        round_trip,
        word: word(frac),
        converter,
        echo: word(echo_frac.clamp(converter.frac(), frac)),
        spacing: tuning.spacing(),
        factor_frac,
        beta,
        correction: factor.quantize(tuning.correction()),
        weights: tuning.weights().map(weight).collect(),
    };
    let pattern = Sequence::new(Polynomial::of_order(31).expect("it is a usual order"));
    let is_coded = spec.fec == Fec::Rs255;
    let stream = Stream { lanes: spec.lanes, bits: keys.qam.ilog2(), is_coded, pattern };
    Ok(Cores { scheme, stream, fiber_words, snr_db, return_noise: keys.noise })
}
