//! The workloads of `make bench`. They are no part of the API.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::channel::{self, Strength};
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::dsp::Pam;
use crate::flow::ber::Curve;
use crate::links::pam::front_end::Settings;
use crate::links::pam::line::TestSignal;
use crate::links::pam::receiver::fast;
use crate::links::pam::{PamDesign, Schedule, equalizer};
use crate::simd::Path;

/// The symbols in one run of a workload. An equaliser trains on the first `TRAINING` of them.
pub const SYMBOLS: usize = 1 << 16;
const TRAINING: usize = 1 << 13;
const PAM: Pam = Pam { levels: 4 };
const STRENGTH: Strength = Strength::SnrDb(17.0);
/// The options whose BER points are timed too, each with its keys.
const OPTIONS: [(&str, &[&str]); 5] = [
    ("tracking", &["timing=tracking"]),
    ("feedback", &["equalizer.feedback_taps=2"]),
    ("halves", &["equalizer.taps_per_symbol=2"]),
    ("nyquist", &["pulse=nyquist", "adc.samples_per_symbol=2", "equalizer.taps=8"]),
    ("continuous", &["framing=continuous"]),
];

/// Something to time. It panics if its results are wrong.
pub struct Workload {
    /// Its name in criterion.
    pub name: String,
    /// The symbols that each run takes.
    pub symbols: usize,
    /// One run.
    pub run: Box<dyn FnMut()>,
}

/// PAM-4 amplitudes as sent, and as received with one tap of ISI and noise.
pub fn amplitudes() -> (Vec<f64>, Vec<f64>) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let sent: Vec<f64> = levels().into_iter().map(|level| PAM.amplitude(level)).collect();
    let receive = |(now, before): (&f64, &f64)| {
        0.9 * now + 0.25 * before + 0.03 * random.sample::<f64, _>(StandardNormal)
    };
    let received = sent.iter().zip([0.0].iter().chain(&sent)).map(receive).collect();
    (sent, received)
}

/// Every workload.
pub fn workloads() -> Vec<Workload> {
    let mut all = Vec::new();
    for taps in [4, 32] {
        all.extend(Path::available().into_iter().map(|path| equalize(taps, path)));
    }
    all.extend([simulate_channel(), receive(), measure_ber("1", &[], 1), measure_ber("2", &[], 2)]);
    all.extend(OPTIONS.map(|(name, keys)| measure_ber(name, keys, 1)));
    all
}

fn levels() -> Vec<u8> {
    design(&[]).receiver().frame.levels().skip(128).take(SYMBOLS).collect()
}

fn design(overrides: &[&str]) -> PamDesign {
    PamDesign::load("vc707", overrides).expect("the preset is valid")
}

/// The equaliser from reset. It trains, and then adapts on its decisions.
fn equalize(taps: usize, path: Path) -> Workload {
    const BATCH: usize = 1024;
    let block = design(&[&format!("equalizer.taps={taps}")]).receiver().equalizer.clone();
    let [symbols, normalized] = [block.input, block.word()]
        .map(|format| Vec::from_iter(amplitudes().1.iter().map(|&x| format.quantize(x) as i32)));
    let gains = vec![Settings::NEUTRAL.gain as i32; BATCH / block.lanes];
    let late = std::iter::repeat_n(0, block.lead()).chain(levels());
    let sent: Vec<u8> = late.map(Pam::gray).take(SYMBOLS).collect();
    let run = move || {
        let mut model = equalizer::fast::Model::new(&block, path);
        for first in (0..SYMBOLS).step_by(BATCH) {
            let schedule = Schedule { adapt: true, train: first < TRAINING, ..Schedule::default() };
            let mut is_adapting = false;
            let [symbols, normalized] = [&symbols, &normalized].map(|it| &it[first..][..BATCH]);
            let samples = equalizer::fast::Samples { symbols, gains: &gains, normalized };
            model.run(samples, &schedule, &sent[first..], |status| {
                is_adapting = status.error.decision_directed;
                true
            });
            assert!(is_adapting || schedule.train);
        }
        let decided = model.finals()[..BATCH].iter().map(|&level| Pam::gray(level as u8));
        assert!(decided.eq(sent[SYMBOLS - BATCH..].iter().copied()));
    };
    let name = format!("equalizer-{taps}-{}", path.name());
    Workload { name, symbols: SYMBOLS, run: Box::new(run) }
}

/// Appends at least `symbols` symbols' ADC codes, and calls `each` after every block of them.
fn transmit(design: &PamDesign, symbols: usize, codes: &mut Vec<i64>, each: fn(&mut Vec<i64>)) {
    let adc = design.receiver().adc();
    let mut signal = TestSignal::new(&design.line(), STRENGTH, 1).expect("the link is valid");
    let mut made = 0;
    while made < adc.samples_per_symbol.of(symbols) {
        let samples = signal.next_block();
        channel::quantize(adc.sample, samples, codes);
        made += samples.len();
        each(codes);
    }
}

/// The pattern, the channel, the noise and the ADC.
fn simulate_channel() -> Workload {
    let (design, mut codes) = (design(&[]), Vec::new());
    let run =
        move || transmit(&design, SYMBOLS, &mut codes, |codes| std::hint::black_box(codes).clear());
    Workload { name: "link".into(), symbols: SYMBOLS, run: Box::new(run) }
}

/// The whole receiver, from ADC codes to bits.
fn receive() -> Workload {
    let (design, mut codes) = (design(&[]), Vec::new());
    transmit(&design, SYMBOLS, &mut codes, |_| {});
    codes.truncate(design.receiver().adc().samples_per_symbol.of(SYMBOLS));
    let run = move || {
        let mut model = fast::Model::new(design.receiver(), Path::chosen());
        let mut delivered = 0;
        model.push(&codes, None, &mut |run, _| delivered += run.codes().len());
        assert!(delivered > SYMBOLS / 2);
    };
    Workload { name: "receiver".into(), symbols: SYMBOLS, run: Box::new(run) }
}

/// What `ber vc707` does for one point, with some `keys` set. Only payload symbols count.
fn measure_ber(name: &str, keys: &[&str], threads: usize) -> Workload {
    let design = design(keys);
    let symbols = 32 * design.receiver().frame.payload();
    let run = move || {
        let effort = Effort { threads, ..Effort::of(symbols as u64) };
        let curve = Curve::measure(&design, Engine::Model, [STRENGTH], &effort);
        let point = curve.expect("the link is valid").points[0];
        assert!(point.bit_errors > 0 && point.bit_errors < point.bits / 100);
    };
    Workload { name: format!("ber-{name}"), symbols, run: Box::new(run) }
}
