use std::collections::VecDeque;

use rand::RngExt;

use super::model::Model;
use super::{Equalizer, Samples, Status, Steps, Update, rtl};
use crate::dsp::{Coefficients, Pam, PipelineDepth};
use crate::hdl::{Harness, Word};
use crate::links::pam::Schedule;
use crate::links::pam::detector::{Choice, slicer};
use crate::links::pam::front_end::{Normalizer, Scaler, scaler};
use crate::numeric::Format;

fn equalizer(lanes: usize, taps: usize, cursor: usize, levels: usize, precision: u32) -> Equalizer {
    let taps_at_start = (0..taps).map(|tap| f64::from(tap == cursor)).collect();
    let block = Equalizer {
        lanes,
        taps,
        spacing: 1,
        placed: Vec::new(),
        cursor,
        kernels: Vec::new(),
        detector: Choice::Slicer,
        feedback_taps: 0,
        learns_levels: false,
        bias: true,
        pam: Pam { levels },
        input: Format::signed(13, 11),
        precision,
        is_fast: false,
        steps: None,
        update: Update::Full,
        update_lanes: lanes,
        pipeline: PipelineDepth::Normal,
        has_registers: false,
        passes_closed_eye: false,
        starts_blind: false,
        has_soft_output: false,
        start: Coefficients { taps: taps_at_start, ..Coefficients::default() },
    };
    let shift = block.stability().safe_shift();
    Equalizer {
        steps: Some(Steps { training: shift, tracking: shift, awaits_convergence: true }),
        ..block
    }
}

#[test]
fn the_verilog_matches_the_model_with_every_option() {
    let start = Coefficients {
        taps: vec![0.1, 0.6, 0.5, -0.2, 4.0],
        volterra: vec![0.05, -0.1],
        feedback: vec![-0.3, 0.2],
        bias: -0.01,
        ..Coefficients::default()
    };
    let steps = Some(Steps { training: 4, tracking: 7, awaits_convergence: false });
    let kernels = vec![vec![1, 2], vec![0, 2, 4]];
    let all = Equalizer {
        spacing: 2,
        kernels,
        feedback_taps: 2,
        steps,
        start,
        ..equalizer(3, 5, 2, 4, 12)
    };
    let without_bias = Equalizer {
        lanes: 1,
        update_lanes: 1,
        pipeline: PipelineDepth::Deep,
        spacing: 1,
        bias: false,
        pam: Pam { levels: 2 },
        ..all.clone()
    };
    let fixed = Equalizer { lanes: 2, update_lanes: 2, steps: None, ..all.clone() };
    let sign_error = Equalizer {
        update: Update::SignError,
        precision: 9,
        pipeline: PipelineDepth::Shallow,
        ..all.clone()
    };
    let sign_data = Equalizer {
        update: Update::SignData,
        update_lanes: 2,
        pipeline: PipelineDepth::Deep,
        ..all.clone()
    };
    let fast = Equalizer {
        lanes: 8,
        update_lanes: 7,
        is_fast: true,
        pipeline: PipelineDepth::Normal,
        ..sign_data.clone()
    };
    let placed = Equalizer {
        placed: vec![3, 0, 2, 61, 5],
        learns_levels: true,
        start: Coefficients { levels: vec![-1.1, -0.3, 0.4, 0.9], ..all.start.clone() },
        ..all.clone()
    };
    assert_eq!(placed.far_taps().taps, [3]);
    let mlse = Equalizer {
        detector: Choice::Mlse,
        pam: Pam { levels: 2 },
        start: Coefficients { branches: [-0.9, 1.1].repeat(4), ..all.start.clone() },
        ..sign_data.clone()
    };
    for block in [all, without_bias, fixed, sign_error, sign_data, fast, placed, mlse] {
        let first = Model::new(&block).coefficients();
        Harness::of(rtl::build(&block)).run(240, Model::new(&block), |model, word| {
            let samples: Vec<i64> =
                word.noise("symbols", block.input).iter().map(|x| x / 8).collect();
            let gain = word.random.random_range(-3.0..3.0);
            let sent = word.symbols("sent", block.pam.format());
            let (restart, adapt, train) =
                (word.flag("restart", 0.01), word.flag("adapt", 0.9), word.flag("train", 0.5));
            step(
                model,
                word,
                (&block, &samples, gain),
                &Schedule { restart, adapt, train, ..Schedule::default() },
                &sent,
            );

            let (now, adapts) = (model.coefficients(), block.steps.is_some());
            assert!(now.bias == first.bias || (adapts && block.bias));
            word.goal(
                "every weight moved, or none",
                now.weights().zip(first.weights()).all(|(a, b)| (a != b) == adapts)
                    && word.index > 100,
            );
        });
    }
}

/// Steps the model, and expects the same outputs of the Verilog.
fn step(
    model: &mut Model,
    word: &mut Word,
    (block, symbols, gain): (&Equalizer, &[i64], f64),
    schedule: &Schedule,
    sent: &[u8],
) {
    let (gain, normalized) = (Normalizer::GAIN.quantize(gain), &mut symbols.to_vec());
    let scaler =
        Scaler { lanes: symbols.len(), input: block.input, output: block.word(), latency: 1 };
    scaler::model::scale(&scaler, symbols, gain, normalized);
    model.step(Samples { symbols, gain, normalized }, schedule, sent);
    word.give("symbols", symbols);
    word.give("gain", &[gain]);
    if block.takes_normalized() {
        word.give("normalized", normalized);
    }
    word.give("restart", &[schedule.restart]);
    word.give("adapt", &[schedule.adapt]);
    word.give("train", &[schedule.train]);
    if schedule.train {
        word.give("sent", sent);
    }
    word.expect("decisions", &model.decisions.finals);
    word.expect(rtl::early_port(block), &model.decisions.early);
    let Status { error, eye } = model.status;
    word.expect("converged", &[error.converged]);
    word.expect("clean", &[error.clean]);
    word.expect("decision_directed", &[error.decision_directed]);
    word.expect("diverged", &[error.diverged]);
    word.expect("error_power", &[error.error_power]);
    word.expect("readable", &[eye.readable]);
    word.expect("closed", &[eye.closed]);
    word.expect("constant", &[eye.constant]);
}

#[test]
fn the_verilog_matches_the_model_through_training_decisions_and_a_restart() {
    for block in [equalizer(1, 1, 0, 2, 10), equalizer(3, 4, 1, 4, 16), equalizer(9, 3, 2, 8, 12)] {
        let (pam, isi) = (block.pam, if block.taps > block.cursor + 1 { 0.15 } else { 0.0 });
        let start = (Model::new(&block), VecDeque::from(vec![0; block.cursor]), 0.0);
        Harness::of(rtl::build(&block)).run(500, start, |(model, levels, last), word| {
            // A burst of overload wrecks the taps, and training then starts again.
            let gain = if (220..240).contains(&word.index) { 8.0 } else { 0.9 };
            let receive = |_| {
                levels.push_back(word.random.random_range(0..pam.levels as u8));
                let amplitude = pam.amplitude(levels[levels.len() - 1]);
                block
                    .input
                    .quantize(gain * (amplitude + isi * std::mem::replace(last, amplitude)) / -4.0)
            };
            let symbols: Vec<i64> = (0..block.lanes).map(receive).collect();
            let sent: Vec<u8> = levels.drain(..block.lanes).map(Pam::gray).collect();
            let (restart, adapt) = (word.index == 280, !(275..285).contains(&word.index));
            let train = word.index < 200 || word.index >= 280;
            let schedule = Schedule { restart, adapt, train, ..Schedule::default() };
            step(model, word, (&block, &symbols, -4.0), &schedule, &sent);

            let right = model.decisions.finals.iter().copied().map(Pam::gray).eq(sent);
            word.goal(
                "switch to decisions",
                word.index < 200 && model.status.error.decision_directed && right,
            );
            word.goal("divergence", model.status.error.diverged);
            word.goal(
                "second switch",
                word.index > 285 && model.status.error.decision_directed && right,
            );
        });
    }
}

#[test]
fn the_verilog_matches_the_model_on_rails_with_a_step_far_too_large() {
    for block in [equalizer(3, 5, 4, 8, 10), equalizer(5, 2, 0, 2, 18)] {
        let block = Equalizer {
            steps: Some(Steps { training: 2, tracking: 2, awaits_convergence: false }),
            ..block
        };
        Harness::of(rtl::build(&block)).run(200, Model::new(&block), |model, word| {
            let symbols = word.noise("symbols", block.input);
            let sent = word.symbols("sent", block.pam.format());
            let (restart, adapt) = (word.flag("restart", 0.03), word.flag("adapt", 0.7));
            let train = word.flag("train", 0.5);
            step(
                model,
                word,
                (&block, &symbols, 64.0),
                &Schedule { restart, adapt, train, ..Schedule::default() },
                &sent,
            );

            let peak =
                model.estimates.iter().map(|&y| block.fine().real(y).abs()).fold(0.0, f64::max);
            word.goal("an output that is about to wrap", peak > 15.5);
            word.goal(
                "a tap near its rail",
                model.coefficients().taps.iter().any(|it| it.abs() > 3.0),
            );
            word.goal("divergence", model.status.error.diverged);
        });
    }
}

#[test]
fn the_slicer_parts_the_levels_at_each_threshold() {
    let block = equalizer(3, 1, 0, 8, 12);
    let exact: Vec<f64> = block.pam.thresholds().collect();
    let thresholds: Vec<i64> = slicer::raw_thresholds(block.pam, block.input).collect();
    // The first word has no taps yet.
    Harness::of(rtl::build(&block)).run(1 + exact.len(), Model::new(&block), |model, word| {
        let below = word.index.saturating_sub(1);
        let least = thresholds[below];
        assert!((block.input.real(least) - exact[below]).abs() < 0.01 * block.pam.margin());
        step(model, word, (&block, &[least - 1, least, least + 1], 1.0), &Schedule::default(), &[]);
        let below = below as u8;
        assert!(word.index == 0 || model.decisions.finals == [below, below + 1, below + 1]);
    });
}
