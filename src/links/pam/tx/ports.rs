//! The transmitter's port model: its outputs on the pins, clock by clock.

use super::Transmitter;
use super::model::Model;
use crate::numeric::Delay;

/// The transmitter's outputs on every clock after a reset.
#[derive(Clone, Debug)]
pub struct Pins {
    model: Model,
    /// Clocks until the first word reaches the handshake.
    filling: u32,
    outputs: Vec<Output>,
}

/// One output port: the model's results on their way to it.
#[derive(Clone, Debug)]
struct Output {
    name: &'static str,
    read: fn(&Model) -> Vec<i64>,
    line: Delay<Vec<i64>>,
    zeros: Vec<i64>,
}

impl Pins {
    pub fn new(transmitter: &Transmitter) -> Self {
        let model = Model::new(transmitter);
        let output = |name, age: u32, read: fn(&Model) -> Vec<i64>| {
            let zeros = vec![0; read(&model).len()];
            Output {
                name,
                read,
                line: Delay::new(age - transmitter.ready_age(), zeros.clone()),
                zeros,
            }
        };
        let outputs = vec![
            output("s_axis_tready", transmitter.ready_age(), |model| {
                vec![model.handshake.took.into()]
            }),
            output("symbols", transmitter.level_age(), |model| {
                model.levels.iter().map(|&level| level.into()).collect()
            }),
            output("frame_start", transmitter.level_age(), |model| {
                vec![model.handshake.starts_frame.into()]
            }),
            output("m_axis_tdata", transmitter.output_age(), |model| model.shaper.samples.clone()),
            output("m_axis_tvalid", transmitter.output_age(), |_| vec![1]),
        ];
        Self { model, filling: transmitter.ready_age(), outputs }
    }

    /// A rising edge, with a word of Gray codes on offer or none. Gives what a consumer takes
    /// from each port at that edge.
    pub fn clock(&mut self, offered: Option<&[u8]>) -> Vec<(&'static str, Vec<i64>)> {
        let running = self.filling == 0;
        match running {
            true => self.model.step(offered),
            false => self.filling -= 1,
        }
        let show = |output: &mut Output| {
            let result = if running { (output.read)(&self.model) } else { output.zeros.clone() };
            (output.name, output.line.shift(result))
        };
        self.outputs.iter_mut().map(show).collect()
    }
}
