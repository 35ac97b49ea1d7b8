//! A cascade of stages.

use super::Stage;

/// Each stage has the buffer for its output, so that a running chain does not allocate.
#[derive(Default)]
pub struct Chain(Vec<(Box<dyn Stage>, Vec<f64>)>);

impl Chain {
    pub fn add(&mut self, stage: Box<dyn Stage>) {
        self.0.push((stage, Vec::new()));
    }

    /// Runs `input` through every stage, and returns the output that is ready.
    pub fn run<'a>(&'a mut self, input: &'a [f64]) -> &'a [f64] {
        self.0.iter_mut().fold(input, |input, (stage, output)| {
            output.clear();
            stage.push(input, output);
            output
        })
    }
}
