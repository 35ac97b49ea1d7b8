//! MLSE and far taps in hardware, at the sizes that take too long for every run of the tests.

use super::covering::check;
use crate::design::Design;
use crate::flow::synth;
use crate::tools::Simulator;

#[test]
#[ignore = "simulates ten receivers of up to 128 lanes"]
fn mlse_is_bit_exact_and_lint_clean_at_every_width() {
    for lanes in [1, 3, 8, 32, 128] {
        for levels in [2, 4] {
            let size = format!("lanes={lanes} levels={levels} adc.samples_per_symbol=2");
            let frame = "frame.length=24000 frame.training=20000";
            assert_eq!(check(Simulator::Verilator, &format!("detector=mlse {size} {frame}")), 0);
        }
    }
}

#[test]
#[ignore = "simulates three large trellises"]
fn sliding_blocks_are_so_too() {
    for keys in ["lanes=8 mlse.memory=2", "lanes=35 levels=2 mlse.memory=3", "lanes=2 levels=8"] {
        assert_eq!(check(Simulator::Verilator, &format!("detector=mlse {keys}")), 0);
    }
}

/// The receiver's latency, its DSP48E1 and its logic delay.
fn costs(keys: &[&str]) -> (u32, usize, f64) {
    let design = Design::load("vc707", keys).unwrap();
    let top = crate::contract::RECEIVER;
    let options = synth::Options { top, mapping: None, route: false, keeps_files: false };
    let estimate = synth::run(&design, options).unwrap();
    (design.link().latency().bits, estimate.area.dsps, estimate.logic_delay_ns)
}

#[test]
#[ignore = "maps two receivers of 32 lanes"]
fn mlse_adds_at_most_twelve_clocks_and_two_multipliers_a_lane() {
    let (slicer, mlse) =
        rayon::join(|| costs(&["lanes=32"]), || costs(&["lanes=32", "detector=mlse"]));
    assert!(mlse.0 <= slicer.0 + 12 && mlse.1 <= slicer.1 + 2 * 32, "{mlse:?} against {slicer:?}");
    assert!(mlse.2 <= 0.55 * 1e3 / 156.25, "{} ns", mlse.2);
}

#[test]
#[ignore = "maps two receivers"]
fn a_far_tap_takes_a_multiplier_in_each_lane_one_for_its_gain_and_no_clock() {
    let (near, far) = rayon::join(|| costs(&[]), || costs(&["equalizer.positions=[-1,0,1,2,200]"]));
    assert_eq!((far.0, far.1), (near.0, near.1 + 8 + 1));
}
