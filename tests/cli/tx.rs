//! `tx`.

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
