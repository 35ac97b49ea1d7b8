//! DMT on a scope whose clock is not locked to the generator's.

use serde_json::Value;

use crate::lab_line::LabLine;
use crate::measure::{assert_near, crossing, number};
use crate::sandbox::Sandbox;

/// Decodes what `tx` has written, as it comes through a `line`.
fn decoded(sandbox: &Sandbox, arguments: &str, line: LabLine) -> Value {
    sandbox.write("capture.csv", line.carry_text(&sandbox.read("sent.csv")));
    sandbox.json(&format!("decode {arguments} capture.csv --samples-per-symbol {}", line.rate))
}

fn profile_db(report: &Value) -> Vec<f64> {
    report["profile_db"].as_array().unwrap().iter().map(number).collect()
}

#[test]
fn an_offset_is_measured_and_costs_no_snr() {
    for (design, line) in [
        ("dmt-bjorck", LabLine { snr_db: 12.0, ..LabLine::BJORCK }),
        ("dmt-entropy --set dmt.symbols=32", LabLine { snr_db: 26.0, ..LabLine::ENTROPY }),
    ] {
        let sandbox = Sandbox::without_tools();
        sandbox.run(&format!("tx {design} -o sent.csv"));
        let locked = decoded(&sandbox, design, line);
        assert_near(&locked["clock_offset_ppm"], 0.0, 0.2);
        for ppm in [1.0, -100.0, 900.0] {
            let found = decoded(&sandbox, design, LabLine { ppm, ..line });
            assert_near(&found["clock_offset_ppm"], ppm, 0.2);
            assert_near(&found["snr_db"], number(&locked["snr_db"]), 0.2);
            assert_eq!(found["bits"], locked["bits"]);
        }
    }
}

#[test]
fn a_slower_scope_will_do_if_it_holds_the_subcarriers_in_use() {
    let (sandbox, design) = (Sandbox::without_tools(), "dmt-bjorck --set dmt.symbols=16");
    sandbox.run(&format!("tx {design} -o sent.csv"));
    let line = LabLine { rate: 0.875, ppm: 40.0, ..LabLine::BJORCK };
    let found = decoded(&sandbox, &format!("{design} -o out"), line);
    assert!(found["bit_errors"] == 0 && number(&found["snr_db"]) > 30.0, "{found}");
    assert_near(&found["clock_offset_ppm"], 40.0, 0.2);
    assert!(sandbox.read("out/snr.svg").contains("Frequency (GHz)"));
    assert!(sandbox.read("out/profile.csv").trim_end().ends_with(",107"));
    assert!(sandbox.read("out/constellation-4.svg").contains("4-QAM, on 107 of the subcarriers"));
    sandbox
        .exits(2, &format!("decode {design} capture.csv --sample-rate 200e9"))
        .complains_of("reach 107 GHz");

    // Only the loaded subcarriers count.
    let loaded = format!(
        "{design} --set dmt.precoder=none --set dmt.qam=64 --set dmt.loading=bit_power \
         --set dmt.profile_db=[30,25,20,-20,-20]"
    );
    sandbox.run(&format!("tx {loaded} -o sent.csv"));
    assert_eq!(decoded(&sandbox, &loaded, LabLine { rate: 0.625, ..line })["bit_errors"], 0);
}

#[test]
#[ignore = "sends 16 million symbols"]
fn the_presets_lose_nothing_at_100_ppm() {
    for (preset, snrs) in [("dmt-bjorck", "11.5:12.5:1"), ("dmt-entropy", "25.5:27.5:2")] {
        let needed = [0, 100, -100].map(|ppm| {
            let keys = format!("--symbols 2e6 --set channel.clock_offset_ppm={ppm}");
            crossing(
                &Sandbox::without_tools().json(&format!("ber {preset} --snr {snrs} {keys}")),
                1e-3,
            )
        });
        println!("{preset} needs {needed:.3?} dB at 0, +100 and -100 ppm");
        assert!(needed.iter().all(|snr_db| snr_db - needed[0] <= 0.3));
    }
}

#[test]
#[ignore = "decodes 128 frames of each preset"]
fn the_profile_at_20_ppm_is_that_of_a_locked_clock() {
    for (preset, line) in [("dmt-bjorck", LabLine::BJORCK), ("dmt-entropy", LabLine::ENTROPY)] {
        // The profile is the training's, so a short payload only saves time.
        let (sandbox, design) =
            (Sandbox::without_tools(), format!("{preset} --set dmt.symbols=16"));
        sandbox.run(&format!("tx {design} --frames 128 -o sent.csv"));
        let [locked, free] = [0.0, 20.0].map(|ppm| {
            profile_db(&decoded(&sandbox, &design, LabLine { ppm, snr_db: 25.0, ..line }))
        });
        let worst = locked.iter().zip(&free).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        println!("{preset}: no subcarrier differs by more than {worst:.3} dB");
        assert!(worst <= 0.3);
    }
}
