//! What MLSE, learnt levels and placed taps achieve, in the bit-true model as in the reference.
//!
//! `cargo test --lib pam::tests::detectors -- --nocapture` prints the figures.

use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::dsp::{Coefficients, Pam};
use crate::flow::ber::{Curve, FEC_LIMIT};
use crate::links::pam::PamDesign;
use crate::links::pam::line::TestSignal;
use crate::links::pam::receiver::model::Model;

/// Each channel, the trellis's memory, and the SNR at which 16 taps must reach a BER of 1e-3.
const TARGETS: [(&str, usize, f64); 3] =
    [("1,0.6", 1, 17.6), ("1,0.9", 1, 18.9), ("0.45,1,0.45", 2, 20.3)];

fn design(keys: &str) -> PamDesign {
    PamDesign::load("vc707", &Vec::from_iter(keys.split_whitespace())).unwrap()
}

fn mlse(response: &str, memory: usize) -> String {
    format!(
        "equalizer.taps=16 detector=mlse mlse.memory={memory} channel.impulse_response=[{response}]"
    )
}

/// The SNR for a BER of 1e-3, which must lie between the two given.
fn sensitivity(keys: &str, engine: Engine, snrs_db: [f64; 2]) -> f64 {
    let strengths = snrs_db.map(Strength::SnrDb);
    let curve = Curve::measure(&design(keys), engine, strengths, &Effort::of(800_000)).unwrap();
    let snr_db = curve.crossing(FEC_LIMIT).unwrap_or_else(|| panic!("{keys}, {engine}: {curve:?}"));
    println!("{keys}, {engine}: {snr_db:.2} dB");
    snr_db
}

#[test]
fn mlse_reaches_its_targets_on_band_limited_channels() {
    for (response, memory, snr_db) in TARGETS {
        sensitivity(&mlse(response, memory), Engine::Model, [snr_db - 0.7, snr_db]);
    }
    sensitivity(&mlse("1,0.9", 1), Engine::Reference, [18.2, 18.9]);
}

#[test]
fn momentum_does_not_make_a_loop_near_its_bound_ring_and_lose_frames() {
    let design = design(&format!("{} frame.length=10000", mlse("0.45,1,0.45", 2)));
    let curve =
        Curve::measure(&design, Engine::Model, [Strength::SnrDb(20.3)], &Effort::of(300_000));
    let point = &curve.unwrap().points[0];
    assert!(point.frames > 150 && point.frames_lost == 0, "{point:?}");
}

#[test]
fn mlse_loses_nothing_to_a_slicer_with_the_same_steps_on_a_flat_channel() {
    let steps = "equalizer.taps=16 equalizer.training_step=0.001 equalizer.step=0.0005";
    let [slicer, mlse] =
        [steps, &mlse("1", 1)].map(|keys| sensitivity(keys, Engine::Model, [16.2, 17.2]));
    assert!(mlse < slicer + 0.1);
}

/// The levels that a Viterbi detector in floating point finds, with no limit to its traceback.
/// Each of the `values` comes with the coefficients that were in use for it.
fn viterbi(pam: Pam, values: &[(f64, &Coefficients<f64>)]) -> Vec<u8> {
    let (levels, states) = (pam.levels, values[0].1.branches.len() / pam.levels);
    let (mut costs, mut trail) = (vec![0.0; states], Vec::new());
    for (value, coefficients) in values {
        let cost = |branch: usize| {
            let earlier =
                (1..).map(|back| pam.amplitude((branch / levels.pow(back) % levels) as u8));
            let feedback: f64 = coefficients.feedback.iter().zip(earlier).map(|(w, x)| w * x).sum();
            let distance = value + feedback - coefficients.branches[branch];
            (costs[branch / levels] + distance * distance, branch)
        };
        let best = |state| {
            (state..states * levels).step_by(states).map(cost).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (next, branches): (Vec<f64>, Vec<usize>) = (0..states).filter_map(best).unzip();
        costs = next;
        trail.push(branches);
    }
    let mut state = (0..states).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap();
    let back = |branches: &Vec<usize>| {
        let level = state % levels;
        state = branches[state] / levels;
        level as u8
    };
    Vec::from_iter(trail.iter().rev().map(back)).into_iter().rev().collect()
}

/// The wrong bits of the model and of [`viterbi`] on the same filter outputs, in so many `frames`.
fn errors_beside_serial(keys: &str, snr_db: f64, frames: u64) -> [u32; 2] {
    let design = design(keys);
    let (receiver, block) = (design.receiver(), &design.receiver().equalizer);
    let mut signal = TestSignal::new(&design.line(), Strength::SnrDb(snr_db), 1).unwrap();
    let (mut model, mut early, mut errors) = (Model::new(receiver), Vec::new(), [0; 2]);
    let (mut coefficients, mut symbols) = (Vec::new(), Vec::new());
    while model.core.totals.frames < frames {
        for word in signal.next_words().chunks(receiver.word_samples()) {
            let used = model.core.equalizer.coefficients();
            model.step(word);
            let core = &model.core;
            early.extend_from_slice(&core.equalizer.decisions.early);
            // The estimates have had the ISI of the early decisions taken out.
            for lane in core.schedule.payload.clone() {
                let earlier = early[..early.len() - block.lanes + lane].iter().rev();
                let terms =
                    used.feedback.iter().zip(earlier).map(|(w, &it)| w * block.pam.amplitude(it));
                let value = block.fine().real(core.equalizer.estimates[lane]) - terms.sum::<f64>();
                symbols.push((value, coefficients.len(), core.codes[lane], core.sent[lane]));
            }
            coefficients.push(used);
            if core.schedule.last {
                let values = Vec::from_iter(symbols.iter().map(|it| (it.0, &coefficients[it.1])));
                let both = symbols.iter().zip(viterbi(block.pam, &values));
                // It has neither the symbols before the payload nor those after it.
                for (&(_, _, code, sent), level) in both.skip(64).rev().skip(64) {
                    errors[0] += (code ^ sent).count_ones();
                    errors[1] += (Pam::gray(level) ^ sent).count_ones();
                }
                (symbols, coefficients) = (Vec::new(), Vec::new());
            }
        }
    }
    println!(
        "{keys} at {snr_db} dB: {} errors, and {} for a serial detector",
        errors[0], errors[1]
    );
    errors
}

/// Near a BER of 1e-3, 0.1 dB is 12% of the errors on a flat channel, and more with ISI.
fn is_within_a_tenth_of_a_decibel([parallel, serial]: [u32; 2]) -> bool {
    serial > 300 && f64::from(parallel) < 1.12 * f64::from(serial)
}

#[test]
fn the_parallel_detector_is_within_a_tenth_of_a_decibel_of_a_serial_one() {
    assert!(is_within_a_tenth_of_a_decibel(errors_beside_serial(&mlse("1,0.9", 1), 18.3, 3)));
}

#[test]
#[ignore = "runs the plain model on 3e7 symbols"]
fn it_is_so_on_every_channel_and_in_both_forms() {
    for (response, memory, snr_db) in TARGETS {
        for lanes in [1, 3, 8] {
            let keys = format!("{} lanes={lanes}", mlse(response, memory));
            assert!(is_within_a_tenth_of_a_decibel(errors_beside_serial(&keys, snr_db - 0.3, 40)));
        }
    }
}

#[test]
fn learnt_levels_gain_a_decibel_on_a_compressive_modulator() {
    let uneven = "levels=8 channel.modulator.kind=mach_zehnder channel.modulator.drive=0.8";
    let (uniform, learnt) =
        (sensitivity(uneven, Engine::Model, [27.0, 29.0]), " equalizer.levels=adaptive");
    for engine in [Engine::Model, Engine::Reference] {
        assert!(sensitivity(&(uneven.to_owned() + learnt), engine, [25.0, 27.0]) < uniform - 1.0);
    }
}

#[test]
fn one_placed_tap_cancels_a_far_echo() {
    let channel = format!("channel.impulse_response=[1,{}0.15]", "0,".repeat(199));
    let near = sensitivity(&channel, Engine::Model, [20.0, 22.0]);
    for engine in [Engine::Model, Engine::Reference] {
        let placed = format!("{channel} equalizer.positions=[-1,0,1,2,200]");
        assert!(sensitivity(&placed, engine, [16.5, 17.5]) < near - 2.0);
    }
}
