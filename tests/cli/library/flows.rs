//! The public library: it gives what the commands give, and refuses what their flags would.

use deeplane::decode::{Rate, Sent};
use deeplane::{Capture, Design, Engine, Error, ErrorKind, Input, ber, cosim, decode, tx};
use serde_json::json;

use crate::sandbox::Sandbox;

const SHORT: [&str; 2] = ["frame.length=6000", "frame.training=3000"];

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, words: &str) {
    let error = result.err().expect("it was accepted");
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains(words), "{error}");
}

#[test]
fn a_curve_is_that_of_the_command() {
    let mut options = ber::Options::snr([14.0, 16.0]);
    (options.symbols, options.seed) = (Some(50_000), 7);
    let curve = Design::load("vc707", &[]).unwrap().ber(&options).unwrap();
    let printed = Sandbox::new().json("ber vc707 --snr 14:16:2 --symbols 5e4 --seed 7");
    assert_eq!(json!(curve.points), printed["points"]);
}

#[test]
fn the_verilog_gives_the_model_s_curve() {
    let tracked = [
        "frame.length=7000",
        SHORT[1],
        "timing=tracking",
        "channel.clock_offset_ppm=80",
        "fec=rs255",
    ];
    let designs = [
        ("vc707", &SHORT[..], 13.0),
        ("vc707", &tracked, 13.0),
        ("dmt-trellis", &["dmt.symbols=8"], 12.0),
    ];
    for (preset, keys, snr_db) in designs {
        let (design, mut options) =
            (Design::load(preset, keys).unwrap(), ber::Options::snr([snr_db]));
        options.symbols = Some(4000);
        let of_model = design.ber(&options).unwrap();
        options.engine = Engine::Rtl;
        assert_eq!(design.ber(&options).unwrap(), of_model);
        assert!(
            of_model.points[0].bit_errors > 0 && of_model.points[0].frames_lost == 0,
            "{of_model:?}"
        );
    }
}

#[test]
fn every_engine_decodes_a_drifting_capture_and_reads_its_clock() {
    let design =
        Design::load("vc707", &["pulse=nyquist", "shaper.rolloff=0.5", "timing=tracking"]).unwrap();
    let sent = design.tx(&tx::Options::default()).unwrap();
    let capture = Capture::from_samples(sent.samples.collect(), None).unwrap();
    let gray = sent.payload.map(|level| level ^ (level >> 1));
    let bits: Vec<_> = gray.flat_map(|code| [Some(code > 1), Some(code % 2 == 1)]).collect();
    for engine in [Engine::Model, Engine::Reference] {
        let mut options = decode::Options::default();
        (options.engine, options.record) = (engine, true);
        options.rate = Some(Rate::SamplesPerSymbol(2.0 / (1.0 + 60e-6)));
        let decoded = design.decode(&capture, &options).unwrap();
        assert!(
            (decoded.clock_offset_ppm.unwrap() - 60.0).abs() < 2.0,
            "{:?}",
            decoded.clock_offset_ppm
        );
        assert!(decoded.data().take(100_000).eq(bits[..100_000].iter().copied()));
        assert_eq!(json!(decoded)["bit_errors"], 0);
        Design::parse(decoded.trained_design().unwrap(), &[]).unwrap();
    }
}

#[test]
fn a_model_gives_the_same_for_any_cut_of_its_words() {
    for timing in ["timing=fixed", "timing=tracking"] {
        let design = Design::load("vc707", &[SHORT[0], SHORT[1], timing]).unwrap();
        let mut options = tx::Options::default();
        (options.unshaped, options.frames) = (true, 3);
        let format = design.model().unwrap().adc_format();
        let samples = design.tx(&options).unwrap().samples;
        let codes: Vec<i64> = samples.flat_map(|it| [format.quantize(0.6 * it); 4]).collect();
        let whole = design.model().unwrap().step(&codes).unwrap();
        assert!(whole.locked && whole.frame_ends == [2744, 2 * 2744], "{:?}", whole.frame_ends);
        let level = |soft: &f64| (1.5 * (soft + 1.0)).round() as u8;
        assert!(whole.soft.iter().map(level).map(|it| it ^ (it >> 1)).eq(whole.codes.clone()));

        let mut model = design.model().unwrap();
        let soft: Vec<f64> =
            codes.chunks(3 * 32).flat_map(|it| model.step(it).unwrap().soft).collect();
        assert_eq!(soft, whole.soft);
    }
}

#[test]
fn only_its_own_key_keeps_offline_from_following_the_capture() {
    let levels: Vec<f64> = Design::load("vc707", &["levels=2", "frame.length=30000"])
        .unwrap()
        .tx(&tx::Options::default())
        .unwrap()
        .payload
        .map(f64::from)
        .collect();
    let capture =
        Capture::from_samples(levels.iter().flat_map(|&it| [it; 2]).collect(), None).unwrap();
    let mut options = decode::Options::default();
    options.rate = Some(Rate::SamplesPerSymbol(2.0));
    options.sent = Sent::Reference(Input::Values(levels));
    let decoded = Design::load("offline", &["name=my_levels"]).unwrap().decode(&capture, &options);
    assert_eq!(json!(decoded.unwrap())["levels"], 2);
}

#[test]
fn options_out_of_range_are_refused() {
    let [pam, dmt, feedback] =
        ["vc707", "dmt-bjorck", "feedback"].map(|it| Design::load(it, &[]).unwrap());
    for snrs in [vec![], vec![f64::NAN], vec![300.0], vec![10.0; 1001]] {
        assert_refused(pam.ber(&ber::Options::snr(snrs)), "points");
    }
    let ber = |design: &Design, change: fn(&mut ber::Options)| {
        let mut options = ber::Options::snr([10.0]);
        change(&mut options);
        design.ber(&options)
    };
    assert_refused(ber(&pam, |it| it.symbols = Some(0)), "symbols");
    assert_refused(ber(&pam, |it| it.threads = Some(0)), "threads");
    assert_refused(ber(&feedback, |it| it.engine = Engine::Rtl), "`core: feedback`");
    assert_refused(
        ber(&pam.with(&["frame.length=5e6"]).unwrap(), |it| it.engine = Engine::Rtl),
        "limit",
    );

    let (mut sending, mut checking) = (tx::Options::default(), cosim::Options::default());
    (sending.frames, checking.frames) = (0, 0);
    assert_refused(dmt.tx(&sending), "0 frames");
    assert_refused(pam.cosim(&checking), "frames");
    assert_refused(feedback.tx(&tx::Options::default()), "`core: feedback`");

    assert_refused(Capture::from_samples(Vec::new(), None), "no samples");
    assert_refused(Capture::from_samples(vec![0.0], Some(-1.0)), "-1 Hz");
    let (capture, mut options) =
        (Capture::from_samples(vec![0.0, f64::NAN], None).unwrap(), decode::Options::default());
    assert_refused(pam.decode(&capture, &options), "NaN");
    assert_refused(feedback.decode(&capture, &options), "`core: feedback`");
    options.rate = Some(Rate::SymbolRateHz(0.0));
    assert_refused(pam.decode(&capture, &options), "a rate of 0");

    assert_refused(dmt.model(), "`core: dmt`");
    assert_refused(pam.model().unwrap().step(&[0; 33]), "whole words of 32");
    assert_refused(pam.model().unwrap().step(&[512; 32]), "512");
}
