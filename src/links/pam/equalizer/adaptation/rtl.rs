//! The hardware of the adaptation: the loop from the errors back to the weights.

pub use super::errors::{Errors, Guide, errors};
pub use super::update::Control;

use super::{Steps, update};
use crate::dsp::Pam;
use crate::hdl::{Builder, Fault, Feedback, Table, Value};
use crate::links::pam::equalizer::{Equalizer, excitation};
use crate::numeric::Rounding;

/// The coefficients at the filter: constants, or feedback signals that [`Self::close`] will drive.
pub struct Weights {
    /// The filter's, then the detector's.
    pub values: Vec<Value>,
    pub bias: Value,
    loops: Option<Loops>,
}

struct Loops {
    weights: Feedback,
    bias: Option<Feedback>,
}

impl Weights {
    pub fn open(m: &mut Builder, block: &Equalizer) -> Self {
        let (word, fine, age) = (block.word(), block.fine(), block.timeline().filter.input);
        let loops = block.steps.map(|_| Loops {
            weights: m.feedback("tap[tap]", word, block.start.weights().count(), age),
            bias: block.bias.then(|| m.feedback("bias", fine, 1, age)),
        });
        let (start, bias) = update::start(block);
        let values = loops.as_ref().map_or(start, |loops| loops.weights.lanes.clone());
        let adapted = loops.as_ref().and_then(|loops| loops.bias.as_ref());
        let bias = adapted.map_or(bias, |bias| bias.value().clone());
        Self { values, bias, loops }
    }

    /// Adds the LMS update, and closes the loops through it.
    pub fn close(
        self,
        m: &mut Builder,
        block: &Equalizer,
        steps: Steps,
        regressors: &[Vec<Value>],
        errors: &[Value],
        control: &Control,
    ) -> Result<(), Fault> {
        let Some(loops) = self.loops else { return Ok(()) };
        let (word, age) = (block.word(), block.timeline().accumulator.output);
        let (new_weights, new_bias) = update::build(m, block, steps, regressors, errors, control)?;

        if block.has_registers {
            let coarse_bias = block.bias.then(|| new_bias.round(word.frac(), Rounding::Floor));
            let shown: Vec<Value> = new_weights.iter().cloned().chain(coarse_bias).collect();
            let meaning = "the weights, then the bias";
            m.outputs("coefficients", word, &shown, age, meaning);
        }

        m.section("Close the loops of the coefficients.");
        m.close(loops.weights, &new_weights, block.weight_lag());
        if let Some(bias) = loops.bias {
            m.close(bias, &[new_bias], block.weight_lag());
        }
        Ok(())
    }
}

/// Whether the signs of the targets' `levels` repeat, so that the taps must hold.
pub fn repeats(m: &mut Builder, block: &Equalizer, levels: &[Value]) -> Result<Value, Fault> {
    let monitor = block.excitation();
    let latest = &levels[levels.len() - monitor.input_lanes()..];
    let signs: Vec<Value> = latest.iter().map(|level| level.bit(block.pam.bits() - 1)).collect();
    let (module, age) = (excitation::rtl::build(&monitor)?, block.timeline().error.output - 1);
    Ok(m.instance("excitation", &module, age, &[("signs", &signs)]).one("repeats").clone())
}

/// The level that each Gray code stands for.
pub fn index_of_code(pam: Pam) -> Table {
    Table::new("index_of_code", pam.format(), 0, |code| Pam::index_of(code as u8).into())
}
