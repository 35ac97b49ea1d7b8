//! `framing: continuous` in `tx`, `ber`, `generate` and the design file.

use serde_json::Value;

use crate::measure::set;
use crate::sandbox::Sandbox;

/// The level of each line of an unshaped waveform of four levels.
fn digits(waveform: &str) -> String {
    let digit = |line: &str| ((line.parse::<f64>().unwrap() + 1.0) * 1.5).round().to_string();
    waveform.lines().map(digit).collect()
}

#[test]
fn tx_writes_whole_periods_of_the_published_patterns() {
    let sandbox = Sandbox::new();
    for (pattern, start, symbols, is_seamless) in [
        ("prbs13q", "1031320220111130103121231210012102121023131112", 81_910, true),
        ("prbs31q", "22222222222222012222222222220002222222222201201222", 80_000, false),
        (
            "ssprq",
            "2222222222222132222222222221221222222222213213222222222122222122",
            131_070,
            true,
        ),
    ] {
        let report = sandbox.json(&format!("tx bert --set pattern={pattern} --unshaped -o p.csv"));
        let sent = digits(&sandbox.read("p.csv"));
        assert!(sent.starts_with(start), "{pattern}");
        assert_eq!((sent.len(), &report["seamless"]), (symbols, &is_seamless.into()), "{pattern}");
    }
}

#[test]
fn a_shaped_period_repeats_from_its_first_sample() {
    let sandbox = Sandbox::new();
    sandbox.run("tx bert --set pattern=prbs7 --set frame.length=127 --frames 2 -o p.csv");
    let text = sandbox.read("p.csv");
    let samples: Vec<&str> = text.lines().collect();
    assert_eq!((samples.len(), &samples[..254]), (508, &samples[254..]));
}

#[test]
fn it_is_within_0_3_db_of_the_framed_receiver_and_no_later() {
    let sandbox = Sandbox::new();
    let designs = ["bert", "vc707 --set timing=tracking"];
    let [continuous, framed] = designs.map(|design| {
        let keys = "--snr 16.5:17.5:1 --symbols 1e6 --set channel.clock_offset_ppm=100";
        sandbox.json(&format!("ber {design} {keys}"))["sensitivity"].as_f64().unwrap()
    });
    assert!(continuous - framed < 0.3, "{continuous} dB against {framed} dB");

    let [continuous, framed] = designs.map(|design| {
        sandbox.run(&format!("generate {design} -o out"));
        serde_json::from_str::<Value>(&sandbox.read("out/manifest.json")).unwrap()
    });
    for key in ["ports", "latency_cycles", "counter_latency_cycles"] {
        assert!(!continuous[key].is_null() && continuous[key] == framed[key], "{key}");
    }
}

#[test]
fn ber_counts_a_receiver_that_never_locks_as_lost() {
    let point = &Sandbox::new().json("ber bert --snr 5 --symbols 1000")["points"][0];
    assert_eq!([&point["bits_lost"], &point["bit_errors"], &point["frames_lost"]], [2000, 1000, 1]);
}

#[test]
fn ber_scores_every_kind_of_pattern_in_either_engine() {
    let sandbox = Sandbox::new();
    for keys in ["pattern=none --engine reference", "pattern=ssprq", "pattern=prbs7 --set levels=2"]
    {
        let command =
            format!("ber bert --set channel.swing=-0.5 --snr 30 --symbols 7e4 --set {keys}");
        assert_eq!(sandbox.json(&command)["points"][0]["bit_errors"], 0, "{keys}");
    }
}

#[test]
fn what_needs_frames_is_refused_with_its_key() {
    let sandbox = Sandbox::new();
    for (keys, cause) in [
        ("levels=8", "a blind start does not open an eye of 8 levels"),
        ("levels=2", "prbs31q has 4 levels"),
        ("fec=rs255", "where a codeword starts"),
        ("frame.reference_port=true", "no training"),
        ("pattern=ssprq", "no hardware generates or checks ssprq"),
        ("framing=frames pattern=auto fec=rs255 soft_output=true", "no equalised samples"),
    ] {
        sandbox.exits(2, &format!("generate bert -o out{}", set(keys))).complains_of(cause);
    }
}

#[test]
fn the_other_framings_pattern_key_gets_a_warning() {
    let sandbox = Sandbox::new();
    for (keys, ignored) in
        [("pattern=prbs7", "pattern"), ("framing=continuous frame.prbs=15", "frame.prbs")]
    {
        let report = sandbox.json(&format!("generate vc707 -o out{}", set(keys)));
        assert_eq!(report["warnings"][0]["key"], ignored);
    }
}
