//! Complex numbers in hardware: lanes that hold a real part, then an imaginary one.

use crate::hdl::{Builder, Value};

/// The four real products: which part of the value and of the factor each takes, and its name.
const TERMS: [(usize, usize, &str); 4] = [(0, 0, "rr"), (1, 2, "ii"), (0, 1, "ri"), (1, 0, "ir")];

/// The exact product of `value` and `factor`, two clocks later, pipelined to suit DSP slices.
///
/// The factor brings the negative of its imaginary part as a third number. Both parts are then
/// sums, which synthesis takes into the slices' own adders; a difference it leaves outside.
pub fn product(m: &mut Builder, name: &str, value: &[Value], factor: &[Value; 3]) -> [Value; 2] {
    let terms = terms(m, name, value, factor);
    add_up(m, name, terms, factor)
}

/// The same in three clocks, for a constant factor. Its products are often equal, and synthesis
/// then shares one slice between two sums. Those cannot go into it, so they get their own clock.
pub fn constant_product(
    m: &mut Builder,
    name: &str,
    value: &[Value],
    factor: &[Value; 3],
) -> [Value; 2] {
    let terms = terms(m, name, value, factor);
    let terms = std::array::from_fn(|at| m.register(format!("{name}_{}", TERMS[at].2), &terms[at]));
    add_up(m, name, terms, factor)
}

fn terms(m: &mut Builder, name: &str, value: &[Value], factor: &[Value; 3]) -> [Value; 4] {
    TERMS.map(|(of_value, of_factor, parts)| {
        m.register(format!("{name}_{parts}"), &value[of_value] * &factor[of_factor])
    })
}

fn add_up(
    m: &mut Builder,
    name: &str,
    [rr, ii, ri, ir]: [Value; 4],
    factor: &[Value; 3],
) -> [Value; 2] {
    // A factor such as 1 leaves a bare delay. A reset keeps that out of an SRL, which is slow.
    let is_bare = factor.iter().any(|part| part.format().min() == 0 && part.format().max() == 0);
    let register = if is_bare { Builder::cleared_register } else { Builder::register };
    [("real", rr + ii), ("imaginary", ri + ir)]
        .map(|(part, sum)| register(m, format!("{name}_{part}"), sum))
}

/// A pair as the factor of a [`product`], one clock later.
pub fn factor(m: &mut Builder, name: &str, pair: &[Value]) -> [Value; 3] {
    [("real", pair[0].clone()), ("imaginary", pair[1].clone()), ("minus_imaginary", -&pair[1])]
        .map(|(part, value)| m.register(format!("{name}_{part}"), value))
}
