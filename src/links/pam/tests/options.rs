//! Each option of the equaliser does what it is for, in the bit-true model as in the reference.
//!
//! `cargo test --lib pam::tests::options -- --nocapture` prints the figures.

use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::dsp::Coefficients;
use crate::flow::ber::{Curve, FEC_LIMIT};
use crate::links::pam::ber::opening_codes;
use crate::links::pam::receiver::model::Model;
use crate::links::pam::{PamDesign, reference};

const ENGINES: [Engine; 2] = [Engine::Model, Engine::Reference];
const SYMBOLS: u64 = 1_000_000;
const ISI: &str = "channel.impulse_response=[1,0.4]";

fn design(base: &[&str], option: &[&str]) -> PamDesign {
    PamDesign::load("vc707", &[base, option].concat()).unwrap()
}

/// The SNR for a BER of 1e-3, which must lie between the two given.
fn sensitivity(design: &PamDesign, engine: Engine, snrs_db: [f64; 2]) -> f64 {
    let strengths = snrs_db.map(Strength::SnrDb);
    let curve = Curve::measure(design, engine, strengths, &Effort::of(SYMBOLS)).unwrap();
    curve.crossing(FEC_LIMIT).unwrap_or_else(|| panic!("{engine}: {curve:?}"))
}

/// The gain in dB of `option` on the design `base`, in the model, which must stay near the
/// reference. The sensitivities must lie within `without` and `with`.
fn gain(base: &[&str], option: &[&str], without: [f64; 2], with: [f64; 2]) -> f64 {
    let plain = sensitivity(&design(base, &[]), Engine::Model, without);
    let [model, serial] = ENGINES.map(|engine| sensitivity(&design(base, option), engine, with));
    let gain = plain - model;
    println!(
        "{option:?} on {base:?}: {plain:.2} dB without, {model:.2} dB with, a gain of \
         {gain:.2} dB; the reference needs {serial:.2} dB"
    );
    assert!((model - serial).abs() < 0.2, "{model} dB against the reference's {serial} dB");
    gain
}

#[test]
fn feedback_beats_the_linear_equalizer_on_a_strong_post_cursor() {
    let base = ["channel.impulse_response=[1,0.6]", "equalizer.taps=8", "equalizer.cursor=1"];
    assert!(gain(&base, &["equalizer.feedback_taps=2"], [19.5, 21.5], [18.0, 19.5]) > 1.0);
}

#[test]
fn half_spaced_taps_lose_nothing_in_white_noise() {
    let option = ["equalizer.taps_per_symbol=2", "equalizer.taps=8"];
    assert!(gain(&[], &option, [16.0, 17.0], [16.0, 17.0]) > -0.05);
}

/// T/2-spaced samples hold all of a Nyquist pulse, whatever the sampling phase.
#[test]
fn half_spaced_taps_make_up_for_the_sampling_phase_of_a_nyquist_pulse() {
    let base =
        ["pulse=nyquist", "adc.samples_per_symbol=2", "channel.delay=0.125", "equalizer.taps=8"];
    assert!(gain(&base, &["equalizer.taps_per_symbol=2"], [18.0, 19.5], [16.5, 18.0]) > 1.0);
}

/// Off quadrature the levels are uneven, so the header's mean is not the payload's.
#[test]
fn the_bias_removes_an_offset() {
    let base = ["channel.modulator={kind: mach_zehnder, bias: 0.65}", "equalizer.bias=false"];
    assert!(gain(&base, &["equalizer.bias=true"], [19.0, 21.0], [17.5, 19.0]) > 0.5);
}

#[test]
fn a_training_step_converges_within_a_short_training() {
    let base = [ISI, "equalizer.step=0.0002", "frame.training=1000", "frame.length=4000"];
    for engine in ENGINES {
        let [slow, quick] = [&[][..], &["equalizer.training_step=0.004"]].map(|option| {
            let (design, strength) = (design(&base, option), [Strength::SnrDb(20.0)]);
            let curve = Curve::measure(&design, engine, strength, &Effort::of(SYMBOLS / 2));
            curve.unwrap().points[0]
        });
        println!("{engine}: BER {:.2e} with one step, {:.2e} with two", slow.ber, quick.ber);
        assert_eq!(quick.frames_lost, 0);
        assert!(quick.ber < slow.ber / 2.0, "{engine}");
    }
}

#[test]
fn volterra_terms_gain_a_decibel_on_a_compressive_modulator() {
    let option = ["equalizer.volterra=[[0,0],[0,0,0]]"];
    let symmetric = ["channel.modulator={kind: mach_zehnder, drive: 0.8}", "levels=8"];
    assert!(gain(&symmetric, &option, [27.0, 29.0], [25.0, 27.0]) >= 1.0);
    let lopsided = ["channel.modulator={kind: mach_zehnder, drive: 0.8, bias: 0.65}"];
    assert!(gain(&lopsided, &option, [28.0, 30.0], [24.0, 26.0]) >= 1.0);
}

/// The coefficients that `engine` has reached late in the first frame.
fn trained(design: &PamDesign, engine: Engine) -> Coefficients<f64> {
    let receiver = design.receiver();
    let codes = opening_codes(design, Strength::SnrDb(19.0), 7).unwrap();
    match engine {
        Engine::Model | Engine::Rtl => {
            let mut model = Model::new(receiver);
            codes.chunks_exact(receiver.word_samples()).for_each(|word| model.step(word));
            model.core.equalizer.coefficients()
        }
        Engine::Reference => {
            let mut serial = reference::Receiver::new(receiver.into());
            serial.push(&codes.iter().map(|&code| code as f64).collect::<Vec<_>>(), drop);
            serial.coefficients()
        }
    }
}

/// Each header sets the gain and DC anew, with an error that only adaptation takes out.
#[test]
fn trained_taps_can_be_fixed_at_the_cost_of_the_normalizer_s_error() {
    let base = [ISI, "equalizer.feedback_taps=1"];
    let adaptive = design(&base, &[]);
    for engine in ENGINES {
        let Coefficients { taps, feedback, bias, .. } = trained(&adaptive, engine);
        let start =
            format!("equalizer.start={{taps: {taps:?}, feedback: {feedback:?}, bias: {bias}}}");
        let fixed = design(&base, &["equalizer.adaptive=false", &start]);
        let [adaptive, fixed] =
            [&adaptive, &fixed].map(|design| sensitivity(design, engine, [17.0, 21.0]));
        println!("{engine}: {adaptive:.2} dB adaptive, {fixed:.2} dB fixed at {start}");
        assert!(fixed - adaptive < 0.3, "{engine}");
    }
}
