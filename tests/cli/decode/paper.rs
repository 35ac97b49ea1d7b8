//! The aids, soft values, error statistics and plots of a decoding.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use super::{FILES, OFFLINE, TRAIN, bench, lines, random_levels, received, usual_bench};
use crate::sandbox::{SMALL, Sandbox};

/// The `float32` values of a NumPy file, which must have this `shape`.
fn singles(sandbox: &Sandbox, name: &str, shape: &str) -> Vec<f32> {
    let file = std::fs::read(sandbox.path(name)).unwrap();
    let (header, values) = file.split_at(10 + usize::from(u16::from_le_bytes([file[8], file[9]])));
    let header = String::from_utf8_lossy(header);
    assert!(header.contains("'<f4'") && header.contains(&format!("({shape})")), "{header}");
    values.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
}

/// The numbers in the rows of a plot's data that are of `series`.
fn plotted(sandbox: &Sandbox, name: &str, series: &str) -> Vec<(f64, f64)> {
    let point = |row: &str| {
        let (x, y) = row.strip_prefix(series)?.strip_prefix(',')?.split_once(',')?;
        x.parse().ok().zip(y.parse().ok())
    };
    sandbox.read(&format!("out/{name}-plot.csv")).lines().filter_map(point).collect()
}

#[test]
fn the_aids_are_those_of_the_run() {
    let sent = random_levels(4, 7000, 1);
    let sandbox = bench(&received(&sent, 4.0, 3.3), &sent);
    let aids =
        |arguments: &str| sandbox.json(&format!("{OFFLINE} {arguments}"))["aids"].to_string();
    let searches =
        ["cursor was searched", "step was searched", "passes over", "rate was corrected"];
    let always = ["synthetic header", "polarity", "eighths", "mean of 2 "];

    let free = aids(&format!("{FILES} --samples-per-symbol 4.1"));
    assert!(searches.iter().all(|aid| free.contains(aid)), "{free}");
    let given = aids(&format!(
        "{FILES} --samples-per-symbol 4 --passes 1 --set equalizer.cursor=4 \
         --set equalizer.step=0.001 --set equalizer.training_step=0.002"
    ));
    assert!(always.iter().all(|aid| given.contains(aid)), "{given}");
    assert!(!searches.iter().chain(&["drift", "blind"]).any(|aid| given.contains(aid)), "{given}");

    sandbox.run(&format!("tx {SMALL} -o frames.csv"));
    assert_eq!(sandbox.json(&format!("decode {SMALL} frames.csv"))["aids"], json!([]));
    sandbox.run("tx dmt-bjorck --set dmt.symbols=4 -o dmt.csv");
    let of_dmt = sandbox.json("decode dmt-bjorck --set dmt.symbols=4 dmt.csv");
    assert!(of_dmt["aids"][1].as_str().unwrap().contains("one-tap"));
}

#[test]
fn planted_errors_give_their_bursts_codewords_and_times() {
    let sent = random_levels(4, 12_000, 1);
    let mut reference = sent.clone();
    // One wrong bit a symbol. An RS symbol of 8 bits holds 4 of them, and one of 10 bits holds 5.
    let scored = [100..103, 1100..1136, 4000..4001, 6000..6003];
    scored.into_iter().flatten().for_each(|at| reference[TRAIN + at] ^= 1);
    let sandbox = bench(&received(&sent, 2.0, 0.0), &reference);
    let report = sandbox.json(&format!("{OFFLINE} {FILES}"));

    let bins = [(1, 1), (3, 2), (36, 1)].map(|(length, n)| json!({"length": length, "count": n}));
    assert_eq!(report["error_bursts"]["histogram"], json!(bins));
    assert_eq!(report["error_bursts"]["longest"], 36);
    let counts = |code: &Value| {
        ["codewords", "failed_codewords", "bit_errors", "most_symbol_errors"]
            .map(|key| code[key].clone())
    };
    assert_eq!(counts(&report["post_fec"][0]), [8, 1, 36, 9]);
    assert_eq!(counts(&report["post_fec"][1]), [3, 0, 0, 9]);
    let intervals = report["errors_by_time"].as_array().unwrap().iter();
    let wrong = intervals.filter(|it| it["bit_errors"] != 0);
    let wrong: Vec<_> = wrong.map(|it| [&it["first_symbol"], &it["bit_errors"]]).collect();
    assert_eq!(json!(wrong), json!([[0, 3], [1024, 36], [3840, 1], [5888, 3]]));
    assert_eq!(report["errors_by_frame"], Value::Null);
}

#[test]
fn a_lost_frame_keeps_its_place_in_every_output() {
    let sandbox = Sandbox::without_tools();
    let sent = sandbox.json(&format!("tx {SMALL} -o frames.csv --frames 3 --unshaped"));
    let text = sandbox.read("frames.csv");
    let mut values: Vec<f64> = text.lines().map(|line| line.parse().unwrap()).collect();
    values[1200..2400].fill(0.0);
    sandbox.write("frames.csv", lines(values));
    let report = sandbox.json(&format!("decode {SMALL} frames.csv --samples-per-symbol 1 -o out"));

    let payload = sent["payload_symbols"].as_u64().unwrap() as usize;
    let frames = report["errors_by_frame"].as_array().unwrap().iter();
    assert_eq!(Vec::from_iter(frames.map(|it| it["bits_lost"].clone())), [0, 2 * payload, 0]);
    let equalized = singles(&sandbox, "out/equalized.npy", &format!("{},", 3 * payload));
    let llrs = singles(&sandbox, "out/llr.npy", &format!("{}, 2", 3 * payload));
    for (index, bits) in sandbox.read("out/bits.txt").lines().enumerate() {
        let found = [bits == "xx", equalized[index].is_nan(), llrs[2 * index..][..2] == [0.0; 2]];
        assert_eq!(found, [index / payload == 1; 3], "symbol {index}");
    }
}

#[test]
fn the_llrs_are_the_odds_of_the_bits() {
    let sent = random_levels(4, 16_000, 1);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let noisy = |&level: &u8| f64::from(level) + 0.23 * random.sample::<f64, _>(StandardNormal);
    let capture: Vec<f64> = sent.iter().map(noisy).collect();
    let sandbox = bench(&capture, &sent);
    let report = sandbox.json(&format!("{OFFLINE} {FILES} --set equalizer.feedback_taps=0 -o out"));
    let llrs = singles(&sandbox, "out/llr.npy", &format!("{}, 2", report["symbols"]));

    let bits = sent[TRAIN..].iter().flat_map(|level| [level >> 1, (level ^ level >> 1) & 1]);
    let wrong = llrs.iter().zip(bits).filter(|&(&llr, bit)| (llr < 0.0) != (bit == 1)).count();
    let expected: f32 = llrs.iter().map(|llr| 1.0 / (1.0 + llr.abs().exp())).sum();
    assert!(wrong > 100 && (0.7..1.4).contains(&(expected / wrong as f32)), "{wrong}, {expected}");
}

#[test]
fn the_plots_start_from_the_cold_taps_and_show_every_pass() {
    let (sandbox, sent) = usual_bench();
    let keys = "--set equalizer.taps_per_symbol=1 --set equalizer.feedback_taps=0 \
        --set equalizer.cursor=4";
    let report = sandbox.json(&format!("{OFFLINE} {FILES} {keys} --passes 3 -o out"));
    let (tap, errors) = (plotted(&sandbox, "taps", "tap 5"), plotted(&sandbox, "mse", ""));
    let (first, last) = (tap[0], tap[tap.len() - 1]);
    assert!(
        first.1.abs() < 0.02 && last.1 < -0.15 && last.0 > 3.0 * TRAIN as f64,
        "{first:?} {last:?}"
    );
    assert!(errors[0].1 > errors[errors.len() - 1].1 + 5.0, "{errors:?}");
    let taps = plotted(&sandbox, "final-taps", "feed-forward");
    assert!((taps[5].1 - report["equalizer"]["start"]["taps"][5].as_f64().unwrap()).abs() < 0.02);

    let equalized = singles(&sandbox, "out/equalized.npy", &format!("{},", report["symbols"]));
    let level = |value: &f32| ((value + 1.0) * 1.5).round() as u8;
    assert!(equalized.iter().map(level).eq(sent[TRAIN..][..equalized.len()].iter().copied()));
}

#[test]
fn a_blind_decoding_has_soft_values_and_no_error_statistics() {
    let (sandbox, _) = usual_bench();
    let report =
        sandbox.json(&format!("{OFFLINE} capture.csv --blind --samples-per-symbol 2 -o out"));
    assert!(["error_bursts", "post_fec", "errors_by_time"].iter().all(|key| report[key].is_null()));
    assert!(report["aids"].to_string().contains("blind equaliser"));
    let llrs = singles(&sandbox, "out/llr.npy", &format!("{}, 2", report["symbols"]));
    let bits = sandbox.read("out/bits.txt").replace('\n', "");
    let agreeing =
        llrs.iter().zip(bits.bytes()).filter(|&(&llr, bit)| (llr < 0.0) == (bit == b'1'));
    assert!(agreeing.count() > llrs.len() - 20);
}
