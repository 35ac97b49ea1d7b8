//! The burst-mode receiver, on bursts that our channel did not make and on ones that it did.

use rand::RngExt;
use rayon::prelude::*;

use super::Profile;
use crate::channel::Strength;
use crate::contract::Engine;
use crate::design::Load;
use crate::dsp::Pam;
use crate::links::pam::PamDesign;
use crate::links::pam::engines::Prepared;
use crate::links::pam::tests::foreign::{Converter, Pulse};

fn design(keys: &str) -> PamDesign {
    PamDesign::load("burst-25g", &Vec::from_iter(keys.split_whitespace())).unwrap()
}

/// Unipolar bursts of random data, into an ADC at two samples a symbol.
struct Upstream {
    adc: Converter,
    /// The ADC's input so far, and the time at which the last burst ended.
    line: Vec<f64>,
    end: f64,
    /// Each burst's payload, as far as it was sent.
    payloads: Vec<Vec<u8>>,
}

impl Upstream {
    /// The weakest burst spans this share of full scale, and the strongest ten times as much.
    const WEAKEST: f64 = 0.085;

    fn new(seed: u64, noise: f64) -> Self {
        Self { adc: Converter::new(seed, noise), line: Vec::new(), end: 0.0, payloads: Vec::new() }
    }

    /// Adds the first `symbols` of a burst of `design`, after a `gap` and a random part of a symbol.
    fn send(&mut self, design: &PamDesign, gap: f64, height: f64, symbols: usize) {
        let frame = design.receiver().frame;
        let (data, _) = self.adc.data(frame.pam.levels as u8, symbols - frame.payload_start());
        let levels = frame.levels().take(frame.payload_start()).chain(data.iter().copied());
        let top = (frame.pam.levels - 1) as f64;
        let light = Vec::from_iter(levels.map(|level| height * f64::from(level) / top));
        let start = self.end + gap + self.adc.random.random::<f64>();
        self.end = start + symbols as f64;
        let sample = |at: usize| Pulse::Rounded.line(&light, at as f64 / 2.0 - start - 0.5);
        self.line.extend((self.line.len()..2 * (self.end as usize + 4)).map(sample));
        self.payloads.push(data);
    }

    /// Whole bursts, after gaps from 64 symbols. Every fourth is the weakest, 64 after the strongest.
    fn send_whole(&mut self, design: &PamDesign, count: usize) {
        for burst in 0..count {
            let (gap, share) = match burst % 4 {
                0 => (self.adc.random.random_range(64.0..3000.0), 1.0),
                1 => (64.0, 0.0),
                _ => (self.adc.random.random_range(64.0..400.0), self.adc.random.random()),
            };
            self.send(
                design,
                gap,
                Self::WEAKEST * 10f64.powf(share),
                design.receiver().frame.length,
            );
        }
    }

    /// What `engine` delivers of each burst, and whether that was to its end.
    fn receive(&mut self, design: &PamDesign, engine: Engine, sign: f64) -> Vec<(Vec<u8>, bool)> {
        let width = design.receiver().word_samples();
        self.line.resize((self.line.len() + 6000).next_multiple_of(width), 0.0);
        let codes = Vec::from_iter(self.line.iter().map(|&sample| self.adc.code(sign * sample)));
        let (prepared, mut bursts) =
            (Prepared::new(design, engine).unwrap(), Vec::<(Vec<u8>, bool)>::new());
        let mut receiver = prepared.start(None);
        receiver
            .push(&codes, &mut |batch| {
                bursts.extend(batch.status.opens_payload.then(Default::default));
                if let Some((levels, is_whole)) = bursts.last_mut() {
                    levels.extend(batch.codes.iter().map(|&code| Pam::index_of(code)));
                    *is_whole |= batch.status.ends_frame;
                }
            })
            .unwrap();
        receiver.finish().unwrap();
        bursts
    }
}

#[test]
fn foreign_bursts_of_any_power_and_phase_come_through_without_an_error() {
    let auto = "frame.preamble=auto equalizer.update_lanes=auto frame.length=3000";
    let cases = [
        (String::new(), Engine::Model, 1.0),
        ("bursts.keep_taps=false frame.length=4000".to_owned(), Engine::Model, -1.0),
        (format!("{auto} levels=4 lanes=32"), Engine::Model, 1.0),
        (format!("{auto} lanes=256 equalizer.taps_per_symbol=2"), Engine::Model, 1.0),
        (format!("{auto} lanes=3 frame.header=128 equalizer.feedback_taps=1"), Engine::Model, -1.0),
        ("frame.length=3000".to_owned(), Engine::Reference, 1.0),
    ];
    cases.into_par_iter().for_each(|(keys, engine, sign)| {
        let (design, mut upstream) = (design(&keys), Upstream::new(1, 0.001));
        upstream.send_whole(&design, 24);
        let received = upstream.receive(&design, engine, sign);
        let wrong = received
            .iter()
            .zip(&upstream.payloads)
            .position(|(it, sent)| *it != (sent.clone(), true));
        assert_eq!((received.len(), wrong), (24, None), "{keys} in the {engine}");
    });
}

#[test]
fn a_burst_that_is_cut_short_has_no_end_and_spoils_no_other() {
    let (design, mut upstream) = (design(""), Upstream::new(2, 0.003));
    for (gap, height, symbols) in [(100.0, 0.8, 5000), (3000.0, 0.1, 4000), (64.0, 0.8, 9216)] {
        upstream.send(&design, gap, height, symbols);
    }
    let received = upstream.receive(&design, Engine::Model, 1.0);
    assert_eq!(Vec::from_iter(received.iter().map(|it| it.1)), [false, false, true]);
    for ((levels, _), sent) in received.iter().zip(&upstream.payloads) {
        assert!(levels.starts_with(sent) && levels.len() < sent.len() + 1000, "{}", levels.len());
    }
}

#[test]
fn noise_alone_starts_no_burst() {
    let mut upstream = Upstream::new(3, 0.2);
    upstream.line.resize(2_000_000, 0.0);
    assert_eq!(upstream.receive(&design(""), Engine::Model, 1.0), []);
}

#[test]
fn what_a_burst_cannot_do_without_is_refused_with_its_key() {
    for (key, cause) in [
        ("timing=tracking", "timing: each burst has a phase"),
        ("frame.header=64", "frame.header: no training confirms"),
        ("frame.preamble=100", "frame.preamble: 100 symbols are too few"),
        ("frame.guard=0", "frame.guard: a burst's settings"),
        ("frame.reference_port=true", "frame.reference_port: a burst has no training"),
    ] {
        let error = PamDesign::load("burst-25g", &[key]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
#[ignore = "builds the Verilog of 128 lanes"]
fn the_verilog_gives_the_models_bits_on_a_hundred_foreign_bursts() {
    let (design, mut upstream) = (design(""), Upstream::new(4, 0.017));
    upstream.send_whole(&design, 100);
    let received = upstream.receive(&design, Engine::Rtl, 1.0);
    assert!(received.len() == 100 && received.iter().all(|(_, is_whole)| *is_whole));
}

#[test]
#[ignore = "receives 10,000 foreign bursts"]
fn none_of_ten_thousand_foreign_bursts_is_lost_and_each_opens_as_it_goes_on() {
    // The weakest bursts have a BER near 1e-3.
    let run = |seed| {
        let (design, mut upstream) = (design(""), Upstream::new(seed, 0.017));
        upstream.send_whole(&design, 200);
        let (received, mut errors) = (upstream.receive(&design, Engine::Model, 1.0), [0.0; 2]);
        assert!(received.len() == 200 && received.iter().all(|(_, is_whole)| *is_whole));
        for ((levels, _), sent) in received.iter().zip(&upstream.payloads).skip(1).step_by(4) {
            for place in (0..sent.len()).filter(|&place| levels[place] != sent[place]) {
                errors[usize::from(place >= 1000)] += 1.0;
            }
        }
        [errors[0] / 1000.0, errors[1] / 7192.0].map(|it| it / 2500.0)
    };
    let [opening, rest] =
        (0..50).into_par_iter().map(run).reduce(|| [0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
    println!("the weakest bursts have a BER of {opening:.2e} at first, and of {rest:.2e} later");
    // At this BER, 0.5 dB is a factor of 1.8.
    assert!((5e-4..3e-3).contains(&rest) && opening < 1.6 * rest);
}

#[test]
#[ignore = "receives 10,000 bursts twice"]
fn none_of_ten_thousand_of_the_channels_bursts_is_lost_and_each_opens_as_it_goes_on() {
    let design = design("channel.bursts.range_db=20 channel.clock_offset_ppm=100");
    let [profile, weaker] = [10.5, 10.0]
        .map(|snr_db| Profile::measure(&design, Strength::SnrDb(snr_db), 10_000, 1).unwrap());
    let penalty = profile.opening_penalty_db((&weaker, 0.5)).unwrap();
    println!("{profile:?}: {penalty:.2} dB");
    assert!(profile.lost + weaker.lost == 0 && penalty < 0.5);
}
