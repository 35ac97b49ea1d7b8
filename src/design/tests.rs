//! The design file as users write it, and the messages that they get.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde::{Deserialize, Serialize};

use super::{Design, presets};
use crate::contract::Spec;
use crate::error::{ErrorKind, Result};
use crate::keys::{Auto, Invalid, settings};
use crate::links::pam::PamSpec;
use crate::numeric::Ratio;
use crate::testing::render;

/// PAM keys within their limits, which may yet prove impossible to plan.
type Draft = crate::keys::Draft<PamSpec>;

fn checked(draft: super::Draft) -> Result<Draft> {
    let draft = draft.origins.read(&draft.tree, &PamSpec::default())?;
    draft.spec.check().map_err(|invalid| draft.locate(invalid)).map(|()| draft)
}

fn parse(name: &str, text: &str, overrides: &[String]) -> Result<Draft> {
    super::Draft::parse(name, text, overrides).and_then(checked)
}

fn load(design: impl AsRef<std::path::Path>, overrides: &[&str]) -> Result<Draft> {
    super::Draft::load(design, overrides).and_then(checked)
}

fn file(body: &str) -> Result<Draft> {
    parse("link.yaml", &format!("version: 1\n{body}"), &[])
}

fn set(overrides: &[&str]) -> Result<Draft> {
    load("vc707", overrides)
}

fn cause<T: std::fmt::Debug>(result: Result<T>) -> String {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    error.to_string()
}

#[test]
fn the_vc707_preset_is_the_default() {
    assert_eq!(set(&[]).unwrap().spec, PamSpec::default());
    assert_eq!(file("adc:\nframe: {}\nshaper: ~\n---\n").unwrap().spec, PamSpec::default());
}

#[test]
fn another_link_s_keys_may_stand_only_at_their_defaults() {
    for core in ["dmt", "feedback"] {
        let design = Design::load("vc707", &[&format!("core={core}")]).unwrap();
        assert!(design.keys().get("equalizer").is_none() && design.keys().get(core).is_some());
        let refused = cause(design.with(&["equalizer.taps=5"]));
        assert_eq!(refused, format!("equalizer: this does not apply to `core: {core}`"));
    }
    assert!(cause(file("dmt: {fft: x}")).starts_with("dmt.fft: expected a whole number"));
}

#[test]
fn json_loads_back() {
    let changes = [
        "name=True",
        "equalizer.step=1e-7",
        "frame.guard=0",
        "shaper.samples_per_symbol=1.1",
        "lanes=10",
    ];
    let spec = set(&changes).unwrap().spec;
    let json = spec.to_json().to_string();
    assert!(json.contains(r#""samples_per_symbol":4}"#) && json.contains(r#""11/10""#));
    assert_eq!(parse("manifest", &json, &[]).unwrap().spec, spec);
    assert_eq!(serde_json::from_str::<PamSpec>(&json).unwrap(), spec);
}

#[test]
fn values_read_as_they_are_meant() {
    for length in ["90000", "90_000", "9e4", "9.0E+4", "90000.0", "'90000'", "+090000", "0x15f90"] {
        let spec = file(&format!("frame:\n  length: {length}")).unwrap().spec;
        assert_eq!(spec.frame.length, 90_000, "{length}");
    }
    for ratio in ["11/10", "22 / 20", "1.1", "'1.10'", "11e-1"] {
        let spec =
            file(&format!("lanes: 10\nshaper: {{samples_per_symbol: {ratio}}}")).unwrap().spec;
        let ratio = spec.shaper.samples_per_symbol;
        assert_eq!((ratio.numerator(), ratio.denominator()), (11, 10));
    }
    for name in ["true", "True", "NULL", "inf", "_1"] {
        assert_eq!(file(&format!("name: {name}")).unwrap().spec.name, name);
        assert_eq!(set(&[&format!("name={name}")]).unwrap().spec.name, name);
    }
    let pasted = "core: PAM\r\n\t# note\requalizer:\n\u{a0}\u{a0}step:\t4e-3\n  cursor: 2.0";
    let equalizer = file(pasted).unwrap().spec.equalizer;
    assert_eq!((equalizer.step, equalizer.cursor), (Auto::Set(0.004), Auto::Set(2)));
}

#[test]
fn the_last_override_wins_and_spares_its_neighbours() {
    let spec = set(&["lanes=999", "lanes = 5", "adc.bits=8", "adc={samples_per_symbol: 2}"]);
    let spec = spec.unwrap().spec;
    assert_eq!((spec.lanes, spec.adc.bits, spec.adc.samples_per_symbol), (5, 8, Ratio::whole(2)));
}

#[test]
fn every_range_ends_where_the_manual_says() {
    let (longest, too_long) = ("n".repeat(48), "n".repeat(49));
    let ranges: &[(&str, &[&str], &[&str])] = &[
        ("name", &[&longest], &[&too_long, "", "a-b", "é", "wire", "xor", "accept_on", "null"]),
        ("core", &["pam", "dmt", "feedback"], &["qam"]),
        ("clock_mhz", &["1", "2000"], &["0.99", "2000.1", "nan", "inf"]),
        ("lanes", &["1", "256"], &["0", "257", "-1", "1e30", "1.5"]),
        ("levels", &["2", "8"], &["3", "16"]),
        ("precision", &["8", "24"], &["7", "25", "4294967312"]),
        ("pulse", &["auto", "rectangular", "nyquist"], &["srrc"]),
        ("adc.bits", &["4", "16"], &["3", "17"]),
        ("adc.samples_per_symbol", &["1", "8", "4/2", "5/4"], &["0", "9", "17/16", "1/0", "-2"]),
        ("frame.length", &["8257", "1073741824"], &["0", "256", "1073741825"]),
        ("frame.header", &["32", "1024"], &["31", "1025"]),
        ("frame.guard", &["0", "auto"], &["80000", "18446744073709551615"]),
        ("frame.training", &["0", "79743"], &["79744", "18446744073709551615"]),
        ("frame.prbs", &["15", "31"], &["7"]),
        ("timing", &["fixed", "tracking"], &["free"]),
        ("equalizer.taps", &["1", "256"], &["0", "257"]),
        ("equalizer.cursor", &["0", "3"], &["4", "-1"]),
        ("equalizer.step", &["1e-9", "1"], &["0", "1.01", "nan"]),
        ("equalizer.taps_per_symbol", &["1", "2"], &["0", "3"]),
        ("equalizer.feedback_taps", &["0", "6"], &["7"]),
        ("shaper.rolloff", &["0", "1"], &["-0.1", "1.1"]),
        ("shaper.span", &["2", "64"], &["1", "65"]),
        ("shaper.samples_per_symbol", &["9/8", "16"], &["1", "16.5"]),
        ("shaper.dac_bits", &["4", "16"], &["3", "17"]),
    ];
    for (key, good, bad) in ranges {
        for value in *good {
            set(&[&format!("{key}={value}")]).unwrap();
        }
        for value in *bad {
            let cause = cause(set(&[&format!("{key}={value}")]));
            assert!(cause.starts_with(&format!("{key}: ")), "{key}={value}: {cause}");
        }
    }
}

#[test]
fn a_later_check_points_at_the_origin_of_its_key() {
    let locate = |draft: Result<Draft>| {
        render(&draft.unwrap().locate(Invalid::new("equalizer.step", "unstable", "lower it")))
    };
    assert!(locate(file("equalizer:\n  step: 0.5")).contains("link.yaml:3:3"));
    assert!(locate(set(&["equalizer.step=0.5", "lanes=2"])).contains("--set equalizer.step=0.5"));
    assert!(locate(file("")).contains("equalizer.step: unstable (this key is at its default)"));
}

#[test]
fn a_file_is_decoded_before_it_is_parsed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("link.yaml");
    std::fs::write(&path, b"version: 1 # \xb5 \x81\x85\r\nlanes: 3\r\n").unwrap();
    assert_eq!(load(&path, &[]).unwrap().spec.lanes, 3);
    assert!(load(path.with_extension(""), &[]).unwrap_err().fix().contains("link.yaml"));
}

#[test]
fn any_struct_takes_settings() {
    #[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
    struct Study {
        seed: u64,
        plot: bool,
        channel: Channel,
    }
    #[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
    struct Channel {
        isi: Vec<f64>,
        band: [u32; 2],
        snr_db: Option<f64>,
    }
    let study = |overrides: &[&str]| settings::<Study>(overrides).map(|draft| draft.spec);
    let given = study(&["plot=true", "channel.isi=[1, -2e-1]", "channel.snr_db=-3"]).unwrap();
    let channel = Channel { isi: vec![1.0, -0.2], band: [0, 0], snr_db: Some(-3.0) };
    assert_eq!(given, Study { seed: 0, plot: true, channel });
    assert_eq!(study(&["channel.snr_db=3", "channel.snr_db=null"]).unwrap(), Study::default());
    assert_eq!(study(&["channel.isi=0.5"]).unwrap().channel.isi, [0.5]);
    assert_eq!(study(&["snr=3"]).unwrap_err().fix(), "did you mean `channel.snr_db`?");
    assert!(cause(study(&["channel.isi=[1, x]"])).starts_with("channel.isi.1: expected"));
    assert!(cause(study(&["channel.band=[1, 2, 3]"])).contains("expected 2 values"));
}

proptest! {
    #![proptest_config(Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn damaged_text_gives_a_design_or_a_printable_error(
        edits in prop::collection::vec(
            (any::<prop::sample::Index>(), 0..40_usize, "[-\\[\\]{}:,#&*!|>'\"%? \t\n\r0-9a.é漢]{0,4}|.{0,2}"),
            1..4,
        ),
        overrides in prop::collection::vec("(lanes|adc|name|.?)[.=]{0,2}[\\[{'\"]?.{0,3}", 0..2),
    ) {
        let mut text: Vec<char> = presets::text("vc707").unwrap().chars().collect();
        for (place, cut, insert) in edits {
            let start = place.index(text.len());
            text.splice(start..text.len().min(start + cut), insert.chars());
        }
        match parse("link.yaml", &String::from_iter(text), &overrides) {
            Ok(draft) => {
                let json = draft.spec.to_json().to_string();
                prop_assert_eq!(parse("json", &json, &[]).unwrap().spec, draft.spec);
            }
            Err(error) => {
                let shown = render(&error);
                prop_assert!(shown.contains("help:") && !shown.contains("Failed to read"), "{shown}");
            }
        }
    }
}
