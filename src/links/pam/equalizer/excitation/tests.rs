use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::Model;
use super::{Excitation, rtl};
use crate::hdl::Harness;

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, reach) in [(1, 1), (5, 11), (8, 4), (15, 40), (30, 9)] {
        let block = Excitation { lanes, reach };
        let start = (Model::new(&block), Vec::new());
        Harness::of(rtl::build(&block)).run(2400 / lanes, start, |(model, sent), word| {
            for _ in 0..lanes {
                // Each period in turn, with a few signs that break it.
                let earlier = sent.len().checked_sub(sent.len() / 70 + 1).map(|at| sent[at]);
                let is_kept = sent.len() % 70 > 20 && word.random.random_bool(0.95);
                sent.push(earlier.filter(|_| is_kept).unwrap_or(word.random.random()));
            }
            word.give("signs", &sent[sent.len() - block.input_lanes()..]);
            let repeats = model.step(sent[sent.len() - lanes..].iter().copied());
            word.expect("repeats", &[repeats]);
            word.goal("signs that repeat", repeats && word.index > 20);
            word.goal("signs that do not", !repeats);
        });
    }
}

/// The share of words that are held, once `sign` has filled the monitor.
fn held_share(mut sign: impl FnMut(usize) -> bool) -> f64 {
    let mut model = Model::new(&Excitation { lanes: 8, reach: 4 });
    let verdicts = (0..4003).map(|word| model.step((8 * word..8 * word + 8).map(&mut sign)));
    verdicts.skip(3).filter(|&repeats| repeats).count() as f64 / 4000.0
}

#[test]
fn every_short_cycle_and_slow_square_wave_is_held_and_random_data_hardly_ever() {
    for period in 1..=8 {
        for cycle in 0..1 << period {
            assert_eq!(held_share(|at| cycle >> (at % period) & 1 == 1), 1.0, "{cycle:b}");
        }
    }
    for run in 8..100 {
        assert_eq!(held_share(|at| at / run % 2 == 1), 1.0, "runs of {run}");
    }
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    assert!(held_share(|_| random.random()) < 0.02);
}
