//! The port model: delays a model's results to the clocks at which a core's ports show them.

use crate::numeric::Delay;

/// The result for one lane of a port.
type Read<M> = fn(&M, usize) -> i64;

/// The output ports that show a model `M`, each at its own age of one or more.
#[derive(Clone, Debug)]
pub struct PortModel<M>(Vec<Output<M>>);

#[derive(Clone, Debug)]
struct Output<M> {
    name: &'static str,
    read: Read<M>,
    /// What it shows after an idle clock, if it shows each word for one clock only.
    when_idle: Option<Vec<i64>>,
    line: Delay<Vec<i64>>,
}

impl<M> PortModel<M> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    /// Adds a port that shows `start` from a reset until the first word reaches it.
    pub fn starting(&mut self, name: &'static str, start: Vec<i64>, age: u32, read: Read<M>) {
        self.0.push(Output { name, read, when_idle: None, line: Delay::new(age, start) });
    }

    /// Adds a port that starts at zero.
    pub fn port(&mut self, name: &'static str, lanes: usize, age: u32, read: Read<M>) {
        self.starting(name, vec![0; lanes], age, read);
    }

    /// Adds a port that is zero after an idle clock.
    pub fn strobe(&mut self, name: &'static str, lanes: usize, age: u32, read: Read<M>) {
        let (when_idle, line) = (Some(vec![0; lanes]), Delay::new(age, vec![0; lanes]));
        self.0.push(Output { name, read, when_idle, line });
    }

    /// What a consumer takes from each port at the coming edge.
    pub fn now(&self, was_idle: bool) -> impl Iterator<Item = (&str, &[i64])> {
        self.0.iter().map(move |Output { name, when_idle, line, .. }| {
            (*name, &when_idle.as_ref().filter(|_| was_idle).unwrap_or(line.oldest())[..])
        })
    }

    /// Takes in the results of the word that `model` has just had.
    pub fn take(&mut self, model: &M) {
        for output in &mut self.0 {
            for (lane, value) in output.line.recycle().iter_mut().enumerate() {
                *value = (output.read)(model, lane);
            }
        }
    }
}
