//! DMT with long data: finding each frame in it, and its limit.

use std::fs::File;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::sandbox::Sandbox;

const DESIGN: &str = "dmt-bjorck --set dmt.training=4 --set dmt.symbols=4";
const FRAME_BITS: usize = 4 * 214;
const FRAME_SAMPLES: usize = 8 * 272;
const MOST_BITS: usize = 1 << 26;

#[test]
fn each_frame_is_scored_against_its_own_data_in_any_order() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    // Frames of sparse data differ in a bit or two, so only the right one has no errors.
    for share in [0.5, 0.002] {
        let sandbox = Sandbox::without_tools();
        let line = |_| if random.random_bool(share) { "1\n" } else { "0\n" };
        let data: String = (0..160 * FRAME_BITS).map(line).collect();
        sandbox.write("data.txt", &data);
        assert_eq!(
            sandbox.json(&format!("tx {DESIGN} --data data.txt -o sent.csv"))["frames"],
            160
        );

        let (sent, order) = (sandbox.read("sent.csv"), [157, 158, 159, 0, 1, 80, 80, 3, 4]);
        let samples: Vec<&str> = sent.split_inclusive('\n').collect();
        let frames = order.map(|at| samples[at * FRAME_SAMPLES..][..FRAME_SAMPLES].concat());
        sandbox.write("capture.csv", frames.concat());
        let found =
            sandbox.json(&format!("decode {DESIGN} capture.csv --reference data.txt -o out"));
        assert_eq!([&found["frames"], &found["bit_errors"], &found["payload_errors"]], [9, 0, 0]);
        let payloads = order.map(|at| &data[2 * at * FRAME_BITS..][..2 * FRAME_BITS]);
        assert!(sandbox.read("out/bits.txt") == payloads.concat());
    }
}

#[test]
fn one_bit_past_the_limit_is_refused_in_text_and_in_binary() {
    let sandbox = Sandbox::without_tools();
    sandbox.run(&format!("tx {DESIGN} -o sent.csv"));
    // Its last line is no bit, so a reader that did not count first would stop on that.
    sandbox.write("data.txt", "0\n".repeat(MOST_BITS) + "7");
    File::create(sandbox.path("data.u8")).unwrap().set_len(MOST_BITS as u64 + 1).unwrap();
    for command in
        ["tx dmt-bjorck -o long.npy --data", &format!("decode {DESIGN} sent.csv --reference")]
    {
        for file in ["data.txt", "data.u8"] {
            sandbox.exits(2, &format!("{command} {file}")).complains_of("limit of 67108864 bits");
        }
    }
    assert!(!sandbox.path("long.npy").exists());
}

#[test]
fn data_that_makes_too_long_a_waveform_is_blamed_and_not_the_frames() {
    let sandbox = Sandbox::without_tools();
    sandbox.write("data.u8", vec![0; 1 << 20]);
    let tx = "tx dmt-bjorck --set dmt.training=1024 --set dmt.symbols=1 --data data.u8 -o sent.npy";
    sandbox.exits(2, tx).complains_of("send less --data");
}

#[test]
fn the_longest_matched_frame_comes_back_whole() {
    let sandbox = Sandbox::without_tools();
    let design = "dmt-entropy --set dmt.fft=32 --set dmt.subcarriers=6 --set dmt.qam=1024 \
        --set dmt.loading=per_subcarrier --set dmt.symbols=2048 --set dmt.profile_db=[27,10]";
    sandbox.run(&format!("tx {design} -o sent.npy --payload sent.txt"));
    assert_eq!(sandbox.json(&format!("decode {design} sent.npy -o out"))["payload_errors"], 0);
    assert!(sandbox.read("out/bits.txt") == sandbox.read("sent.txt"));
}
