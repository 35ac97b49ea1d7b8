//! Barrel shifters: across lanes, and within a value.

use std::ops::Range;

use super::builder::Builder;
use super::value::Value;
use crate::numeric::Rounding;

impl Builder {
    /// `value` over 2 to the power of `shift`, truncated to the fraction bits that it has.
    pub(crate) fn shift_right(&mut self, name: &str, value: &Value, shift: &Value) -> Value {
        (0..shift.format().width()).fold(value.clone(), |value, bit| {
            let shifted = value.scaled(-(1 << bit)).round(value.format().frac(), Rounding::Floor);
            self.wire(format!("{name}_shift{}", 1 << bit), shift.bit(bit).select(shifted, value))
        })
    }

    /// Lane `k` of the result is lane `k + turn`, modulo the number of lanes.
    pub(crate) fn rotate(&mut self, name: &str, lanes: Vec<Value>, turn: &Value) -> Vec<Value> {
        self.rotate_by(name, lanes, turn, 0..turn.format().width())
    }

    /// The part of that rotation which some `bits` of `turn` make.
    pub(crate) fn rotate_by(
        &mut self,
        name: &str,
        lanes: Vec<Value>,
        turn: &Value,
        bits: Range<u32>,
    ) -> Vec<Value> {
        let count = lanes.len();
        let bits = bits.filter(|bit| (1 << bit) % count != 0);
        bits.fold(lanes, |lanes, bit| {
            let turned = (0..count).map(|lane| {
                turn.bit(bit).select(&lanes[(lane + (1 << bit)) % count], &lanes[lane])
            });
            self.wires(&format!("{name}_turn{}", 1 << bit), turned)
        })
    }
}
