//! Design files: bad ones, and good ones as editors save them.

use crate::sandbox::{Sandbox, assert_same};

/// Runs `generate` on a bad file, and returns the diagnostic.
#[track_caller]
fn refusal(yaml: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("link.yaml", yaml);
    let printed = sandbox.exits(2, "generate link.yaml -o out");
    assert_eq!(printed.stdout, "");
    assert!(!sandbox.path("out").exists());
    printed.stderr
}

#[test]
fn a_bad_key_is_named_and_its_line_is_shown() {
    let cases = [
        ("equalizer.tpas", "equalizer:\n  tpas: 8"),
        ("lanes", "lanes: 0"),
        ("equalizer.cursor", "equalizer:\n  taps: 4\n  cursor: 4"),
        ("frame.training", "frame:\n  length: 4000\n  training: 5000"),
        ("frame.guard", "frame:\n  training: 0\n  guard: 0"),
        ("frame.length", "frame:\n  length: 8260"),
        ("equalizer.step", "equalizer:\n  step: 0.1"),
        ("equalizer.step", "equalizer:\n  step: 0.023"),
        ("equalizer.step", "equalizer:\n  step: 1e-9"),
        ("name", "name: my-rx"),
        ("name", "name: module"),
    ];
    let diagnostics = cases.map(|(key, lines)| {
        let yaml = format!("version: 1\n{lines}\n");
        let diagnostic = refusal(&yaml);
        let place = format!("[link.yaml:{}:", yaml.lines().count());
        assert!(diagnostic.contains(&format!("× {key}: ")), "{diagnostic}");
        assert!(diagnostic.contains(&place), "{diagnostic}");
        diagnostic
    });
    insta::assert_snapshot!("bad_keys", diagnostics.join("\n"));
}

#[test]
fn an_oversized_or_deeply_nested_file_is_refused() {
    let oversized = format!("version: 1\n{}", "# padding\n".repeat(110_000));
    let nested = format!("version: 1\nlanes: {}8{}\n", "[".repeat(40), "]".repeat(40));
    insta::assert_snapshot!("bad_files", [refusal(&oversized), refusal(&nested)].join("\n"));

    let bottomless = refusal(&format!("version: 1\nlanes: {}\n", "[".repeat(500_000)));
    assert!(bottomless.contains("nest") && bottomless.len() < 2_000, "{bottomless:.2000}");
}

#[test]
fn a_bad_argument_is_shown() {
    let diagnostics = ["vc707 --set lanes=0", "vc707 --set lane=4", "vc707 --set lanes", "vc770"]
        .map(|design| Sandbox::new().exits(2, &format!("generate {design} -o out")).stderr);
    insta::assert_snapshot!("bad_arguments", diagnostics.join("\n"));
}

#[test]
fn a_mark_crlf_or_utf16_reads_like_a_clean_file() {
    let clean = "# 5 µs\nversion: 1\nname: lab\nlanes: 3\nequalizer:\n  taps: 2\n";
    let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let generate = |bytes: Vec<u8>| {
        let sandbox = Sandbox::new();
        sandbox.write("link.yaml", bytes);
        sandbox.run("generate link.yaml -o out");
        sandbox.tree("out")
    };
    let expected = generate(clean.into());
    assert!(expected.contains_key("rtl/lab_rx.v"));
    for (form, bytes) in [
        ("a byte-order mark", format!("\u{feff}{clean}").into_bytes()),
        ("CRLF", clean.replace('\n', "\r\n").into_bytes()),
        ("UTF-16LE", windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", windows.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("unmarked UTF-16", clean.encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ] {
        assert_same(&generate(bytes), &expected, form);
    }
}
