use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::Model;
use super::{PhaseSelector, rtl};
use crate::hdl::Harness;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, phases, bits) in [(9, 2, 12), (1, 3, 6), (4, 8, 16)] {
        let block = PhaseSelector { lanes, phases, sum: Format::signed(bits, bits as i32 - 1) };
        Harness::of(rtl::build(&block)).run(200, Model::new(&block), |model, word| {
            let phase = model.step(&word.noise("sums", block.sum));
            word.expect("phase", &[phase]);
            word.goal("a later phase", phase > 0);
        });
    }
}

#[test]
fn it_finds_the_peak_of_a_triangular_pulse_on_any_dc() {
    let block = PhaseSelector { lanes: 1, phases: 4, sum: Format::signed(12, 11) };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let levels: Vec<i64> = (0..1024).map(|_| 40 * random.random_range(0..4)).collect();
    let between = |pair: &[i64]| [0, 1, 2, 3].map(|at| 900 + (4 - at) * pair[0] + at * pair[1]);
    let sums: Vec<i64> = levels.windows(2).flat_map(between).collect();
    for peak in 0..4 {
        let mut model = Model::new(&block);
        let chosen = sums[4 - peak..].chunks_exact(4).map(|word| model.step(word)).last();
        assert_eq!(chosen, Some(peak));
    }
}
