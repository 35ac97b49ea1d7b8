//! GF(256) as logic.

use super::{BYTE, field};
use crate::hdl::{Builder, Table, Value};

/// The sum of `terms` in GF(256), which is their XOR.
pub fn sum(terms: impl IntoIterator<Item = Value>) -> Value {
    terms.into_iter().reduce(|sum, term| sum ^ term).unwrap_or_else(|| 0.into())
}

/// Multiplies a named byte by a constant. Each bit of the product is an XOR of some of its bits.
pub fn scaled(byte: &Value, factor: u8) -> Value {
    if factor == 1 {
        return byte.clone();
    }
    let output = |bit: u32| {
        let counts = |&input: &u32| field::product(factor, 1 << input) >> bit & 1 == 1;
        sum((0..8).filter(counts).map(|input| byte.bit(input)))
    };
    Value::join(&(0..8).map(output).collect::<Vec<_>>())
}

/// A byte times alpha^0 to alpha^7, which every product with it can share.
pub struct Multiples(Vec<Value>);

impl Multiples {
    pub fn of(m: &mut Builder, name: &str, byte: &Value) -> Self {
        let mut multiples = vec![byte.clone()];
        for power in 1..8 {
            let next = scaled(&multiples[power - 1], field::alpha(1));
            multiples.push(m.wire(format!("{name}_alpha{power}"), next));
        }
        Self(multiples)
    }

    pub fn times(&self, other: &Value) -> Value {
        sum(self.0.iter().zip(0..).map(|(multiple, bit)| other.bit(bit).select(multiple, 0)))
    }
}

pub fn inverses() -> Table {
    Table::new("inverse_of", BYTE, 0, |byte| field::inverse(byte as u8).into())
}

/// Repacks the bits of `lanes` into numbers of `width` bits, LSB first.
pub fn regroup(lanes: &[Value], width: u32) -> Vec<Value> {
    let bits =
        |lane: &Value| (0..lane.format().width()).map(|bit| lane.bit(bit)).collect::<Vec<_>>();
    let bits: Vec<Value> = lanes.iter().flat_map(bits).collect();
    bits.chunks(width as usize).map(Value::join).collect()
}
