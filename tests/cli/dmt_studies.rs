//! `study bjorck` and `study entropy-loading`.

use crate::measure::number;
use crate::sandbox::Sandbox;

#[test]
fn the_multiplies_are_counted_from_the_matrices() {
    let sandbox = Sandbox::without_tools();
    let study =
        sandbox.json("study bjorck --set groups=6 --set group_size=19 --set symbols=1000 -o out");
    let counts = ["complex_multiplies", "oct_complex_multiplies", "hardware_complex_multiplies"];
    assert_eq!(counts.map(|key| study[key].clone()), [1026, 12_996, 114]);
    assert_eq!(counts.map(|key| study["groupings"][0][key].clone()), [5671, 11_449, 107]);
    assert_eq!(study["groupings"][3]["complex_multiplies"], 550);
    sandbox.exits(2, "study bjorck --set group_size=100").complains_of("97 or 101");
}

#[test]
fn grouping_comes_close_to_loading_each_subcarrier_and_one_entropy_does_not() {
    let study = Sandbox::without_tools().json("study entropy-loading --set symbols=500");
    let profile = study["profile_db"].as_array().unwrap();
    assert!(number(&profile[0]) - number(&profile[profile.len() - 1]) >= 20.0);
    for row in study["against_groups"].as_array().unwrap().iter().filter(|row| row["groups"] != 1) {
        let rate = |scheme: &str| number(&row["rate_gbps"][scheme]);
        let best = rate("per_subcarrier");
        for scheme in ["grouped", "grouped_precoded", "grouped_power", "grouped_ssad"] {
            assert!(rate("uniform") < rate(scheme), "{row}");
            assert!(rate(scheme) <= best + number(&row["interval_gbps"][scheme]), "{row}");
        }
        assert!(row["groups"] != 16 || rate("grouped_power") > 0.99 * best);
        assert!(row["groups"] != 24 || rate("grouped_ssad") > 0.99 * best);
    }
}
