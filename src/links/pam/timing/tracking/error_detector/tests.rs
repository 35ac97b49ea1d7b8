use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::Model;
use super::{Method, TimingErrorDetector, rtl};
use crate::dsp::{Pam, Srrc};
use crate::hdl::Harness;
use crate::numeric::Format;

const METHODS: [Method; 2] = [Method::Gardner, Method::MuellerMuller];
const PAM4: Pam = Pam { levels: 4 };

#[test]
fn the_verilog_matches_the_model() {
    for (method, (lanes, bits, lead)) in METHODS.into_iter().zip([(2, 8, 0), (5, 16, 7)]) {
        let sample = Format::signed(bits, bits as i32 - 3);
        let block = TimingErrorDetector { method, lanes, sample, pam: PAM4, lead };
        Harness::of(rtl::build(&block)).run(160, Model::new(&block), |model, word| {
            let values = word.noise("values", sample);
            let error = model.step(&values, &word.noise("guides", block.guide()));
            word.expect("error", &[error]);
        });
    }
}

/// A pulse behind its matched filter: a triangle, or a raised cosine of roll-off 0.3.
fn filtered(pulse: Option<Srrc>, time: f64) -> f64 {
    let angle = std::f64::consts::PI * time;
    match pulse {
        None => (1.0 - time.abs()).max(0.0),
        Some(_) => angle.sin() / angle * (0.3 * angle).cos() / (1.0 - (0.6 * time).powi(2)),
    }
}

#[test]
fn early_sampling_gives_the_stated_slope() {
    const EARLY: f64 = 1.0 / 32.0;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let levels: Vec<i64> = (0..60_000).map(|_| random.random_range(0..4)).collect();
    let (sample, lanes) = (Format::signed(16, 13), levels.len() - 16);
    for pulse in [None, Some(Srrc { rolloff: 0.3, span: 16 })] {
        let sampled = |early: f64| -> Vec<i64> {
            let weights: Vec<f64> =
                (0..17).map(|k| filtered(pulse, f64::from(8 - k) - early)).collect();
            let term = |(&level, weight): (&i64, &f64)| PAM4.amplitude(level as u8) * weight;
            let sum = |run: &[i64]| sample.quantize(run.iter().zip(&weights).map(term).sum());
            levels.windows(17).map(sum).collect()
        };
        for method in METHODS {
            let block = TimingErrorDetector { method, lanes, sample, pam: PAM4, lead: 0 };
            let error = match method {
                Method::Gardner => Model::new(&block).step(&sampled(EARLY + 0.5), &sampled(EARLY)),
                Method::MuellerMuller => {
                    Model::new(&block).step(&sampled(EARLY), &levels[8..][..lanes])
                }
            };
            let slope = block.error().real(error) / lanes as f64 / EARLY;
            assert!(
                (slope / block.slope(pulse) - 1.0).abs() < 0.12,
                "{method:?} {pulse:?}: {slope}"
            );
        }
    }
}
