//! The samples are described in `tests/samples/binary/README.md`.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::seeded;
use deeplane::{Capture, Error, Selection};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use proptest::prelude::*;
use proptest::sample::{Index, select};

pub const RATE: Option<f64> = Some(25e9);

const PAIRS: [[&str; 2]; 3] = [
    ["pair.sigmf-meta", "pair.sigmf-data"],
    ["history.bin", "history.Wfm.bin"],
    ["xy.bin", "xy.Wfm.bin"],
];

/// A file, the flags that find its signal, and the rate that it gives.
type Signal = (&'static str, &'static str, Option<f64>);

const SIGNALS: [Signal; 21] = [
    ("plain.mat", "", RATE),
    ("big_endian.mat", "", RATE),
    ("workspace.mat", "variable=Channel_1", RATE),
    ("workspace.mat", "variable=Channel_1.Data", RATE),
    ("workspace.mat", "variable=runs", None),
    ("workspace.mat", "variable=shots(2).y", None),
    ("workspace.mat", "variable=table", RATE),
    ("workspace.mat", "variable=pair,column=2", None),
    ("v73.mat", "variable=Data", RATE),
    ("v73.mat", "variable=runs{1}", None),
    ("keysight.h5", "variable=Channel 2", RATE),
    ("latest.h5", "", RATE),
    ("keysight.bin", "column=channel 2", RATE),
    ("keysight.bin", "variable=2", RATE),
    ("vector.npy", "", None),
    ("fortran.npy", "column=3", RATE),
    ("stored.npz", "", RATE),
    ("deflated.npz", "variable=rx", RATE),
    ("archive.sigmf", "column=1", RATE),
    ("pair.sigmf-meta", "column=1", RATE),
    ("pair.sigmf-data", "column=1", RATE),
];

/// The files of scopes, WAV and MATLAB v4.
const RECORDS: [Signal; 18] = [
    ("v1.wfm", "", RATE),
    ("v2.wfm", "", RATE),
    ("fastframe.wfm", "", RATE),
    ("envelope.wfm", "", RATE),
    ("two.isf", "column=ch2", RATE),
    ("envelope.isf", "", RATE),
    ("ascii.isf", "", RATE),
    ("sequence.trc", "", RATE),
    ("roll.trc", "column=C3", RATE),
    ("history.bin", "column=CH3", RATE),
    ("history.Wfm.bin", "variable=2", RATE),
    ("xy.bin", "", RATE),
    ("xy.Wfm.bin", "", RATE),
    ("bytes.wav", "", Some(48e3)),
    ("stereo.wav", "column=2", Some(48e3)),
    ("long.wav", "", Some(48e3)),
    ("v4.mat", "variable=A", RATE),
    ("v4_big_endian.mat", "", None),
];

fn all_signals() -> impl Iterator<Item = Signal> {
    SIGNALS.into_iter().chain(RECORDS)
}

pub fn signal() -> Vec<f64> {
    (0..40).map(|n| f64::from(n * n % 23 - 11)).collect()
}

pub fn sample_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/binary").join(name)
}

pub fn sample(name: &str) -> Vec<u8> {
    fs::read(sample_path(name)).unwrap()
}

pub fn selection(flags: &str) -> Selection {
    let flag = |name| flags.split(',').find_map(|flag| flag.strip_prefix(name)).map(String::from);
    let mut selection = Selection::default();
    (selection.variable, selection.column, selection.format) =
        (flag("variable="), flag("column="), flag("format="));
    selection.segment = flag("segment=").map(|segment| segment.parse().unwrap());
    selection
}

/// The values and the rate of a file with this name and content. Half of a pair lies beside the
/// other half.
pub fn read(name: &str, bytes: &[u8], flags: &str) -> Result<(Vec<f64>, Option<f64>), Error> {
    let folder = tempfile::tempdir().unwrap();
    for half in PAIRS.iter().filter(|pair| pair.contains(&name)).flatten() {
        fs::write(folder.path().join(half), sample(half)).unwrap();
    }
    fs::write(folder.path().join(name), bytes).unwrap();
    let capture = Capture::open(folder.path().join(name), &selection(flags))?;
    let mut values = Vec::new();
    capture.read(0, 1 << 20, &mut values)?;
    Ok((values, capture.sample_rate_hz()))
}

#[track_caller]
pub fn assert_refused(name: &str, bytes: &[u8], flags: &str, words: &str) {
    let cause = read(name, bytes, flags).expect_err(name).to_string();
    assert!(cause.contains(words), "no `{words}` in: {cause}");
}

#[test]
fn every_format_gives_the_signal_and_its_rate_whatever_the_file_is_called() {
    for (name, flags, rate) in all_signals() {
        let alias = if PAIRS.as_flattened().contains(&name) { name } else { "capture.f32" };
        assert_eq!(read(alias, &sample(name), flags).unwrap(), (signal(), rate), "{name} {flags}");
    }
}

#[test]
fn reading_may_start_anywhere() {
    for (name, flags, _) in all_signals() {
        let mut values = Vec::new();
        let capture = Capture::open(sample_path(name), &selection(flags)).unwrap();
        capture.read(17, 9, &mut values).unwrap();
        assert_eq!(values, signal()[17..26], "{name} {flags}");
    }
}

#[test]
fn what_is_ambiguous_or_no_signal_is_refused_with_its_cause() {
    for (name, flags, words) in [
        ("workspace.mat", "", "`Channel_1/Data`"),
        ("workspace.mat", "variable=shots", "`shots(2)/y`"),
        ("workspace.mat", "variable=pair", "several columns"),
        ("workspace.mat", "variable=absent", "no variable `absent`"),
        ("workspace.mat", "variable=iq", "complex"),
        ("workspace.mat", "variable=gap", "sample 7 of the capture is NaN"),
        ("workspace.mat", "variable=none", "no samples"),
        ("workspace.mat", "variable=cube", "direction of time"),
        ("plain.mat", "variable=model", "holds text"),
        ("v73.mat", "variable=iq", "complex"),
        ("v73.mat", "variable=XUnits", "holds text"),
        ("keysight.h5", "", "Channel 2Data"),
        ("keysight.bin", "", "1 `Channel 1`, 2 `Channel 2`"),
        ("huge.h5", "", "bytes when decompressed"),
        ("fortran.npy", "", "could be the signal: 2, 3"),
        ("complex.npy", "", "complex"),
        ("deflated.npz", "", "1 `rx`, 2 `tx`"),
        ("pair.sigmf-meta", "", "could be the signal: 0 to 1"),
        ("iq.wfm", "", "40 I/Q pairs"),
        ("two.isf", "", "1 `Ch1`, 2 `Ch2`"),
        ("history.bin", "", "1 `CH1`, 2 `CH3`"),
        ("stereo.wav", "", "could be the signal: 1, 2"),
        ("v4.mat", "variable=iq", "complex"),
        ("v4.mat", "variable=note", "holds text"),
    ] {
        assert_refused(name, &sample(name), flags, words);
    }
}

#[test]
fn a_file_that_is_cut_short_is_called_truncated() {
    for (name, flags, _) in all_signals() {
        let bytes = sample(name);
        for len in [bytes.len() / 3, bytes.len() * 3 / 4] {
            assert_refused(name, &bytes[..len], flags, "truncated");
        }
    }
}

#[test]
fn a_header_that_disagrees_with_the_size_is_refused() {
    for (name, flags, _) in SIGNALS.into_iter().filter(|it| !it.0.contains("sigmf")) {
        assert_refused(name, &[sample(name), vec![0x76; 400]].concat(), flags, "damaged");
    }
    for (at, words) in [(4, "states 632 of its 636 bytes"), (24, "states 36 samples")] {
        let mut bytes = sample("keysight.bin");
        bytes[at] -= 4;
        assert_refused("keysight.bin", &bytes, "variable=2", words);
    }
    let late =
        br#"{"global": {"core:datatype": "ri16_le"}, "captures": [{"core:sample_start": 999}]}"#;
    assert_refused("pair.sigmf-meta", late, "", "speak of 999 samples");
}

#[test]
fn a_sigmf_archive_may_have_long_names() {
    for (is_pax, length) in [(true, 45), (true, 200), (false, 45), (false, 200)] {
        let (mut archive, stem) = (tar::Builder::new(Vec::new()), "n".repeat(length));
        for half in ["sigmf-data", "sigmf-meta"] {
            let (name, bytes) = (format!("{stem}/{stem}.{half}"), sample(&format!("pair.{half}")));
            let mut header = if is_pax { tar::Header::new_ustar() } else { tar::Header::new_gnu() };
            header.set_size(bytes.len() as u64);
            if is_pax {
                archive.append_pax_extensions([("path", name.as_bytes())]).unwrap();
            }
            archive.append_data(&mut header, if is_pax { "cut" } else { &name }, &*bytes).unwrap();
        }
        let bytes = archive.into_inner().unwrap();
        assert_eq!(read("long.sigmf", &bytes, "column=1").unwrap(), (signal(), RATE));
    }
}

#[test]
fn a_sigmf_recording_needs_both_halves_and_real_samples() {
    assert_refused("lone.sigmf-meta", &sample("pair.sigmf-meta"), "", "lone.sigmf-data");
    assert_refused("lone.sigmf-data", &sample("pair.sigmf-data"), "", "lone.sigmf-meta");
    let complex = br#"{"global": {"core:datatype": "ci16_le"}}"#;
    assert_refused("pair.sigmf-meta", complex, "", "complex");
}

#[test]
fn raw_samples_take_their_type_from_the_extension_or_the_option() {
    let bytes = |of: fn(f64) -> Vec<u8>| signal().into_iter().flat_map(of).collect::<Vec<u8>>();
    let singles = bytes(|value| (value as f32).to_le_bytes().into());
    for (name, flags, bytes) in [
        ("rx.i8", "", &bytes(|value| vec![value as i8 as u8])),
        ("RX.I16", "", &bytes(|value| (value as i16).to_le_bytes().into())),
        ("rx.i8", "format=int32be", &bytes(|value| (value as i32).to_be_bytes().into())),
        ("rx.f64", "", &bytes(|value| value.to_le_bytes().into())),
        ("rx.dat", "format=f32", &singles),
    ] {
        assert_eq!(read(name, bytes, flags).unwrap(), (signal(), None), "{name} {flags}");
    }
    assert_eq!(read("printable.u8", b"12~", "").unwrap().0, [49.0, 50.0, 126.0]);
    assert_refused("rx.dat", &singles, "", "no format that deeplane knows");
    assert_refused("rx.dat", &singles, "format=s10", "not a type of raw sample");
    assert_refused("rx.dat", &singles, "format=i40", "not a type of raw sample");
    assert_refused("rx.cf32", &singles, "", "complex");
    assert_refused("rx.f32", &singles[1..], "", "truncated");
}

/// A MATLAB file of compressed variables that each declare `len` bytes and hold `held` zeros.
fn declaring(variables: usize, len: u32, held: usize) -> Vec<u8> {
    let mut stream = ZlibEncoder::new(Vec::new(), Compression::none());
    stream.write_all(&[14, len].map(u32::to_le_bytes).concat()).unwrap();
    stream.write_all(&vec![0; held]).unwrap();
    let packed = stream.finish().unwrap();
    let element = [[15, packed.len() as u32].map(u32::to_le_bytes).concat(), packed].concat();
    [&sample("plain.mat")[..128], &element.repeat(variables)].concat()
}

#[test]
fn declared_sizes_are_refused_before_anything_is_unpacked() {
    assert_refused("one.mat", &declaring(1, u32::MAX, 0), "", "bytes when decompressed");
    assert_refused("sum.mat", &declaring(11, 100_000_000, 100_000), "", "bytes when decompressed");
    assert_refused("false.mat", &declaring(1, 1 << 29, 0), "", "declares more data than it holds");
}

/// A file with some runs of bytes overwritten, and perhaps cut short.
pub fn damaged(bytes: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let value = prop_oneof![Just(0), Just(0xff), b'0'..=b'9', any::<u8>()];
    let edits = prop::collection::vec((any::<Index>(), 1..=8_usize, value), 1..6);
    (edits, prop::option::weighted(0.1, any::<Index>())).prop_map(move |(edits, cut)| {
        let mut bytes = bytes.clone();
        for (at, run, value) in edits {
            let at = at.index(bytes.len());
            bytes[at..].iter_mut().take(run).for_each(|byte| *byte = value);
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        bytes
    })
}

/// One of the samples, damaged, with its name and flags.
fn one_damaged(signals: &'static [Signal]) -> impl Strategy<Value = (Signal, Vec<u8>)> {
    select(signals).prop_flat_map(|signal| (Just(signal), damaged(sample(signal.0))))
}

fn assert_reads_or_explains((name, flags, _): Signal, bytes: &[u8]) {
    match read(name, bytes, flags) {
        Ok((values, _)) => assert!(!values.is_empty()),
        Err(error) => assert!(!error.fix().is_empty()),
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn no_reader_panics_on_damaged_input((signal, bytes) in one_damaged(&SIGNALS)) {
        assert_reads_or_explains(signal, &bytes);
    }
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn no_reader_of_a_scope_panics_on_damaged_input((signal, bytes) in one_damaged(&RECORDS)) {
        assert_reads_or_explains(signal, &bytes);
    }
}
