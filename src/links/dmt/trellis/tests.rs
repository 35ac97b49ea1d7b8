use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustfft::num_complex::Complex64;

use super::model::{inverse_syndrome, shape, syndrome};
use super::{STEP, Trellis, level, reference};
use crate::links::dmt::modem::Labels;

fn payload(block: &Trellis, seed: u64) -> Vec<Labels> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let point = |at: usize| {
        let [i, q] = [(); 2].map(|()| random.random_range(0..1 << block.axis_bits));
        [if at.is_multiple_of(STEP) { i & !1 } else { i }, q]
    };
    (0..block.subcarriers).map(point).collect()
}

fn points(labels: &[Labels]) -> Vec<Complex64> {
    labels.iter().map(|&[i, q]| Complex64::new(level(i) as f64, level(q) as f64)).collect()
}

#[test]
fn every_window_gives_the_payload_back_and_its_recursion_equals_the_direct_sum() {
    for window in 1..=256 {
        let block = Trellis { subcarriers: 256, window, axis_bits: 1 + window as u32 % 5 };
        let payload = payload(&block, window as u64);
        let shaped = shape(&block, &payload);
        assert_ne!(shaped.labels, inverse_syndrome(&payload), "window {window}");
        assert_eq!(syndrome(&shaped.labels), payload, "window {window}");
        assert_eq!(shaped.metric as f64, reference::metric(&points(&shaped.labels), window));
    }
}

#[test]
fn the_model_chooses_as_the_reference_does() {
    for seed in 0..60 {
        let (window, axis_bits) = ([1, 5, 16, 64][seed % 4], 1 + seed as u32 % 3);
        let block = Trellis { subcarriers: 64, window, axis_bits };
        let payload = payload(&block, seed as u64);
        let expected = reference::shape(&points(&inverse_syndrome(&payload)), window, 2);
        assert_eq!(points(&shape(&block, &payload).labels), expected, "seed {seed}");
    }
}

/// The metric has a longer memory than the trellis, so the search may drop the best path.
#[test]
fn the_search_is_near_an_exhaustive_one() {
    const SYMBOLS: u64 = 100;
    for (subcarriers, window, least_share) in
        [(24, 24, 1.0), (32, 32, 0.9), (64, 16, 0.85), (64, 64, 0.8)]
    {
        let block = Trellis { subcarriers, window, axis_bits: 2 };
        let ([mut unshaped, mut found, mut best], mut hits) = ([0.0; 3], 0);
        for payload in (0..SYMBOLS).map(|seed| payload(&block, seed)) {
            let points = points(&inverse_syndrome(&payload));
            let least =
                reference::metric(&reference::shape(&points, window, block.steps()), window);
            let metric = shape(&block, &payload).metric as f64;
            assert!(metric >= least);
            unshaped += reference::metric(&points, window);
            (found, best, hits) = (found + metric, best + least, hits + u32::from(metric == least));
        }
        let share = (unshaped - found) / (unshaped - best);
        println!("{subcarriers} points, window {window}: {hits} best, {share:.3} of the reduction");
        assert!(share >= least_share, "{share} at {subcarriers} points and window {window}");
    }
}
