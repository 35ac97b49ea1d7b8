//! The engine as a whole.

mod versions;

use super::curve::Point;
use super::{Curve, FEC_LIMIT};
use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::stats::theory;

fn point(overrides: &[&str], snr_db: f64, effort: Effort) -> Point {
    let design = PamDesign::load("vc707", overrides).unwrap();
    Curve::measure(&design, Engine::Model, [Strength::SnrDb(snr_db)], &effort).unwrap().points[0]
}

#[test]
fn any_number_of_symbols_is_scored_exactly() {
    for symbols in [1, 71_744, 71_745, 286_977] {
        let point = point(&[], 30.0, Effort::of(symbols));
        assert_eq!((point.bits, point.bit_errors), (2 * symbols, 0));
        assert_eq!((point.frames, point.frames_lost), (symbols.div_ceil(71_744), 0));
    }
}

#[test]
fn short_frames_are_told_apart_behind_a_long_delay() {
    let late_echo = format!("channel.impulse_response=[0.1, {}-1]", "0, ".repeat(3000));
    for channel in ["channel.delay=9000.25", &late_echo, "channel.receiver.bandwidth_ghz=1"] {
        let short = ["frame.length=700", "frame.training=0", "levels=2", channel];
        let point = point(&short, 30.0, Effort::of(20_000));
        assert_eq!((point.bit_errors, point.frames_lost), (0, 0), "{channel:.30}");
    }
}

#[test]
fn a_very_long_frame_ends_on_enough_errors_or_when_it_is_lost() {
    let long = ["frame.length=1e8", "adc.samples_per_symbol=1"];
    let effort = |threads| Effort { errors: Some(100), threads, ..Effort::of(1 << 40) };
    let noisy = point(&long, 16.0, effort(1));
    assert!(noisy.bits < 9_000_000 && noisy.frames_lost == 0, "{noisy:?}");
    assert!((0.9..1.2).contains(&(noisy.ber / noisy.ber_theory.unwrap())), "{noisy:?}");
    assert_eq!(point(&long, 16.0, effort(3)), noisy);
    assert_eq!(point(&long, -40.0, effort(2)).ber, 0.5);
}

#[test]
fn a_crossing_is_found_only_between_two_measured_points() {
    let design = PamDesign::load("vc707", &[]).unwrap();
    let pam = design.receiver().frame.pam;
    let strengths = [18.0, 15.0].map(Strength::SnrDb);
    let mut curve = Curve::measure(&design, Engine::Model, strengths, &Effort::of(1)).unwrap();
    curve.points.iter_mut().for_each(|point| point.ber = point.ber_theory.unwrap());
    let error = curve.crossing(FEC_LIMIT).unwrap() - theory::snr_db(pam, FEC_LIMIT).unwrap();
    assert!(error.abs() < 0.01, "{error} dB");
    assert_eq!((curve.crossing(0.1), curve.crossing(1e-9)), (None, None));
    curve.points[0].ber = 0.0;
    assert_eq!(curve.crossing(FEC_LIMIT), None);
}
