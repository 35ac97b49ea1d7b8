//! The LMS update in hardware: from errors to new coefficients.

use super::gradient::{self, Gradients};
use super::sign_data;
use crate::hdl::{Builder, Fault, Value};
use crate::links::pam::RunTimeRegisters;
use crate::links::pam::equalizer::timeline::Timeline;
use crate::links::pam::equalizer::{Equalizer, Momentum, Steps, Update};
use crate::numeric::{Format, Rounding};

/// What to do with a word's gradient.
pub struct Control {
    /// Reload the initial coefficients instead.
    pub reinitialize: Value,
    /// Apply the gradient.
    pub moves: Value,
    /// The data repeats and does not excite the filter; overrides `moves`.
    pub repeats: Value,
    /// Use the training step size.
    pub train: Value,
    /// Only the linear taps move.
    pub blind: Value,
    /// Decisions can be trusted, so that any momentum may build up.
    pub is_open: Value,
    /// The run-time register that holds the coefficients; overrides all the others.
    pub freeze: Value,
}

/// The run-time registers that control the update.
struct RegisterInputs {
    load: Value,
    values: Vec<Value>,
    step: Value,
}

impl RegisterInputs {
    /// Without run-time registers they are constants, which leave no logic.
    fn of(m: &mut Builder, block: &Equalizer) -> Self {
        if !block.has_registers {
            return Self { load: 0.into(), values: Vec::new(), step: 0.into() };
        }
        let (taps, step) = (block.adapted(), RunTimeRegisters::STEP);
        Self {
            load: m.setting("tune_load", Format::BIT, "set them to tune_coefficients"),
            values: m.settings("tune_coefficients[tap]", block.word(), taps, "those values"),
            step: m.setting("tune_step", step, "multiply the step by 2 to this power"),
        }
    }

    /// `change * 2^step`, as a barrel shifter. The step's top bit has a weight of -4.
    fn scale(&self, m: &mut Builder, name: &str, change: Value) -> Value {
        if self.values.is_empty() {
            return change;
        }
        let shifts = [(0, 1), (1, 2), (2, -RunTimeRegisters::STEP_BITS)];
        shifts.into_iter().fold(change, |change, (bit, shift)| {
            let shifted = self.step.bit(bit).select(change.scaled(shift), &change);
            m.wire(format!("{name}_shift{bit}"), shifted)
        })
    }
}

/// The LMS update, from each weight's regressor in every lane. Gives the weights and the bias.
pub fn build(
    m: &mut Builder,
    block: &Equalizer,
    steps: Steps,
    regressors: &[Vec<Value>],
    errors: &[Value],
    control: &Control,
) -> Result<(Vec<Value>, Value), Fault> {
    let Timeline { gradient: stage, accumulator, .. } = block.timeline();
    let (format, errors) = (block.accumulator(), &errors[..block.update_lanes]);
    let (age, is_late) = (stage.output, block.scaling_latency() > 0);

    let Gradients { of_weights, of_bias } = match block.update {
        Update::SignData => sign_data::build(m, block, regressors, errors)?,
        Update::Full | Update::SignError => gradient::build(m, block, regressors, errors)?,
    };

    m.section("Accumulate. The step is a shift, and the bits below a tap keep the small updates.");
    let train = m.align(&control.train, age);
    let [reinitialize, moves, repeats] = [&control.reinitialize, &control.moves, &control.repeats]
        .map(|flag| m.align(flag, accumulator.input));
    let register_ports = RegisterInputs::of(m, block);
    let mut loads = register_ports.values.iter();
    let (reinitialize, moves) =
        (reinitialize & !&control.freeze, m.wire("updates", moves & !repeats & !&control.freeze));
    let moves_all = match block.starts_blind {
        true => {
            let blind = m.align(&control.blind, accumulator.input);
            m.wire("updates_all", &moves & !blind)
        }
        false => moves.clone(),
    };
    let momentum = block.momentum().map(|momentum| {
        let is_open = m.align(&control.is_open, accumulator.input);
        (momentum, m.wire("stops", &reinitialize | &register_ports.load | !is_open))
    });
    let shifts = block.shifts(steps);
    let is_open = (shifts[0] != shifts[1]).then(|| m.align(&control.is_open, age));
    let mut accumulate =
        |m: &mut Builder, name: &str, gradient: &Value, start: &Value, moves: &Value| {
            let [closed, open, tracking] = shifts.map(|shift| gradient.scaled(-(shift as i32)));
            let training = is_open.as_ref().map_or(closed.clone(), |it| it.select(open, closed));
            let change = if steps.training == steps.tracking {
                tracking
            } else {
                train.select(training, tracking)
            };
            let change = register_ports.scale(m, name, change);
            let change =
                if is_late { m.register(format!("{name}_change"), change) } else { change };
            let state = m.state_from(name, format, start, accumulator.input);
            let mut coasted = state.previous.clone();
            if let Some((Momentum { shift }, ref stops)) = momentum {
                let name = format!("{name}_velocity");
                let velocity = m.state(&name, format, 0, accumulator.input);
                let part = |shift: u32| {
                    velocity.previous.scaled(-(shift as i32)).round(format.frac(), Rounding::Floor)
                };
                coasted = m.wire(format!("{name}_added"), coasted + part(shift));
                let leaked = &velocity.previous - part(shift + Momentum::LEAK_SHIFT);
                let leaked = m.wire(format!("{name}_leaked"), leaked);
                let next = moved(m, &name, &velocity.previous, leaked + &change, moves);
                m.update(velocity, stops.select(0, next));
            }
            let next = moved(m, name, &state.previous, coasted + change, moves);
            let next = reinitialize.select(start, next);
            let next =
                loads.next().map_or(next.clone(), |value| register_ports.load.select(value, next));
            m.update(state, next).round(start.format().frac(), Rounding::Floor)
        };
    let (start, bias) = start(block);
    let weights = m.each("tap", 0..start.len(), |m, tap| {
        let moves = if tap < block.taps { &moves } else { &moves_all };
        accumulate(m, "tap_total", &of_weights[tap], &start[tap], moves)
    });
    Ok((weights, accumulate(m, "bias_total", &of_bias, &bias, &moves_all)))
}

/// An accumulator's `sum` if it `moves`, or else its `previous` value. One that would overflow
/// stays too. That is a clock enable, where saturating would take a LUT for each bit.
fn moved(m: &mut Builder, name: &str, previous: &Value, sum: Value, moves: &Value) -> Value {
    let (sum, format) = (m.wire(format!("{name}_moved"), sum), previous.format());
    m.wire(format!("{name}_moves"), moves & sum.fits(format)).select(sum.wrapped(format), previous)
}

/// The weights and the bias after a reset, or for good if they do not adapt.
pub fn start(block: &Equalizer) -> (Vec<Value>, Value) {
    let (word, fine) = (block.word(), block.fine());
    let weights = block.start.weights().map(|&weight| word.quantize(weight));
    let bias = fine.quantize(block.start.bias);
    (
        Value::named_list("START_TAPS", weights, word.frac(), "the taps before any update"),
        Value::named_raw("START_BIAS", bias, fine.frac(), "the bias before any update"),
    )
}
