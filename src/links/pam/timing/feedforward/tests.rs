//! The whole receiver behind feed-forward timing recovery.

use rayon::prelude::*;

use crate::channel::Strength;
use crate::contract::ber::Effort;
use crate::contract::{Engine, Link};
use crate::design::Load;
use crate::dsp::Pam;
use crate::flow::ber::{Curve, FEC_LIMIT};
use crate::links::pam::PamDesign;
use crate::links::pam::engines::{self, Prepared};
use crate::links::pam::line::TestSignal;
use crate::links::pam::tests::foreign::{Converter, Pulse};
use crate::stats::Tally;

const CDR: &str = "pam4-100g-cdr";
const NYQUIST: &str = "pulse=nyquist shaper.span=24";
const BAND_LIMITED: &str = "channel.receiver.bandwidth_ghz=37.5";

fn design(preset: &str, keys: &str) -> PamDesign {
    PamDesign::load(preset, &Vec::from_iter(keys.split_whitespace())).unwrap()
}

/// What `engine` delivers of `amplitudes`, in its runs, and the clock offset that it reports.
fn receive(
    design: &PamDesign,
    engine: Engine,
    pulse: Pulse,
    amplitudes: &[f64],
    ppm: f64,
) -> (Vec<Vec<u8>>, Option<f64>) {
    let (receiver, mut adc) = (design.receiver(), Converter::new(2, 0.005));
    let rate = receiver.adc().samples_per_symbol.to_f64() * (1.0 + ppm * 1e-6);
    // A slow ADC must not run past the last symbol.
    let words = (amplitudes.len() - 30) / receiver.lanes();
    let sample = |at: usize| 0.04 - 0.3 * pulse.line(amplitudes, at as f64 / rate - 0.37);
    let codes = Vec::from_iter((0..words * receiver.word_samples()).map(|at| adc.code(sample(at))));
    let (prepared, mut runs, mut next) =
        (Prepared::new(design, engine).unwrap(), Vec::<Vec<u8>>::new(), 0);
    let mut receiver = prepared.start(None);
    receiver
        .push(&codes, &mut |batch| {
            if batch.codes.is_empty() {
                return;
            }
            if batch.index.abs_diff(std::mem::replace(&mut next, batch.index + batch.codes.len()))
                > 2
            {
                runs.push(Vec::new());
            }
            runs.last_mut().unwrap().extend(batch.codes.iter().map(|&code| Pam::index_of(code)));
        })
        .unwrap();
    (runs, receiver.clock_offset_ppm())
}

#[test]
fn a_foreign_signal_comes_through_whole_at_either_offset() {
    let narrow = "timing=feedforward framing=continuous lanes=5 adc.samples_per_symbol=3";
    let halves = "equalizer.taps_per_symbol=2";
    let cases = [
        (design(CDR, ""), Pulse::Rounded, 200.0, Engine::Model),
        (design(CDR, NYQUIST), Pulse::Nyquist(0.1), -200.0, Engine::Model),
        (design(CDR, "lanes=100"), Pulse::Rounded, -400.0, Engine::Model),
        // The taps must start on the value at the centre, although the phase slides at first.
        (design(CDR, &format!("{halves} lanes=64")), Pulse::Rounded, -400.0, Engine::Model),
        (design(CDR, halves), Pulse::Rounded, -200.0, Engine::Model),
        (design("vc707", narrow), Pulse::Rounded, -200.0, Engine::Model),
        (design("vc707", narrow), Pulse::Rounded, 200.0, Engine::Reference),
    ];
    cases.into_par_iter().for_each(|(design, pulse, ppm, engine)| {
        let (sent, amplitudes) = Converter::new(1, 0.0).data(4, 50_000);
        let (runs, offset) = receive(&design, engine, pulse, &amplitudes, ppm);
        let [run] = &runs[..] else { panic!("{} runs of {pulse:?} at {ppm}", runs.len()) };
        let upright = Vec::from_iter(run.iter().map(|level| 3 - level));
        assert!(run.len() > 30_000, "{} of {pulse:?} at {ppm}", run.len());
        assert!(sent.windows(run.len()).any(|it| it == upright), "{pulse:?} at {ppm}");
        assert!((offset.unwrap() - ppm).abs() < 3.0, "{offset:?} for {ppm}");
    });
}

#[test]
fn frames_come_through_from_the_first_in_every_description() {
    let design = design("vc707", "timing=feedforward frame.length=12000 frame.training=5000");
    let frame = design.receiver().frame;
    let amplitudes = frame.repeated().take(25_000).map(|level| frame.pam.amplitude(level));
    let (amplitudes, payload) =
        (Vec::from_iter(amplitudes), frame.levels().skip(frame.payload_start()));
    for (engine, ppm) in [(Engine::Model, 200.0), (Engine::Reference, -200.0)] {
        let (runs, offset) = receive(&design, engine, Pulse::Rounded, &amplitudes, ppm);
        assert!(runs == vec![Vec::from_iter(payload.clone()); 2], "{engine}");
        assert!((offset.unwrap() - ppm).abs() < 5.0, "{offset:?} for {ppm}");
    }
}

/// The eye of OOK is open at most phases, so only the want of a tone keeps this from being delivered.
#[test]
fn a_signal_without_excess_bandwidth_is_not_delivered() {
    let (sent, amplitudes) = Converter::new(1, 0.0).data(2, 30_000);
    let design = design(CDR, &format!("{NYQUIST} levels=2 lanes=64"));
    for engine in [Engine::Model, Engine::Reference] {
        let runs = |rolloff| receive(&design, engine, Pulse::Nyquist(rolloff), &amplitudes, 0.0).0;
        assert_eq!([runs(0.1).len(), runs(0.0).len()], [1, 0], "{engine}");
        // At the edge of having a tone, what is delivered is right.
        for run in runs(0.04) {
            let upright = Vec::from_iter(run.iter().map(|level| 1 - level));
            assert!(sent.windows(run.len()).any(|it| it == upright), "{engine}");
        }
    }
}

#[test]
fn too_little_tone_is_named_before_anything_is_built() {
    let error = PamDesign::load(CDR, &["pulse=nyquist", "shaper.rolloff=0.02"]).unwrap_err();
    assert!(error.to_string().contains("too little clock tone"), "{error}");
    let notch = format!("{NYQUIST} channel.impulse_response=[1,2,1]");
    let warnings = design(CDR, &notch).warnings();
    assert!(warnings.iter().any(|it| it.message.contains("clock tone")), "{warnings:?}");
}

/// The score of so many `symbols` from the first lock on, and the clock offset that the model reports.
fn score(design: &PamDesign, snr_db: f64, symbols: u64, seed: u64) -> (Tally, Option<f64>) {
    let (receiver, line) = (design.receiver(), design.line());
    let mut signal = TestSignal::new(&line, Strength::SnrDb(snr_db), seed).unwrap();
    let mut scorer = receiver.framing.scorer(receiver, symbols, &line.channel);
    let mut model = engines::model(receiver, None);
    while !scorer.is_finished(signal.time) {
        model.push(signal.next_words(), &mut |batch| scorer.take(batch)).unwrap();
    }
    (scorer.tally(), model.clock_offset_ppm())
}

/// This eye starts at the edge of being closed, so most runs take several attempts. The pipeline
/// holds blocks of the attempt before, whose eye had opened.
#[test]
fn a_lock_that_follows_a_restart_lasts() {
    let design = design(CDR, "channel.receiver.bandwidth_ghz=25");
    (0..24).into_par_iter().for_each(|seed| {
        assert_eq!(score(&design, 16.0, 20_000, seed).0.frames_lost, 0, "seed {seed}");
    });
}

/// The SNR for the FEC limit, with no frame lost on the way.
fn sensitivity(design: &PamDesign, symbols: u64) -> f64 {
    let strengths = [16.0, 17.0, 18.0, 19.0].map(Strength::SnrDb);
    let curve = Curve::measure(design, Engine::Model, strengths, &Effort::of(symbols)).unwrap();
    assert!(curve.points.iter().all(|point| point.frames_lost == 0));
    curve.crossing(FEC_LIMIT).unwrap()
}

#[test]
#[ignore = "measures sixteen curves"]
fn it_is_within_half_a_decibel_of_a_perfect_clock() {
    // With no delay, a sample is on each symbol's centre. At a roll-off of 0.1 it takes a header to
    // tell which.
    let fixed = "timing=fixed";
    let trained = "timing=fixed framing=frames pattern=auto lanes=32 clock_mhz=1562.5 \
        equalizer.update_lanes=auto equalizer.step=0.0002 equalizer.training_step=0.002";
    for (pulse, perfect) in [
        (NYQUIST, trained),
        ("pulse=nyquist shaper.span=24 shaper.rolloff=0.5", fixed),
        (BAND_LIMITED, fixed),
        ("channel.receiver.bandwidth_ghz=25", fixed),
    ] {
        let ideal =
            sensitivity(&design(CDR, &format!("{pulse} {perfect} channel.delay=0")), 4_000_000);
        for ppm in [-200, 0, 200] {
            let keys = format!("{pulse} channel.clock_offset_ppm={ppm}");
            let own = sensitivity(&design(CDR, &keys), 8_000_000);
            println!("{pulse} at {ppm} ppm: {own:.2} dB against {ideal:.2}");
            assert!(own < ideal + 0.5);
        }
    }
}

#[test]
#[ignore = "runs four times 1e9 symbols"]
fn no_symbol_is_lost_in_a_billion() {
    const SYMBOLS: u64 = 1_000_000_000;
    let cases = [(BAND_LIMITED, 200), (BAND_LIMITED, -200), (NYQUIST, 200), (NYQUIST, -200)];
    cases.into_par_iter().for_each(|(pulse, ppm)| {
        let design =
            design(CDR, &format!("{pulse} pattern=prbs31q channel.clock_offset_ppm={ppm}"));
        let (tally, offset) = score(&design, 17.0, SYMBOLS, 1);
        println!("{pulse} at {ppm} ppm: {tally:?}, {offset:?} ppm");
        assert!(tally.frames_lost == 0 && tally.bits == 2 * SYMBOLS && tally.ber() < 2e-3);
    });
}
