//! `deeplane inspect` on text files.

use std::fs::File;

use serde_json::{Value, json};

use crate::sandbox::{SMALL, Sandbox};

const SCOPE: &str = "Model,MSO\nSample Interval,4e-11\nRecord Length,4\n\nTIME,CH1,CH2\n\
    0,0.5,3\n4e-11,-0.25,1\n8e-11,0.75,4\n1.2e-10,-2,1\n";

fn numbers(array: &Value) -> Vec<f64> {
    array.as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}

#[test]
fn a_capture_is_summed_up_in_text_and_json() {
    let sandbox = Sandbox::new();
    sandbox.write("scope.dat", SCOPE);
    let expected = json!({
        "format": "text", "samples": 4, "sample_rate_hz": 25e9, "first": [0.5, -0.25, 0.75],
        "minimum": -2.0, "maximum": 0.75, "mean": -0.25, "segments": 1, "warnings": [],
    });
    assert_eq!(sandbox.json("inspect scope.dat --column CH1"), expected);
    let text = sandbox.run("inspect scope.dat --column CH1").stdout;
    assert!(text.contains("25 GSa/s") && text.contains("-2 to 0.75"), "{text}");

    sandbox.write("flat.csv", "7\n7\n7\n");
    assert!(sandbox.run("inspect flat.csv").stdout.contains("constant"));
}

#[test]
fn several_signals_are_listed_and_none_is_guessed() {
    let sandbox = Sandbox::new();
    sandbox.write("scope.csv", SCOPE);
    let report = sandbox.exits(2, "inspect scope.csv --json").json();
    assert!(report["error"].as_str().unwrap().ends_with("2 `CH1`, 3 `CH2`"), "{report}");
    assert!(report["help"].as_str().unwrap().contains("--column"), "{report}");
    for choice in ["--column ch2", "--column 3", "--variable CH2"] {
        let report = sandbox.json(&format!("inspect scope.csv {choice}"));
        assert_eq!(numbers(&report["first"]), [3.0, 1.0, 4.0]);
    }
}

#[test]
fn a_packed_bus_is_unpacked_by_its_sample_type() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "ila.csv",
        "Sample in Buffer,Sample in Window,TRIGGER,top/adc[63:0]\r\n\
         Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX\r\n\
         0,0,1,00040003fffe0001\r\n1,1,0,0008000700060005\r\n",
    );
    sandbox.exits(2, "inspect ila.csv").complains_of("--format");
    for (format, samples, first) in
        [("s16", 8, [1.0, -2.0, 3.0]), ("i16", 8, [1.0, -2.0, 3.0]), ("u8", 16, [1.0, 0.0, 254.0])]
    {
        let report = sandbox.json(&format!("inspect ila.csv --format {format}"));
        assert_eq!(report["samples"], samples, "{format}");
        assert_eq!(numbers(&report["first"]), first, "{format}");
    }
}

#[test]
fn what_tx_writes_as_text_is_read_back() {
    let sandbox = Sandbox::new();
    for (file, flags) in [("wave.csv", ""), ("wave.txt", ""), ("levels.csv", "--unshaped")] {
        let written = sandbox.json(&format!("tx {SMALL} {flags} -o {file}"));
        let text = sandbox.read(file);
        let first: Vec<f64> = text.lines().take(3).map(|line| line.parse().unwrap()).collect();
        let report = sandbox.json(&format!("inspect {file}"));
        assert_eq!(report["samples"], written["samples"]);
        assert_eq!(numbers(&report["first"]), first);
        assert!(report["sample_rate_hz"].is_null());
    }
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    for (content, cause) in [
        ("", "is empty"),
        ("TIME,CH1,CH2\n", "holds no samples"),
        (SCOPE.split("8e-11").next().unwrap(), "truncated"),
        (&SCOPE.replace("0.75", "NaN"), "line 8 of bad.csv holds `NaN`"),
        ("\u{1}\u{2}\u{3}\u{4}", "--format"),
    ] {
        sandbox.write("bad.csv", content);
        sandbox.exits(2, "inspect bad.csv --column CH1").complains_of(cause);
    }
    sandbox.exits(2, "inspect absent.csv").complains_of("absent.csv");
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let sandbox = Sandbox::new();
    sandbox.write("long.csv", "0.5\n".repeat(2000));
    let file = File::options().write(true).open(sandbox.path("long.csv")).unwrap();
    file.set_len((1 << 30) + 1).unwrap();
    sandbox.exits(2, "inspect long.csv").complains_of("limit");
}

#[test]
fn instruments_text_files_give_their_known_values() {
    let infiniium = Some(2.56e12);
    let cases: [(_, _, usize, _, &[f64]); 7] = [
        ("mso64", "", 50_000, Some(25e9), &[-0.148, -0.148, -0.152]),
        ("mso3012", "--column CH1", 10_000, Some(25e6), &[-1.90625e-3, -2.00781e-3, -1.46875e-3]),
        ("infiniium_header", "", 15_969, infiniium, &[4.422_743e-2, 4.370_251e-2]),
        ("infiniium_bare", "", 15_969, infiniium, &[4.713_279e-2, 4.664_449e-2]),
        ("rohde_schwarz", "--column C1", 10_000, Some(1.0 / 1.2e-4), &[5.416_523, 5.445_82]),
        ("ila_radix_hex", "--column net_slot_0_axis_tdata", 768, None, &[0.0]),
        ("ila_no_radix", "--column outputCos[17:0]", 8192, None, &[-9259.0, 40376.0, 58063.0]),
    ];
    let sandbox = Sandbox::new();
    for (name, flags, samples, rate, first) in cases {
        let file = format!("formats/{name}.csv");
        let Some(()) = sandbox.fetch(&file) else { return };
        let report = sandbox.json(&format!("inspect {file} {flags}"));
        assert_eq!(report["samples"], samples, "{name}");
        let found = report["sample_rate_hz"].as_f64();
        assert_eq!(found.map(f64::round), rate.map(f64::round), "{name}");
        assert_eq!(report["warnings"], json!([]), "{name}");
        assert!(numbers(&report["first"]).starts_with(first), "{name}: {report}");
        if name == "ila_radix_hex" {
            assert_eq!(report["maximum"], f64::from(0x003a_0030));
        }
    }
}

#[track_caller]
fn assert_pairs(report: &Value, kind: &str, count: usize, rate: f64) {
    assert_eq!(report["format"], format!("text, {kind} pairs"));
    assert_eq!(report["samples"], count);
    assert!((report["sample_rate_hz"].as_f64().unwrap() / rate - 1.0).abs() < 1e-4, "{report}");
    let warning = report["warnings"][0]["message"].as_str().unwrap();
    assert!(warning.contains(&format!("{count} {kind} pairs")), "{warning}");
}

#[test]
fn rows_that_come_in_pairs_are_named_and_counted() {
    let sandbox = Sandbox::new();
    // Each pair lies around a value, with its lower half first.
    let table = |settings: &str, stamp: fn(i32) -> i32, spread: fn(i32) -> i32| {
        let row = |n| format!("{}e-9,{}\n", stamp(n), n / 2 % 5 + spread(n));
        format!("{settings}TIME,CH1\n{}", (0..60).map(row).collect::<String>())
    };
    let (each, shared, spread) = (|n| n, |n| n / 2 * 2, |n| n % 2 * 6 - 3);
    for (text, kind, first) in [
        (table("IQ_span,1e6\nSample Interval,1e-9\n", each, spread), "I/Q", [-3.0, -2.0, -1.0]),
        (table("Point Format,ENV\n", each, spread), "min/max", [0.0, 1.0, 2.0]),
        (table("", shared, spread), "min/max", [0.0, 1.0, 2.0]),
        (table("XInc,2e-9\n", shared, spread), "min/max", [0.0, 1.0, 2.0]),
    ] {
        sandbox.write("pairs.csv", &text);
        let report = sandbox.json("inspect pairs.csv");
        assert_pairs(&report, kind, 30, 5e8);
        assert_eq!(numbers(&report["first"]), first);
        sandbox.write("pairs.csv", format!("{text}60e-9,-3\n"));
        sandbox.exits(2, "inspect pairs.csv").complains_of("truncated");
    }
    // Stamps that are merely rounded, and a waveform that merely alternates.
    for text in [table("", shared, |n| n * n % 7), table("", each, spread)] {
        sandbox.write("plain.csv", text);
        let report = sandbox.json("inspect plain.csv");
        assert_eq!([&report["samples"], &report["warnings"]], [&json!(60), &json!([])]);
    }
}

#[test]
fn instruments_pairs_are_named_and_counted() {
    let sandbox = Sandbox::new();
    for (file, flags, kind, count, rate) in [
        ("formats/tektronix_iq.csv", "", "I/Q", 3625, 1.25e6),
        ("formats/rohde_schwarz_envelope.csv", "--column C1", "min/max", 10_000, 1.0 / 1.2e-3),
    ] {
        let Some(()) = sandbox.fetch(file) else { return };
        assert_pairs(&sandbox.json(&format!("inspect {file} {flags}")), kind, count, rate);
    }
}

#[test]
fn an_axis_in_an_unknown_unit_gives_a_warning_and_no_rate() {
    let sandbox = Sandbox::new();
    sandbox.write("eye.csv", "Time (UI),CH1\n0,3\n0.25,1\n0.5,2\n");
    let printed = sandbox.run("inspect eye.csv --json");
    printed.complains_of("`Time (UI)` of eye.csv is in no known unit");
    assert!(printed.json()["sample_rate_hz"].is_null());
}
