//! What is particular to scopes' own files: segments, headers and the formats that are not read.

use std::fs::{self, File};
use std::path::Path;

use deeplane::Capture;

use super::binary_captures::{RATE, assert_refused, read, sample, sample_path, selection, signal};

fn opened(name: &str, flags: &str) -> Capture {
    Capture::open(sample_path(name), &selection(flags)).unwrap()
}

/// The sample with little-endian words written over it, each at its offset.
fn patched(name: &str, words: &[(usize, u32)]) -> Vec<u8> {
    let mut bytes = sample(name);
    words.iter().for_each(|&(at, word)| bytes[at..at + 4].copy_from_slice(&word.to_le_bytes()));
    bytes
}

/// The sample with each first `old` replaced by its `new`.
fn edited(name: &str, edits: &[(&str, &str)]) -> Vec<u8> {
    edits.iter().fold(sample(name), |bytes, (old, new)| {
        let at = bytes.windows(old.len()).position(|it| it == old.as_bytes()).expect(old);
        [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat()
    })
}

#[test]
fn segments_are_joined_with_a_warning_or_chosen() {
    for (name, flags) in [("fastframe.wfm", ""), ("sequence.trc", ""), ("history.bin", "column=2")]
    {
        let joined = opened(name, flags);
        assert_eq!(joined.segments(), 4);
        assert!(joined.warnings()[0].message.contains("4 segments of 10 samples"), "{name}");
        let third = format!("{flags},segment=3");
        assert_eq!(read(name, &sample(name), &third).unwrap(), (signal()[20..30].to_vec(), RATE));
        assert_eq!(opened(name, &third).warnings(), []);
        for absent in [0, 5] {
            assert_refused(name, &sample(name), &format!("{flags},segment={absent}"), "no segment");
        }
    }
    assert_refused("vector.npy", &sample("vector.npy"), "segment=2", "no segment 2");

    // Keysight gives each segment a header of its own.
    let keysight = patched("keysight.bin", &[(12 + 136, 1), (12 + 312 + 136, 2)]);
    assert_eq!(read("segments.bin", &keysight, "segment=2").unwrap(), (signal(), RATE));
}

#[test]
fn an_envelope_says_what_is_read() {
    for name in ["envelope.wfm", "envelope.isf"] {
        assert!(opened(name, "").warnings()[0].message.contains("40 min/max pairs"));
    }
}

#[test]
fn a_header_that_claims_more_than_the_file_holds_is_refused() {
    const HUGE: u32 = 0x7fff_fff0;
    let fields: [(&str, &str, &[usize]); 5] = [
        ("v2.wfm", "", &[11, 16, 72, 496, 810, 814]),
        ("sequence.trc", "", &[11 + 36, 11 + 48, 11 + 60, 11 + 116]),
        ("xy.Wfm.bin", "", &[4]),
        ("bytes.wav", "", &[16, 40]),
        ("v4.mat", "variable=A", &[4, 8]),
    ];
    for (name, flags, offsets) in fields {
        for &at in offsets {
            assert_refused(name, &patched(name, &[(at, HUGE)]), flags, "damaged");
        }
    }
    for (name, old, new) in [
        ("envelope.isf", "NR_P 80", "NR_P 8000000000"),
        ("envelope.isf", "#280", "#9999999999"),
        ("xy.bin", "Value=\"45\"", "Value=\"4000000000\""),
        ("xy.bin", "Acquisitions\" Value=\"1", "Acquisitions\" Value=\"2"),
    ] {
        assert_refused(name, &edited(name, &[(old, new)]), "", "truncated");
    }
    // A recording that was never closed.
    assert_refused("bytes.wav", &patched("bytes.wav", &[(40, 1)]), "", "bytes follow");
}

#[test]
fn what_is_no_waveform_against_time_is_named() {
    for (name, bytes, words) in [
        ("v2.wfm", patched("v2.wfm", &[(122, 6)]), "digital channels"),
        ("v2.wfm", patched("v2.wfm", &[(752, 1)]), "a spectrum"),
        ("ascii.isf", edited("ascii.isf", &[("\"s\"", "\"Hz\"")]), "a spectrum"),
        ("sequence.trc", patched("sequence.trc", &[(11 + 316, 2)]), "a histogram"),
        ("sequence.trc", patched("sequence.trc", &[(11 + 36, 320)]), "template"),
        ("xy.bin", edited("xy.bin", &[("TYPE_SOURCE", "TYPE_DIGITAL")]), "digital channels"),
        ("bytes.wav", patched("bytes.wav", &[(20, 0x1_0007)]), "compressed"),
        ("lone.bin", sample("xy.bin"), "lone.Wfm.bin"),
    ] {
        assert_refused(name, &bytes, "", words);
    }
}

#[test]
fn a_known_format_that_is_not_read_is_named_and_raw_samples_of_it_get_a_warning() {
    let file = |start: &[u8]| [start, &vec![0; 64 - start.len()]].concat();
    for (name, bytes, words) in [
        ("run.tdms", file(b"TDSm\x0e"), "TDMS"),
        ("book.csv", file(b"PK\x03\x04\x14\0\x06\0[Content_Types].xml"), "xlsx"),
        ("book.xls", file(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), "Excel"),
        ("ds2000.wfm", file(b"\xa5\xa5\x38\x00DS2072A"), "Rigol"),
        ("ds1000z.wfm", file(b"\x01\xff\xff\xff"), "Rigol"),
        ("signal.wv", file(b"{TYPE: SMU-WV,0}"), "I/Q"),
        ("screen.png", file(b"\x89PNG\r\n\x1a\n"), "picture"),
        ("lone.Wfm.bin", sample("xy.Wfm.bin"), "Rohde & Schwarz"),
    ] {
        assert_refused(name, &bytes, "", words);
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), &bytes).unwrap();
        let raw = Capture::open(folder.path().join(name), &selection("format=i16")).unwrap();
        assert!(raw.len() == bytes.len() / 2 && raw.warnings()[0].message.contains(words));
    }
}

#[test]
fn a_header_wins_over_the_format_flag_with_a_warning() {
    for name in ["v1.wfm", "ascii.isf", "roll.trc", "xy.Wfm.bin", "bytes.wav", "vector.npy"] {
        assert_eq!(read(name, &sample(name), "format=i16").unwrap().0, signal());
        assert_eq!(opened(name, "format=i16").warnings()[0].key.as_deref(), Some("--format"));
        assert_eq!(opened(name, "").warnings(), []);
    }
}

#[test]
fn a_pair_is_found_in_any_case() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("RUN.BIN"), sample("xy.bin")).unwrap();
    fs::write(folder.path().join("run.wfm.bin"), sample("xy.Wfm.bin")).unwrap();
    for half in ["RUN.BIN", "run.wfm.bin"] {
        assert_eq!(Capture::open(folder.path().join(half), &selection("")).unwrap().len(), 40);
    }
}

/// Writes a record of `count` samples in each format, and gives the names.
fn long_records(folder: &Path, count: u32) -> [&'static str; 6] {
    let cut = |mut bytes: Vec<u8>, len| {
        bytes.truncate(len);
        bytes
    };
    let isf = format!(":WFMP:BYT_N 2;BN_F RI;NR_P {count};YMU 1;:CURV #9{:09}", 2 * count);
    let trc = [(11 + 60, 2 * count), (11 + 116, count), (11 + 128, count - 1)];
    let mat = [[10, count, 1, 0, 2].map(u32::to_le_bytes).as_flattened(), b"A\0"].concat();
    let files = [
        (
            "long.wfm",
            cut(patched("v2.wfm", &[(806, 0), (810, 4 * count), (814, 4 * count)]), 822),
            4,
        ),
        ("long.isf", isf.into_bytes(), 2),
        ("long.trc", cut(patched("sequence.trc", &trc), 11 + 346 + 6 + 64), 2),
        ("long.Wfm.bin", [4, count].map(u32::to_le_bytes).concat(), 4),
        ("long.wav", cut(patched("bytes.wav", &[(40, count)]), 44), 1),
        ("long.mat", mat, 4),
    ];
    let (length, rows) =
        (format!("SignalRecordLength\" Value=\"{count}"), format!("Value=\"{count}\""));
    let settings = [
        ("SignalRecordLength\" Value=\"40", &*length),
        ("Value=\"45\"", &rows),
        ("Value=\"3\"", "Value=\"0\""),
    ];
    fs::write(folder.join("long.bin"), edited("xy.bin", &settings)).unwrap();
    files.map(|(name, header, width)| {
        fs::write(folder.join(name), &header).unwrap();
        let file = File::options().write(true).open(folder.join(name)).unwrap();
        file.set_len(header.len() as u64 + width * u64::from(count)).unwrap();
        name
    })
}

#[test]
#[ignore = "a benchmark, which needs GNU time"]
fn peak_memory_does_not_grow_with_a_record() {
    let folder = tempfile::tempdir().unwrap();
    let peaks = [1_000_000, 100_000_000].map(|count| {
        long_records(folder.path(), count).map(|name| {
            let mut time = std::process::Command::new("/usr/bin/time");
            time.args(["-f", "%M", env!("CARGO_BIN_EXE_deeplane"), "inspect", "--json"]);
            let output = time.arg(folder.path().join(name)).output().unwrap();
            let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            assert_eq!(report["samples"], count, "{name}");
            let printed = String::from_utf8(output.stderr).unwrap();
            (name, printed.lines().last().unwrap().parse::<f64>().unwrap())
        })
    });
    for ((name, short), (_, long)) in peaks[0].into_iter().zip(peaks[1]) {
        println!(
            "{name}: {short} KiB at 1e6 samples, {long} KiB at 1e8; ratio {:.2}",
            long / short
        );
        assert!(long < 1.5 * short);
    }
}
