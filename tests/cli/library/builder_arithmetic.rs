//! The places where Verilog's own rules of width and sign would give another number.

use deeplane::Simulator;
use deeplane::hdl::Overflow::{Saturate, Wrap};
use deeplane::hdl::Rounding::{Floor, NearestEven};
use deeplane::hdl::{Builder, Format, Harness, Value};

const SIGNED: Format = Format::signed(8, 0);
const UNSIGNED: Format = Format::unsigned(8, 0);

/// A function of a signed byte `s` and an unsigned byte `u`.
struct Case {
    name: &'static str,
    hardware: fn(&Value, &Value) -> Value,
    plain: fn(i64, i64) -> i64,
    /// `(s, u, result)`, worked out by hand.
    known: &'static [(i64, i64, i64)],
}

fn shifted(value: &Value, bits: i32) -> Value {
    value.scaled(-bits).round(0, Floor)
}

const CASES: &[Case] = &[
    Case {
        name: "grouping",
        hardware: |s, u| shifted(s, 4) + shifted(u, 4) * 40,
        plain: |s, u| (s >> 4) + (u >> 4) * 40,
        known: &[(32, 16, 42)],
    },
    Case {
        name: "nested_difference",
        hardware: |s, u| s - (u - (-s - u)),
        plain: |_, u| -2 * u,
        known: &[(-128, 255, -510)],
    },
    Case {
        name: "unary_of_unary",
        hardware: |s, _| -!s.bit(0),
        plain: |s, _| (s & 1) - 1,
        known: &[(2, 0, -1), (3, 0, 0)],
    },
    Case {
        name: "mixed_product",
        hardware: |s, u| s * u,
        plain: |s, u| s * u,
        known: &[(-128, 255, -32_640)],
    },
    Case {
        name: "mixed_comparison",
        hardware: |s, u| s.less_than(u),
        plain: |s, u| (s < u).into(),
        known: &[(-1, 0, 1), (-1, 255, 1), (0, 0, 0), (127, 128, 1)],
    },
    Case {
        name: "slicer",
        hardware: |s, _| Value::total(&[-43, 0, 43].map(|threshold| s.at_least(threshold))),
        plain: |s, _| [-43, 0, 43].iter().filter(|&&threshold| s >= threshold).count() as i64,
        known: &[(-44, 0, 0), (-43, 0, 1), (-1, 0, 1), (0, 0, 2), (42, 0, 2), (43, 0, 3)],
    },
    Case {
        name: "signed_mux",
        hardware: |s, u| u.bit(0).select(s, u * 8),
        plain: |s, u| if u % 2 == 1 { s } else { u * 8 },
        known: &[(-1, 1, -1), (-1, 254, 2032)],
    },
    Case { name: "right0", hardware: |s, _| shifted(s, 0), plain: |s, _| s, known: &[(-5, 0, -5)] },
    Case {
        name: "right1",
        hardware: |s, _| shifted(s, 1),
        plain: |s, _| s >> 1,
        known: &[(-5, 0, -3)],
    },
    Case {
        name: "right7",
        hardware: |s, _| shifted(s, 7),
        plain: |s, _| s >> 7,
        known: &[(-5, 0, -1)],
    },
    Case {
        name: "right8",
        hardware: |s, _| shifted(s, 8),
        plain: |s, _| s >> 8,
        known: &[(-5, 0, -1)],
    },
    Case {
        name: "right40",
        hardware: |s, _| shifted(s, 40),
        plain: |s, _| s >> 40,
        known: &[(5, 0, 0)],
    },
    Case {
        name: "logical7",
        hardware: |_, u| shifted(u, 7),
        plain: |_, u| u >> 7,
        known: &[(0, 255, 1)],
    },
    Case {
        name: "logical8",
        hardware: |_, u| shifted(u, 8),
        plain: |_, u| u >> 8,
        known: &[(0, 255, 0)],
    },
    Case {
        name: "left40",
        hardware: |s, _| shifted(s, -40),
        plain: |s, _| s << 40,
        known: &[(-1, 0, -1 << 40)],
    },
    Case {
        name: "left7_wrapped",
        hardware: |s, _| s.scaled(7).narrow(SIGNED, Floor, Wrap),
        plain: |s, _| ((s << 7) as i8).into(),
        known: &[(1, 0, -128)],
    },
    Case {
        name: "left8_wrapped",
        hardware: |s, _| s.scaled(8).narrow(SIGNED, Floor, Wrap),
        plain: |s, _| ((s << 8) as i8).into(),
        known: &[(-1, 0, 0)],
    },
    Case {
        name: "ties",
        hardware: |s, _| s.scaled(-1).round(0, NearestEven),
        plain: |s, _| (s as f64 / 2.0).round_ties_even() as i64,
        known: &[(-5, 0, -2), (-3, 0, -2), (-1, 0, 0), (1, 0, 0), (3, 0, 2), (5, 0, 2)],
    },
    Case {
        name: "into_q1_7",
        hardware: |s, _| s.scaled(-6).narrow(Format::signed(8, 7), Floor, Saturate),
        plain: |s, _| (2 * s).clamp(-128, 127),
        known: &[(64, 0, 127), (-64, 0, -128), (-65, 0, -128)],
    },
    Case {
        name: "rounded_past_the_rail",
        hardware: |s, _| s.scaled(-2).narrow(Format::signed(6, 0), NearestEven, Saturate),
        plain: |s, _| ((s as f64 / 4.0).round_ties_even() as i64).min(31),
        known: &[(127, 0, 31)],
    },
    Case {
        name: "into_unsigned",
        hardware: |s, u| (s + u).narrow(UNSIGNED, Floor, Saturate),
        plain: |s, u| (s + u).clamp(0, 255),
        known: &[(-1, 0, 0), (1, 255, 255)],
    },
];

#[test]
fn both_simulators_agree_with_plain_arithmetic() {
    let mut m = Builder::new("arithmetic", "One output for each case.");
    let (s, u) = (m.input("s", SIGNED, 0, "signed"), m.input("u", UNSIGNED, 0, "unsigned"));
    let mut words: Vec<(i64, i64)> = (0..256).map(|n| (n - 128, n * 77 % 256)).collect();
    for case in CASES {
        let result = (case.hardware)(&s, &u);
        m.output(case.name, result.format(), &result, 0, "a result");
        for &(s, u, result) in case.known {
            assert_eq!((case.plain)(s, u), result, "{}", case.name);
            words.push((s, u));
        }
    }
    Harness::new(m.finish().unwrap())
        .linted()
        .in_simulators(&[Simulator::Icarus, Simulator::Verilator])
        .check(words.len(), (), |_, word| {
            let (s, u) = words[word.index];
            word.give("s", &[s]);
            word.give("u", &[u]);
            CASES.iter().for_each(|case| word.expect(case.name, &[(case.plain)(s, u)]));
        })
        .unwrap();
}
