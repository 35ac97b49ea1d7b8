//! Random expressions over mixed formats, against `i128` arithmetic.

use std::ops::Range;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Builder, Harness, Table, Value};
use crate::numeric::{Format, Overflow, Rounding};

const WORDS: usize = 48;
const INPUTS: usize = 12;
const EXPRESSIONS: usize = 150;
/// The widest operand, so that any result fits a port's lane.
const WIDEST: u32 = 24;

/// A value, with the raw integer that it must have for each word.
#[derive(Clone)]
struct Term {
    value: Value,
    raws: Vec<i128>,
    frac: i32,
}

impl Term {
    fn new(value: Value, frac: i32, raw: impl FnMut(usize) -> i128) -> Self {
        let (raws, format) = (Vec::from_iter((0..WORDS).map(raw)), value.format());
        assert_eq!(format.frac(), frac, "{value:?}");
        for raw in &raws {
            assert!((format.min()..=format.max()).contains(raw), "{raw} escapes {value:?}");
        }
        Self { value, raws, frac }
    }

    /// The raw integer of a word with `frac` bits after the point.
    fn at(&self, word: usize, frac: i32, rounding: Rounding) -> i128 {
        let raw = self.raws[word];
        if frac >= self.frac {
            return raw << (frac - self.frac);
        }
        let unit = 1 << (self.frac - frac);
        let (floor, twice_rest) = (raw.div_euclid(unit), 2 * raw.rem_euclid(unit));
        let up = twice_rest > unit || (twice_rest == unit && floor % 2 != 0);
        floor + i128::from(up && rounding == Rounding::NearestEven)
    }

    /// A constant in place of a term that never changes. Ranges cannot see that `x ^ x` is
    /// zero, but lint can, and rightly warns of a comparison that this decides.
    fn comparand(&self) -> Value {
        let fixed = self.raws.iter().all(|&raw| raw == self.raws[0]);
        if fixed { Value::constant(self.raws[0], self.frac) } else { self.value.clone() }
    }
}

struct Forest {
    m: Builder,
    random: Xoshiro256PlusPlus,
    inputs: Vec<Term>,
    names: usize,
}

impl Forest {
    /// Signed or unsigned, of all its bits or of any range.
    fn format(&mut self) -> Format {
        let (width, frac) = (self.random.random_range(1..=9), self.random.random_range(-2..=4));
        let min = self.random.random_range(-40..=20);
        match self.random.random_range(0..3) {
            0 => Format::signed(width, frac),
            1 => Format::unsigned(width, frac),
            _ => Format::range(min, min + self.random.random_range(1..=50), frac),
        }
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn add_input(&mut self) {
        let format = self.format();
        let value = self.m.input(&format!("in{}", self.inputs.len()), format, 0, "an operand");
        let (min, max) = (format.min(), format.max());
        let raw = |_| {
            [min, max, self.random.random_range(min..=max)][self.random.random_range(0..4).min(2)]
        };
        let term = Term::new(value, format.frac(), raw);
        self.inputs.push(term);
    }

    fn leaf(&mut self) -> Term {
        if self.random.random_bool(0.85) {
            return self.inputs.choose(&mut self.random).unwrap().clone();
        }
        let raw = *[-128, -7, -1, 0, 0, 1, 1, 2, 5, 64].choose(&mut self.random).unwrap();
        let frac = self.random.random_range(0..2);
        Term::new(Value::constant(raw, frac), frac, |_| raw)
    }

    fn operand(&mut self, depth: u32) -> Term {
        let term = self.tree(depth);
        if term.value.format().width() <= WIDEST && term.frac.abs() <= 10 {
            term
        } else {
            self.leaf()
        }
    }

    fn tree(&mut self, depth: u32) -> Term {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let a = self.operand(depth);
        match self.random.random_range(0..10) {
            0..4 => self.binary(&a, depth),
            4..7 => self.unary(&a),
            7..9 => self.narrowed(&a),
            _ => self.flag(&a, depth),
        }
    }

    fn binary(&mut self, a: &Term, depth: u32) -> Term {
        let b = self.operand(depth);
        let (x, y, frac) = (&a.value, &b.value, a.frac.max(b.frac));
        let pair = |word| [a, &b].map(|term| term.at(word, frac, Rounding::Floor));
        let aligned =
            |value, apply: fn([i128; 2]) -> i128| Term::new(value, frac, |n| apply(pair(n)));
        match self.random.random_range(0..9) {
            0 => aligned(x + y, |[x, y]| x + y),
            1 => aligned(x - y, |[x, y]| x - y),
            2 => aligned(x & y, |[x, y]| x & y),
            3 => aligned(x | y, |[x, y]| x | y),
            4 => aligned(x ^ y, |[x, y]| x ^ y),
            5 => Term::new(x * y, a.frac + b.frac, |n| a.raws[n] * b.raws[n]),
            6 => {
                let bits = |term: &Term, n: usize| {
                    term.raws[n].rem_euclid(1 << term.value.format().width())
                };
                let joined = Value::join(&[x.clone(), y.clone()]);
                Term::new(joined, 0, |n| bits(a, n) + (bits(&b, n) << x.format().width()))
            }
            _ => {
                let subject = self.operand(depth / 2);
                let flag = self.flag(&subject, depth / 2);
                Term::new(flag.value.select(x, y), frac, |n| pair(n)[1 - flag.raws[n] as usize])
            }
        }
    }

    fn unary(&mut self, a: &Term) -> Term {
        let (x, shift) = (&a.value, self.random.random_range(-4..=4));
        let each = |value, frac, apply: &dyn Fn(i128) -> i128| {
            Term::new(value, frac, |n| apply(a.raws[n]))
        };
        match self.random.random_range(0..8) {
            0 => each(-x, a.frac, &|x| -x),
            1 => each(x.magnitude(), a.frac, &i128::abs),
            2 => each(x.rough_magnitude(), a.frac, &|x| x.max(-x - 1)),
            3 => each(x.squared(), 2 * a.frac, &|x| x * x),
            4 => each(x.scaled(shift), a.frac - shift, &|x| x),
            5 => {
                let factor = self.random.random_range(-40..=40);
                each(x.times_constant(factor, shift), a.frac + shift, &|x| x * i128::from(factor))
            }
            6 if x.format().width() <= 5 => {
                let entry = |key: i64| key * key % 11 + i64::from(shift) - 3;
                let table = Table::new(&self.name("table"), x.format(), 1, entry);
                each(table.at(x), 1, &|x| entry(x as i64).into())
            }
            _ => {
                let name = self.name("wire");
                each(self.m.wire(name, x), a.frac, &|x| x)
            }
        }
    }

    fn narrowed(&mut self, a: &Term) -> Term {
        let format = self.format();
        let (frac, full) = (format.frac(), format.full());
        let rounding = *[Rounding::Floor, Rounding::NearestEven].choose(&mut self.random).unwrap();
        let rounded = |word| a.at(word, frac, rounding);
        match self.random.random_range(0..3) {
            0 => Term::new(a.value.round(frac, rounding), frac, rounded),
            1 => Term::new(a.value.narrow(format, rounding, Overflow::Saturate), frac, |n| {
                rounded(n).clamp(format.min(), format.max())
            }),
            _ => Term::new(a.value.narrow(format, rounding, Overflow::Wrap), frac, |n| {
                (rounded(n) - full.min()).rem_euclid(1 << full.width()) + full.min()
            }),
        }
    }

    fn flag(&mut self, a: &Term, depth: u32) -> Term {
        let (b, bit) = (self.operand(depth), self.random.random_range(0..12));
        let (x, y, frac) = (a.comparand(), b.comparand(), a.frac.max(b.frac));
        let order = |n| a.at(n, frac, Rounding::Floor).cmp(&b.at(n, frac, Rounding::Floor));
        let (value, holds): (Value, &dyn Fn(usize) -> bool) = match self.random.random_range(0..7) {
            0 => (x.less_than(y), &|n| order(n).is_lt()),
            1 => (x.at_most(y), &|n| order(n).is_le()),
            2 => (x.more_than(y), &|n| order(n).is_gt()),
            3 => (x.at_least(y), &|n| order(n).is_ge()),
            4 => (x.equals(y), &|n| order(n).is_eq()),
            5 => (a.value.is_negative(), &|n| a.raws[n] < 0),
            _ => (a.value.bit(bit), &|n| a.raws[n] >> bit & 1 == 1),
        };
        let negated = self.random.random_bool(0.3);
        Term::new(if negated { !value } else { value }, 0, |n| (holds(n) != negated).into())
    }
}

fn check(seeds: Range<u64>) {
    for seed in seeds {
        println!("seed {seed}");
        let m = Builder::new("random", "Random expressions.");
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut forest = Forest { m, random, inputs: Vec::new(), names: 0 };
        (0..INPUTS).for_each(|_| forest.add_input());
        let outputs =
            Vec::from_iter((0..EXPRESSIONS).map(|index| forest.tree(1 + index as u32 % 4)));
        for (index, Term { value, .. }) in outputs.iter().enumerate() {
            // A port that is wider than its value has to extend it.
            let format = if index % 3 == 0 {
                value.format().union(Format::signed(20, 0))
            } else {
                value.format()
            };
            forest.m.output(&format!("out{index}"), format, value, 0, "a result");
        }
        Harness::of(forest.m.finish()).run(WORDS, (), |_, word| {
            for (index, input) in forest.inputs.iter().enumerate() {
                word.give(&format!("in{index}"), &[input.raws[word.index]]);
            }
            for (index, output) in outputs.iter().enumerate() {
                word.expect(&format!("out{index}"), &[output.raws[word.index]]);
            }
        });
    }
}

#[test]
fn random_expressions_are_exact_and_lint_clean() {
    check(0..12);
}

#[test]
#[ignore = "a long sweep"]
fn many_more_random_expressions_are_exact_and_lint_clean() {
    check(12..100);
}
