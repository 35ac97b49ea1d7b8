//! The emitted Verilog as a reviewer meets it: its size, its names and its diffs.

use crate::sandbox::{PRESETS, Sandbox, Tree, code_of};

/// The files of `rtl/` for a `DESIGN` argument.
fn rtl(design: &str) -> Tree {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("generate {design} -o out"));
    sandbox.tree("out/rtl")
}

fn bytes(design: &str) -> usize {
    rtl(design).values().map(String::len).sum()
}

#[test]
fn the_text_is_short_and_hardly_grows_with_the_lanes() {
    let [eight, forty_eight, widest] = ["vc707", "vc707 --set lanes=48", "pam4-100g"].map(bytes);
    assert!(eight <= 170_000, "{eight} bytes");
    assert!(forty_eight <= 2 * eight, "{forty_eight} bytes");
    assert!(widest <= 600_000, "{widest} bytes");
}

#[test]
fn every_preset_is_silent_under_verilators_lint() {
    for preset in PRESETS {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("generate {preset} -o out"));
        sandbox.lint("out");
    }
}

/// The sized literals of a line of code.
fn literals(code: &str) -> impl Iterator<Item = u128> {
    code.split('\'').skip(1).filter_map(|rest| {
        let rest = rest.strip_prefix('s').unwrap_or(rest);
        let radix = [('d', 10), ('h', 16), ('b', 2)].iter().find(|it| rest.starts_with(it.0))?.1;
        let digits = rest[1..].split(|letter: char| !letter.is_digit(radix)).next()?;
        u128::from_str_radix(digits, radix).ok()
    })
}

/// The lines with a number above 64 that no `localparam`, function or comment explains.
fn bare_numbers(text: &str) -> Vec<&str> {
    let (mut ends_with, mut bare) = (None, Vec::new());
    for line in text.lines() {
        let code = code_of(line).trim();
        for (start, end) in [("localparam", ";"), ("parameter", ""), ("function", "endfunction")] {
            ends_with = ends_with.or(code.starts_with(start).then_some(end));
        }
        if ends_with.is_none() && !line.contains("//") && literals(code).any(|number| number > 64) {
            bare.push(line);
        }
        ends_with = ends_with.filter(|end| !code.ends_with(end));
    }
    bare
}

#[test]
fn lines_are_short_lanes_are_indices_and_large_numbers_have_names() {
    assert_eq!(
        bare_numbers("localparam A = {7'd65,\n 7'd66};\nx = 7'd64;\ny = 8'sh41;"),
        ["y = 8'sh41;"]
    );
    let variants = [
        "vc707 --set lanes=101 --set timing=tracking --set equalizer.feedback_taps=1",
        "vc707 --set lanes=256 --set fec=rs255 --set frame.length=400000",
        "vc707 --set lanes=1 --set equalizer.volterra=[[0,1]] --set equalizer.adaptive=false",
        "dmt-entropy --set dmt.standalone=true --set dmt.loading=bit_power --set dmt.prefix=64",
        "dmt-trellis --set dmt.standalone=true --set lanes=4",
    ];
    for design in PRESETS.into_iter().chain(variants) {
        for (name, text) in rtl(design) {
            assert_eq!(bare_numbers(&text), [""; 0], "{design}: {name}");
            if !text.contains("// Port   ") {
                continue;
            }
            // A command stays on one line, to be pasted.
            for line in text.lines().filter(|line| !line.starts_with("//   deeplane ")) {
                assert!(line.len() <= 100, "{design}: {name}: {line}");
                let mut after_lane = code_of(line).split("lane").skip(1);
                assert!(!after_lane.any(|it| it.starts_with(char::is_numeric)), "{name}: {line}");
            }
        }
    }
}

#[test]
fn a_lanes_signal_has_the_same_name_at_any_width() {
    for lanes in [1, 3, 48] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("generate vc707 --set lanes={lanes} -o out"));
        let last = lanes - 1;
        let bench = format!(
            "module probe; deeplane_rx rx (); initial $display(\"%b %b %b\",
                rx.u_equalizer.error_q4[{last}],
                rx.u_frame_control.is_payload_q3[{last}],
                rx.u_equalizer.u_pfir.g_lane[{last}].u_lane.term_q1[2]); endmodule"
        );
        sandbox.write("probe.v", bench);
        sandbox.program_exits(0, "iverilog", "-g2005 -y out/rtl -o probe.vvp probe.v");
        let printed = sandbox.program_exits(0, "vvp", "probe.vvp").stdout;
        assert_eq!(Vec::from_iter(printed.split_whitespace().map(str::len)), [7, 1, 25]);
    }
}

#[test]
fn one_key_changes_a_few_lines_of_the_blocks_that_it_concerns() {
    let before = rtl("vc707");
    for (key, blocks, most_lines) in [
        ("frame.training=6000", &["frame_control", "tx_framer"][..], 10),
        // The distance to the payload takes a bit less, so some logic changes too.
        ("frame.length=70000", &["frame_control", "tx_framer"], 25),
        ("equalizer.start.taps=[0,0.9,0.1,0]", &["equalizer"], 4),
        ("frame.prbs=31", &["prbs", "tx_framer_prbs"], 60),
    ] {
        let (mut changed, mut lines) = (Vec::new(), 0);
        for (name, text) in rtl(&format!("vc707 --set {key}")) {
            let old: Vec<&str> = before[&name].lines().collect();
            let new: Vec<&str> = text.lines().filter(|line| !old.contains(line)).collect();
            lines += new.len();
            let block = name.trim_start_matches("deeplane_").trim_end_matches(".v");
            if ["rx", "tx"].contains(&block) {
                assert!(new.iter().all(|line| line.starts_with("//")), "{key}: {name}: {new:?}");
            } else if text != before[&name] {
                changed.push(block.to_owned());
            }
        }
        assert_eq!(changed, blocks, "{key}");
        assert!(lines <= most_lines, "{key} changes {lines} lines");
    }
}
