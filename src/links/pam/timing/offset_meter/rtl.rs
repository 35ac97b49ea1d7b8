//! The hardware of the offset meter.

use super::OffsetMeter;
use crate::hdl::{Builder, Value};
use crate::numeric::{Format, Rounding};

/// Adds the meter of a `drift` of this `age` to `m`, and gives the offset.
pub fn build(m: &mut Builder, block: &OffsetMeter, drift: &Value, age: u32) -> Value {
    m.section("The drift's mean, in parts per million.");
    let (coarse, shift) = (block.coarse_drift(), block.smoothing_shift());
    let top = |value: &Value| value.round(coarse.frac(), Rounding::Floor);
    let fine = Format::signed(coarse.width() + shift as u32, coarse.frac() + shift);
    let state = m.state("mean_drift", fine, 0, age);
    let nearer = &state.previous + (top(drift) - top(&state.previous)).scaled(-shift);
    let mean = top(&m.update(state, nearer.known_within(fine)));
    let (factor, frac) = block.ppm_per_drift();
    let scaled = match block.product_clocks {
        0 => mean.times_constant(factor, frac),
        clocks => {
            let factor = Value::named_raw("PPM_PER_DRIFT", factor, frac, "for a drift of 1");
            let product = m.register("scaled_drift", mean * factor);
            m.align(&product, age + 1 + clocks)
        }
    };
    m.cleared_register("ppm", scaled.saturated(OffsetMeter::PPM))
}
