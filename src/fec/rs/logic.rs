//! GF(256) as logic.

use super::{BYTE, DATA, LENGTH, field};
use crate::hdl::{Builder, Table, Value};

/// The words of a block, and those of them that are data.
pub fn block_sizes() -> [Value; 2] {
    [
        Value::named("BLOCK_WORDS", LENGTH, "words of data and parity"),
        Value::named("DATA_WORDS", DATA, "words of data in a block"),
    ]
}

/// The sum of `terms` in GF(256), which is their XOR.
pub fn sum(terms: impl IntoIterator<Item = Value>) -> Value {
    terms.into_iter().reduce(|sum, term| sum ^ term).unwrap_or_else(|| 0.into())
}

/// Multiplication by a constant: each bit of the product is the parity of some of the byte's bits.
pub struct Factor(Vec<Value>);

impl Factor {
    /// The `factors` as one constant of that `name`, so that a loop can take one in each turn.
    pub fn list(name: &str, factors: impl IntoIterator<Item = u8>, meaning: &str) -> Vec<Self> {
        let mask = |factor, bit: u32| {
            (0..8)
                .map(|input| u32::from(field::product(factor, 1 << input) >> bit & 1) << input)
                .sum::<u32>()
        };
        let masks = factors.into_iter().flat_map(|factor| (0..8).map(move |bit| mask(factor, bit)));
        let meaning = format!("{meaning}, each as the masks whose parities are a product's 8 bits");
        Value::masks(name, masks, &meaning).chunks(8).map(|masks| Self(masks.to_vec())).collect()
    }

    pub fn times(&self, byte: &Value) -> Value {
        Value::join(&Vec::from_iter(self.0.iter().map(|mask| byte.parity(mask))))
    }
}

/// A byte times alpha^0 to alpha^7, which every product with it can share.
pub struct Multiples(Vec<Value>);

impl Multiples {
    pub fn of(m: &mut Builder, name: &str, byte: &Value) -> Self {
        let mut multiples = vec![byte.clone()];
        let carry =
            Value::named_raw("ALPHA_8", field::alpha(8), 0, "what a byte's top bit becomes");
        for power in 1..8 {
            let last = &multiples[power - 1];
            let shifted = Value::join(&Vec::from_iter(
                [0.into()].into_iter().chain((0..7).map(|bit| last.bit(bit))),
            ));
            let next = shifted ^ last.bit(7).select(&carry, 0);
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
