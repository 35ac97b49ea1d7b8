//! Pipelined trees that reduce many values to one.

use super::builder::Builder;
use super::value::Value;
use crate::numeric::ceil_log2;

/// Two-input levels of a tree between registers.
const LEVELS_PER_STAGE: u32 = 2;

/// The latency in clocks of [`Builder::sum`] over `count` values: `max(1, ceil(log4 count))`. Even
/// one value is registered, so that a tree always ends a pipeline stage.
pub fn tree_stages(count: usize) -> u32 {
    ceil_log2(count).div_ceil(LEVELS_PER_STAGE).max(1)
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
        let mut terms = terms.to_vec();
        while terms.len() > 1 << levels {
            let part = |(part, group): (usize, &[Value])| {
                let name = format!("{name}_part{part}");
                let total = self.ripple(&name, group);
                self.register(name, total)
            };
            terms = terms.chunks(1 << levels).enumerate().map(part).collect();
        }
        let mut total = self.ripple(name, &terms);
        if late.as_constant().is_none() && terms.len() > 1 {
            total = self.wire(format!("{name}_early"), total);
        }
        self.register(name, total + late)
    }

    /// The sum of `terms` within a clock. Each inner sum has a name, and so its own width and carry
    /// chain; synthesis would otherwise merge them into compressors that take twice the LUTs.
    fn ripple(&mut self, name: &str, terms: &[Value]) -> Value {
        if terms.len() <= 2 {
            return Value::total(terms);
        }
        let (low, high) = terms.split_at(terms.len().div_ceil(2));
        let [low, high] = [("low", low), ("high", high)].map(|(side, half)| {
            let name = format!("{name}_{side}");
            let total = self.ripple(&name, half);
            if half.len() > 1 { self.wire(name, total) } else { total }
        });
        low + high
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
        for round in 1..=rounds {
            let ends_stage = (rounds - round).is_multiple_of(rounds_per_clock);
            let play = |(index, pair): (usize, &[[Value; N]])| {
                let game = format!("{name}_round{round}_{index}");
                let (earlier, later) = (&pair[0], &pair[pair.len() - 1]);
                let swap = if pair.len() == 2 { displaces(later, earlier) } else { 0.into() };
                let swap = self.wire(format!("{game}_swap"), swap);
                let stem = if round == rounds { name } else { &game };
                std::array::from_fn(|field| {
                    let winner = swap.select(&later[field], &earlier[field]);
                    let name = format!("{stem}_{}", fields[field]);
                    if ends_stage { self.register(name, winner) } else { self.wire(name, winner) }
                })
            };
            entries = entries.chunks(2).enumerate().map(play).collect();
        }
        entries.swap_remove(0)
    }
}
