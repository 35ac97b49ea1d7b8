//! A set of designs that covers the range of each parameter.

use crate::design::Design;
use crate::flow::cosim;
use crate::tools::{Simulator, checks};

/// Checks lint, structure, bit-exactness and latency; gives the errors in the noisy frame.
pub fn check(simulator: Simulator, overrides: &str) -> u64 {
    let short = ["frame.length=5003", "frame.training=3000"];
    let overrides: Vec<&str> = short.into_iter().chain(overrides.split(' ')).collect();
    let design = Design::load("vc707", &overrides).unwrap();
    for rtl in design.rtl().unwrap() {
        checks::lint(&rtl).unwrap();
        checks::yosys_check(&rtl).unwrap();
    }
    let report =
        design.cosim(&cosim::Options { simulator, frames: 1, ..Default::default() }).unwrap();
    report.verdict().unwrap();
    assert_eq!(report.frames, u64::from(!overrides.contains(&"framing=continuous")));
    assert!(report.bits > 0);
    report.bit_errors
}

macro_rules! designs {
    ($($name:ident: $simulator:ident, $errors:pat, $overrides:expr;)*) => {$(
        #[test]
        fn $name() {
            let errors = check(Simulator::$simulator, $overrides);
            assert!(matches!(errors, $errors), "{errors} bit errors");
        }
    )*};
}

// One tap cannot open the eye of the band-limited channel, so `one_tap` expects errors.
designs! {
    one_lane: Icarus, 0, "lanes=1 equalizer.taps=7 adc.samples_per_symbol=2 adc.bits=14";
    one_tap: Verilator, 1.., "lanes=3 equalizer.taps=1 adc.samples_per_symbol=4 adc.bits=6";
    many_taps: Verilator, 0, "lanes=8 equalizer.taps=32 equalizer.structure=fast adc.samples_per_symbol=1 adc.bits=10";
    eight_levels: Verilator, 0, "lanes=12 equalizer.taps=7 adc.samples_per_symbol=4 adc.bits=14 levels=8 precision=24";
    many_lanes: Verilator, 0, "lanes=32 equalizer.taps=4 adc.samples_per_symbol=2 adc.bits=6 levels=2";
    fractional_rate: Verilator, 0, "lanes=10 equalizer.taps=11 adc.samples_per_symbol=11/10 shaper.samples_per_symbol=6/5";
    short_pulse: Icarus, 0, "lanes=1 adc.samples_per_symbol=2 pulse=nyquist shaper.span=3 shaper.rolloff=1 levels=2";
    half_spaced_taps: Verilator, 0, "lanes=3 equalizer.taps=9 equalizer.taps_per_symbol=2 equalizer.training_step=0.008 equalizer.step=0.001 frame.reference_port=true";
    half_spaced_nyquist: Icarus, 0, "lanes=2 adc.samples_per_symbol=3/2 shaper.span=4 shaper.rolloff=0.5 equalizer.taps_per_symbol=2 levels=2 equalizer.bias=false";
    feedback_and_volterra: Verilator, 0, "lanes=8 adc.samples_per_symbol=1 equalizer.feedback_taps=2 equalizer.volterra=[[0,0],[-1,0,1]] soft_output=true";
    fixed_taps: Icarus, 0, "lanes=5 levels=2 equalizer.feedback_taps=4 equalizer.adaptive=false equalizer.start.feedback=[-0.2,-0.03,0,0]";
    tracked: Verilator, 0, "timing=tracking channel.clock_offset_ppm=-150 frame.reference_port=true soft_output=true";
    tracked_odd_rate: Icarus, 0, "timing=tracking lanes=1 adc.samples_per_symbol=3 levels=2 equalizer.taps_per_symbol=2 equalizer.feedback_taps=1 channel.clock_offset_ppm=200";
    tracked_nyquist: Verilator, 0, "timing=tracking lanes=5 adc.samples_per_symbol=8/5 shaper.rolloff=0.4 shaper.span=6 equalizer.taps=7 channel.clock_offset_ppm=100";
    tracked_on_levels: Verilator, 0, "timing=tracking lanes=2 adc.samples_per_symbol=2 tracking.detector=mueller_muller levels=2 channel.clock_offset_ppm=-300";
    slow_clock: Icarus, 0, "clock_mhz=100 lanes=2 adc.samples_per_symbol=2 equalizer.taps=7 equalizer.update=sign_error";
    fast_clock: Icarus, 0, "clock_mhz=200 lanes=3 adc.samples_per_symbol=1 equalizer.taps=8 equalizer.update_lanes=2 equalizer.structure=fast";
    coded: Verilator, 0, "fec=rs255 lanes=5 levels=8 adc.samples_per_symbol=1 frame.length=7500";
    coded_and_tracked: Verilator, 0, "fec=rs255 timing=tracking lanes=2 adc.samples_per_symbol=2 channel.clock_offset_ppm=100";
    continuous: Verilator, 0, "framing=continuous pattern=prbs13q lanes=3 adc.samples_per_symbol=2 equalizer.taps=6 equalizer.taps_per_symbol=2 equalizer.feedback_taps=1 equalizer.volterra=[[0,0]] soft_output=true registers.enabled=true";
    continuous_traffic: Icarus, 0, "framing=continuous pattern=none levels=2 lanes=4 adc.samples_per_symbol=1 adc.bits=6 precision=10 clock_mhz=200 equalizer.taps=2 equalizer.adaptive=false";
    mlse_tracked: Verilator, 0, "detector=mlse timing=tracking lanes=2 adc.samples_per_symbol=2 channel.clock_offset_ppm=100 precoding=true soft_output=true registers.enabled=true";
    mlse_continuous: Verilator, 0, "detector=mlse framing=continuous pattern=prbs13q lanes=2 adc.samples_per_symbol=1 precoding=true channel.swing=-0.7 equalizer.levels=adaptive equalizer.positions=[0,-1,1,60]";
    feedforward: Verilator, 0, "timing=feedforward lanes=3 adc.samples_per_symbol=3 clock_mhz=200 equalizer.taps_per_symbol=2 channel.clock_offset_ppm=200 frame.reference_port=true registers.enabled=true";
    feedforward_continuous: Verilator, 0, "timing=feedforward framing=continuous pattern=prbs13q lanes=17 pulse=nyquist adc.samples_per_symbol=2 shaper.span=4 shaper.rolloff=0.6 channel.clock_offset_ppm=-200";
    bursts: Verilator, 0, "framing=bursts timing=feedforward lanes=6 levels=2 adc.samples_per_symbol=2 frame.training=0 registers.enabled=true channel.bursts.gap=64 channel.bursts.range_db=20";
    odd_sizes: Verilator, 0, "lanes=5 equalizer.cursor=3 adc.samples_per_symbol=3 frame.header=100 precision=10 levels=2 frame.prbs=31";
}
