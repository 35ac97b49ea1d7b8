//! Text files as instruments and spreadsheets write them.

use std::fmt::Write;

use deeplane::{Capture, Error, Selection};
use proptest::prelude::*;

const VALUES: [f64; 4] = [0.5, -0.25, 0.125, -1.0];

/// Files that hold [`VALUES`] at 25 GSa/s.
const TIMED: [&str; 17] = [
    "2024\nTime,Level\n0,0.5\n4e-11,-0.25\n8e-11,0.125\n1.2e-10,-1\n",
    ",Channel 1\nRevision,0\nXInc,4E-11\nYInc,1e-5\nData,\n,0.5\n,-0.25\n,0.125\n,-1\n,\n",
    "x-axis,1\nsecond,Volt\n-4e-11,\n0,0.5\n4e-11,-0.25\n8e-11,0.125\n12e-11,-1\n16e-11,\n",
    "0,0.5\n4e-11,-0.25\n8e-11,0.125\n1.2e-10,-1",
    "Model,X\nRecord Length,4,\n,,\nLabel,,\nTIME,CH1\n0,0.5\n4e-11,-0.25\n8e-11,0.125\n1.2e-10,-1\n\n",
    "Points:   4\nXInc:   4E-11\nDate: 2 JUL 2022\nData: \n0.5\n-0.25\n0.125\n-1\n",
    "x-axis,1\nsecond,Volt\n+0E+0,+500E-03\n+40E-12,-250E-03\n+80E-12,+125E-03\n+120E-12,-1E+0\n",
    "\"Record Length\",4,\"Points\",0,0.5\n\"Sample Interval\",4e-11,s,0,-0.25\n\
     Source,CH1,,1e-10,0.125\n,,,1e-10,-1\n",
    "Time,Level,,Sample rate,25 GSa/s\n0,0.5,,Gain,3\n0,-0.25\n0,0.125\n0,-1\n",
    "X,CH1,Start,Increment,\nSequence,Volt,-1e-9,4e-11\n0,0.5,\n1,-0.25,\n2,0.125,\n3,-1,\n",
    "sep=;\nMessung 3\nZeit [ns];U\n0;0,5\n0,04;-0,25\n;\n0,08;0,125\n0,12;-1\n",
    "Time\tRx\n(ps)\t(mV)\n0\t0,5\n40\t-0,25\n80\t0,125\n120\t-1\n",
    "\"t\",\"y\"\n\"0\",\"0,5\"\n\"4e-11\",\"-0,25\"\n\"8e-11\",\"0,125\"\n\"1,2e-10\",\"−1\"\n",
    "50 GBd run\n# Time (ps)  Rx (V)\n  0  0.5\n 40  -0.25\n 80  0.125\n120  -1\n",
    ",time_ns,rx\n0,0.00,0.5\n1,0.04,-0.25\n2,0.08,0.125\n3,0.12,-1\n",
    "# fs = 25e9\n0.5, -0.25, 0.125, -1,\n",
    "Sample Interval,4e-11\n0.5\n-0.25\n0.125\n-1\n",
];

/// Files that hold [`VALUES`] and no rate.
const UNTIMED: [&str; 9] = [
    "0.5,1,1\n-0.25\n0.125\n-1\n",
    "0.5\n-0.25\n0.125\n-1",
    "Run 12\nADC\n0.5,\n-0.25,\n\n0.125,\n-1,\n",
    "0,5\n-0,25\n0,125\n-1\n",
    "0,5;-0,25;0,125;-1",
    "rx 0.5 -0.25 0.125 -1\n",
    "Sample,A\n1,0.5\n2,-0.25\n3,0.125\n4,-1\n",
    "0.5,1,0\n-0.25,0,0\n0.125,0,1\n-1,0,0\n",
    "Firmware,2.4\nWhen,V\n10:00:01,0.5\n10:00:02,-0.25\n10:00:03,0.125\n10:00:04,-1\n",
];

fn open(
    text: impl Into<Vec<u8>>,
    column: &str,
    format: &str,
) -> Result<(Vec<f64>, Option<f64>), Error> {
    let given = |flag: &str| (!flag.is_empty()).then(|| flag.to_owned());
    let mut selection = Selection::default();
    (selection.column, selection.format) = (given(column), given(format));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.csv"), text.into()).unwrap();
    let capture = Capture::open(folder.path().join("a.csv"), &selection)?;
    let mut values = Vec::new();
    capture.read(0, usize::MAX, &mut values)?;
    Ok((values, capture.sample_rate_hz()))
}

#[track_caller]
fn assert_refused(text: &str, format: &str, words: &str) {
    let outcome = open(text, "", format).map_err(|error| error.to_string());
    // A message gives the file's whole path, which is a temporary one.
    let says = |cause: &String| words.split("a.csv").all(|part| cause.contains(part));
    assert!(outcome.as_ref().is_err_and(says), "{text}\n{outcome:?}");
}

/// An ILA export of one bus and its valid bit.
fn ila(range: &str, radix: &str, words: &[&str]) -> String {
    let mut text = format!("Sample in Buffer,Sample in Window,TRIGGER,u/adc{range},u/valid\n");
    if !radix.is_empty() {
        writeln!(text, "Radix - UNSIGNED,UNSIGNED,UNSIGNED,{radix},HEX").unwrap();
    }
    for (row, word) in words.iter().enumerate() {
        writeln!(text, "{row},{row},0,{word},1").unwrap();
    }
    text
}

#[test]
fn every_layout_gives_the_same_samples_in_every_encoding() {
    let timed = TIMED.iter().map(|text| (text, Some(25e9)));
    let mut misread = Vec::new();
    for (text, rate) in timed.chain(UNTIMED.iter().map(|text| (text, None))) {
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let wide = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [Vec::from(*text), text.replace('\n', "\r").into(), marked.into(), wide] {
            let outcome = open(bytes, "", "").map_err(|error| error.to_string());
            if outcome != Ok((VALUES.to_vec(), rate)) {
                misread.push(format!("{text:?}: {outcome:?}"));
                break;
            }
        }
    }
    assert!(misread.is_empty(), "{}", misread.join("\n"));
}

#[test]
fn time_stamps_rounded_until_they_repeat_give_the_rate() {
    for digits in 1..6 {
        let row = |n: i32| format!("{:.digits$e},{}\n", f64::from(n - 700) / 2.56e10, n % 7);
        let (values, rate) = open((0..5000).map(row).collect::<String>(), "", "").unwrap();
        assert_eq!(values.len(), 5000);
        assert!((rate.unwrap() / 2.56e10 - 1.0).abs() < 2e-4, "{digits} digits: {rate:?}");
    }
}

#[test]
fn settings_without_labels_are_not_taken_for_samples() {
    let text = format!("8\n4e-11\n3\n0.5\n{}", "0.5\n-0.25\n0.125\n-1\n".repeat(2));
    assert_eq!(open(text, "", "").unwrap(), (VALUES.repeat(2), Some(25e9)));
}

#[test]
fn several_signals_are_listed_and_chosen_by_name_or_number() {
    let text = "TIME,CH1,CH2 (V)\n0,3,7\n1e-9,1,5\n2e-9,2,\n3e-9,0,\n";
    assert_refused(text, "", "could be the signal: 2 `CH1`, 3 `CH2 (V)`");
    assert_eq!(open(text, "ch1", "").unwrap(), (vec![3.0, 1.0, 2.0, 0.0], Some(1e9)));
    for column in ["CH2", "3"] {
        assert_eq!(open(text, column, "").unwrap().0, [7.0, 5.0]);
    }
    assert!(open(text, "4", "").unwrap_err().to_string().contains("has no column `4`"));

    let numbered = "x-axis,1,2\nsecond,Volt,Volt\n0,3,7\n1e-9,1,5\n";
    assert_refused(numbered, "", "could be the signal: `1`, 3 `2`");
    assert_eq!(open(numbered, "2", "").unwrap().0, [7.0, 5.0]);
}

#[test]
fn a_comment_mark_before_the_titles_is_no_column() {
    for mark in ["#", "%", "!", "//", "##", "#!", ";", "*", "--", "\"#\""] {
        for separator in ["\t", ",", ";", "|", " "] {
            for after in [separator, " ", "", &format!(" {separator}")] {
                if mark.starts_with('"') && after != separator {
                    continue;
                }
                let rows = "time_ns,ch1,ch2\n0,3,7\n1,1,5\n2,2,6\n".replace(',', separator);
                let text = format!("{mark}{after}{rows}");
                let read = open(&*text, "ch1", "").map_err(|error| error.to_string());
                assert_eq!(read, Ok((vec![3.0, 1.0, 2.0], Some(1e9))), "{text}");
            }
        }
    }
    let numbered = "#,time_ns,ch1\n1,0,3\n2,1,1\n3,2,2\n";
    let remarked = "# time_ns,ch1\n# Saved by hand today\n0,3\n1,1\n2,2\n";
    for text in [numbered, remarked, "# time_ns ch1\n0,3\n1,1\n2,2\n"] {
        assert_eq!(open(text, "ch1", "").unwrap(), (vec![3.0, 1.0, 2.0], Some(1e9)), "{text}");
    }
}

#[test]
fn a_time_column_gives_the_rate_however_it_is_titled() {
    let seconds = "in s|IN S|sec|s|S|Time （s）|Time［ｓ］|Time in s|[s]|X/s|t, s|时间（秒）|Time (sec.)|Seconds";
    let nanoseconds = "in ns|ns|nsec|Time【ns】|Time {ns}|TimeNs|time-ns|x_ns|Czas/ns|Zeit in ns";
    for (titles, rate) in [(seconds, 4.0), (nanoseconds, 4e9), ("µs|Time（μs）", 4e6)] {
        for title in titles.split('|') {
            for (name, rows) in [("CH1", 4), ("C1 in V", 40), ("V", 40)] {
                let rows = (0..rows).map(|n| format!("{};{}\n", f64::from(n) / 4.0, n * n % 7));
                let text = format!("{title};{name}\n{}", rows.collect::<String>());
                let read = open(&*text, "", "").map_err(|error| error.to_string());
                assert_eq!(read.map(|it| (it.0[2], it.1)), Ok((4.0, Some(rate))), "{title};{name}");
            }
        }
    }
    assert_eq!(open("t,s\n0,3\n0.5,1\n1,2\n", "", "").unwrap(), (vec![3.0, 1.0, 2.0], Some(2.0)));
}

#[test]
fn buses_are_read_in_their_radix_and_unpacked_oldest_first() {
    let cases: [(_, _, &[&str], _, &[f64]); 13] = [
        ("[15:0]", "HEX", &["0010", "1e10"], "", &[16.0, 7696.0]),
        ("[15:0]", "", &["1234", "1e10"], "", &[4660.0, 7696.0]),
        ("[15:0]", "", &["1234", "0100"], "", &[4660.0, 256.0]),
        ("[15:0]", "", &["1234", "-100"], "", &[1234.0, -100.0]),
        ("[15:0]", "", &["1234", "2000"], "dec", &[1234.0, 2000.0]),
        ("[9:0]", "", &["512", "399"], "", &[512.0, 399.0]),
        ("[3:0]", "", &["7", "9"], "", &[7.0, 9.0]),
        ("[3:0]", "", &["0101", "1111"], "s4", &[5.0, -1.0]),
        ("[19:0]", "HEX", &["ffc01", "7fe00"], "s10", &[1.0, -1.0, -512.0, 511.0]),
        ("[19:0]", "HEX", &["ffc01", "7fe00"], "u10", &[1.0, 1023.0, 512.0, 511.0]),
        ("[15:0]", "SIGNED", &["-2", "258"], "s8", &[-2.0, -1.0, 2.0, 1.0]),
        ("[71:0]", "HEX", &["800000fffffe000003"], "s24", &[3.0, -2.0, -8_388_608.0]),
        ("[5:0]", "OCTAL", &["17", "77"], "", &[15.0, 63.0]),
    ];
    for (range, radix, words, format, expected) in cases {
        let text = ila(range, radix, words);
        assert_eq!(open(&*text, "", format).unwrap(), (expected.to_vec(), None), "{text}");
    }
    assert_eq!(open("3ff\n0a1\n200\n", "", "s10").unwrap().0, [-1.0, 161.0, -512.0]);
    assert_eq!(open("0x10\n0xF\n", "", "").unwrap().0, [16.0, 15.0]);
}

#[test]
fn a_bus_that_is_unclear_or_does_not_fit_is_refused() {
    assert_refused(&ila("[15:0]", "", &["1234", "2000"]), "", "hexadecimal or decimal");
    assert_refused(&ila("[79:0]", "HEX", &["00", "01"]), "", "too wide for one sample");
    assert_refused(&ila("[15:0]", "HEX", &["0000", "0001"]), "s10", "no multiple of 10");
    assert_refused(&ila("[9:0]", "HEX", &["000", "400"]), "", "line 4 of a.csv holds `400`");
    assert_refused("1\n2\n", "f32", "does not fit a text file");
}

#[test]
fn bad_files_are_refused_with_the_cause_and_the_line() {
    let cases = [
        (" \n\n", "is empty"),
        ("TIME,CH1\n", "holds no samples"),
        ("1\nNaN\n3\n", "line 2 of a.csv holds `NaN`"),
        ("nan\n2\n3\n", "line 1 of a.csv holds `nan`"),
        ("1\n#N/A\n3\n", "line 2 of a.csv holds `#N/A`"),
        ("1\n9.9E+37\n3\n", "overrange"),
        ("1\n2\nthree\n4\n", "line 3 of a.csv holds `three`, which is not a number"),
        ("time,v\n0,1\n1e-9,\n2e-9,3\n", "line 3 of a.csv lacks a value"),
        ("time,v\n0,1\n1e-9,5\n2e-", "line 4 of a.csv is cut short"),
        ("time,v\n0,1\n1e-9,5\n2e-9,", "line 4 of a.csv is cut short"),
        ("Record Length,9\ntime,v\n0,1\n1e-9,5\n", "after 2 of the 9 samples"),
        ("time,v\n0,1\n1e-9,5\n0,2\n1e-9,3\n", "line 4 of a.csv breaks the even spacing"),
        ("time,v\n0,\n1e-9,5\n2e-9,3\n", "line 2 of a.csv lacks a value"),
        ("time,v\n0,\n1e-9,\n2e-9,\n", "no column of a.csv looks like a signal"),
        ("t_ns,v\nabout 0.0,0.5\n1,0.2\n2,0.7\n", "line 2 of a.csv breaks the even spacing"),
        ("#\tt\tv\n0.0\tabout 0.5\n1.0\t0.2\n2.0\t0.7\n", "line 2 of a.csv holds `about"),
        ("3,5\n1,25\n2,75\n", "decimal mark or a separator"),
        ("\"1,234\"\n\"987\"\n", "decimals or thousands"),
        ("a;v\nx;1,5\nx;1.234\nx;2\n", "with a point"),
        ("1\n2\n\0\0\0\n", "line 3 holds binary data"),
    ];
    for (text, words) in cases {
        assert_refused(text, "", words);
    }
    assert_refused(&format!("{}1.25e-0", "1.25e-03\n".repeat(9)), "", "line 10 of a.csv is cut");
    let rows = |lost| (0..200).filter(move |&n| n != lost).map(|n| format!("{n}e-9,{}\n", n % 3));
    let timed = |lost| format!("time,v\n{}", rows(lost).collect::<String>());
    assert_refused(&timed(90), "", "line 92 of a.csv breaks the even spacing");
    assert_refused(&format!("XInc,5e-10\n{}", timed(-1)), "", "but its time stamps 1.000e9");
}

#[test]
fn a_measured_reference_is_read_bit_for_bit() {
    let Some(path) = crate::sandbox::shared_data("captures/pon_56g_ook_sent.csv") else { return };
    let text = std::fs::read_to_string(path).unwrap();
    let bits: Vec<f64> = text.lines().map(|line| line.parse().unwrap()).collect();
    assert!(open(text, "", "").unwrap() == (bits, None));
}

proptest! {
    #![proptest_config(super::seeded(3000))]

    #[test]
    fn damaged_text_gives_samples_or_a_message(
        sample in 0..=TIMED.len() + UNTIMED.len(),
        edits in prop::collection::vec(
            (any::<prop::sample::Index>(), 0..12_usize, "[-0-9a-fx,;:.\"#µİ \t\n\\[\\]()]{0,4}|1e308"),
            1..5,
        ),
        column in "[1-5]?",
        format in "|||s10|u1|hex|dec,s53|bin",
    ) {
        let bus = ila("[19:0]", "HEX", &["ffc01", "7fe00", "00000"]);
        let mut bytes = Vec::from(*TIMED.iter().chain(&UNTIMED).nth(sample).unwrap_or(&&*bus));
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + removed), inserted.bytes());
        }
        match open(bytes, &column, &format) {
            Ok((values, _)) => prop_assert!(values.iter().all(|value| value.abs() < 9.9e37)),
            Err(error) => prop_assert!(!error.fix().is_empty()),
        }
    }
}
