//! Arrays of every pattern: whatever loops the printer finds, the circuit must stay the same.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::hdl::{Builder, Harness, Table, Value};
use crate::numeric::{Format, Overflow, Rounding};

const BYTE: Format = Format::signed(8, 0);
const WIDE: Format = Format::signed(16, 0);

fn text(m: Builder) -> String {
    m.finish().unwrap().emit("test", "").unwrap().files.pop().unwrap().text
}

/// For each of `count` elements, a number below `size`: regular, nearly so, or not at all.
fn pattern(random: &mut Xoshiro256PlusPlus, count: usize, size: usize) -> Vec<usize> {
    let [start, stride, period] = [0..size, 0..4, 1..6].map(|range| random.random_range(range));
    let kind = random.random_range(0..6);
    let element = |at: usize| match kind {
        0 => start + at * stride,
        1 => start + count - at,
        2 => at ^ period,
        3 => at / period * stride + at % period * start,
        4 if random.random_bool(0.9) => start + at,
        _ => random.random_range(0..size),
    } % size;
    (0..count).map(element).collect()
}

#[test]
fn arrays_of_any_pattern_compute_what_was_described() {
    for seed in 0..6 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let lanes = [1, 2, 5, 8, 12, 17][seed as usize];
        let mut m = Builder::new("patterns", "Arrays with random patterns.");
        m.dimension("lane", lanes);
        let inputs = m.inputs("samples", BYTE, lanes, 0, "operands");
        let mut expected = Vec::new();
        for array in 0..24 {
            let (rows, columns) = (random.random_range(1..=12), random.random_range(1..=5));
            let [left, right, offset, bits] =
                [lanes, lanes, 40, 2].map(|size| pattern(&mut random, rows * columns, size));
            // Dropping bits gives the elements of one array different widths.
            let make = |at: usize| {
                let coarse = inputs[right[at]].scaled(-(bits[at] as i32)).round(0, Rounding::Floor);
                &inputs[left[at]] - coarse + offset[at]
            };
            let name = format!("array{array}");
            let made = match array % 2 {
                0 => m.registers(&name, (0..rows * columns).map(make)),
                _ => m
                    .each("row", 0..rows, |m, row| {
                        m.registers(&name, (row * columns..).take(columns).map(make))
                    })
                    .concat(),
            };
            let read = pattern(&mut random, 9, made.len());
            let shown = Vec::from_iter(read.iter().map(|&at| m.align(&made[at], 1 + array % 6)));
            m.outputs(&format!("out{array}"), WIDE, &shown, 1 + array % 6, "some of them");
            expected.push(Vec::from_iter(
                read.iter().map(|&at| (left[at], right[at], offset[at], bits[at])),
            ));
        }
        Harness::of(m.finish()).run(12, (), |(), word| {
            let samples = word.noise("samples", BYTE);
            for (array, elements) in expected.iter().enumerate() {
                let value = |&(left, right, offset, bits): &(usize, usize, usize, usize)| {
                    samples[left] - (samples[right] >> bits) + offset as i64
                };
                word.expect(&format!("out{array}"), &Vec::from_iter(elements.iter().map(value)));
            }
        });
    }
}

#[test]
fn a_regular_array_is_one_statement_and_a_long_one_still_passes_lint() {
    let build = |lanes: usize| {
        let mut m = Builder::new("turned", "Each lane takes its neighbour's flag.");
        let flags = m.inputs("flags", Format::BIT, lanes, 0, "flags");
        let turned = m.registers("turned", (0..lanes).map(|at| !&flags[(at + 3) % lanes]));
        m.outputs("inverse", Format::BIT, &turned, 1, "turned and inverted");
        m
    };
    let verilog = text(build(48));
    assert_eq!(verilog.matches("<=").count(), 1, "{verilog}");
    assert!(verilog.contains("turned_q1[i] <= !flags[(i + 3) % 48];"), "{verilog}");
    crate::tools::checks::lint(&build(3200).finish().unwrap().emit("test", "").unwrap()).unwrap();
}

#[test]
fn a_delay_is_one_vector_between_the_ages_that_are_read() {
    let mut m = Builder::new("delays", "A byte at two ages.");
    let byte = m.input("fresh", BYTE, 0, "a byte");
    for age in [2, 9] {
        let late = m.align(&byte, age);
        m.output(&format!("late{age}"), BYTE, &late, age, "that byte");
    }
    let verilog = text(m);
    assert!(verilog.contains("{fresh_q9, fresh_q3to8} <= {fresh_q3to8, fresh_q2};"), "{verilog}");
}

#[test]
fn made_up_names_give_way_to_ports_and_to_each_other() {
    let mut m = Builder::new("names", "Ports with the names that the printer would choose.");
    m.dimension("lane", 2);
    let lanes = m.inputs("lane", BYTE, 2, 0, "bytes");
    let [key, exact, size] =
        ["key", "exact", "LANES"].map(|name| m.input(name, Format::BIT, 0, "a flag"));
    let entries =
        [1, 2].map(|factor| Table::new("times", Format::BIT, 0, |key| factor * key).at(&key));
    let limits = [100, 200].map(|limit| Value::named("LIMIT", limit, "a constant"));
    let sums = (0..2).map(|at| &lanes[at] + &entries[at] + &limits[at] + &exact + &size);
    let sums =
        m.registers("sum", sums.map(|sum| sum.narrow(BYTE, Rounding::Floor, Overflow::Saturate)));
    m.outputs("sums", BYTE, &sums, 1, "of all those");
    Harness::of(m.finish()).run(40, (), |(), word| {
        let lanes = word.noise("lane", BYTE);
        let [key, exact, size] =
            ["key", "exact", "LANES"].map(|name| word.noise(name, Format::BIT)[0]);
        let sum = |at: usize| (lanes[at] + (at as i64 + 1) * (key + 100) + exact + size).min(127);
        word.expect("sums", &[sum(0), sum(1)]);
    });
}

#[test]
fn a_header_says_only_what_holds_for_its_module() {
    let header = |lanes: usize, is_registered: bool| {
        let mut m = Builder::new("copy", "A copy.");
        m.dimension(if is_registered { "lane" } else { "tap" }, lanes);
        let mut values = m.inputs("given", BYTE, lanes, 0, "bytes");
        if is_registered {
            values = m.registers("copy", values);
        }
        m.outputs("taken", BYTE, &values, is_registered.into(), "the same");
        let verilog = text(m);
        ["Lane 0 is the oldest", "packed without gaps", "no registers"]
            .map(|it| verilog.contains(it))
    };
    assert_eq!(header(4, true), [true, true, false]);
    assert_eq!(header(4, false), [false, true, true]);
    assert_eq!(header(1, true), [false, false, false]);
}
