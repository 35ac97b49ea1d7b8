//! What each option of the equaliser costs in clocks and multipliers, as the manual lists it.

use rayon::prelude::*;

use crate::design::Load;
use crate::links::pam::cosim::latency::Latency;
use crate::links::pam::{PamDesign, cosim};
use crate::tools::Simulator;
use crate::tools::mapped::{self, Mapped};

/// Few lanes and a short header, so that Yosys maps it in seconds.
const SMALL: &[&str] =
    &["equalizer.update=full", "lanes=2", "frame.header=32", "adc.samples_per_symbol=2"];
/// Yosys would drop the multipliers of the usual start, whose taps are 0 and 1.
const FIXED: &str = "equalizer={adaptive: false, start: {taps: [-0.03, 1.01, -0.05, 0.02]}}";
const REFERENCE_PORT: &str = "frame.reference_port=true";

/// Keys, the latency of `vc707` with them, and the DSP48E1 of the small design with them.
const OPTIONS: [(&[&str], u32, usize); 7] = [
    (&[], 5, 22),
    (&["equalizer.taps_per_symbol=2"], 5, 24),
    (&["equalizer.feedback_taps=2"], 9, 28),
    (&["equalizer.volterra=[[0,0],[0,0,0]]"], 8, 34),
    (&[FIXED], 5, 12),
    (&["equalizer={bias: false, step: 0.001, training_step: 0.004}", REFERENCE_PORT], 5, 22),
    (&["equalizer.structure=fast"], 6, 20),
];

/// Every co-simulation holds its count to these stated figures.
#[test]
fn the_presets_have_their_listed_latency() {
    for (preset, keys, clocks) in [
        ("vc707", &[][..], [5, 8]),
        ("vc707", &["timing=tracking"], [8, 11]),
        ("vc707", &["equalizer.positions=[-1,0,1,2,200]"], [5, 8]),
        ("vc707", &["detector=mlse"], [15, 18]),
        ("pam4-100g", &[], [8, 13]),
        ("pam4-100g", &["equalizer.structure=fast"], [10, 15]),
        ("pam4-100g", &["equalizer.taps=16"], [12, 17]),
        ("pam4-100g-cdr", &["pattern=prbs31q"], [30, 36]),
        ("burst-25g", &[], [55, 60]),
    ] {
        let receiver = PamDesign::load(preset, keys).unwrap().receiver().clone();
        assert_eq!([receiver.latency(), receiver.counter_latency()], clocks, "{preset} {keys:?}");
    }
}

#[test]
fn each_option_has_its_listed_latency() {
    let counted = OPTIONS.map(|(option, ..)| {
        let design = PamDesign::load("vc707", &[option, &["frame.training=0"]].concat()).unwrap();
        let Latency { bits, counter } =
            cosim::count_latency(&design, Simulator::Icarus).unwrap().expect("a delivered probe");
        println!("{option:?}: {bits} clocks to the bits, {counter} to the counter");
        assert_eq!(
            [bits, counter],
            [design.receiver().latency(), design.receiver().counter_latency()]
        );
        bits
    });
    assert_eq!(counted, OPTIONS.map(|(_, latency, _)| latency));
}

#[test]
#[ignore = "maps seven designs"]
fn each_option_has_its_listed_multipliers() {
    let counted = OPTIONS.par_iter().map(|&(option, ..)| {
        let design = PamDesign::load("vc707", &[SMALL, option].concat()).unwrap();
        let Mapped { dsps, luts, flip_flops, logic_delay_ns, .. } =
            mapped::map_xilinx(&design.receiver_rtl().unwrap()).unwrap();
        println!("{option:?}: {dsps} DSP48E1, {luts} LUTs, {flip_flops} FFs, {logic_delay_ns} ns");
        dsps
    });
    assert_eq!(counted.collect::<Vec<_>>(), OPTIONS.map(|(.., dsps)| dsps));
}
