//! The hardware of the retimer.

use std::rc::Rc;

use super::Retimer;
use crate::blocks::realloc::rtl::window;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::{Format, Overflow, Rounding};

/// The samples as seen from one position.
struct Aligned {
    /// Moved by the position's whole samples.
    samples: Vec<Value>,
    /// The rest of the position, a clock later.
    fraction: Value,
}

pub fn build(block: &Retimer) -> Result<Rc<Module>, Fault> {
    let Retimer { lanes, phases, summed, group, .. } = *block;
    let mut m = Builder::new(
        "retimer",
        "Retimer. Moves the samples by the whole part of the timing loop's position, adds them up \
         as the matched filter needs, and interpolates on a straight line for the rest. It works \
         out one symbol more than there are lanes, for the clock in which the position wraps.",
    );
    m.parameter("lanes", lanes);
    m.parameter("samples per symbol", phases);
    m.parameter("samples in a sum", summed);
    m.parameter("values per symbol", group);
    let samples = m.inputs("samples", block.sample(), lanes * phases, 0, "consecutive samples");
    let position = m.input("position", block.position(), 0, "where in a lane to sample");

    m.section("The end of the last word.");
    let recent = window(&mut m, "history", &samples, block.history(), 0);

    m.section(
        "Move by whole samples. With an odd number in a symbol, its middle has its own move.",
    );
    let on_time = align(&mut m, "on_time", &recent, &position);
    let halfway = (phases % 2 == 1)
        .then(|| align(&mut m, "halfway", &recent, &(&position + Value::constant(1, 1))));

    let mut values = Vec::new();
    for index in 0..group {
        m.section(&format!("Value {index}: a sum, and the change that the next sample brings."));
        let early = block.half_samples_early(index);
        let aligned = halfway.as_ref().filter(|_| early % 2 == 1).unwrap_or(&on_time);
        let first = block.half_samples_early(0).div_ceil(2) - early.div_ceil(2);
        let runs = || aligned.samples[first..].windows(summed + 1).step_by(phases).take(lanes + 1);
        let name = |stem: &str| format!("{stem}{index}");
        let sums = m.registers(&name("sum"), runs().map(|run| Value::total(&run[..summed])));
        let slopes = m.registers(&name("slope"), runs().map(|run| &run[summed] - &run[0]));
        // A point between two sums is in their range.
        let between = sums.iter().zip(&slopes).map(|(sum, slope)| {
            let exact = (sum + slope * &aligned.fraction).scaled(-block.sum_shift());
            exact.known_within(block.output())
        });
        values.push(m.registers(&name("value"), between));
    }

    let in_order: Vec<Value> =
        (0..=lanes).flat_map(|lane| values.iter().map(move |of| of[lane].clone())).collect();
    m.outputs("values", block.output(), &in_order, Retimer::LATENCY, "a group for each symbol");
    m.finish()
}

fn align(m: &mut Builder, name: &str, samples: &[Value], position: &Value) -> Aligned {
    let frac = Retimer::POSITION_FRAC;
    let whole = m.wire(format!("{name}_whole"), position.round(0, Rounding::Floor));
    let fraction =
        position.narrow(Format::unsigned(frac as u32, frac), Rounding::Floor, Overflow::Wrap);
    let choices = whole.format().max() as usize + 1;
    Aligned {
        samples: m.wires(name, samples.windows(choices).map(|run| whole.choose(run))),
        fraction: m.register(format!("{name}_fraction"), fraction),
    }
}
