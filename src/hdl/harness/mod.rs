//! Co-simulates one module against its golden model, a word at a time.

#[cfg(test)]
mod tests;
mod word;

use std::collections::BTreeMap;
use std::rc::Rc;

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

pub use word::Word;

use super::Module;
use crate::error::{Error, Result};
use crate::tools::{Simulator, Vectors, checks, simulate};
use crate::verilog::{Direction, Port, Rtl};

const IDLE_SHARE: f64 = 0.2;

/// The lanes of some ports, by name.
type Values = BTreeMap<String, Vec<i64>>;

/// Co-simulates a module against a model, which needs to know nothing of the pipeline's timing.
///
/// The model gives each word's inputs and expected outputs. The harness delays each port by its
/// age, adds idle clocks with random inputs, and resets in mid-run. See the [example](super).
#[derive(Debug)]
pub struct Harness {
    module: Rc<Module>,
    simulators: Vec<Simulator>,
    strobes: Vec<String>,
    lints: bool,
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
    pub fn new(module: Rc<Module>) -> Self {
        Self { module, simulators: vec![Simulator::Icarus], strobes: Vec::new(), lints: false }
    }

    /// Tests in each of `simulators` instead. Verilator suits a long run.
    pub fn in_simulators(self, simulators: &[Simulator]) -> Self {
        Self { simulators: simulators.to_vec(), ..self }
    }

    /// Names the outputs that are [strobes](super::Builder::strobe): zero after an idle clock.
    pub fn with_strobes(self, strobes: &[&str]) -> Self {
        Self { strobes: strobes.iter().map(|&name| name.to_owned()).collect(), ..self }
    }

    /// Also requires that Verilator's lint and Yosys's structural check are silent.
    pub fn linted(self) -> Self {
        Self { lints: true, ..self }
    }

    /// Runs `words` words, resets, and runs as many again. Each run starts from a clone of `model`,
    /// and calls `step` for each word to set its inputs and expected outputs.
    ///
    /// # Errors
    ///
    /// If `step` misuses a port, an output differs or is never compared, a goal is missed, or a
    /// tool is missing or objects.
    pub fn check<M: Clone>(
        &self,
        words: usize,
        model: M,
        step: impl FnMut(&mut M, &mut Word),
    ) -> Result<()> {
        self.check_rtl(&self.module.emit("test", "its test")?, words, model, step)
    }

    fn check_rtl<M: Clone>(
        &self,
        rtl: &Rtl,
        words: usize,
        model: M,
        mut step: impl FnMut(&mut M, &mut Word),
    ) -> Result<()> {
        let fault =
            |problem: String| Error::check(format!("{}: {problem}", rtl.top), "correct the test");
        if let Some(port) = rtl.ports.iter().find(|port| port.lane_width > 64 || port.lanes == 0) {
            return Err(fault(format!("`{}` must have lanes, of at most 64 bits", port.name)));
        }
        let mut script = Script { inputs: Vectors::inputs(rtl), expected: Vec::new() };
        let ports = [Direction::Input, Direction::Output].map(|way| self.data_ports(way));
        let mut word = Word::new(words, ports.concat().into_iter().map(|(port, _)| port).collect());
        for name in &self.strobes {
            word.port(Direction::Output, name);
        }
        for mut model in [model.clone(), model] {
            let make = |index| {
                word.index = index;
                step(&mut model, &mut word);
                std::mem::take(&mut word.values)
            };
            let run: Vec<Values> = (0..words).map(make).collect();
            word.misuse.take().map_or(Ok(()), |problem| Err(fault(problem)))?;
            self.schedule(&run, &mut script, &mut word.random);
        }
        let is_compared = |name: &str| script.expected.iter().any(|it| it.port == name);
        if script.expected.is_empty() || self.simulators.is_empty() {
            return Err(fault("no word was compared".to_owned()));
        }
        if let Some((port, _)) = ports[1].iter().find(|(port, _)| !is_compared(&port.name)) {
            return Err(fault(format!("`{}` was never compared", port.name)));
        }
        word.goals.retain(|_, reached| !*reached);
        if !word.goals.is_empty() {
            return Err(fault(format!("the stimulus never reached {:?}", word.goals.keys())));
        }
        self.simulators.iter().try_for_each(|&simulator| compare(simulator, rtl, &script))?;
        if self.lints { checks::lint(rtl).and_then(|()| checks::yosys_check(rtl)) } else { Ok(()) }
    }

    /// Each port but clock, reset and enable, with its age.
    fn data_ports(&self, direction: Direction) -> Vec<(Port, usize)> {
        let ports = self.module.data_ports.iter().map(|port| (port.port(), port.age as usize));
        ports.filter(|(port, _)| port.direction == direction).collect()
    }

    /// Adds one clock of reset and then `run`. Junk pushes its last word out, so the next reset
    /// meets a full pipeline.
    fn schedule(&self, run: &[Values], script: &mut Script, random: &mut Xoshiro256PlusPlus) {
        let [inputs, outputs] =
            [Direction::Input, Direction::Output].map(|way| self.data_ports(way));
        let [oldest_input, oldest_output] =
            [&inputs, &outputs].map(|ports| ports.iter().map(|port| port.1).max().unwrap_or(0));
        // Test reset both ways: with the enable low at the start, and high in mid-run.
        let mut enabled = !script.inputs.is_empty();
        self.drive(script, true, enabled, |_, _| None, random);

        let mut taken = 0;
        while taken < run.len() + oldest_output {
            let was_enabled = std::mem::replace(&mut enabled, !random.random_bool(IDLE_SHARE));
            let word_at = |age| usize::checked_sub(taken, age).filter(|&word| word < run.len());
            for &(Port { ref name, .. }, age) in &outputs {
                let Some(word) = word_at(age) else { continue };
                let Some(mut lanes) = run[word].get(name).cloned() else { continue };
                if !was_enabled && self.strobes.contains(name) {
                    lanes.fill(0);
                }
                // On an idle clock, check registered outputs only: others may follow the junk.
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
        let ports = self.module.ports();
        let inputs = ports[1..].iter().filter(|port| port.direction == Direction::Input);
        let lanes_of = |port: &Port| match self.module.port_age(&port.name) {
            Some(age) => given(&port.name, age as usize).unwrap_or_else(|| junk(port, random)),
            None => vec![i64::from(if port.name == "rst" { reset } else { enabled })],
        };
        let lanes: Vec<Vec<i64>> = inputs.clone().map(lanes_of).collect();
        let row = inputs.zip(&lanes).map(|(port, lanes)| (port.name.as_str(), lanes.as_slice()));
        script.inputs.push(&row.collect::<Vec<_>>());
    }
}

fn compare(simulator: Simulator, rtl: &Rtl, script: &Script) -> Result<()> {
    let outputs = simulate(simulator, rtl, &script.inputs, None)?;
    for Expectation { clock, word, port, lanes } in &script.expected {
        let column = outputs.column(port);
        for (lane, &model) in lanes.iter().enumerate() {
            let verilog = column.known(*clock, lane);
            if verilog != Some(model) {
                let verilog = verilog.map_or("X".to_owned(), |value| value.to_string());
                return Err(Error::check(
                    format!(
                        "{} in {simulator}, clock {clock}, word {word}, {port} lane {lane}: \
                         the model gives {model}, the Verilog {verilog}",
                        rtl.top,
                    ),
                    "correct the module or its model",
                ));
            }
        }
    }
    Ok(())
}

/// Any bits, also those that the port's format rules out.
fn junk(port: &Port, random: &mut Xoshiro256PlusPlus) -> Vec<i64> {
    let spare = 64 - port.lane_width;
    let extend =
        |bits: u64| if port.signed { bits as i64 >> spare } else { (bits >> spare) as i64 };
    (0..port.lanes).map(|_| extend(random.random())).collect()
}
