//! The hardware of the down-sampler.

use std::rc::Rc;

use super::Downsampler;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::{Format, Rounding, ceil_log2};

pub fn build(block: &Downsampler) -> Result<Rc<Module>, Fault> {
    let Downsampler { lanes, phases, summed, .. } = *block;
    let mut m = Builder::new(
        "downsampler",
        "Down-sampler. Adds up one symbol's worth of samples at every phase, which is the matched \
         filter of a rectangular pulse, and keeps the phase that was best on the last header.",
    );
    m.dimension("lane", lanes);
    m.dimension("sample", lanes * phases);
    m.parameter("samples per symbol", phases);
    m.parameter("samples in a sum", summed);
    let samples = m.inputs("samples", block.sample(), lanes * phases, 0, "consecutive samples");
    let capture = m.input("capture", Format::BIT, 0, "take best_phase from this word on");
    let best_phase = m.input("best_phase", block.phase(), 0, "the phase to take");

    m.section("The end of the last word, for sums that begin there.");
    let recent = m.window("recent", &samples, phases - 1, 0);

    m.section("A sum that ends at each sample. Neighbouring sums share their halves.");
    let point = -(ceil_log2(summed) as i32);
    let (sums, halves) = running_sums(&mut m, &recent, summed);
    let sums = m.registers("sum", sums[phases - summed..].iter().map(|sum| sum.scaled(point)));

    m.section("What each symbol gives at the phase in use.");
    let phase = m.hold("held_phase", &capture, &best_phase, 0);
    let half = |half: &Value| half.scaled(1).round(half.format().frac(), Rounding::Floor);
    let (choices, stride) = match (block.halves, summed) {
        (false, _) => (sums.clone(), phases),
        (true, 1) => (m.registers("half", recent[phases / 2 - 1..].iter().cloned()), phases / 2),
        (true, _) => {
            (m.registers("half", halves.iter().map(|it| half(it).scaled(point))), phases / 2)
        }
    };
    let symbols =
        m.wires("symbol", choices.windows(phases).step_by(stride).map(|run| phase.choose(run)));

    let age = Downsampler::LATENCY;
    m.outputs("sums", block.sum(), &sums, age, "the sum that ends at each sample");
    m.outputs("symbols", block.sum(), &symbols, age, "the sums at the phase in use");
    m.output("phase", block.phase(), &phase, age, "the phase in use");
    m.finish()
}

/// The sum of every run of `length` consecutive samples, and of every run of half as many.
fn running_sums(m: &mut Builder, samples: &[Value], length: usize) -> (Vec<Value>, Vec<Value>) {
    if length == 1 {
        return (samples.to_vec(), Vec::new());
    }
    let half = length / 2;
    let (mut halves, _) = running_sums(m, samples, half);
    if half > 1 {
        halves = m.wires(&format!("sum_of_{half}"), halves);
    }
    let sum = |(first, run): (usize, &[Value])| {
        &halves[first] + &halves[first + half] + Value::total(&run[2 * half..])
    };
    (samples.windows(length).enumerate().map(sum).collect(), halves)
}
