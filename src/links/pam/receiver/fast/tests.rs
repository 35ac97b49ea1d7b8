use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::channel::{self, Strength};
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::links::pam::framing::Choice;
use crate::links::pam::line::TestSignal;
use crate::links::pam::receiver::model;

const DESIGNS: [&str; 33] = [
    "",
    "lanes=1 adc.samples_per_symbol=1 levels=2",
    "lanes=3 adc.samples_per_symbol=3 frame.header=32 frame.prbs=15",
    "lanes=5 adc.samples_per_symbol=5 levels=8 frame.header=200 frame.prbs=31",
    "lanes=7 adc.samples_per_symbol=6 adc.bits=4 precision=8",
    "lanes=2 adc.samples_per_symbol=7 equalizer.update=sign_error",
    "lanes=33 adc.samples_per_symbol=8 adc.bits=16 frame.header=1024",
    "lanes=256 adc.samples_per_symbol=1 equalizer.taps=8 clock_mhz=195 frame.length=24000",
    "lanes=16 adc.samples_per_symbol=2 equalizer.update_lanes=3 clock_mhz=100",
    "equalizer.taps=32",
    "precision=24 adc.bits=16",
    "equalizer.taps_per_symbol=2",
    "equalizer.feedback_taps=1",
    "lanes=10 adc.samples_per_symbol=11/10",
    "pulse=nyquist adc.samples_per_symbol=2 equalizer.taps_per_symbol=2",
    "registers.enabled=true",
    "equalizer.volterra=[[0,0]] equalizer.adaptive=false",
    "timing=tracking channel.clock_offset_ppm=200",
    "timing=tracking lanes=1 adc.samples_per_symbol=3 levels=2 equalizer.taps_per_symbol=2 channel.clock_offset_ppm=300",
    "timing=tracking lanes=3 equalizer.feedback_taps=1 channel.impulse_response=[0.9,1] levels=2",
    "timing=tracking lanes=2 tracking.detector=mueller_muller channel.clock_offset_ppm=-300",
    "timing=tracking lanes=5 adc.samples_per_symbol=8/5 shaper.rolloff=0.4 equalizer.taps=7",
    "timing=tracking adc.samples_per_symbol=2 adc.bits=16 precision=20",
    "detector=mlse precoding=true timing=tracking lanes=4 equalizer.positions=[-1,0,1,2,70]",
    "detector=mlse precoding=true framing=continuous equalizer.levels=adaptive",
    "timing=feedforward lanes=5 channel.clock_offset_ppm=300",
    "timing=feedforward framing=continuous lanes=70 pulse=nyquist adc.samples_per_symbol=2 shaper.rolloff=0.5 levels=2",
    "timing=feedforward framing=bursts lanes=20 equalizer.taps_per_symbol=2 channel.bursts.gap=64",
    "framing=continuous",
    "framing=continuous lanes=45 adc.samples_per_symbol=1 levels=2 pattern=none clock_mhz=200",
    "framing=continuous lanes=3 equalizer.taps_per_symbol=2 equalizer.feedback_taps=1",
    "framing=continuous timing=tracking channel.clock_offset_ppm=100 pattern=prbs13q",
    "framing=continuous timing=tracking lanes=4 tracking.detector=mueller_muller levels=2",
];

/// Frames of either polarity, whole and broken off, between silence, rails and noise.
fn stimulus(design: &PamDesign, random: &mut Random) -> Vec<i64> {
    let (adc, frame) = (design.receiver().adc(), design.receiver().frame);
    let (least, most) = (adc.sample.min() as i64, adc.sample.max() as i64);
    let mut codes = Vec::new();
    for (part, frames) in [2.3, 0.2, 1.6, 1.4, 1.1].into_iter().enumerate() {
        let strength = Strength::SnrDb(if part == 3 { 12.0 } else { 30.0 });
        let mut signal = TestSignal::new(&design.line(), strength, random.random()).unwrap();
        let start = codes.len();
        while codes.len()
            < start + adc.samples_per_symbol.of((frames * frame.length as f64) as usize)
        {
            channel::quantize(adc.sample, signal.next_block(), &mut codes);
        }
        if part == 2 {
            codes[start..].iter_mut().for_each(|code| *code = !*code);
        }
        let gap = |_| match part {
            0 => [least, most][random.random_range(0..2)],
            2 => 0,
            3 => least,
            _ => random.random_range(least..=most),
        };
        codes.extend((0..if part == 1 { 0 } else { 6001 }).map(gap));
    }
    codes.truncate(codes.len() - codes.len() % design.receiver().word_samples());
    codes
}

/// Checks every run against the plain model, and counts the payload's symbols.
fn compare(receiver: &Receiver, path: Path, codes: &[i64], random: &mut Random) -> usize {
    let (lanes, width) = (receiver.slots(), receiver.word_samples());
    let (mut plain, mut fast) = (model::Model::new(receiver), Model::new(receiver, path));
    // It spoils a training here and there.
    let reference = |symbol: usize| (symbol / lanes % 97 < 2).then_some((symbol % 2) as u8);
    let (mut words, mut taken, mut delivered) = (codes.chunks(width), 0, 0);
    let mut check = |run: &Run, stamps: &[Stamp]| {
        let (mut payload, mut estimates) = (Vec::new(), Vec::new());
        assert_eq!(std::mem::replace(&mut taken, run.words.end), run.words.start);
        for (at, word) in run.words.clone().enumerate() {
            let given: Option<Vec<u8>> = (word * lanes..).take(lanes).map(reference).collect();
            let advances = |samples| {
                plain.step_with_reference(samples, given.as_deref());
                plain.advanced
            };
            assert!(words.any(advances));
            let (core, is_end) = (&plain.core, word + 1 == run.words.end);
            payload.extend_from_slice(plain.payload());
            estimates.extend(
                core.schedule.payload.clone().map(|at| core.equalizer.estimates[at] as i32),
            );
            assert_eq!(run.schedule, &core.schedule, "word {word}");
            assert_eq!(run.status.accepted && is_end, core.status.header.is_some(), "word {word}");
            assert_eq!(
                stamps.get(at).copied(),
                plain.timing.as_ref().map(|it| it.stamp()),
                "word {word}"
            );
        }
        let (core, RunStatus { locked, inverted, .. }) = (&plain.core, run.status);
        assert_eq!((locked, inverted), (core.status.locked, core.status.inverted));
        assert_eq!(
            (run.codes(), run.estimates()),
            (&payload[..], &estimates[..]),
            "{:?}",
            run.words
        );
        assert_eq!(run.phase(), core.downsampler.phase);
        assert_eq!(run.coefficients(), core.equalizer.coefficients());
        delivered += payload.len();
    };
    let mut rest = codes;
    while !rest.is_empty() {
        let count = 1 + random.random_range(0..3000 / lanes) * random.random_range(0..2);
        let (now, later) = rest.split_at(rest.len().min(count * width));
        fast.push(now, receiver.reference_port.then_some(&reference), &mut check);
        rest = later;
    }
    for samples in words {
        plain.step(samples);
        assert!(!plain.advanced, "the fast model holds a word back");
    }
    delivered
}

#[test]
fn every_path_equals_the_plain_model() {
    for (seed, keys) in (0..).zip(DESIGNS) {
        // A blind start takes longer than a short frame.
        let length = if keys.contains("continuous") { 25_000 } else { 7001 };
        let short = [&*format!("frame.length={length}"), "frame.training=2500"].map(str::to_owned);
        let short = short.each_ref().map(String::as_str);
        let keys: Vec<_> = short.into_iter().chain(keys.split_whitespace()).collect();
        let design = PamDesign::load("vc707", &keys).unwrap();
        let random = &mut Random::seed_from_u64(seed);
        let codes = stimulus(&design, random);
        for (turn, path) in (seed..).zip(Path::available()) {
            let reference_port = turn % 2 == 0 && design.receiver().framing == Choice::Frames;
            let receiver = Receiver { reference_port, ..design.receiver().clone() };
            let frames = compare(&receiver, path, &codes, random) / receiver.frame.payload();
            assert!(reference_port || frames >= 3, "{keys:?}: {frames} frames");
        }
    }
}
