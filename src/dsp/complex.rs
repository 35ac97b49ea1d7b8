//! Complex numbers in hardware: lanes that hold a real part, then an imaginary one.

use crate::hdl::{Builder, Value};

/// The exact product of two such pairs, two clocks later, pipelined to suit DSP slices.
pub fn product(m: &mut Builder, name: &str, a: &[Value], b: &[Value]) -> [Value; 2] {
    let [rr, ii, ri, ir] = [(0, 0, "rr"), (1, 1, "ii"), (0, 1, "ri"), (1, 0, "ir")]
        .map(|(of_a, of_b, parts)| m.register(format!("{name}_{parts}"), &a[of_a] * &b[of_b]));
    [("real", rr - ii), ("imaginary", ri + ir)]
        .map(|(part, sum)| m.register(format!("{name}_{part}"), sum))
}
