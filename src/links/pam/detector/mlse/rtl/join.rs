//! Add-compare-select: the best paths through one stretch of the trellis and then the next.

use crate::hdl::{Builder, Value};
use crate::links::pam::detector::mlse::Trellis;
use crate::numeric::Format;

/// A stretch has an *entry* for each state that it starts from and each *tail*: its last symbols,
/// as many as a state holds. An entry is the cost of the best such path, and its other symbols.
///
/// All that has come before is a stretch too, with one start. Its entries are the states.
#[derive(Clone, Copy)]
pub struct Join<'a> {
    pub trellis: &'a Trellis,
    /// The starts of the earlier stretch.
    pub starts: usize,
    /// The symbols in the tails of the earlier stretch and of the later one.
    pub tails: [usize; 2],
}

impl<'a> Join<'a> {
    /// From all that has come before, through so many `symbols`.
    pub fn of_states(trellis: &'a Trellis, symbols: usize) -> Self {
        Self { trellis, starts: 1, tails: [trellis.memory, symbols.min(trellis.memory)] }
    }

    /// The symbols in the tail of both together.
    pub fn tail(&self) -> usize {
        (self.tails[0] + self.tails[1]).min(self.trellis.memory)
    }

    /// The symbols of the two tails that are not in that one, and so are chosen here.
    pub fn chosen(&self) -> usize {
        self.tails[0] + self.tails[1] - self.tail()
    }

    /// Calls `make` for each joined entry, with its index and with each way to reach it: an entry
    /// of the earlier stretch and one of the later.
    fn each_entry<R>(
        &self,
        m: &mut Builder,
        mut make: impl FnMut(&mut Builder, usize, &[[usize; 2]]) -> R,
    ) -> Vec<R> {
        let trellis = self.trellis;
        let [earlier, later, ends, ways] =
            [self.tails[0], self.tails[1], self.tail(), self.chosen()]
                .map(|symbols| trellis.sequences(symbols));
        let entry = |m: &mut Builder, entry: usize| {
            let way = |chosen: usize| {
                let tails = chosen * ends + entry % ends;
                let first = entry / ends * earlier + tails / later;
                [first, first % trellis.states() * later + tails % later]
            };
            make(m, entry, &Vec::from_iter((0..ways).map(way)))
        };
        // With a loop for each part of an entry's index, all that it reads is a sum of their multiples.
        let loops = [("start", self.starts), ("kept", ends / later), ("tail", later)];
        nested(m, &loops, 0, &mut { entry })
    }

    /// The cost of each joined entry, and in a register the way that it takes.
    pub fn select(&self, m: &mut Builder, [earlier, later]: [&[Value]; 2]) -> [Vec<Value>; 2] {
        let metric = self.trellis.metric();
        let entries = self.each_entry(m, |m, _, ways| {
            let total =
                |&[first, second]: &[usize; 2]| (&earlier[first] + &later[second]).wrapped(metric);
            let totals = m.wires("total[way]", ways.iter().map(total));
            let way = cheapest(m, self.trellis, &totals);
            (m.wire("least", way.choose(&totals)), m.register("taken", way))
        });
        let (costs, taken) = entries.into_iter().unzip();
        [costs, taken]
    }

    /// For each joined entry, the symbols before its tail, oldest first: those of the earlier
    /// stretch's `paths`, the chosen ones, and those of the later's. `name` names what it `keeps`.
    pub fn paths(
        &self,
        m: &mut Builder,
        taken: &[Value],
        paths: [&[Vec<Value>]; 2],
        mut keep: impl FnMut(&mut Builder, Vec<Value>) -> Vec<Value>,
    ) -> Vec<Vec<Value>> {
        let (bits, symbol) =
            (self.trellis.shape.pam.bits() as usize, self.trellis.shape.pam.format());
        self.each_entry(m, |m, entry, ways| {
            let taken = &taken[entry];
            let of_side = |side: usize| {
                let length = paths[side].first().map_or(0, Vec::len);
                let options = move |at: usize| {
                    Vec::from_iter(ways.iter().map(|way| paths[side][way[side]][at].clone()))
                };
                (0..length).map(move |at| taken.choose(&options(at)))
            };
            let digit = |back: usize| taken.scaled(-((back * bits) as i32)).wrapped(symbol);
            let chosen = (0..self.chosen()).rev().map(digit);
            keep(m, of_side(0).chain(chosen).chain(of_side(1)).collect())
        })
    }
}

/// Calls `make` within these `loops`, with the index that they make of `outer`. A loop of one is
/// left out.
fn nested<R>(
    m: &mut Builder,
    loops: &[(&str, usize)],
    outer: usize,
    make: &mut impl FnMut(&mut Builder, usize) -> R,
) -> Vec<R> {
    let Some((&(name, count), inner)) = loops.split_first() else { return vec![make(m, outer)] };
    if count == 1 {
        return nested(m, inner, outer, make);
    }
    let made = m.each(name, 0..count, |m, at| nested(m, inner, outer * count + at, make));
    made.into_iter().flatten().collect()
}

/// The index of the least of some wrapped `metrics`, the first on a tie, by a knock-out between
/// ever larger groups. Each round compares all that might meet in it, without waiting for the round
/// before, so only one carry chain lies in the way.
pub fn cheapest(m: &mut Builder, trellis: &Trellis, metrics: &[Value]) -> Value {
    let signed = Format::signed(trellis.metric().width(), 0);
    // Each group's winner, counted from its first.
    let (mut winners, mut size) = (vec![Value::from(0); metrics.len()], 1);
    while winners.len() > 1 {
        let joined = 2 * size;
        let play = |m: &mut Builder, group: usize| {
            let (both, metrics) = (&winners[2 * group..], &metrics[group * joined..]);
            let loops = [("later", size), ("earlier", size)];
            let beats = nested(m, &loops, 0, &mut |m, pair| {
                let excess = (&metrics[size + pair / size] - &metrics[pair % size]).wrapped(signed);
                m.wire(format!("excess_of{joined}"), excess).is_negative()
            });
            // With a multiplexer here, Yosys would share the subtractors, and chain the rounds again.
            let decides = |(pair, beats): (usize, Value)| {
                both[1].equals(pair / size) & both[0].equals(pair % size) & beats
            };
            let wins = beats.into_iter().enumerate().map(decides).reduce(|any, wins| any | wins);
            let is_later = m.wire(format!("later_wins_of{joined}"), wins.unwrap_or(0.into()));
            if size == 1 {
                return is_later;
            }
            let winner = Value::join(&[is_later.select(&both[1], &both[0]), is_later]);
            m.wire(format!("winner_of{joined}"), winner)
        };
        winners = nested(m, &[("group", winners.len() / 2)], 0, &mut { play });
        size = joined;
    }
    winners.swap_remove(0)
}
