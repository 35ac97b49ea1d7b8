//! Co-simulates one module against its golden model, a word at a time.
//!
//! A test says what goes in with each word and what must come out. The harness does the timing:
//! it delays each port by its age, adds idle clocks that carry junk, and resets in mid-run.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::rc::Rc;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Fault, Module};
use crate::numeric::Format;
use crate::tools::{Simulator, Vectors, checks, simulate};
use crate::verilog::{Direction, Port, Rtl};

const IDLE_SHARE: f64 = 0.2;

/// The lanes of some ports, by name.
type Values = BTreeMap<String, Vec<i64>>;

/// A module under test.
pub struct Harness {
    module: Rc<Module>,
    rtl: Rtl,
    simulators: &'static [Simulator],
    strobes: &'static [&'static str],
}

/// One word of a run, for a test to fill in.
pub struct Word<'a> {
    /// Words since the last reset.
    pub index: usize,
    /// Seeded, so that every run is the same.
    pub random: &'a mut Xoshiro256PlusPlus,
    words: usize,
    ports: &'a [Port],
    goals: &'a mut BTreeMap<String, bool>,
    values: Values,
}

/// The inputs of each clock, and what the outputs must show.
struct Script {
    inputs: Vectors,
    expected: Vec<Expectation>,
}

struct Expectation {
    clock: usize,
    word: usize,
    port: String,
    lanes: Vec<i64>,
}

impl Harness {
    /// Tests `module` in Icarus, which builds fast and shows X.
    pub fn new(module: Result<Rc<Module>, Fault>) -> Self {
        let module = module.unwrap();
        let rtl = module.emit("test", "cargo test").unwrap();
        Self { module, rtl, simulators: &[Simulator::Icarus], strobes: &[] }
    }

    /// Tests in Verilator as well.
    pub fn in_both_simulators(self) -> Self {
        Self { simulators: &[Simulator::Icarus, Simulator::Verilator], ..self }
    }

    /// Tests in Verilator alone, for a long run.
    pub fn in_verilator(self) -> Self {
        Self { simulators: &[Simulator::Verilator], ..self }
    }

    /// Names the outputs that show each word for one clock only, and zero after it.
    pub fn with_strobes(self, strobes: &'static [&'static str]) -> Self {
        Self { strobes, ..self }
    }

    /// Runs `words` words, resets, and runs as many again. Each run steps a fresh copy of `model`.
    ///
    /// # Panics
    ///
    /// If an output differs or is never compared, a goal is missed, or lint or Yosys objects.
    pub fn run<M: Clone>(&self, words: usize, model: M, mut step: impl FnMut(&mut M, &mut Word)) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut goals = BTreeMap::new();
        let mut script = Script { inputs: Vectors::inputs(&self.rtl), expected: Vec::new() };
        for mut model in [model.clone(), model] {
            let make = |index| {
                let (random, goals, ports) = (&mut random, &mut goals, &self.rtl.ports);
                let mut word = Word { index, random, words, ports, goals, values: Values::new() };
                step(&mut model, &mut word);
                word.values
            };
            let run: Vec<Values> = (0..words).map(make).collect();
            self.schedule(&run, &mut script, &mut random);
        }

        assert!(!script.expected.is_empty(), "no word was compared");
        for (Port { name, .. }, _) in self.data_ports(Direction::Output) {
            assert!(script.expected.iter().any(|e| e.port == *name), "{name} was never compared");
        }
        goals.retain(|_, reached| !*reached);
        assert!(goals.is_empty(), "the stimulus never reached {:?}", goals.keys());
        for &simulator in self.simulators {
            self.compare(simulator, &script);
        }
        for check in [checks::lint, checks::yosys_check] {
            check(&self.rtl).unwrap_or_else(|error| panic!("{error}"));
        }
    }

    /// Each port but clock, reset and enable, with its age.
    fn data_ports(&self, direction: Direction) -> impl Iterator<Item = (&Port, usize)> {
        let ports = self.rtl.ports.iter().filter(move |port| port.direction == direction);
        ports.filter_map(|port| Some((port, self.module.port_age(&port.name)? as usize)))
    }

    /// Adds one clock of reset and then `run`. Junk pushes its last word out, so the next reset
    /// meets a full pipeline.
    fn schedule(&self, run: &[Values], script: &mut Script, random: &mut Xoshiro256PlusPlus) {
        let oldest = |direction| self.data_ports(direction).map(|(_, age)| age).max().unwrap_or(0);
        let (oldest_input, oldest_output) = (oldest(Direction::Input), oldest(Direction::Output));
        // Both kinds of reset come up: the one in mid-run has the enable high.
        let mut enabled = !script.inputs.is_empty();
        self.drive(script, true, enabled, |_, _| None, random);

        let mut taken = 0;
        while taken < run.len() + oldest_output {
            let was_enabled = std::mem::replace(&mut enabled, !random.random_bool(IDLE_SHARE));
            let word_at = |age| usize::checked_sub(taken, age).filter(|&word| word < run.len());
            for (Port { name, .. }, age) in self.data_ports(Direction::Output) {
                let Some(word) = word_at(age) else { continue };
                let Some(mut lanes) = run[word].get(name).cloned() else { continue };
                if !was_enabled && self.strobes.contains(&name.as_str()) {
                    lanes.fill(0);
                }
                // Only an output that is behind a register is sure to ignore an idle clock's junk.
                if enabled || age > oldest_input {
                    let clock = script.inputs.len();
                    script.expected.push(Expectation { clock, word, port: name.clone(), lanes });
                }
            }
            let given = |name: &str, age| run[word_at(age).filter(|_| enabled)?].get(name).cloned();
            self.drive(script, false, enabled, given, random);
            taken += usize::from(enabled);
        }
    }

    /// Adds one clock, with junk on each input that is not `given` by its name and age.
    fn drive(
        &self,
        script: &mut Script,
        reset: bool,
        enabled: bool,
        given: impl Fn(&str, usize) -> Option<Vec<i64>>,
        random: &mut Xoshiro256PlusPlus,
    ) {
        let inputs = self.rtl.ports[1..].iter().filter(|port| port.direction == Direction::Input);
        let lanes_of = |port: &Port| match self.module.port_age(&port.name) {
            Some(age) => given(&port.name, age as usize).unwrap_or_else(|| junk(port, random)),
            None => vec![i64::from(if port.name == "rst" { reset } else { enabled })],
        };
        let lanes: Vec<Vec<i64>> = inputs.clone().map(lanes_of).collect();
        let row = inputs.zip(&lanes).map(|(port, lanes)| (port.name.as_str(), lanes.as_slice()));
        script.inputs.push(&row.collect::<Vec<_>>());
    }

    fn compare(&self, simulator: Simulator, script: &Script) {
        let outputs = simulate(simulator, &self.rtl, &script.inputs, None)
            .unwrap_or_else(|error| panic!("{error}"));
        for Expectation { clock, word, port, lanes } in &script.expected {
            let column = outputs.column(port);
            for (lane, &model) in lanes.iter().enumerate() {
                let verilog = column.known(*clock, lane);
                assert!(
                    verilog == Some(model),
                    "{} in {simulator}, clock {clock}, word {word}, {port} lane {lane}: \
                     the model gives {model}, the Verilog {}",
                    self.rtl.top,
                    verilog.map_or("X".to_owned(), |value| value.to_string()),
                );
            }
        }
    }
}

/// Any bits, also those that the port's format rules out.
fn junk(port: &Port, random: &mut Xoshiro256PlusPlus) -> Vec<i64> {
    let spare = 64 - port.lane_width;
    let extend =
        |bits: u64| if port.signed { bits as i64 >> spare } else { (bits >> spare) as i64 };
    (0..port.lanes).map(|_| extend(random.random())).collect()
}

impl Word<'_> {
    /// Sets an input. One that is left out gets junk, which the module must ignore.
    pub fn give<T: Copy + TryInto<i64, Error: Debug>>(&mut self, port: &str, lanes: &[T]) {
        self.set(Direction::Input, port, lanes);
    }

    /// Sets what an output must show. One that is left out may show anything for this word.
    pub fn expect<T: Copy + TryInto<i64, Error: Debug>>(&mut self, port: &str, lanes: &[T]) {
        self.set(Direction::Output, port, lanes);
    }

    /// Gives an input random numbers of `format`, and returns them. An eighth of the run is stuck
    /// at each rail, another jumps between the rails, and another stays near zero.
    pub fn noise(&mut self, port: &str, format: Format) -> Vec<i64> {
        let (min, max) = (format.min() as i64, format.max() as i64);
        let lanes = self.lanes(Direction::Input, port);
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
    pub fn symbols(&mut self, port: &str, format: Format) -> Vec<u8> {
        self.noise(port, format).into_iter().map(|symbol| symbol as u8).collect()
    }

    /// Gives a one-bit input that is set with this `chance`, and returns it.
    pub fn flag(&mut self, port: &str, chance: f64) -> bool {
        let flag = self.random.random_bool(chance);
        self.give(port, &[flag]);
        flag
    }

    /// Names a state that some word must have `reached`, or else the test fails.
    pub fn goal(&mut self, name: impl Display, reached: bool) {
        *self.goals.entry(name.to_string()).or_default() |= reached;
    }

    /// Makes both ends of `format` goals for `lanes`.
    pub fn goal_rails(&mut self, name: &str, format: Format, lanes: &[i64]) {
        for rail in [format.min(), format.max()] {
            self.goal(format!("{name} at {rail}"), lanes.contains(&(rail as i64)));
        }
    }

    fn lanes(&self, direction: Direction, name: &str) -> usize {
        let port = self.ports.iter().find(|port| port.name == name && port.direction == direction);
        port.unwrap_or_else(|| panic!("no {direction:?} is called {name}")).lanes
    }

    fn set<T: Copy + TryInto<i64, Error: Debug>>(
        &mut self,
        way: Direction,
        port: &str,
        lanes: &[T],
    ) {
        assert_eq!(lanes.len(), self.lanes(way, port), "lanes of {port}");
        let lanes = lanes.iter().map(|&lane| lane.try_into().unwrap());
        self.values.insert(port.to_owned(), lanes.collect());
    }
}

mod tests {
    use super::*;
    use crate::hdl::Builder;

    const BYTE: Format = Format::signed(8, 0);

    /// Gives each word's input with the next word.
    fn delay() -> Harness {
        let mut m = Builder::new("delay", "A delay of one word.");
        let input = m.input("new", BYTE, 1, "this word's");
        let kept = m.state("kept", BYTE, 0, 1);
        let earlier = m.register("earlier", &kept.previous);
        m.update(kept, input);
        m.output("old", BYTE, &earlier, 2, "the last word's");
        Harness::new(m.finish())
    }

    fn step(kept: &mut i64, word: &mut Word) {
        word.expect("old", &[*kept]);
        *kept = word.noise("new", BYTE)[0];
    }

    fn run_edited(from: &str, to: &str) {
        let mut harness = delay();
        harness.rtl.files[0].text = harness.rtl.files[0].text.replace(from, to);
        harness.run(40, 0, step);
    }

    #[test]
    #[should_panic(expected = "word 39, old lane 0: the model gives 999")]
    fn a_wrong_last_word_fails() {
        delay().run(40, 0, |kept, word| {
            *kept = if word.index == 39 { 999 } else { *kept };
            step(kept, word);
        });
    }

    #[test]
    #[should_panic(expected = "the model gives")]
    fn an_ignored_enable_fails() {
        run_edited("if (ce)", "if (1'b1)");
    }

    #[test]
    #[should_panic(expected = "word 0, old lane 0: the model gives 0")]
    fn a_reset_that_works_only_at_power_up_fails() {
        run_edited("if (rst_q1)", "if (rst_q1 && $time < 100)");
    }

    #[test]
    #[should_panic(expected = "no word was compared")]
    fn comparing_nothing_fails() {
        delay().run(40, (), |_, _| {});
    }

    #[test]
    #[should_panic(expected = "never reached [\"overflow\"]")]
    fn a_missed_goal_fails() {
        delay().run(40, 0, |kept, word| {
            step(kept, word);
            word.goal("overflow", *kept > 127);
        });
    }
}
