//! Reference trellis shaping: each path metric is summed afresh, and the search can be exhaustive.

use rustfft::num_complex::Complex64;

use super::{GENERATORS, STEP};

/// The energy of the aperiodic autocorrelation at the lags from 1 to `window`.
pub fn metric(points: &[Complex64], window: usize) -> f64 {
    let at_lag = |lag: usize| -> Complex64 {
        points.iter().skip(lag).zip(points).map(|(late, early)| late * early.conj()).sum()
    };
    (1..=window).map(|lag| at_lag(lag).norm_sqr()).sum()
}

/// As many of the `points` as the codeword of these `inputs` covers, negated at its ones.
fn with_codeword(points: &[Complex64], inputs: &[bool]) -> Vec<Complex64> {
    let point = |at: usize| {
        let earlier = inputs[..=at / STEP].iter().rev().take(3).enumerate();
        let ones =
            earlier.filter(|&(delay, &input)| input && GENERATORS[at % STEP] >> delay & 1 == 1);
        if ones.count() % 2 == 1 { -points[at] } else { points[at] }
    };
    (0..inputs.len() * STEP).map(point).collect()
}

/// The `points` shaped by the best survivor, where paths compete once their last `memory` inputs
/// agree. The code's own memory, 2, gives the Viterbi search; the number of steps, a full one.
pub fn shape(points: &[Complex64], window: usize, memory: usize) -> Vec<Complex64> {
    let cost = |inputs: &Vec<bool>| metric(&with_codeword(points, inputs), window);
    let best = |paths: &[Vec<bool>]| {
        paths.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("there is a path").clone()
    };
    let mut paths = vec![Vec::new()];
    for step in 0..points.len() / STEP {
        let longer =
            |path: &Vec<bool>| [false, true].map(|input| [path.as_slice(), &[input]].concat());
        let state = |path: &Vec<bool>| path[(step + 1).saturating_sub(memory)..].to_vec();
        let mut longer: Vec<Vec<bool>> = paths.iter().flat_map(longer).collect();
        longer.sort_by_key(state);
        paths = longer.chunk_by(|a, b| state(a) == state(b)).map(best).collect();
    }
    with_codeword(points, &best(&paths))
}
