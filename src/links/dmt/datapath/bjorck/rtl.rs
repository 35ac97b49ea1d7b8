//! The hardware of the Björck precoder: a circular shift register that feeds fixed adder trees.

use std::rc::Rc;

use super::Bjorck;
use crate::dsp::symbol_timing::{SymbolTiming, by_position};
use crate::hdl::{Builder, Fault, Module, Table, Value, interleaved, strided, tree_stages};
use crate::numeric::{Overflow, Rounding};

/// The module for symbols that come in with this `symbol_timing`.
pub fn build(block: &Bjorck, symbol_timing: SymbolTiming) -> Result<Rc<Module>, Fault> {
    let (size, lanes, words) = (block.sequence.size, block.lanes, block.group_words());
    let mut m = Builder::new(
        if block.is_decoder { "bjorck_decoder" } else { "bjorck_precoder" },
        "Multiplies each group by a circulant Bjorck matrix, or by its inverse. A row has so few \
         values that each output is sums, and one complex multiply by a constant.",
    );
    m.parameter("groups", format!("{} of {size}", block.groups));
    m.dimension("lane", lanes);
    m.parameter("gain over the unitary matrix", block.gain() as f32);
    let meaning = "the real and the imaginary part of each; a group begins a word";
    let inputs = m.inputs("values", block.word, 2 * lanes, 0, meaning);

    m.section("Whether the word ends a group.");
    let is_last =
        |position: usize| position < block.groups * words && position % words == words - 1;
    let position = symbol_timing.position(&mut m, "position", 0);
    let table = Table::new("ends_group_at", position.format(), 0, |at| is_last(at as usize).into());
    let ends = m.wire("ends_group", table.at(&position));
    let opens = by_position(&mut m, "opens_group", &position, 0, |at| (at % words == 0).into());

    let [real, imaginary] = [("real", 0), ("imaginary", 1)].map(|(name, part)| {
        m.section(&format!("The {name} parts' sums."));
        operands(&mut m, name, block, &strided(&inputs, part, 2), [&opens, &ends])
    });

    m.section("One complex multiply for each output.");
    let one = 1 << block.factor_frac();
    let [cosine, sine] = block.factor();
    let (cosine, sine) = match (block.sequence.has_two_values(), block.is_decoder) {
        (true, false) => (cosine - one, sine),
        (true, true) => (cosine - one, -sine),
        (false, _) => (cosine, sine),
    };
    let [cosine, sine, minus_sine] = [("COSINE", cosine), ("SINE", sine), ("MINUS_SINE", -sine)]
        .map(|(name, raw)| {
            Value::named_raw(name, raw, block.factor_frac(), "a part of the factor")
        });
    let parts = [("real", &real, &imaginary, minus_sine), ("imaginary", &imaginary, &real, sine)];
    let outputs = parts.map(|(name, own, other, sine)| {
        m.each("lane", own.iter().zip(other), |m, (own, other)| {
            let along = m.register(format!("{name}_along"), &own[1] * &cosine);
            let across = m.register(format!("{name}_across"), &other[2] * &sine);
            let age = block.sum_age() + 3;
            let product = m.align(&along, age) + m.align(&across, age);
            let product = m.wire(format!("{name}_product"), product);
            let plain = m.align_outside_srl(&format!("{name}_plain"), &own[0], age);
            let exact = m.register(format!("{name}_exact"), plain + product).scaled(-block.shift());
            m.register(name, exact.narrow(block.word, Rounding::NearestEven, Overflow::Saturate))
        })
    });
    m.outputs(
        "mixed",
        block.word,
        &interleaved(&outputs),
        block.latency(),
        "the same, times the matrix",
    );
    m.finish()
}

/// For each lane, the three sums that are multiplied by 1, by the cosine term and by the sine.
fn operands(
    m: &mut Builder,
    name: &str,
    block: &Bjorck,
    inputs: &[Value],
    [opens, ends]: [&Value; 2],
) -> Vec<[Value; 3]> {
    let (size, lanes, age) = (block.sequence.size, block.lanes, block.sum_age());
    let gathered = m.window(&format!("{name}_gathered"), inputs, block.lag() * lanes, 0);
    let ring = m.states(&format!("{name}_ring[place]"), block.word, size, 0);
    let next = (0..size).map(|at| ends.select(&gathered[at], &ring.previous[(at + lanes) % size]));
    let next: Vec<Value> = next.collect();
    let ring = m.update_all(ring, next);

    // The total is the same for a whole group, so it is added up as the group comes in.
    let (filled, zero) = (size - block.lag() * lanes, Value::constant(0, block.word.frac()));
    let counted = |(lane, input): (usize, &Value)| {
        if lane < filled { input.clone() } else { ends.select(&zero, input) }
    };
    let counted = m.wires(&format!("{name}_counted"), inputs.iter().enumerate().map(counted));
    let (of_word, early) = (m.sum(&format!("{name}_of_word"), &counted), tree_stages(lanes));
    let (opens, ended) = (m.align(opens, early), m.align(ends, early + 1));
    let state = m.state(format!("{name}_so_far"), block.word.sum_of(size), 0, early);
    let next =
        (opens.select(&zero, &state.previous) + of_word).known_within(block.word.sum_of(size));
    let so_far = m.update(state, next);
    let total = m.hold(&format!("{name}_total"), &ended, &so_far, 0);
    let total = m.align(&total, age);

    let (row, has_two_values) = (block.row(), block.sequence.has_two_values());
    let is_summed = |&d: &usize| if has_two_values { row[d] != 0 } else { row[d] < 0 };
    m.each("lane", 0..lanes, |m, lane| {
        let terms: Vec<Value> =
            (0..size).filter(is_summed).map(|d| ring[(lane + d) % size].clone()).collect();
        let sum = m.sum(&format!("{name}_sum"), &terms);
        let sum = m.align(&sum, age);
        if has_two_values {
            let sum = m.align(&sum, age + 1);
            return [total.clone(), sum.clone(), sum];
        }
        let own = m.align(&ring[lane % size], age);
        let others = m.wire(format!("{name}_others"), &total - &own);
        let contrast = m.register(format!("{name}_contrast"), &others - sum.scaled(1));
        [own, m.align(&others, age + 1), contrast]
    })
}
