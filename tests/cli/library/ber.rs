//! How a BER run counts, stops and interpolates.

use super::{FEC_LIMIT, curve, theory};
use deeplane::ber::{Options, Point};
use deeplane::{Design, Engine};

fn point(overrides: &[&str], snr_db: f64, symbols: u64) -> Point {
    curve(&Design::load("vc707", overrides).unwrap(), Engine::Model, &[snr_db], symbols).points[0]
}

#[test]
fn any_number_of_symbols_is_scored_exactly() {
    for symbols in [1, 71_744, 71_745, 286_977] {
        let point = point(&[], 30.0, symbols);
        assert_eq!((point.bits, point.bit_errors), (2 * symbols, 0));
        assert_eq!((point.frames, point.frames_lost), (symbols.div_ceil(71_744), 0));
    }
}

#[test]
fn short_frames_are_told_apart_behind_a_long_delay() {
    let late_echo = format!("channel.impulse_response=[0.1, {}-1]", "0, ".repeat(3000));
    for channel in ["channel.delay=9000.25", &late_echo, "channel.receiver.bandwidth_ghz=1"] {
        let short = ["frame.length=700", "frame.training=0", "levels=2", channel];
        let point = point(&short, 30.0, 20_000);
        assert_eq!((point.bit_errors, point.frames_lost), (0, 0), "{channel:.30}");
    }
}

#[test]
fn a_very_long_frame_ends_on_enough_errors_or_when_it_is_lost() {
    let long = ["frame.length=1e8", "adc.samples_per_symbol=1"];
    let point = |snr_db, threads| {
        let mut options = Options::snr([snr_db]);
        (options.symbols, options.errors, options.threads) =
            (Some(1 << 40), Some(100), Some(threads));
        Design::load("vc707", &long).unwrap().ber(&options).unwrap().points[0]
    };
    let noisy = point(16.0, 1);
    assert!(noisy.bits < 9_000_000 && noisy.frames_lost == 0, "{noisy:?}");
    assert!((0.9..1.2).contains(&(noisy.ber / noisy.ber_theory.unwrap())), "{noisy:?}");
    assert_eq!(point(16.0, 3), noisy);
    assert_eq!(point(-40.0, 2).ber, 0.5);
}

#[test]
fn a_crossing_is_found_only_between_two_measured_points() {
    let mut curve = curve(&Design::load("vc707", &[]).unwrap(), Engine::Model, &[18.0, 15.0], 1);
    curve.points.iter_mut().for_each(|point| point.ber = point.ber_theory.unwrap());
    let error = curve.crossing(FEC_LIMIT).unwrap() - theory::snr_db(4, FEC_LIMIT);
    assert!(error.abs() < 0.01, "{error} dB");
    assert_eq!((curve.crossing(0.1), curve.crossing(1e-9)), (None, None));
    curve.points[0].ber = 0.0;
    assert_eq!(curve.crossing(FEC_LIMIT), None);
}
