//! `study crosstalk`.

use serde_json::Value;

use crate::sandbox::Sandbox;

const QUICK: &str = "study crosstalk --set points=2 --set symbols=30000";

fn last_ber(study: &Value, name: &str) -> f64 {
    let case = study["cases"].as_array().unwrap().iter().find(|case| case["name"] == name);
    case.unwrap()["strongest_ber"].as_f64().unwrap()
}

#[test]
fn near_neighbors_give_unshaped_levels_a_floor_that_each_remedy_lowers() {
    let sandbox = Sandbox::new();
    let printed = sandbox.run(&format!("{QUICK} -o out")).stdout;
    let study: Value = sandbox.read("out/crosstalk.json").parse().unwrap();
    let floor = last_ber(&study, "unshaped");
    assert!(floor > 3e-3, "{floor}");
    for name in ["analog filter", "shaped", "unshaped, orthogonal", "unshaped, alone"] {
        assert!(last_ber(&study, name) < floor / 5.0, "{name}");
    }
    assert_eq!(study["ranking"][4], "unshaped");
    let differs = study["ranking"] != study["published_ranking"];
    assert_eq!(printed.contains("Unlike in the thesis"), differs);
    assert!(sandbox.read("out/ber.svg").contains("analog filter"));
}

#[test]
fn the_floor_goes_when_the_neighbors_move_away() {
    let study = Sandbox::new().json(&format!("{QUICK} --set spacing_ghz=50"));
    assert!(last_ber(&study, "unshaped") < 1e-3);
}

#[test]
fn a_bad_setting_is_named() {
    Sandbox::new().exits(2, "study crosstalk --set points=1").complains_of("× points: ");
}
