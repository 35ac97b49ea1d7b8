//! `locked` means good data: on runs and cycles, in noise, and behind a closed eye.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::{delivered, simulate, start};
use crate::channel::TestChannel;
use crate::design::Load;
use crate::dsp::Pam;
use crate::links::pam::cosim::script::Script;
use crate::links::pam::cosim::stimulus;
use crate::links::pam::receiver::fast;
use crate::links::pam::{PamDesign, Receiver};
use crate::simd::Path;
use crate::tools::Simulator;

const FLAT: TestChannel = TestChannel { snr_db: 30.0, ..TestChannel::CLEAN };
const ISI: TestChannel = TestChannel { response: &[1.0, 0.15], ..FLAT };

/// One frame whose payload opens with `data`, and enough of the next to push it out.
fn frame_with(receiver: &Receiver, data: &[u8]) -> Vec<u8> {
    let frame = receiver.frame;
    let mut levels: Vec<u8> =
        frame.repeated().take(frame.length + stimulus::flush(receiver)).collect();
    levels[frame.payload_start()..frame.length][..data.len()].copy_from_slice(data);
    levels
}

fn payload_of(receiver: &Receiver, levels: &[u8]) -> Vec<u8> {
    let frame = receiver.frame;
    levels[frame.payload_start()..frame.length].iter().copied().map(Pam::gray).collect()
}

fn repeated(cycle: &[u8], symbols: usize) -> Vec<u8> {
    cycle.iter().copied().cycle().take(symbols).collect()
}

/// What the Verilog of `vc707` with `keys` delivers of each signal, from reset.
fn receive(keys: &[&str], signals: impl FnOnce(&mut Script) -> Vec<Vec<i64>>) -> Vec<Vec<u8>> {
    let (rtl, mut script) = start(keys);
    let send = |codes: &Vec<i64>, script: &mut Script| {
        script.reset();
        let first = script.clocks();
        script.send(codes, 0.0);
        first..script.clocks()
    };
    let stretches: Vec<_> =
        signals(&mut script).iter().map(|codes| send(codes, &mut script)).collect();
    let (outputs, slots) = (simulate(Simulator::Verilator, &rtl, &script), script.receiver.slots());
    stretches.into_iter().map(|clocks| delivered(&outputs, clocks, slots).concat()).collect()
}

#[test]
fn the_verilog_delivers_runs_and_cycles_and_no_wrong_symbol_of_a_longer_run() {
    let receiver = PamDesign::load("vc707", &[]).unwrap().receiver().clone();
    let runs = [3, 0, 1, 2, 3, 2, 0].map(|level| repeated(&[level], 1000)).concat();
    let cycles: [&[u8]; 12] = [
        &[0, 3],
        &[2, 3],
        &[3, 3, 0],
        &[0, 0, 3, 3],
        &[0, 1, 2, 3],
        &[3, 3, 3, 3, 2],
        &[3, 2, 3, 3, 1, 0],
        &[0, 3, 0, 3, 0, 3, 3],
        &[3, 3, 3, 0, 3, 0, 0],
        &[1, 1, 1, 1, 1, 1, 1, 0],
        &[3, 3, 3, 3, 0, 0, 0, 0],
        &[2, 1, 2, 1, 2, 1, 3, 0],
    ];
    let mixed = [runs, cycles.map(|cycle| repeated(cycle, 5000)).concat()].concat();
    let square = repeated(&[[3; 12], [0; 12]].concat(), 70_000);
    // Each payload, and whether all of it must come.
    let payloads = [
        (mixed, true),
        (square, true),
        (repeated(&[0, 3], 70_000), true),
        (vec![3; 30_000], false),
    ];
    let cases: Vec<_> = (payloads.iter())
        .flat_map(|(data, is_whole)| {
            [FLAT, ISI].map(|it| (it, frame_with(&receiver, data), *is_whole))
        })
        .collect();

    let received = receive(&[], |script| {
        cases
            .iter()
            .map(|(channel, levels, _)| script.through(channel, 99, levels.iter().copied()))
            .collect()
    });
    for (index, ((_, levels, is_whole), got)) in cases.iter().zip(received).enumerate() {
        let sent = payload_of(&receiver, levels);
        assert!(sent.starts_with(&got), "payload {index} has wrong symbols");
        assert_eq!(got.len() == sent.len(), *is_whole, "payload {index}: {} symbols", got.len());
        assert!(got.len() > 1000);
    }
}

/// Whether the fast model delivers a frame whose payload opens with `data`, without error.
fn is_delivered(receiver: &Receiver, channel: &TestChannel, data: &[u8]) -> bool {
    let (levels, pam) = (frame_with(receiver, data), receiver.frame.pam);
    let amplitudes = [0.0; 64].into_iter().chain(levels.iter().map(|&level| pam.amplitude(level)));
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut codes = channel.codes(pam, &receiver.adc(), amplitudes, &mut random);
    codes.truncate(codes.len() / receiver.word_samples() * receiver.word_samples());
    let (mut model, mut got) = (fast::Model::new(receiver, Path::chosen()), Vec::new());
    model.push(&codes, None, &mut |run, _| got.extend_from_slice(run.codes()));
    got == payload_of(receiver, &levels)
}

#[test]
fn other_equalizers_hold_their_taps_on_runs_and_cycles() {
    let cycles: [&[u8]; 3] = [&[0, 3], &[3, 3, 0], &[3, 2, 3, 3, 1, 0, 0]];
    let data = [vec![3; 1000], cycles.map(|cycle| repeated(cycle, 5000)).concat()].concat();
    for keys in [
        &["equalizer.taps=32"][..],
        &["equalizer.taps=9", "equalizer.feedback_taps=2", "equalizer.taps_per_symbol=2"],
        &["lanes=1", "equalizer.taps=16"],
        &["lanes=64", "equalizer.taps=8", "frame.training=20000"],
    ] {
        let design = PamDesign::load("vc707", &[keys, &["frame.length=40000"]].concat()).unwrap();
        assert!(is_delivered(design.receiver(), &ISI, &data), "{keys:?}");
    }
}

#[test]
#[ignore = "a long sweep"]
fn the_model_delivers_every_cycle_of_up_to_eight_symbols() {
    let receiver = PamDesign::load("vc707", &[]).unwrap().receiver().clone();
    let of_period = |period: usize| {
        (0..1_usize << (2 * period)).map(move |code| {
            (0..period).map(|at| (code >> (2 * at)) as u8 % 4).collect::<Vec<u8>>()
        })
    };
    // One of each cycle's rotations, and none that a shorter cycle makes.
    let is_least =
        |cycle: &Vec<u8>| (1..cycle.len()).all(|at| *cycle < [&cycle[at..], &cycle[..at]].concat());
    let cycles: Vec<Vec<u8>> = (2..=8).flat_map(of_period).filter(is_least).collect();
    let fails = |cycles: &&[Vec<u8>]| {
        let data: Vec<u8> = cycles.iter().flat_map(|cycle| repeated(cycle, 5000)).collect();
        ![FLAT, ISI].iter().all(|channel| is_delivered(&receiver, channel, &data))
    };
    assert_eq!(cycles.par_chunks(14).filter(fails).collect::<Vec<_>>(), [&cycles[..0]; 0]);
    println!("{} cycles", cycles.len());
}

/// Replaces some `symbols` of a signal with Gaussian noise of `codes` LSB RMS.
fn drown(signal: &mut [i64], symbols: std::ops::Range<usize>, codes: f64) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for code in signal.iter_mut().take(4 * symbols.end).skip(4 * symbols.start) {
        *code = ((codes * random.sample::<f64, _>(StandardNormal)) as i64).clamp(-512, 511);
    }
}

#[test]
fn the_verilog_delivers_neither_noise_nor_a_closed_eye_and_rides_out_a_disturbance() {
    const KEYS: [&str; 1] = ["frame.length=30000"];
    /// Where the signal changes in the payload, and the noise that takes its place, in codes.
    const ONSET: usize = 12_000;
    const NOISES: [f64; 4] = [0.0, 100.0, 230.0, 460.0];
    let receiver = PamDesign::load("vc707", &KEYS).unwrap().receiver().clone();
    let levels = frame_with(&receiver, &[]);
    let (sent, before) = (payload_of(&receiver, &levels), ONSET - receiver.frame.payload_start());

    let received = receive(&KEYS, |script| {
        let mut through = |channel| script.through(&channel, 0, levels.iter().copied());
        let closed = through(TestChannel { response: &[0.5, 1.0, 0.5], ..FLAT });
        let (clipped, clean) = (through(TestChannel { swing: 2.7, ..FLAT }), through(FLAT));
        let drowned = |symbols, codes| {
            let mut signal = clean.clone();
            drown(&mut signal, symbols, codes);
            signal
        };
        let mut stepped = clean.clone();
        stepped[4 * ONSET..].iter_mut().for_each(|code| *code = *code * 5 / 4 + 20);

        let mut signals = vec![closed, clipped];
        signals.extend(NOISES.map(|codes| drowned(4000..30_000, codes)));
        signals.extend(NOISES.map(|codes| drowned(ONSET..30_000, codes)));
        signals.extend([
            stepped,
            drowned(ONSET..ONSET + 300, 230.0),
            drowned(ONSET..ONSET + 300, 0.0),
        ]);
        signals
    });

    let (refused, rest) = received.split_at(2 + NOISES.len());
    let (broken_off, recovered) = rest.split_at(NOISES.len());
    assert!(
        refused.iter().all(Vec::is_empty),
        "{:?}",
        Vec::from_iter(refused.iter().map(Vec::len))
    );
    for (got, codes) in broken_off.iter().zip(NOISES) {
        let wrong = got.len() - before;
        println!("noise of {codes} codes is delivered for {wrong} symbols");
        assert!(got[..before - 8] == sent[..before - 8] && wrong < 4000, "{wrong}");
    }
    for (index, got) in recovered.iter().enumerate() {
        assert!(
            got.len() == sent.len() && got[before + 1500..] == sent[before + 1500..],
            "{index}"
        );
    }
}
