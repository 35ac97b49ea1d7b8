//! Pipelined trees that reduce many values to one.

use super::builder::Builder;
use super::value::Value;
use crate::numeric::{Format, ceil_log2};

/// Two-input levels of a tree between registers.
const LEVELS_PER_STAGE: u32 = 2;

/// The latency in clocks of [`Builder::sum`] over `count` values: `max(1, ceil(log4 count))`. Even
/// one value is registered, so that a tree always ends a pipeline stage.
pub fn tree_stages(count: usize) -> u32 {
    ceil_log2(count).div_ceil(LEVELS_PER_STAGE).max(1)
}

/// The latency in clocks of [`Builder::sum_by_threes`] over `count` values.
pub(crate) fn stages_by_threes(count: usize) -> u32 {
    1 + count.saturating_sub(1).max(1).ilog(3)
}

/// The terms that [`Builder::long_sum`] adds in its first clock, while they are still narrow.
const NARROW_TERMS: usize = 4;

/// The latency in clocks of [`Builder::long_sum`] over `count` values.
pub(crate) fn long_sum_stages(count: usize) -> u32 {
    match count.div_ceil(NARROW_TERMS) {
        ..=1 => tree_stages(count),
        groups => tree_stages(NARROW_TERMS) + stages_by_threes(groups),
    }
}

impl Builder {
    /// The exact sum of `terms`, from a pipelined adder tree of [`tree_stages`] clocks.
    pub fn sum(&mut self, name: &str, terms: &[Value]) -> Value {
        self.sum_plus(name, terms, &0.into())
    }

    /// The exact sum of `terms` and of `late`, which joins in the last stage.
    pub(crate) fn sum_plus(&mut self, name: &str, terms: &[Value], late: &Value) -> Value {
        self.tree(name, terms, late, LEVELS_PER_STAGE)
    }

    /// The same, with so many two-input `levels` between registers.
    pub(crate) fn tree(&mut self, name: &str, terms: &[Value], late: &Value, levels: u32) -> Value {
        // Each inner sum has a name, and so its own width and carry chain. Synthesis would otherwise
        // merge them into compressors that take twice the LUTs.
        let (mut terms, mut level) = (terms.to_vec(), 0);
        while terms.len() > 2 {
            level += 1;
            let name = format!("{name}_of{}[pair]", 1 << level);
            let make = if level % levels == 0 { Self::registers } else { Self::wires };
            terms = make(self, &name, terms.chunks(2).map(Value::total).collect::<Vec<_>>());
        }
        let mut total = Value::total(&terms);
        if late.as_constant().is_none() && terms.len() > 1 {
            total = self.wire(format!("{name}_early"), total);
        }
        self.register(name, total + late)
    }

    /// The exact sum of wide `terms`, three at a time: a row of full adders and one carry chain fit
    /// in a fast clock, where two long carry chains do not.
    pub(crate) fn sum_by_threes(&mut self, name: &str, terms: &[Value]) -> Value {
        let (mut terms, mut covered) = (terms.to_vec(), 1);
        while terms.len() > 3 {
            covered *= 3;
            // A lone term would wait in an SRL, which is slow, so the last four make two pairs.
            let (triples, pairs) = terms.split_at(terms.len() - terms.len() * 2 % 3 * 2);
            let sums = Vec::from_iter(triples.chunks(3).chain(pairs.chunks(2)).map(Value::total));
            terms = self.registers(&format!("{name}_of{covered}[triple]"), sums);
        }
        self.register(name, Value::total(&terms))
    }

    /// The exact sum of many `terms` on a fast clock. Their count is a power of two.
    pub(crate) fn long_sum(&mut self, name: &str, terms: &[Value]) -> Value {
        if terms.len() <= NARROW_TERMS {
            return self.sum(name, terms);
        }
        let part = format!("{name}_part");
        let parts = self.each("group", terms.chunks(NARROW_TERMS), |m, group| m.sum(&part, group));
        self.sum_by_threes(name, &parts)
    }

    /// `a + b - taken` with one carry chain, behind a row of full adders (carry-save). That takes the
    /// LUTs of two adders, and less time.
    pub(crate) fn sum_less(&mut self, name: &str, [a, b]: [&Value; 2], taken: &Value) -> Value {
        let exact = (a + b - taken).format();
        let [a, b, c] = [a, b, taken].map(|it| it.padded(exact.frac()));
        let c = c.inverted();
        let bits = self.wire(format!("{name}_bits"), &a ^ &b ^ &c);
        let carries = self.wire(format!("{name}_carries"), (&a & &b) | (c & (a | b)));
        carries.scaled(1).plus_logic(&bits, &1.into()).wrapped(exact.full()).retype(exact)
    }

    /// The sum of the named `value` over the latest `words`, one age older. It starts from zeros.
    pub(crate) fn moving_sum(&mut self, name: &str, value: &Value, words: usize) -> Value {
        if words == 1 {
            return self.register(name, value);
        }
        let (format, age) = (value.format().sum_of(words), self.age_of(name, value).unwrap_or(0));
        let leaving = self.earlier(&format!("{name}_leaving"), value, words as u32);
        let total = self.state(name, format, 0, age);
        let next = self.sum_less(name, [&total.previous, value], &leaving).known_within(format);
        self.update(total, next)
    }

    /// A comparator tree: the best of `entries`, each a record of the named `fields`. A later entry
    /// wins only if `displaces(later, earlier)`, so the earliest wins a tie.
    pub(crate) fn tournament<const N: usize>(
        &mut self,
        name: &str,
        fields: [&str; N],
        mut entries: Vec<[Value; N]>,
        rounds_per_clock: u32,
        displaces: impl Fn(&[Value; N], &[Value; N]) -> Value,
    ) -> [Value; N] {
        let rounds = ceil_log2(entries.len()).max(1);
        let formats: [_; N] = std::array::from_fn(|field| {
            let formats = entries.iter().map(|entry| entry[field].format());
            formats.fold(entries[0][field].format(), Format::union)
        });
        let mut first_has_bye = false;
        for round in 1..=rounds {
            let ends_stage = (rounds - round).is_multiple_of(rounds_per_clock);
            let stem =
                if round == rounds { name.to_owned() } else { format!("{name}_round{round}") };
            let play = |m: &mut Self, pair: &[[Value; N]]| {
                let (earlier, later) = (&pair[0], &pair[pair.len() - 1]);
                let swap = if pair.len() == 2 { displaces(later, earlier) } else { 0.into() };
                let swap = m.wire(format!("{stem}_swap"), swap);
                std::array::from_fn(|field| {
                    // One format for all of a field's entries lets one loop describe the round.
                    let winner = swap.select(&later[field], &earlier[field]).retype(formats[field]);
                    let name = format!("{stem}_{}", fields[field]);
                    if ends_stage { m.register(name, winner) } else { m.wire(name, winner) }
                })
            };
            // The two ends take turns to sit a round out. An entry that sat out many would wait in
            // an SRL, which is slow.
            let is_odd = entries.len() % 2 == 1;
            first_has_bye ^= is_odd;
            let (bye, others) = entries.split_at(usize::from(is_odd && first_has_bye));
            entries = match round == rounds {
                true => vec![play(self, &entries)],
                false => self.each("pair", bye.chunks(1).chain(others.chunks(2)), play),
            };
        }
        entries.swap_remove(0)
    }
}
