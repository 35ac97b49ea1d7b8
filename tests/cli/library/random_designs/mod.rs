//! Random designs: each receives a clean signal or is warned of, and few sound ones are.

mod draw;

use deeplane::{Design, Engine, ber};
use rayon::prelude::*;
use serde_json::Value;

/// What became of one design.
struct Finding {
    keys: String,
    has_errors: bool,
    warned_keys: Vec<String>,
    /// It leaves step, update and guard on `auto`, and has errors where floating point has none.
    trails_floating_point: bool,
}

fn keys(design: &Design) -> Value {
    serde_yaml::from_str(&design.to_yaml()).unwrap()
}

/// Whether `ber --snr 60` counts errors in so many `symbols`, or in a like number of DMT's samples.
fn has_errors(design: &Design, engine: Engine, symbols: u64) -> bool {
    let keys = keys(design);
    let count = |key: &str| keys["dmt"][key].as_f64();
    let share = || {
        let frame = (count("training")? + count("symbols")?) * (count("fft")? + count("prefix")?);
        Some(4.0 * count("symbols")? * count("subcarriers")? / frame)
    };
    let symbols = share().map_or(symbols, |share| (symbols as f64 * share.min(1.0)) as u64 + 1);
    let mut options = ber::Options::snr([60.0]);
    (options.symbols, options.engine, options.threads) = (Some(symbols), engine, Some(1));
    design.ber(&options).unwrap().points[0].bit_errors > 0
}

fn leaves_auto(design: &Design) -> bool {
    let written = keys(design);
    let keys = ["/equalizer/step", "/equalizer/training_step", "/equalizer/update", "/frame/guard"];
    keys.iter().all(|key| written.pointer(key).is_some_and(|value| value == "auto"))
}

fn examine(seed: u64, symbols: u64) -> Finding {
    let (design, keys) = draw::accepted(seed);
    let mut warned_keys = Vec::from_iter(design.warnings().into_iter().filter_map(|it| it.key));
    // These warn of timing and of area, which no bit error shows.
    warned_keys.retain(|key| !["clock_mhz", "equalizer.structure"].contains(&key.as_str()));
    let fails = has_errors(&design, Engine::Model, symbols);
    let trails_floating_point = fails
        && leaves_auto(&design)
        && !warned_keys.iter().any(|key| key == "precision")
        && !has_errors(&design, Engine::Reference, symbols);
    Finding {
        keys: format!("{seed}: {}", keys.join(" ")),
        has_errors: fails,
        warned_keys,
        trails_floating_point,
    }
}

fn sweep(designs: u32, symbols: u64) -> Vec<Finding> {
    (0..designs).into_par_iter().with_max_len(1).map(|seed| examine(seed.into(), symbols)).collect()
}

fn those(findings: &[Finding], holds: impl Fn(&Finding) -> bool) -> Vec<String> {
    let line = |it: &Finding| format!("{}, warned of {:?}", it.keys, it.warned_keys);
    findings.iter().filter(|it| holds(it)).map(line).collect()
}

fn check_warnings(findings: &[Finding]) {
    let sound = those(findings, |it| !it.has_errors).len();
    let silent = those(findings, |it| it.has_errors && it.warned_keys.is_empty());
    let needless = those(findings, |it| !it.has_errors && !it.warned_keys.is_empty());
    let trailing = those(findings, |it| it.trails_floating_point);
    println!("{sound} of {} designs are sound", findings.len());
    println!("{} of those are warned of: {needless:#?}", needless.len());
    println!(
        "{} on `auto` have errors where floating point has none: {trailing:#?}",
        trailing.len()
    );
    assert!(silent.is_empty(), "errors without a warning: {silent:#?}");
    assert!(20 * needless.len() < sound);
    assert!(sound < findings.len(), "no design put the warnings to the test");
}

#[test]
fn each_of_forty_designs_receives_or_is_warned_of() {
    check_warnings(&sweep(40, 300_000));
}

#[test]
#[ignore = "a long sweep"]
fn each_of_a_thousand_designs_receives_or_is_warned_of() {
    check_warnings(&sweep(1000, 1_000_000));
}
