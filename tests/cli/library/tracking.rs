//! The model's timing loop, in fixed point and with its delay, against the serial one.

use super::{FEC_LIMIT, curve, theory};
use deeplane::{Design, Engine};

const NYQUIST: [&str; 3] = ["pulse=nyquist", "adc.samples_per_symbol=2", "equalizer.taps=15"];
const MUELLER_MULLER: &str = "tracking.detector=mueller_muller";

fn tracked(keys: &[&str]) -> Design {
    let clock = ["timing=tracking", "channel.clock_offset_ppm=100"];
    Design::load("vc707", &[&clock, keys].concat()).unwrap()
}

/// The reference must be near theory, or it would be no baseline.
fn is_near_the_reference(keys: &[&str]) {
    let design = tracked(keys);
    let [model, serial] = [Engine::Model, Engine::Reference].map(|engine| {
        let curve = curve(&design, engine, &[16.5, 18.0], 500_000);
        curve.crossing(FEC_LIMIT).unwrap_or_else(|| panic!("{engine}: {curve:?}"))
    });
    println!("{keys:?} at 100 ppm: the model needs {model:.2} dB, the reference {serial:.2} dB");
    let ideal = theory::snr_db(4, FEC_LIMIT);
    assert!(serial - ideal < 0.4, "the reference needs {serial} dB");
    assert!((model - serial).abs() < 0.3, "{model} dB against the reference's {serial} dB");
}

#[test]
fn gardner_on_rectangular_pulses() {
    is_near_the_reference(&[]);
}

#[test]
fn mueller_muller_on_rectangular_pulses() {
    is_near_the_reference(&[MUELLER_MULLER]);
}

#[test]
fn gardner_on_nyquist_pulses() {
    is_near_the_reference(&NYQUIST);
}

#[test]
fn mueller_muller_on_nyquist_pulses() {
    is_near_the_reference(&[&NYQUIST[..], &[MUELLER_MULLER]].concat());
}

#[test]
fn the_reference_slips_no_symbol_at_any_rate() {
    let designs: [&[&str]; 6] = [
        &["adc.samples_per_symbol=2"],
        &["adc.samples_per_symbol=3", "channel.clock_offset_ppm=-100", MUELLER_MULLER],
        &["adc.samples_per_symbol=8", "channel.clock_offset_ppm=-300", "channel.swing=-0.5"],
        &["equalizer.taps_per_symbol=2", "equalizer.taps=8"],
        &["channel.impulse_response=[0.08,1,0.2,0.03]", "levels=2", MUELLER_MULLER],
        &["lanes=10", "adc.samples_per_symbol=11/10", "equalizer.taps=15"],
    ];
    for keys in designs {
        let curve = curve(&tracked(keys), Engine::Reference, &[28.0], 150_000);
        assert_eq!(curve.points[0].bit_errors, 0, "{keys:?}");
    }
}
