//! `tx`.

use std::f64::consts::PI;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use crate::sandbox::Sandbox;

const TX: &str = "tx vc707 --unshaped --set frame.length=3000 --set frame.training=744";
const PAYLOAD_START: usize = 128 + 128 + 744;

fn numbers(text: &str) -> Vec<f64> {
    text.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn frames_repeat_and_the_payload_file_names_their_levels() {
    for levels in [2, 4, 8] {
        let sandbox = Sandbox::without_tools();
        let report = sandbox
            .json(&format!("{TX} --set levels={levels} -o wave.csv --frames 3 --payload sent.txt"));
        let [wave, payload] = ["wave.csv", "sent.txt"].map(|name| numbers(&sandbox.read(name)));
        assert_eq!(report["samples"], 9_000);
        assert_eq!(report["payload_start"], PAYLOAD_START);
        assert_eq!(report["payload_symbols"], payload.len());
        assert_eq!(wave, wave[..3_000].repeat(3));
        assert!(wave[..128].iter().all(|value| value.abs() == 1.0), "the header has two levels");

        let mut used = wave.clone();
        used.sort_by(f64::total_cmp);
        used.dedup();
        assert_eq!((used.len(), used[0], used[levels - 1]), (levels, -1.0, 1.0));
        assert_eq!(payload.len(), 3_000 - PAYLOAD_START);
        for (value, index) in wave[PAYLOAD_START..].iter().zip(payload) {
            assert!((value - (2.0 * index / (levels - 1) as f64 - 1.0)).abs() < 1e-9);
        }
    }
}

#[test]
fn the_payload_is_the_gray_coded_prbs() {
    for (order, tap) in [(15, 14), (23, 18), (31, 28)] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("{TX} --set frame.prbs={order} -o wave.csv --payload sent.txt"));
        let gray = |level: f64| [[0, 0], [0, 1], [1, 1], [1, 0]][level as usize];
        let bits: Vec<u8> = numbers(&sandbox.read("sent.txt")).into_iter().flat_map(gray).collect();
        assert!(bits.contains(&1));
        assert!((order..bits.len()).all(|n| bits[n] == bits[n - order] ^ bits[n - tap]));
    }
}

#[test]
fn it_replaces_its_own_files() {
    let sandbox = Sandbox::new();
    for (frames, (levels, prbs)) in (1..).zip([(2, 31), (8, 15), (4, 23), (4, 15)]) {
        let design = format!("--set levels={levels} --set frame.prbs={prbs}");
        sandbox.run(&format!("{TX} {design} -o wave.csv --payload sent.txt --frames {frames}"));
        assert_eq!(sandbox.read("wave.csv").lines().count(), frames * 3_000);
    }
}

#[test]
fn it_refuses_a_foreign_file_and_then_writes_neither() {
    let tx = format!("{TX} -o wave.csv --payload sent.txt");
    for (name, content) in [
        ("wave.csv", "0.25\n-0.5\n".to_owned()),
        ("sent.txt", "level\n1\n".to_owned()),
        // A user's own reference symbols are spelled just as a payload file is.
        ("sent.txt", "0\n3\n1\n2\n2\n".repeat(100)),
        ("sent.txt", "0\n".repeat(500)),
        ("sent.txt", "1\n0\n".to_owned()),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(name, &content);
        sandbox.exits(2, &tx).complains_of(&format!("will not overwrite {name}"));
        assert_eq!(sandbox.tree("."), [(name.to_owned(), content.clone())].into());
        sandbox.run(&format!("{tx} --force"));
        assert_ne!(sandbox.read(name), content);
    }
}

#[test]
fn impossible_requests_write_nothing() {
    let sandbox = Sandbox::new();
    sandbox.exits(2, &format!("{TX} -o wave.csv --payload ./wave.csv")).complains_of("same file");
    sandbox.exits(2, &format!("{TX} -o wave.csv --frames 9999999")).complains_of("lower --frames");
    assert!(sandbox.tree(".").is_empty());
}

#[cfg(unix)]
#[test]
fn a_waveform_on_standard_output_stands_alone() {
    let printed = Sandbox::new().run(&format!("{TX} -o /dev/stdout"));
    assert_eq!(numbers(&printed.stdout).len(), 3_000);
}

#[cfg(unix)]
#[test]
fn a_reader_that_stops_early_is_no_failure_and_costs_no_other_output() {
    use std::process::Command;

    use crate::sandbox::SMALL;

    let sandbox = Sandbox::new();
    // The waveforms are the longest that there can be, so `tx` must stop when its reader does.
    for (command, kept) in [
        ("tx vc707 --frames 6000 -o /dev/stdout --payload sent.txt", Some("sent.txt")),
        ("tx dmt-bjorck --frames 13000 --format npy -o /dev/fd/1 --json", None),
        (&format!("{TX} -o wave.csv --payload /dev/stdout"), Some("wave.csv")),
        (&format!("cosim {SMALL} --simulator icarus --frames 1 --trace /dev/stdout"), None),
        ("ber vc707 --snr 15 --symbols 100 --json -o out", Some("out/ber.json")),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut process = Command::new(env!("CARGO_BIN_EXE_deeplane"));
        process.args(command.split_whitespace()).current_dir(sandbox.path("")).stdout(writer);
        let ended = process.output().unwrap();
        let said = String::from_utf8_lossy(&ended.stderr);
        assert!(said.lines().all(|line| line.starts_with("warning: ")), "{command}: {said}");
        assert!(ended.status.success(), "{command}");
        assert!(kept.is_none_or(|file| !sandbox.read(file).is_empty()));
    }
}

const SHAPED: &str = "tx vc707 --set lanes=60 --set frame.length=6000 --set frame.training=3000";

/// The square-root raised cosine of roll-off 0.1, a hair off its singular points.
fn pulse(time: f64) -> f64 {
    let time = time + 1e-7;
    ((0.9 * PI * time).sin() + 0.4 * time * (1.1 * PI * time).cos())
        / (PI * time * (1.0 - (0.4 * time).powi(2)))
}

#[test]
fn the_waveform_is_a_sum_of_pulses_that_runs_on_across_its_ends() {
    let sandbox = Sandbox::without_tools();
    sandbox.run(&format!("{SHAPED} --unshaped -o symbols.csv"));
    let symbols = numbers(&sandbox.read("symbols.csv"));
    for (up, down, span) in [(2, 1, 10), (11, 10, 10), (5, 4, 6), (4, 3, 16)] {
        let shaper =
            format!("--set shaper.samples_per_symbol={up}/{down} --set shaper.span={span}");
        let report = sandbox.json(&format!("{SHAPED} {shaper} -o wave.csv --frames 2"));
        let wave = numbers(&sandbox.read("wave.csv"));
        assert_eq!((wave.len() as i64, &report["seamless"]), (12_000 * up / down, &true.into()));
        let rate = 60.0 * 156.25e6 * up as f64 / down as f64;
        assert!((report["sample_rate_hz"].as_f64().unwrap() - rate).abs() < 1.0);

        let exact = |sample: i64| -> f64 {
            let nearest = sample * down / up;
            let term = |symbol: i64| {
                let offset = sample * down - symbol * up;
                let amplitude = symbols[symbol.rem_euclid(6_000) as usize];
                (2 * offset.abs() <= span * up)
                    .then(|| amplitude * pulse(offset as f64 / up as f64))
            };
            (nearest - span..=nearest + span).filter_map(term).sum()
        };
        let gain = report["gain"].as_f64().unwrap();
        for (sample, value) in (0..).zip(&wave) {
            assert!((value - gain * exact(sample)).abs() <= 1.0 / 512.0, "{shaper}: {sample}");
        }
    }
}

#[test]
fn little_of_the_looped_waveform_lies_beyond_its_band() {
    let sandbox = Sandbox::without_tools();
    sandbox.run(&format!("{SHAPED} -o wave.csv"));
    let mut bins: Vec<_> = numbers(&sandbox.read("wave.csv")).iter().map(Complex::from).collect();
    FftPlanner::new().plan_fft_forward(12_000).process(&mut bins);
    let power = |bins: &[Complex<f64>]| bins.iter().map(Complex::norm_sqr).sum::<f64>();
    // The symbol rate is at bin 6000.
    let beyond_db = 10.0 * (power(&bins[3_301..8_700]) / power(&bins)).log10();
    assert!(beyond_db <= -26.0, "{beyond_db}");
}

#[test]
fn a_waveform_that_cannot_loop_says_what_would() {
    let tx =
        format!("{SHAPED} --set frame.length=6005 --set shaper.samples_per_symbol=11/10 -o w.csv");
    let sandbox = Sandbox::without_tools();
    assert!(sandbox.run(&tx).stdout.contains("--frames 2 "));
    assert_eq!(sandbox.json(&tx)["seamless"], false);
    assert_eq!(sandbox.json(&format!("{tx} --frames 2"))["seamless"], true);
}

#[test]
fn the_formats_agree_and_each_knows_its_own_files() {
    let sandbox = Sandbox::without_tools();
    for frames in [2, 1] {
        for output in ["w.csv", "w.NPY", "w.txt", "w.dat --format tektronix"] {
            sandbox.run(&format!("{SHAPED} --frames {frames} -o {output}"));
        }
    }
    let text = sandbox.read("w.csv");
    assert_eq!(
        ["w.txt", "w.dat"].map(|name| sandbox.read(name)),
        [0; 2].map(|_| text.replace('\n', "\r\n"))
    );
    let array = std::fs::read(sandbox.path("w.NPY")).unwrap();
    let (header, values) =
        array.split_at(10 + usize::from(u16::from_le_bytes([array[8], array[9]])));
    assert!(header.starts_with(b"\x93NUMPY\x01\x00") && header.len() % 64 == 0);
    assert!(String::from_utf8_lossy(header).contains("'shape': (12000,)"));
    let values = values.chunks(8).map(|bytes| f64::from_le_bytes(bytes.try_into().unwrap()));
    assert_eq!(values.collect::<Vec<_>>(), numbers(&text));

    // The same array as NumPy saves it.
    let saved = [&header[..8], &[118, 0], &header[10..127], b"\n", &array[header.len()..]].concat();
    for (name, content) in [("w.NPY", &saved[..]), ("w.txt", b"0.5,1,0\r\n-0.5,0,0\r\n")] {
        sandbox.write(name, content);
        sandbox.exits(2, &format!("{SHAPED} -o {name}")).complains_of("will not overwrite");
        assert_eq!(std::fs::read(sandbox.path(name)).unwrap(), content);
    }
    sandbox.exits(2, &format!("{SHAPED} -o w.wfm")).complains_of("--format");
}

#[test]
fn a_generators_rate_gives_the_same_signal_at_other_instants() {
    let (sandbox, tx) = (
        Sandbox::without_tools(),
        "tx vc707 --set shaper.dac_bits=14 --set frame.length=6001 --set frame.guard=2600 \
         --set frame.training=744",
    );
    let wave = |flags: &str| {
        let report = sandbox.json(&format!("{tx} {flags} -o wave.csv"));
        let gain = report["gain"].as_f64().unwrap();
        (Vec::from_iter(numbers(&sandbox.read("wave.csv")).iter().map(|it| it / gain)), report)
    };
    let ((own, _), (other, report)) = (wave(""), wave("--samples-per-symbol 120/53.125"));
    assert_eq!((other.len(), &report["seamless"]), (6001 * 192 / 85, &false.into()));
    // Both have a sample on every 85th symbol, and half way between.
    for (own, other) in own.iter().step_by(85).zip(other.iter().step_by(96)) {
        assert!((own - other).abs() < 1e-3, "{own} is not {other}");
    }
    let (by_rates, report) = wave("--sample-rate 120e9 --symbol-rate 53.125e9");
    assert_eq!((by_rates, &report["sample_rate_hz"]), (other.clone(), &120e9.into()));
    let by_key = "--set lanes=85 --set shaper.samples_per_symbol=120/53.125";
    assert_eq!(wave(by_key).0, other);
    assert_eq!(wave("--samples-per-symbol 2").0, own);
    sandbox.exits(2, &format!("{tx} --samples-per-symbol 1 -o wave.csv")).complains_of("alias");
    sandbox.exits(2, "tx dmt-bjorck --sample-rate 1e9 -o wave.csv").complains_of("sample_rate_ghz");
}

#[test]
fn a_padded_waveform_loops_without_an_error() {
    const PAM: &str = "vc707 --set frame.length=6001 --set frame.training=3000";
    for (design, flags, rate) in [
        (PAM, "--samples-per-symbol 120/53.125", "120/53.125"),
        (PAM, "--samples-per-symbol 9/2 --unshaped", "9/2"),
        ("dmt-bjorck --set dmt.symbols=9", "", "1"),
    ] {
        let sandbox = Sandbox::without_tools();
        let plain =
            sandbox.json(&format!("tx {design} {flags} -o wave.csv"))["samples"].as_u64().unwrap();
        let report = sandbox.json(&format!("tx {design} {flags} --granularity 384 -o wave.csv"));
        let (wave, padding) = (sandbox.read("wave.csv"), report["padding"].as_u64().unwrap());
        assert_eq!(wave.lines().count() as u64, plain + padding);
        assert!((plain + padding).is_multiple_of(384) && (1..1152).contains(&padding), "{report}");

        sandbox.write("looped.csv", wave.repeat(3));
        let decoded =
            sandbox.json(&format!("decode {design} looped.csv --samples-per-symbol {rate}"));
        let bits =
            report["payload_bits"].as_u64().or(report["payload_symbols"].as_u64().map(|it| 2 * it));
        assert_eq!([&decoded["bits"], &decoded["bit_errors"]], [3 * bits.unwrap(), 0], "{flags}");
    }
    let (sandbox, pattern) = (Sandbox::without_tools(), "tx bert --set pattern=prbs7 -o wave.csv");
    assert!(sandbox.run(&format!("{pattern} --granularity 64")).stdout.contains("needs no filler"));
    sandbox.exits(2, &format!("{pattern} --granularity 0")).complains_of("granularity");
}
