//! `deeplane inspect` on binary files.

use std::fs::File;

use crate::sandbox::Sandbox;

/// The step of the Infiniium's codes, in volts.
const STEP: f64 = 1.220_740_432_472_666_7e-5;

/// Checks the report on a measured file, if it is there. The values agree to six digits.
#[track_caller]
fn assert_holds(file: &str, flags: &str, samples: u64, rate: Option<f64>, first: &[f64]) {
    let sandbox = Sandbox::new();
    let Some(()) = sandbox.fetch(file) else { return };
    if file.contains(".sigmf-") {
        sandbox.fetch(&file.replace("-meta", "-data"));
        sandbox.fetch(&file.replace("-data", "-meta"));
    }
    if file.contains("rs_rtp") {
        sandbox.fetch("formats/rs_rtp_01.bin");
        sandbox.fetch("formats/rs_rtp_01.Wfm.bin");
    }
    let report = sandbox.json(&format!("inspect {file} {flags}"));
    assert_eq!(report["samples"], samples, "{file}");
    assert_eq!(report["sample_rate_hz"].as_f64(), rate, "{file}");
    for (index, expected) in first.iter().enumerate() {
        let found = report["first"][index].as_f64().unwrap();
        assert!(
            (found - expected).abs() <= 1e-6 * expected.abs(),
            "{file}: {found} is not {expected}"
        );
    }
}

#[test]
fn instrument_files_give_their_known_values() {
    let rate = Some(2.56e12);
    let volts = |codes: [f64; 3]| codes.map(|code| code * STEP);
    assert_holds("formats/mso64.mat", "", 50_000, Some(25e9), &[-0.148, -0.148, -0.152]);
    assert_holds("formats/infiniium.bin", "", 15_969, rate, &[0.045_240_64, 0.044_740_14]);
    assert_holds("formats/infiniium_v73.mat", "", 15_969, rate, &volts([3141.0, 3094.0, 3046.0]));
    assert_holds("formats/infiniium.h5", "", 15_969, rate, &volts([2423.0, 2370.0, 2317.0]));
    for half in ["formats/sigmf_logo.sigmf-meta", "formats/sigmf_logo.sigmf-data"] {
        assert_holds(half, "--column 0", 288_000, Some(48e3), &[-1.0, 2.0, -2.0]);
    }
}

#[test]
fn scopes_own_files_give_their_known_values() {
    assert_holds("formats/mso64.wfm", "", 50_000, Some(25e9), &[-0.148, -0.148, -0.152]);
    assert_holds("formats/tektronix.isf", "", 1_000_000, Some(1e5), &[-0.0032, 0.0016, -0.0032]);
    assert_holds("formats/lecroy_2.trc", "", 100_002, Some(1e7), &[0.329_982_6, 0.329_870_1]);
    for (flags, samples) in [("", 10_040), ("--segment 1", 502)] {
        let first = [0.008_039_68, 0.040_038_4, 0.008_039_68];
        assert_holds("formats/lecroy_3.trc", flags, samples, Some(1e9), &first);
    }
    for half in ["formats/rs_rtp_01.bin", "formats/rs_rtp_01.Wfm.bin"] {
        assert_holds(half, "", 4000, Some(8e5), &[-0.031_620_55, 0.0, 0.015_810_28]);
    }
    let (file, sandbox) = ("formats/tektronix_iq.wfm", Sandbox::new());
    let Some(()) = sandbox.fetch(file) else { return };
    sandbox.exits(2, &format!("inspect {file}")).complains_of("3625 I/Q pairs");
}

#[test]
fn measured_captures_give_their_known_values() {
    let (pon, underwater) = ("captures/pon_50gbd_pam4.mat", "captures/underwater_pam4.mat");
    assert_holds(pon, "--variable rxSamples", 65_420, None, &[0.978_178, 1.693_710_8]);
    assert_holds(pon, "--variable txSymbols", 32_768, None, &[1.341_640_79, 0.447_213_6]);
    assert_holds(underwater, "--variable PAMRxSig", 990_000, None, &[0.017_094_02, 0.076_923_08]);
    assert_holds(underwater, "--variable PAMsymTx", 123_744, None, &[-1.0, -3.0, 1.0]);
    assert_holds("captures/pon_56g_ook.i8", "", 393_600, None, &[23.0, 6.0, 19.0]);
    assert_holds("captures/ethernet_10g_nrz.f32", "", 200_003, None, &[0.050_531_25]);
}

#[test]
fn several_waveforms_are_listed_and_one_can_be_chosen() {
    let sandbox = Sandbox::new();
    sandbox.write("scope.bin", include_bytes!("../samples/binary/keysight.bin"));
    sandbox.exits(2, "inspect scope.bin").complains_of("--variable");
    assert_eq!(sandbox.json("inspect scope.bin --variable 2")["first"][0], -11.0);
}

#[test]
fn a_binary_file_may_come_through_a_pipe() {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_deeplane"));
    command.args(["inspect", "/dev/stdin", "--format", "i16", "--json"]);
    let output = command.write_stdin([1, 0].repeat(5000)).assert().success();
    let report: serde_json::Value = serde_json::from_slice(&output.get_output().stdout).unwrap();
    assert_eq!(report["samples"], 5000);
}

#[test]
fn a_raw_file_past_the_limit_is_refused() {
    let sandbox = Sandbox::new();
    File::create(sandbox.path("long.i8")).unwrap().set_len(4_000_000_001).unwrap();
    sandbox.exits(2, "inspect long.i8").complains_of("limit");
}

#[test]
fn a_scope_file_whose_header_is_wrong_is_refused() {
    let (file, sandbox) = ("formats/rigol_mso5074_damaged.bin", Sandbox::new());
    let Some(()) = sandbox.fetch(file) else { return };
    sandbox.exits(2, &format!("inspect {file}")).complains_of("states 4168 of its 400672 bytes");
}
