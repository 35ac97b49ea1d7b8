//! The hardware of the reciprocal.

use super::Reciprocal;
use crate::hdl::{Builder, Table, Value};
use crate::numeric::Format;

/// Adds the gain for a `level` of this `age` to `m`. It is `start` after a reset.
pub fn build(
    m: &mut Builder,
    block: &Reciprocal,
    (level, age): (&Value, u32),
    start: &Value,
) -> Value {
    let (top, bits) = (Reciprocal::LEVEL.width() - 1, Reciprocal::KEY_BITS);
    let keys = Format::unsigned(bits, 0);
    let shifts = 0..=Reciprocal::MOST_SHIFT;
    let by_top_bit = |none: Value, of_shift: &dyn Fn(u32) -> Value| {
        shifts.clone().rev().fold(none, |lower, it| level.bit(top - it).select(of_shift(it), lower))
    };
    let too_low = Value::from(Reciprocal::MOST_SHIFT as usize + 1);
    let shift = m.register("level_shift", by_top_bit(too_low, &|it| Value::from(it as usize)));
    let key_of = |shift: u32| level.scaled((shift + 1 + bits) as i32).wrapped(keys);
    let key = m.register("level_key", by_top_bit(0.into(), &key_of));

    let table = Table::new("reciprocal_of", keys, Reciprocal::ENTRY_FRAC, |key| block.entry(key));
    let (entry, shift) = (m.register("reciprocal", table.at(&key)), m.align(&shift, age + 2));
    let format = Reciprocal::GAIN;
    let most = Value::named_raw("MOST_GAIN", format.max(), format.frac(), "for too low a level");
    let gains = shifts.map(|shift| entry.scaled(shift as i32).saturated(format)).chain([most]);
    let gain = m.state_from("level_gain", format, start, age + 2);
    m.update(gain, shift.choose(&Vec::from_iter(gains)))
}
