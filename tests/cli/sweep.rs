//! `deeplane ber --sweep`.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const RUN: &str = "ber vc707 --snr 15:16:1 --symbols 2e5 --set equalizer.update=full";

fn ber(curve: &Value) -> f64 {
    curve["points"][1]["ber"].as_f64().unwrap()
}

#[test]
fn a_long_filter_gets_a_step_at_which_it_is_as_good_as_a_short_one() {
    let sandbox = Sandbox::new();
    let report = sandbox.json(&format!("{RUN} --sweep equalizer.taps=2,32 -o out"));
    let (short, long) = (&report["curves"][0], &report["curves"][1]);
    assert_eq!((&short["value"], &long["value"]), (&json!(2), &json!(32)));
    let at_default = sandbox.json(&format!("{RUN} --set equalizer.taps=32"));
    assert!(ber(&at_default) > 1.4 * ber(short) && ber(long) < 1.15 * ber(short), "{report:#}");
    assert!(sandbox.read("out/ber.svg").contains("equalizer.taps=32"));

    let point = &long["points"][1];
    let again = sandbox.json(&format!(
        "{RUN} --set equalizer.taps=32 --set equalizer.step={} --set equalizer.training_step={}",
        point["step"], point["training_step"]
    ));
    assert_eq!(again["points"][1]["bit_errors"], point["bit_errors"]);
    let alone = sandbox.json(&format!("{RUN} --sweep equalizer.taps=32 --threads 1"));
    assert_eq!(alone["curves"][0], *long);
}

#[test]
fn a_given_step_stays_and_any_link_or_list_can_be_swept() {
    let sandbox = Sandbox::new();
    let given = format!("{RUN} --set equalizer.step=0.002");
    let report = sandbox.json(&format!("{given} --sweep channel.impulse_response=[1],[1,0.3]"));
    let (curve, plain) = (
        &report["curves"][1],
        sandbox.json(&format!("{given} --set channel.impulse_response=[1,0.3]")),
    );
    assert_eq!((&curve["value"], &curve["points"][0]["step"]), (&json!([1.0, 0.3]), &Value::Null));
    assert_eq!(ber(curve), ber(&plain));

    let report = sandbox.json("ber dmt-bjorck --snr 12:13:1 --symbols 2e4 --sweep dmt.qam=4,16");
    assert!(ber(&report["curves"][0]) < ber(&report["curves"][1]));
}

#[test]
fn every_value_is_checked_before_the_first_is_measured() {
    for (sweep, cause) in [
        ("lanes=8,0", "lanes"),
        ("equalizer.tpas=4", "equalizer.taps"),
        ("lanes", "KEY=V1,V2"),
        ("lanes=4,,8", "KEY=V1,V2"),
        ("lanes=4 --shard 1/2", "--shard"),
    ] {
        let command = format!("ber vc707 --snr 15 --symbols 1e14 --sweep {sweep}");
        Sandbox::new().exits(2, &command).complains_of(cause);
    }
}
