//! A shift register in hardware, which moves by a word of symbols in each clock.

use super::Recurrence;
use crate::hdl::{Builder, Value};

/// A word's lanes, and the bits of each.
pub type Shape = (usize, u32);

/// The state that comes a word after `state`. The newest bit of each is the lowest.
pub fn advanced(m: &mut Builder, recurrence: Recurrence, state: &Value, shape: Shape) -> Value {
    let masks = recurrence.masks(shape.0 * shape.1 as usize);
    let masks = masks.into_iter().rev().take(recurrence.order() as usize);
    let meaning = "for each bit of the next state, the bits of this one whose parity it is";
    let masks = Value::masks("JUMP_MASKS", masks, meaning);
    Value::join(&m.wires("jumped[place]", masks.iter().map(|mask| state.parity(mask))))
}

/// The codes of the word that follows `state`. A code's earliest bit is its highest.
pub fn codes(m: &mut Builder, recurrence: Recurrence, state: &Value, shape: Shape) -> Vec<Value> {
    let (masks, bits) = (recurrence.masks(shape.0 * shape.1 as usize), shape.1 as usize);
    let codes = masks[recurrence.order() as usize..].chunks(bits);
    let meaning = "for each bit of the word, the state's bits whose parity it is";
    let masks = Value::masks("CODE_MASKS", codes.flat_map(|it| it.iter().rev().copied()), meaning);
    let word = m.wires("pattern_bits[place]", masks.iter().map(|mask| state.parity(mask)));
    word.chunks(bits).map(Value::join).collect()
}
