//! The hardware of the interpolator.

use std::rc::Rc;

use super::{Bend, Interpolator};
use crate::hdl::{Builder, Fault, Module, Table, Value, interleaved};
use crate::numeric::{Format, Rounding};

struct Aligned {
    /// Shifted by the integer part of the position.
    samples: Vec<Value>,
    /// The position's fractional part.
    fraction: Value,
}

pub fn build(block: &Interpolator) -> Result<Rc<Module>, Fault> {
    let Interpolator { lanes, phases, summed, group, .. } = *block;
    let mut m = Builder::new(
        "interpolator",
        "Interpolator. Moves the samples by the whole part of the sampling position, adds them up \
         as the matched filter needs, and interpolates for the rest. It works out one symbol more \
         than there are lanes, for the clock in which the position wraps.",
    );
    m.dimension("lane", lanes);
    m.parameter("samples per symbol", phases);
    m.parameter("samples in a sum", summed);
    m.parameter("values per symbol", group);
    let samples = m.inputs("samples", block.sample(), lanes * phases, 0, "consecutive samples");
    let position = m.input("position", block.position(), 0, "where in a lane to sample");

    m.section("The end of the last word.");
    let recent = m.window("recent", &samples, block.history(), 0);

    m.section(
        "Move by whole samples. With an odd number in a symbol, its middle has its own move.",
    );
    let on_time = align(&mut m, "on_time", &recent, &position);
    let halfway = (phases % 2 == 1 && group > 1)
        .then(|| align(&mut m, "halfway", &recent, &(&position + Value::constant(1, 1))));

    let mut values = Vec::new();
    for index in 0..group {
        m.section(&format!("Value {index}: a sum, and the change that the next sample brings."));
        let early = block.half_samples_early(index);
        let aligned = halfway.as_ref().filter(|_| early % 2 == 1).unwrap_or(&on_time);
        let first = block.half_samples_early(0).div_ceil(2) - early.div_ceil(2);
        let length = summed + 2 * block.reach() - 1;
        let runs = aligned.samples[first..].windows(length).step_by(phases).take(lanes + 1);
        values.push(interpolate(
            &mut m,
            block,
            index,
            &runs.collect::<Vec<_>>(),
            &aligned.fraction,
        ));
    }

    let (values, age) = (interleaved(&values), block.latency());
    m.outputs("values", block.output(), &values, age, "a group for each symbol");
    m.finish()
}

fn align(m: &mut Builder, name: &str, samples: &[Value], position: &Value) -> Aligned {
    let frac = Interpolator::POSITION_FRAC;
    let whole = m.wire(format!("{name}_whole"), position.round(0, Rounding::Floor));
    let fraction = position.wrapped(Format::unsigned(frac as u32, frac));
    let choices = whole.format().max() as usize + 1;
    Aligned {
        samples: m.wires(name, samples.windows(choices).map(|run| whole.choose(run))),
        fraction: m.wire(format!("{name}_fraction"), fraction),
    }
}

/// One value from each run of samples.
fn interpolate(
    m: &mut Builder,
    block: &Interpolator,
    index: usize,
    runs: &[&[Value]],
    fraction: &Value,
) -> Vec<Value> {
    let (summed, first) = (block.summed, block.reach() - 1);
    let name = |stem: &str| format!("{stem}{index}[lane]");
    // From one sum to the next, a sample joins and another leaves.
    let change = |run: &[Value], from: usize| &run[from + summed] - &run[from];
    let sums =
        m.registers(&name("sum"), runs.iter().map(|run| Value::total(&run[first..][..summed])));
    let slopes = m.registers(&name("slope"), runs.iter().map(|run| change(run, first)));
    let late = m.align(fraction, 1);
    let rises = Vec::from_iter(slopes.iter().map(|slope| slope * &late));
    let lines = match block.product_clocks {
        0 => Vec::from_iter(sums.iter().zip(rises).map(|(sum, rise)| sum + rise)),
        clocks => {
            // With two registers, the sum joins in the multiplier's own adder, between them.
            let (rises, sums) = (m.registers(&name("rise"), rises), m.align_all(&sums, 2));
            let lines = Vec::from_iter(sums.iter().zip(rises).map(|(sum, rise)| sum + rise));
            if clocks > 1 { m.registers(&name("line"), lines) } else { lines }
        }
    };
    let scaled = |exact: Value| exact.scaled(-block.sum_shift());
    let Some(Bend { weight, shift }) = block.bend else {
        // A point between two sums is in their range.
        let values = lines.into_iter().map(|line| scaled(line).known_within(block.output()));
        return m.registers(&name("value"), values);
    };
    let bends = match block.product_clocks {
        0 | 1 => m.registers(&name("bend"), runs.iter().map(|run| change(run, 0) - change(run, 2))),
        _ => {
            // Neighbouring lanes share no adder in this order, so each has just one carry chain.
            let inner = |run: &[Value]| match summed {
                2 => run[2].scaled(1),
                _ => &run[summed] + &run[2],
            };
            let bends = runs.iter().map(|run| inner(run) - &run[0] - &run[summed + 2]);
            m.each_lane(&name("bend"), Vec::from_iter(bends), Builder::register_outside_dsp)
        }
    };
    let frac = Interpolator::POSITION_FRAC;
    let arches = Table::new("arch_at", fraction.format(), 2 * frac + shift, |late| {
        weight * late * ((1 << frac) - late)
    });
    let arch = m.register(format!("arch{index}"), arches.at(fraction));
    let mut bows = Vec::from_iter(bends.iter().map(|bend| bend * &arch));
    if block.product_clocks > 0 {
        bows = m.registers(&name("bow"), bows);
        bows = m.align_all(&bows, 1 + block.product_clocks);
    }
    let curves = lines.iter().zip(bows).map(|(line, bow)| scaled(line + bow));
    m.registers(&name("value"), curves.map(|curve| curve.saturated(block.output())))
}
