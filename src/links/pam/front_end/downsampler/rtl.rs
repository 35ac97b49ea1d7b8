//! The hardware of the down-sampler.

use std::rc::Rc;

use super::Downsampler;
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::numeric::Rounding;

pub fn build(block: &Downsampler) -> Result<Rc<Module>, Fault> {
    let Downsampler { lanes, phases, summed, .. } = *block;
    let mut m = Builder::new(
        "downsampler",
        "Down-sampler. Adds up each symbol's samples at the phase in use, which is the matched \
         filter of a rectangular pulse, and takes off the DC offset in the same sum. Beside that it \
         gives the sums at every phase, from which the phase and the offset are chosen.",
    );
    m.dimension("lane", lanes);
    m.dimension("sample", lanes * phases);
    m.parameter("samples per symbol", phases);
    m.parameter("samples in a sum", summed);
    let samples = m.inputs("samples", block.sample(), lanes * phases, 0, "consecutive samples");
    let phase = m.input("phase", block.phase(), 0, "the sample of a lane that ends its symbol");
    let offset = m.input("offset", block.offset(), 0, "the DC offset");

    m.section("The end of the last word, for sums that begin there.");
    let recent = m.window("recent", &samples, phases - 1, 0);

    m.section("Each symbol at the phase in use.");
    let symbols = symbols(&mut m, block, &recent, &phase, &offset);
    let floored = symbols.iter().map(|symbol| symbol.known_within(block.symbol()));
    let symbols = m.each_lane("symbol[value]", floored, Builder::register_outside_dsp);
    let phase = m.cleared_register("phase_used", phase);

    m.section("A sum that ends at each sample. Neighbouring sums share their halves.");
    let top_bits = |sample: &Value| sample.round(block.measured_bits as i32 - 1, Rounding::Floor);
    let measured = m.wires("measured[place]", recent[phases - summed..].iter().map(top_bits));
    let sums = running_sums(&mut m, &measured, summed);
    let sums = m.registers("sum", sums.iter().map(|sum| sum.scaled(-block.sum_shift())));

    let age = Downsampler::LATENCY;
    m.outputs("sums", block.sum(), &sums, age, "the sum that ends at each sample");
    m.outputs("symbols", block.symbol(), &symbols, age, "the sums at the phase, less the offset");
    m.output("phase_in_use", block.phase(), &phase, age, "the phase of those symbols");
    m.finish()
}

/// The symbols, or their halves, less the `offset`.
fn symbols(
    m: &mut Builder,
    block: &Downsampler,
    recent: &[Value],
    phase: &Value,
    offset: &Value,
) -> Vec<Value> {
    let (phases, parts) = (block.phases, 1 + usize::from(block.halves));
    if block.summed == 1 {
        let runs = recent[phases / parts - 1..].windows(phases).step_by(phases / parts);
        return runs.map(|run| phase.choose(run) - offset).collect();
    }

    // Each round adds up runs of its input, which move with one digit of the phase. An even run
    // goes in pairs, where the multiplexer shares the adder's LUTs.
    let scale = i32::from(block.halves) - block.sum_shift();
    let mut values = recent.to_vec();
    let (mut done, length) = (1, phases / parts);
    while done < length {
        let run = if (length / done).is_multiple_of(2) { 2 } else { length / done };
        let reaches = (1..run).map(|place| {
            if run == 2 {
                return phase.bit(done.ilog2());
            }
            let name = format!("reaches{}", place * done);
            let is_reached = |phase: i64| i64::from(phase as usize / done % run >= place);
            let table = Table::new(&format!("{name}_at"), block.phase(), 0, is_reached);
            m.wire(name, table.at(phase))
        });
        let reaches: Vec<Value> = reaches.collect();
        done *= run;
        // The offset joins in the first round, in the one run that a symbol has at every phase.
        let runs_in_symbol = phases / run;
        let takes_offset =
            |at: usize| done == run && !block.halves && at % runs_in_symbol == runs_in_symbol - 1;
        let runs = values.windows(2 * run - 1).step_by(run).enumerate();
        values = m.each("run", runs, |m, (at, around)| {
            let (earlier, own, later) = (&around[..run - 1], &around[run - 1], &around[run..]);
            let others = reaches.iter().zip(later).zip(earlier);
            let others = others.map(|((reaches, later), earlier)| reaches.select(later, earlier));
            let others = m.wire(format!("rest_of_{done}"), Value::total(&Vec::from_iter(others)));
            let sum = match takes_offset(at) {
                true => m.sum_less("less_dc", [own, &others], &offset.scaled(-scale)),
                false => own.plus_logic(&others, &0.into()),
            };
            m.wire(format!("run_of_{done}"), sum)
        });
    }
    let values = Vec::from_iter(values.iter().map(|sum| sum.scaled(scale)));
    if !block.halves {
        return values;
    }
    let is_late = m.wire("is_late", phase.at_least(length));
    values.windows(2).map(|pair| is_late.select(&pair[1], &pair[0]) - offset).collect()
}

/// The sum of every run of `length` consecutive samples.
fn running_sums(m: &mut Builder, samples: &[Value], length: usize) -> Vec<Value> {
    if length == 1 {
        return samples.to_vec();
    }
    let half = length / 2;
    let mut halves = running_sums(m, samples, half);
    if half > 1 {
        halves = m.wires(&format!("sum_of_{half}"), halves);
    }
    let sum = |(first, run): (usize, &[Value])| {
        &halves[first] + &halves[first + half] + Value::total(&run[2 * half..])
    };
    if length != 4 {
        return samples.windows(length).enumerate().map(sum).collect();
    }
    // An odd phase takes an even one's pair and its own ends. That is no more adders, and leaves
    // none behind in a lane whose odd phases nothing reads.
    let runs = samples.windows(length).enumerate();
    m.each("sample", runs, |m, (first, run)| match first % 2 {
        0 => sum((first, run)),
        _ => &halves[first + 1] + m.wire("ends_of_4", &run[0] + &run[3]),
    })
}
