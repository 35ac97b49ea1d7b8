use std::collections::BTreeMap;
use std::fmt::Display;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Values;
use crate::hdl::hierarchy::no_port;
use crate::numeric::Format;
use crate::verilog::{Direction, Port};

/// One word of a run, for a model to fill in. Numbers are raw integers, and random ones are seeded.
///
/// A wrong port name or an input out of range fails [`Harness::check`](super::Harness::check).
#[derive(Debug)]
pub struct Word {
    /// Words since the last reset.
    pub index: usize,
    pub(crate) random: Xoshiro256PlusPlus,
    words: usize,
    ports: Vec<Port>,
    pub(super) goals: BTreeMap<String, bool>,
    pub(super) values: Values,
    pub(super) misuse: Option<String>,
}

impl Word {
    pub(super) fn new(words: usize, ports: Vec<Port>) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(1);
        Self {
            index: 0,
            random,
            words,
            ports,
            goals: BTreeMap::new(),
            values: Values::new(),
            misuse: None,
        }
    }

    /// Sets an input. One that is left out gets random bits, which the module must ignore.
    pub fn give<T: Copy + TryInto<i64>>(&mut self, port: &str, lanes: &[T]) {
        self.set(Direction::Input, port, lanes);
    }

    /// Sets an output's expected value. One that is left out is not checked for this word.
    pub fn expect<T: Copy + TryInto<i64>>(&mut self, port: &str, lanes: &[T]) {
        self.set(Direction::Output, port, lanes);
    }

    /// Drives an input with random numbers of `format`, and returns them. An eighth of the run each
    /// is held at the minimum, held at the maximum, jumps between the two, and stays near zero.
    pub fn noise(&mut self, port: &str, format: Format) -> Vec<i64> {
        let (min, max) = (format.min() as i64, format.max() as i64);
        let lanes = self.lanes(port);
        let draw = |_| match 8 * self.index / self.words {
            1 => min,
            2 => max,
            4 => [min, max][self.random.random_range(0..2)],
            6 => format.saturate(self.random.random_range(-4..=4)),
            _ => self.random.random_range(min..=max),
        };
        let lanes: Vec<i64> = (0..lanes).map(draw).collect();
        self.give(port, &lanes);
        lanes
    }

    /// Like [`noise`](Self::noise), for levels and Gray codes.
    #[cfg(test)]
    pub(crate) fn symbols(&mut self, port: &str, format: Format) -> Vec<u8> {
        self.noise(port, format).into_iter().map(|symbol| symbol as u8).collect()
    }

    /// Drives a one-bit input high with probability `chance`, and returns it.
    pub fn flag(&mut self, port: &str, chance: f64) -> bool {
        let flag = self.random.random_bool(chance);
        self.give(port, &[flag]);
        flag
    }

    /// A coverage goal: the test fails unless `reached` is true for at least one word.
    pub fn goal(&mut self, name: impl Display, reached: bool) {
        *self.goals.entry(name.to_string()).or_default() |= reached;
    }

    /// Adds two coverage goals: `lanes` must reach the minimum and the maximum of `format`.
    pub fn goal_rails(&mut self, name: &str, format: Format, lanes: &[i64]) {
        for rail in [format.min(), format.max()] {
            self.goal(format!("{name} at {rail}"), lanes.contains(&(rail as i64)));
        }
    }

    /// An input's lane count; for a wrong name, the largest of any, so that the model can go on.
    fn lanes(&mut self, port: &str) -> usize {
        let most = self.ports.iter().map(|port| port.lanes).fold(1, usize::max);
        self.port(Direction::Input, port).map_or(most, |port| port.lanes)
    }

    pub(super) fn port(&mut self, direction: Direction, name: &str) -> Option<Port> {
        let ports = || self.ports.iter().filter(|port| port.direction == direction);
        let found = ports().find(|port| port.name == name).cloned();
        if found.is_none() && self.misuse.is_none() {
            let kind = if direction == Direction::Input { "input" } else { "output" };
            self.misuse = Some(no_port("the module", kind, name, ports().map(|port| &port.name)));
        }
        found
    }

    fn set<T: Copy + TryInto<i64>>(&mut self, direction: Direction, name: &str, lanes: &[T]) {
        let Some(port) = self.port(direction, name) else { return };
        let format = match port.signed {
            true => Format::signed(port.lane_width, 0),
            false => Format::unsigned(port.lane_width, 0),
        };
        // An expected output out of range is left for the comparison to report as a mismatch.
        let fits = |&raw: &i64| {
            direction == Direction::Output
                || (format.min()..=format.max()).contains(&i128::from(raw))
        };
        let raws: Option<Vec<i64>> =
            lanes.iter().map(|&lane| lane.try_into().ok().filter(fits)).collect();
        match raws.filter(|raws| raws.len() == port.lanes) {
            Some(raws) => drop(self.values.insert(port.name, raws)),
            None => {
                let problem = format!(
                    "`{name}` takes {} numbers from {} to {}",
                    port.lanes,
                    format.min(),
                    format.max()
                );
                self.misuse.get_or_insert(format!("word {}: {problem}", self.index));
            }
        }
    }
}
