//! A barrel shifter across lanes.

use std::ops::Range;

use super::builder::Builder;
use super::value::Value;

impl Builder {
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
