//! What each cheaper LMS update costs in SNR and in training, on the band-limited channel.

use crate::channel::{self, Strength};
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::flow::ber::{Curve, FEC_LIMIT};
use crate::links::pam::PamDesign;
use crate::links::pam::line::TestSignal;
use crate::links::pam::receiver::model::Model;

const ISI: &str = "channel.impulse_response=[0.08,1,0.2,0.03]";
const TRAININGS: u64 = 16;

/// The SNR for a BER of 1e-3.
fn sensitivity(design: &PamDesign, engine: Engine) -> f64 {
    let strengths = [16.6, 17.8].map(Strength::SnrDb);
    let curve = Curve::measure(design, engine, strengths, &Effort::of(1_500_000)).unwrap();
    curve.crossing(FEC_LIMIT).unwrap()
}

/// The symbols of adaptation at 28 dB before the switch to decision-directed mode.
fn symbols_to_switch(design: &PamDesign, seed: u64) -> usize {
    let (receiver, mut codes) = (design.receiver(), Vec::new());
    let mut signal = TestSignal::new(&design.line(), Strength::SnrDb(28.0), seed).unwrap();
    while codes.len() < receiver.adc().samples_per_symbol.of(receiver.frame.payload_start()) {
        channel::quantize(receiver.adc().sample, signal.next_block(), &mut codes);
    }
    let (mut model, mut words) = (Model::new(receiver), 0);
    for word in codes.chunks_exact(receiver.word_samples()) {
        model.step(word);
        words += usize::from(model.core.schedule.adapt);
        if model.core.equalizer.status.error.decision_directed {
            return words * receiver.lanes();
        }
    }
    panic!("no switch to decision-directed mode within the training");
}

fn measure(preset: &str, keys: &str) -> (f64, usize) {
    let design = PamDesign::load(preset, &[ISI, &format!("equalizer={{{keys}}}")]).unwrap();
    let total: usize = (1..=TRAININGS).map(|seed| symbols_to_switch(&design, seed)).sum();
    let (snr_db, symbols) = (sensitivity(&design, Engine::Model), total / TRAININGS as usize);
    println!("{preset} {keys}: {snr_db:.2} dB, decision-directed after {symbols} symbols");
    (snr_db, symbols)
}

#[test]
fn a_cheaper_update_costs_under_a_tenth_of_a_decibel() {
    let (full_db, full_symbols) = measure("vc707", "update: full");
    let cheaper = ["update: sign_data", "update: sign_error", "update: full, update_lanes: 2"];
    let [sign_data, sign_error, subset] = cheaper.map(|keys| measure("vc707", keys));
    assert!([sign_data, sign_error, subset].iter().all(|(snr_db, _)| snr_db - full_db < 0.1));
    assert!(sign_data.1 <= 2 * full_symbols && subset.1 > full_symbols);
}

#[test]
fn pam4_100g_is_within_half_a_decibel_of_the_serial_equalizer() {
    let (snr_db, _) = measure("pam4-100g", "taps: 8");
    let serial_db = sensitivity(&PamDesign::load("pam4-100g", &[ISI]).unwrap(), Engine::Reference);
    println!("the serial equaliser: {serial_db:.2} dB");
    assert!(snr_db - serial_db < 0.5);
}
