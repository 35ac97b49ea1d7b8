//! The hardware of the reordering memory.

use std::rc::Rc;

use super::{Move, Reorder};
use crate::dsp::symbol_timing::{SymbolTiming, by_position};
use crate::hdl::{Builder, Fault, Module, Value, Write, strided};

/// The module of this `name`, for symbols that come in with this `symbol_timing`.
pub fn build(
    name: &str,
    block: &Reorder,
    symbol_timing: SymbolTiming,
) -> Result<Rc<Module>, Fault> {
    let (lanes, leaving) = (block.lanes, symbol_timing.later(block.lag()));
    let mut m = Builder::new(
        name,
        "Reordering memory. Each value goes into a bank that no other of its word goes into, or \
         leaves with. Symbols take turns at the two halves of each bank.",
    );
    m.dimension("lane", lanes);
    m.parameter("lag", format!("{} words", block.lag()));
    let parts =
        m.inputs("values", block.word, 2 * lanes, 0, "the real and the imaginary part of each");
    let parts = m.align_all(&parts, 1);

    m.section("Where each word is in its symbol, going in and coming out.");
    let [(written, write_half), (read, read_half)] =
        [("written", symbol_timing), ("read", leaving)].map(|(name, symbol_timing)| {
            let position = symbol_timing.position(&mut m, name, 0);
            let periods = symbol_timing.lag.div_ceil(symbol_timing.period);
            let ends = position.equals(symbol_timing.last());
            let [half, _] = m.modulo_counter(&format!("{name}_half"), 2, periods % 2, &ends, 0);
            (position, m.register(format!("{name}_in_half"), half))
        });
    let (banks, always) = (block.banks(), Value::from(1));
    let (read_later, written_at) = (m.align(&read, 1), m.align(&written, 1));
    let at = |moves: &[Option<Move>], word: usize| moves.get(word).copied().flatten();

    m.section("Each bank takes a lane, and gives a word, by its own tables.");
    let given = m.each("bank", &banks, |m, [taking, giving]| {
        let lane = by_position(m, "bank_source", &written, 0, |word| {
            at(taking, word).map_or(0, |it| (it.from % lanes) as i64)
        });
        let word = by_position(m, "bank_word", &read, 0, |word| {
            at(giving, word).map_or(0, |it| (it.from / lanes) as i64)
        });
        let chosen =
            m.wires("bank_input[part]", [0, 1].map(|part| lane.choose(&strided(&parts, part, 2))));
        let [to, from] = [(&written_at, &write_half), (&word, &read_half)]
            .map(|(word, half)| word.scaled(1) + half);
        let write = Write { enable: &always, address: &to, lanes: &chosen };
        m.memory("banks", block.word, 2 * symbol_timing.period, write, &from)
    });

    m.section("Each lane takes its bank, or zero.");
    let (given, zero) = (given.concat(), Value::constant(0, block.word.frac()));
    let reordered = m.each("lane", 0..lanes, |m, lane| {
        let bank_of = |word| {
            banks
                .iter()
                .position(|[_, giving]| at(giving, word).is_some_and(|it| it.to % lanes == lane))
        };
        let bank =
            by_position(m, "lane_bank", &read_later, 0, |word| bank_of(word).unwrap_or(0) as i64);
        let is_used =
            by_position(m, "lane_is_used", &read_later, 0, |word| bank_of(word).is_some().into());
        [0, 1].map(|part| is_used.select(bank.choose(&strided(&given, part, 2)), &zero))
    });
    let reordered = m.registers("chosen", reordered.concat());
    m.outputs("reordered", block.word, &reordered, Reorder::LATENCY, "the same in their new order");
    m.finish()
}
