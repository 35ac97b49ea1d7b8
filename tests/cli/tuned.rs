//! The tuned model changes no result.

use std::process::Output;

use crate::decode::{FILES, OFFLINE, bench, random_levels, received};
use crate::sandbox::Sandbox;

fn ber_on_path(path: &str) -> Output {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_deeplane"));
    let sandbox = Sandbox::new();
    command.args("ber vc707 --snr 15 --symbols 1e5 --json".split(' '));
    command.current_dir(sandbox.path(".")).env("DEEPLANE_SIMD", path).output().unwrap()
}

#[test]
fn every_path_counts_the_same_errors() {
    let fastest = ber_on_path("");
    assert!(fastest.status.success());
    assert_eq!(ber_on_path("portable").stdout, fastest.stdout);
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        assert_eq!(ber_on_path("avx2").stdout, fastest.stdout);
    }
}

#[test]
fn an_unknown_path_is_refused() {
    let refused = ber_on_path("mmx");
    let complaint = String::from_utf8_lossy(&refused.stderr);
    assert_eq!(refused.status.code(), Some(2));
    assert!(complaint.contains("DEEPLANE_SIMD is `mmx`") && complaint.contains("portable"));
}

/// The pictures that `-o` asks for come from the plain model.
#[test]
fn decode_reports_the_same_from_either_model() {
    let sent = random_levels(4, 8000, 1);
    let sandbox = bench(&received(&sent, 2.0, 40.3), &sent);
    for (folder, design) in [("offline", OFFLINE), ("vc707", "decode vc707")] {
        let command = format!("{design} {FILES} --samples-per-symbol 2");
        assert_eq!(sandbox.json(&command), sandbox.json(&format!("{command} -o {folder}")));
    }
}
