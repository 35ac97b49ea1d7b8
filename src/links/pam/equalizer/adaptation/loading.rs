//! The largest eigenvalue of the regressors' correlation matrix, which bounds the LMS step size.

use std::collections::BTreeMap;

use crate::links::pam::equalizer::{Equalizer, Update};

/// The rounds of power iteration. The matrix has no negative entry, so they converge.
const ROUNDS: usize = 40;
/// The bias moves at half the taps' rate.
const BIAS_RATE: f64 = 0.5;

/// Each distinct product of symbols, keyed by their delays, and the summed rate of its regressors.
type Regressors = BTreeMap<Vec<usize>, f64>;

/// The largest eigenvalue of the LMS update matrix, on a flat channel with this `power_gain`.
///
/// Correlated regressors add up in it: two taps on one symbol, a DFE tap and the forward tap on the
/// symbol that it cancels, and Volterra kernels with their factors and with the bias.
pub fn largest_eigenvalue(block: &Equalizer, power_gain: f64) -> f64 {
    let regressors = regressors(block, power_gain);
    let row = |(own, rate): (&Vec<usize>, &f64)| -> Vec<(usize, f64)> {
        let entries = regressors.keys().map(|other| rate * correlation(block, own, other));
        entries.enumerate().filter(|&(_, entry)| entry > 0.0).collect()
    };
    if block.kernels.is_empty() {
        let diagonal = regressors.iter().map(|(own, rate)| rate * correlation(block, own, own));
        return diagonal.fold(0.0, f64::max);
    }
    let matrix: Vec<_> = regressors.iter().map(row).collect();
    let (mut vector, mut largest) = (vec![1.0; matrix.len()], 0.0);
    for _ in 0..ROUNDS {
        let times = |row: &Vec<(usize, f64)>| row.iter().map(|&(at, it)| it * vector[at]).sum();
        let product: Vec<f64> = matrix.iter().map(times).collect();
        largest = product.iter().copied().fold(0.0, f64::max);
        vector = product.iter().map(|value| value / largest).collect();
    }
    largest
}

fn regressors(block: &Equalizer, power_gain: f64) -> Regressors {
    let mut regressors = Regressors::new();
    let mut add = |delays: Vec<usize>, rate| *regressors.entry(delays).or_default() += rate;
    for tap in 0..block.taps {
        add(vec![block.delay(tap) / block.spacing], power_gain);
    }
    for kernel in &block.kernels {
        add(kernel.iter().map(|&tap| block.delay(tap) / block.spacing).collect(), power_gain);
    }
    for earlier in 1..=block.feedback_taps {
        add(vec![block.filter_lead() + earlier], 1.0);
    }
    if block.bias {
        add(Vec::new(), BIAS_RATE);
    }
    regressors
}

/// `E[own * other]` for two regressors; with sign-data LMS, `E[sign(own) * other]`.
fn correlation(block: &Equalizer, own: &[usize], other: &[usize]) -> f64 {
    let all = || own.iter().chain(other);
    let of_symbol = |delay: &usize| {
        let [mine, its] = [own, other].map(|it| it.iter().filter(|&at| at == delay).count() as i32);
        let order = if block.update == Update::SignData { its } else { mine + its };
        let powers =
            (0..block.pam.levels as u8).map(|at| block.pam.amplitude(at).abs().powi(order));
        if (mine + its) % 2 == 1 { 0.0 } else { powers.sum::<f64>() / block.pam.levels as f64 }
    };
    let is_first = |&(at, delay): &(usize, &usize)| !all().take(at).any(|earlier| earlier == delay);
    all().enumerate().filter(is_first).map(|(_, delay)| of_symbol(delay)).product()
}

#[cfg(test)]
mod tests {
    use crate::design::Load;
    use crate::links::pam::PamDesign;

    fn eigenvalue(keys: &[&str]) -> f64 {
        let keys = [&["equalizer.update=full"], keys].concat();
        let design = PamDesign::load("vc707", &keys).unwrap();
        super::largest_eigenvalue(&design.receiver().equalizer, 1.0)
    }

    #[test]
    fn correlated_regressors_add_up() {
        let (feedback, halves) = ("equalizer.feedback_taps=1", "equalizer.taps_per_symbol=2");
        for (keys, expected) in [
            (&[][..], 5.0 / 9.0),
            (&["equalizer.update=sign_data"], 2.0 / 3.0),
            (&[feedback], 10.0 / 9.0),
            (&[feedback, halves], 15.0 / 9.0),
            // With two levels, the cube is the symbol and the square is the bias's constant.
            (&["levels=2", "equalizer.volterra=[[0,0,0],[0,1,1]]"], 3.0),
            (&["levels=2", "equalizer.volterra=[[0,0],[1,1]]"], 2.5),
        ] {
            assert!((eigenvalue(keys) - expected).abs() < 1e-6, "{keys:?}");
        }
    }
}
