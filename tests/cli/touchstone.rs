//! Touchstone files: `inspect`, and as the channel of `ber`, `cosim` and `explore`.

use std::f64::consts::TAU;
use std::fs;

use rustfft::num_complex::Complex64;
use serde_json::{Value, json};

use crate::measure::{assert_near, number};
use crate::sandbox::Sandbox;

/// S21 is 0.5 at 2 GHz, and S12 is not. Noise parameters follow.
pub const TWO_PORT: &str = "! An amplifier's input pad
# GHz S MA R 50
1 0.1 0 0.8 -30 0.01 0 0.1 0
2 0.1 0 0.5 -60 0.01 0 0.1 0 ! a remark
3 0.1 0 2.0 -90 0.01 0 0.1 0
1 0.7 0.6 69 0.4
";

/// Lines 1-2 and 3-4, with an SDD21 of 0.5 at 2 GHz.
pub const FOUR_PORT: &str = "# MHz S RI R 50
1000 0 0 0.9 0 0.1 0 0.1 0
 0.9 0 0 0 0.1 0 0.1 0
 0.1 0 0.1 0 0 0 0.9 0
 0.1 0 0.1 0 0.9 0 0 0
2000 0 0 0 -0.6 0.2 0 0 -0.1
 0 -0.6 0 0 0 -0.1 0.2 0
 0.2 0 0 -0.1 0 0 0 -0.6
 0 -0.1 0.2 0 0 -0.6 0 0
";

/// The same network with lines 1-3 and 2-4, as the lower half of each matrix.
pub const FOUR_PORT_V2: &str = "[Version] 2.0
# Hz S RI R 50
[Number of Ports] 4
[Number of Frequencies] 2
[Reference] 50 50
50 50
[Matrix Format] Lower
[Begin Information]
[Anything] 1 2 3
[End Information]
[Network Data]
1e9 0 0 0.1 0 0 0 0.9 0 0.1 0 0 0 0.1 0 0.9 0 0.1 0 0 0
2e9 0 0
0.2 0 0 0
0 -0.6 0 -0.1 0 0
0 -0.1 0 -0.6 0.2 0 0 0
[End]
";

const TWO_PORT_V2: &str = "[Version] 2.1
# kHz S DB
[Number of Ports] 2
[Two-Port Data Order] 12_21
[Number of Frequencies] 2
[Number of Noise Frequencies] 1
[Network Data]
1e6 -inf 0 -40 0 -2 -30 -20 0
2e6 -inf 0 -40 0 -6.0206 -60 -20 0
[Noise Data]
1e6 0.7 0.6 69 20
[End]
";

const MIXED_MODE: &str = "[Version] 2.0
# GHz S MA R 50
[Number of Ports] 4
[Number of Frequencies] 1
[Mixed-Mode Order] D1,2 C1,2 D3,4 C3,4
[Matrix Format] Upper
[Network Data]
2 0 0 0 0 0.5 10 0 0  0 0 0 0 0.9 0  0 0 0 0  0 0
[End]
";

fn inspected(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Value {
    let sandbox = Sandbox::without_tools();
    sandbox.write(name, content);
    sandbox.json(&format!("inspect {name} {flags}"))
}

#[test]
fn measured_files_give_their_known_losses() {
    for (name, ports, points, losses) in [
        ("backplane_case4.s4p", 4, 1496, &[18.90, 55.34][..]),
        ("backplane_b1.s4p", 4, 1496, &[8.89, 26.20]),
        ("fixture.s4p", 4, 1000, &[2.23]),
        ("photodiode.s2p", 2, 81, &[0.53, 1.35]),
    ] {
        let (file, sandbox) = (format!("channels/{name}"), Sandbox::without_tools());
        let Some(()) = sandbox.fetch(&file) else { return };
        for (at, &loss) in [5e9, 12.5e9].into_iter().zip(losses) {
            let report = sandbox.json(&format!("inspect {file} --at {at}"));
            assert_near(&report["insertion_loss_db"], loss, 0.005);
            assert_eq!([&report["ports"], &report["points"]], [ports, points]);
            assert_eq!(report["warnings"], json!([]));
        }
    }
}

#[test]
fn every_version_and_port_order_gives_the_through_path() {
    for (name, text, ports) in [
        ("pad.s2p", TWO_PORT, 2),
        ("pad.txt", TWO_PORT, 2),
        ("pad.ts", TWO_PORT_V2, 2),
        ("lines.S4P", FOUR_PORT, 4),
        ("lines", FOUR_PORT, 4),
        ("lines.s4p", FOUR_PORT_V2, 4),
        ("modes.ts", MIXED_MODE, 4),
    ] {
        let report = inspected(name, text, "--at 2e9");
        assert_near(&report["insertion_loss_db"], 6.0206, 1e-4);
        assert_eq!((&report["ports"], &report["warnings"]), (&ports.into(), &json!([])), "{name}");
    }
    assert_near(&inspected("gain.s2p", TWO_PORT, "--at 3e9")["insertion_loss_db"], -6.0206, 1e-4);
    assert_eq!(inspected("pad.s2p", TWO_PORT, "--at 5")["warnings"][0]["key"], "--at");
    assert_eq!(inspected("pad.s2p", TWO_PORT, "")["insertion_loss_db"], Value::Null);
}

#[test]
fn line_ends_case_spacing_and_encodings_change_nothing() {
    for (name, text) in [("a.s2p", TWO_PORT), ("a.s4p", FOUR_PORT), ("a.ts", FOUR_PORT_V2)] {
        let units = |text: &str| Vec::from_iter(text.encode_utf16());
        let variants: [Vec<u8>; 13] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.to_uppercase().into(),
            text.to_lowercase().into(),
            text.replace(' ', "\t").into(),
            text.replace(' ', " \u{a0} ").replace('\n', " \n\n  ").into(),
            text.replace(' ', ",").into(),
            text.replace('.', ",").into(),
            text.replace("# ", "#").trim_end().into(),
            format!("\u{feff}{text}").into(),
            [b"! 50 \xb5m, 25 \xb0C\n", text.as_bytes()].concat(),
            units(&format!("\u{feff}{text}")).into_iter().flat_map(u16::to_le_bytes).collect(),
            units(text).into_iter().flat_map(u16::to_be_bytes).collect(),
        ];
        let clean = inspected(name, text, "--at 1.5e9");
        for variant in variants {
            assert_eq!(inspected(name, variant, "--at 1.5e9"), clean);
        }
    }
}

#[test]
fn what_is_wrong_with_a_file_is_named() {
    let v2 = |old, new| FOUR_PORT_V2.replace(old, new);
    for (name, text, words) in [
        ("a.s4p", FOUR_PORT[..FOUR_PORT.len() - 9].to_owned(), "truncated"),
        ("a.ts", v2("Frequencies] 2", "Frequencies] 4000000000"), "states 4000000000 frequencies"),
        ("a.ts", v2("Ports] 4", "Ports] 99999999999"), "two or four"),
        ("a.ts", TWO_PORT_V2.replace("[Two-Port Data Order] 12_21", ""), "S12 and S21"),
        ("a.s4p", TWO_PORT.replace("1 0.7 0.6 69 0.4", "4 0 0 0 0 0 0 0 0"), "number of ports"),
        ("a.s2p", FOUR_PORT.to_owned(), "number of ports"),
        ("a.s1p", "# GHz S MA R 50\n1 0.1 0\n".to_owned(), "two or four"),
        ("a.s2p", TWO_PORT.replace(" S ", " Z "), "Z-parameters"),
        ("a.s2p", TWO_PORT.replace("# GHz S MA R 50", ""), "no option line"),
        ("a.s2p", TWO_PORT.replace("0.5 -60", "nan -60"), "line 4"),
        ("a.s2p", TWO_PORT.replace("\n3 ", "\n1.5 "), "falls"),
        ("a.s2p", "# GHz S MA R 50\n1 0 0 0 0 1 0 0 0\n".to_owned(), "no signal"),
    ] {
        let sandbox = Sandbox::without_tools();
        sandbox.write(name, text);
        sandbox.exits(2, &format!("inspect {name}")).complains_of(words);
    }
    let sandbox = Sandbox::without_tools();
    sandbox.write("pad.s2p", TWO_PORT);
    sandbox.exits(2, "inspect pad.s2p --at 4e9").complains_of("outside");
    sandbox.exits(2, "decode offline pad.s2p --blind").complains_of("Touchstone");
    sandbox.exits(2, "ber vc707 --snr 9 --set channel.touchstone=no.s2p").complains_of("no.s2p");
    let unclear = inspected("a.s4p", FOUR_PORT.replace("0.1 0", "0.9 0"), "");
    assert!(unclear["warnings"][0]["message"].as_str().unwrap().contains("stand out"));
}

/// A two-port of 40 ns with this `response` at each frequency in GHz, from 10 MHz to `last_ghz`.
fn two_port(last_ghz: u32, response: impl Fn(f64) -> Complex64) -> String {
    let line = |point: u32| {
        let ghz = f64::from(point) / 100.0;
        let value = 0.1 * response(ghz) * Complex64::cis(-TAU * ghz * 40.3);
        format!("{ghz} 0 0 {} {} 0 0 0 0\n", value.re, value.im)
    };
    "# GHz S RI R 50\n".to_owned() + &String::from_iter((1..=100 * last_ghz).map(line))
}

/// Taps that are one symbol of `vc707` apart.
fn taps(taps: [f64; 3]) -> String {
    let delay = |ghz: f64, tap: usize| Complex64::cis(-TAU * ghz / 1.25 * tap as f64);
    two_port(6, |ghz| (0..3).map(|tap| taps[tap] * delay(ghz, tap)).sum())
}

#[test]
fn a_file_gives_the_ber_of_the_channel_that_it_describes() {
    let sandbox = Sandbox::without_tools();
    // The first has its echo ahead of the main path, which its magnitude alone could not show.
    for response in [[0.4, 1.0, 0.0], [0.0, 1.0, 0.4]] {
        sandbox.write("taps.s2p", taps(response));
        let ber = |key: String| {
            let design = "vc707 --set equalizer.taps=3 --set equalizer.cursor=0";
            let report =
                sandbox.json(&format!("ber {design} --snr 18 --symbols 2e5 --set channel.{key}"));
            number(&report["points"][0]["ber"])
        };
        let listed = ber(format!("impulse_response={}", json!(response)));
        let ratio = ber("touchstone=taps.s2p".into()) / listed;
        assert!((0.85..1.15).contains(&ratio), "{response:?}: {ratio} times {listed}");
    }
}

#[test]
fn a_file_that_ends_below_half_the_symbol_rate_gets_a_warning() {
    let sandbox = Sandbox::without_tools();
    sandbox.write("short.s2p", two_port(1, |_| Complex64::ONE));
    let warnings = |design: &str| {
        let ber =
            format!("ber {design} --set channel.touchstone=short.s2p --snr 20 --symbols 2000");
        sandbox.json(&ber)["warnings"].clone()
    };
    assert_eq!(warnings("vc707 --set lanes=10 --set clock_mhz=200"), json!([]));
    for design in ["vc707 --set lanes=16", "dmt-bjorck"] {
        let warning = &warnings(design)[0];
        assert_eq!(warning["key"], "channel.touchstone");
        assert!(warning["message"].as_str().unwrap().contains("ends at 1 GHz"), "{warning}");
    }
}

#[test]
fn shards_merge_without_the_file_and_only_if_it_was_the_same() {
    let sandbox = Sandbox::without_tools();
    let ber = |file: &str, flags: &str| {
        sandbox.json(&format!(
            "ber vc707 --set channel.touchstone={file} --snr 14:15:1 --symbols 2000 {flags}"
        ))
    };
    for name in ["it's.s2p", "copy.s2p"] {
        sandbox.write(name, taps([0.0, 1.0, 0.2]));
    }
    let whole = ber("it's.s2p", "");
    assert!(whole["command"].as_str().unwrap().contains(r#"'channel.touchstone="it'\''s.s2p"'"#));
    for folder in ["same", "mixed"] {
        ber("it's.s2p", &format!("--shard 1/2 -o {folder}"));
    }
    ber("copy.s2p", "--shard 2/2 -o same");
    sandbox.write("it's.s2p", taps([0.0, 1.0, 0.3]));
    ber("it's.s2p", "--shard 2/2 -o other");
    fs::remove_file(sandbox.path("it's.s2p")).unwrap();
    fs::remove_file(sandbox.path("copy.s2p")).unwrap();
    assert_eq!(sandbox.json("merge same -o report"), whole);
    assert!(number(&whole["touchstone"]["deviation_db"]) < 0.1);
    assert!(sandbox.read("report/channel.svg").contains("Simulated"));
    sandbox.exits(2, "merge mixed other").complains_of("channel.touchstone");
}

#[test]
fn cosim_and_explore_take_the_file_from_beside_the_design() {
    let sandbox = Sandbox::new();
    sandbox.write("lab/cable.s2p", taps([0.0, 1.0, 0.3]));
    let design = "version: 1\nlanes: 2\nclock_mhz: 625\nframe: {length: 6000, training: 3000}\n";
    sandbox.write("lab/design.yaml", format!("{design}channel: {{touchstone: cable.s2p}}\n"));
    sandbox.run("cosim lab/design.yaml --simulator icarus --frames 1");

    let kept = crate::explore::KEPT;
    let explore = format!(
        "explore lab/design.yaml --snr 22 --target-ber 1e-2 {kept} --vary equalizer.taps=1,3"
    );
    let best = &sandbox.json(&format!("{explore} -o out"))["best"];
    let again = sandbox.json("ber out/best.yaml --snr 22 --symbols 2e4");
    assert_eq!(again["design"]["equalizer"]["taps"], 3, "one tap is too few for the echo: {best}");
    assert!(again["channel"]["touchstone"].as_str().unwrap().ends_with("lab/cable.s2p"));
}
