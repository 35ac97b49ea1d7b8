//! The fast model of MLSE: the recursion in fixed arrays, with the costs from a table.

use std::array::from_fn;

use super::model::{Model, RANK_BITS, Recursion};
use super::{Mlse, Trellis};
use crate::links::pam::detector::dfe::Dfe;
use crate::links::pam::detector::{self, Detector};

/// Distances beyond this many steps to either side all cost the same.
const REACH: i64 = Trellis::COST.max() as i64 + 1;

/// The fast model for a `block`, if it is a usual one.
pub fn model(block: &Mlse) -> Option<Box<dyn detector::Model>> {
    Some(match (block.0.pam.levels, block.0.taps) {
        (2, 1) => Fixed::<2, 2>::model(block),
        (2, 2) => Fixed::<2, 4>::model(block),
        (2, 3) => Fixed::<2, 8>::model(block),
        (2, 4) => Fixed::<2, 16>::model(block),
        (4, 1) => Fixed::<4, 4>::model(block),
        (4, 2) => Fixed::<4, 16>::model(block),
        (8, 1) => Fixed::<8, 8>::model(block),
        _ => return None,
    })
}

/// The cost of each distance from `-REACH` on, in its place in a metric.
#[derive(Clone, Debug)]
struct Fixed<const LEVELS: usize, const STATES: usize>([u64; 2 * REACH as usize]);

impl<const LEVELS: usize, const STATES: usize> Fixed<LEVELS, STATES> {
    fn model(block: &Mlse) -> Box<dyn detector::Model> {
        let cost = |distance: i64| (Trellis::cost(distance.max(!distance)) as u64) << RANK_BITS;
        let recursion = Self(from_fn(|at| cost(at as i64 - REACH)));
        Box::new(Model::new(block, Dfe(block.0).fast_model(), recursion))
    }
}

impl<const LEVELS: usize, const STATES: usize> Recursion for Fixed<LEVELS, STATES> {
    fn run(
        &self,
        metrics: &mut [u64],
        samples: &[i64],
        ranks: &[u64],
        expected: &[i64],
        choices: &mut [u8],
    ) {
        let lowest: [[i64; STATES]; LEVELS] =
            from_fn(|left| from_fn(|state| expected[left * STATES + state] - REACH));
        let mut best: [u64; STATES] = from_fn(|state| metrics[state]);
        let choices = choices.as_chunks_mut::<STATES>().0;
        for ((sample, rank), choices) in samples.iter().zip(ranks).zip(choices) {
            // The symbol that is left behind rides in the lowest bits, so one minimum gives both.
            let (before, mut least) = (best, [u64::MAX; STATES]);
            for (left, lowest) in lowest.iter().enumerate() {
                let mark = left as u64 * (rank * LEVELS as u64 + 1);
                for (state, least) in least.iter_mut().enumerate() {
                    let place = (sample - lowest[state]).max(0).min(self.0.len() as i64 - 1);
                    let metric = before[(left * STATES + state) / LEVELS] + self.0[place as usize];
                    *least = (*least).min(metric * LEVELS as u64 + mark);
                }
            }
            *choices = least.map(|least| (least % LEVELS as u64) as u8);
            best = least.map(|least| least / LEVELS as u64);
        }
        metrics.copy_from_slice(&best);
    }
}
