//! The vc707 receiver as Yosys maps it to 7-series cells.

use super::start;
use crate::tools::checks::{self, Mapped};

#[test]
fn vc707_stays_within_its_area() {
    let (rtl, _) = start(&[]);
    checks::yosys_check(&rtl).unwrap();
    let Mapped { luts, flip_flops, dsps, brams, logic_delay_ns, .. } =
        checks::map_xilinx(&rtl).unwrap();
    println!(
        "{luts} LUTs, {flip_flops} flip-flops, {dsps} DSP48E1, {brams} BRAMs, {logic_delay_ns} ns"
    );
    assert!(dsps <= 80 && luts <= 10_000 && brams == 0);
}
