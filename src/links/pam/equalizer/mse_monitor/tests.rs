use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::Model;
use super::{MseMonitor, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model() {
    for (equalizer_lanes, levels, bits) in [(3, 2, 10), (17, 4, 20), (65, 8, 16)] {
        let error = Format::signed(bits, bits as i32 - 3);
        let block = MseMonitor::of(equalizer_lanes, Pam { levels }, error);
        let words = 80 + 24 * block.settling_words();
        Harness::of(rtl::build(&block)).run(words, Model::new(&block), |model, word| {
            // The errors shrink to nothing in each quarter of the run, from full scale.
            let shift =
                (word.index % (words / 4) * 3 * bits as usize / (words / 4)).min(bits as usize);
            let errors = Vec::from_iter(word.noise("errors", error).iter().map(|e| e >> shift));
            word.give("errors", &errors);
            let adapt = shift != 6 || word.random.random_bool(0.3);
            word.give("adapt", &[adapt]);
            let supervised = word.flag("supervised", 0.5);
            let status = model.step(&errors, adapt, supervised);

            word.expect("converged", &[status.converged]);
            word.expect("clean", &[status.clean]);
            word.expect("decision_directed", &[status.decision_directed]);
            word.expect("diverged", &[status.diverged]);
            word.expect("error_power", &[status.error_power]);
            word.goal(
                "convergence before the switch",
                status.converged && !status.decision_directed,
            );
            word.goal(
                "a switch that outlasts convergence",
                status.decision_directed && !status.converged,
            );
            word.goal("divergence in training", status.diverged && supervised);
            word.goal("divergence on decisions", status.diverged && !supervised);
        });
    }
}

#[test]
fn errors_stuck_at_a_rail_fill_the_averages_without_wrapping() {
    let block = MseMonitor::of(64, Pam { levels: 4 }, Format::signed(16, 13));
    Harness::of(rtl::build(&block)).run(1200, Model::new(&block), |model, word| {
        let errors = [-32_768; 16];
        word.give("errors", &errors);
        let (adapt, supervised) = (word.flag("adapt", 1.0), word.flag("supervised", 1.0));
        let status = model.step(&errors, adapt, supervised);
        word.expect("converged", &[false]);
        word.expect("clean", &[false]);
        word.expect("decision_directed", &[false]);
        word.expect("diverged", &[true]);
        word.expect("error_power", &[status.error_power]);
        word.goal("the largest square", status.error_power == (63 * 64) << 8);
    });
}

#[test]
fn the_reported_power_is_that_of_gaussian_errors() {
    let block = MseMonitor::of(64, Pam { levels: 4 }, Format::signed(16, 13));
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for rms in [0.02, 0.1, 0.3, 1.0] {
        let (mut model, mut exact, mut reported) = (Model::new(&block), 0.0, 0.0);
        for word in 0..5000 {
            let errors = [(); 16].map(|()| rms * random.sample::<f64, _>(StandardNormal));
            let status = model.step(&errors.map(|it| block.error.quantize(it)), true, true);
            if word >= 1000 {
                exact += errors.iter().map(|it| it * it).sum::<f64>() / 16.0;
                reported += MseMonitor::POWER.real(status.error_power);
            }
        }
        assert!((reported / exact - 1.0).abs() < 0.04, "{} at {rms}", reported / exact);
    }
}
