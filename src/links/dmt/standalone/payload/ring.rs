//! What the packer and the unpacker share: their place in a word, and their choice of bits.

use super::Layout;
use crate::dsp::symbol_timing::by_position;
use crate::hdl::{Builder, Value};
use crate::numeric::Format;

/// The bit of the word at which a beat of `count` bits begins, and the one after its last, which
/// may lie in the next word. Both have age 2, like the arguments.
pub fn span(m: &mut Builder, layout: &Layout, count: &Value, restart: &Value) -> [Value; 2] {
    let (range, bits) = (Format::index(layout.word_bits), word_bits(layout));
    let state = m.state("first_bit", range, 0, 2);
    let (first, end) = (state.previous.clone(), m.wire("end_bit", &state.previous + count));
    let next = end.at_least(&bits).select(&end - &bits, &end);
    m.update(state, restart.select(0, next).known_within(range));
    [first, end]
}

pub fn word_bits(layout: &Layout) -> Value {
    Value::named("WORD_BITS", layout.word_bits, "in a word of payload")
}

/// A crossbar with a setting for each `position`: bit `k` of the result is `bits[source(position,
/// k)]`, or zero. The bits come a clock after the position, and the result a clock after them.
pub fn route(
    m: &mut Builder,
    position: &Value,
    bits: &[Value],
    source: impl Fn(usize, usize) -> Option<usize>,
) -> Vec<Value> {
    m.each("place", 0..bits.len(), |m, place| {
        let positions = 0..=position.format().max() as usize;
        let mut sources: Vec<_> = positions.map(|word| source(word, place)).collect();
        sources.sort_unstable();
        sources.dedup();
        let choice = |word: usize| sources.partition_point(|&it| it < source(word, place)) as i64;
        let choice = by_position(m, "choice", position, 0, choice);
        let options = sources.iter().map(|it| it.map_or(0.into(), |it| bits[it].clone()));
        m.register("routed", choice.choose(&Vec::from_iter(options)))
    })
}
