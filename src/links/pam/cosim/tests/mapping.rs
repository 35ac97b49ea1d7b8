//! The vc707 receiver as Yosys maps it to 7-series cells.

use super::{delivered, payloads, simulate, start};
use crate::channel::TestChannel;
use crate::links::pam::cosim::stimulus;
use crate::tools::mapped::{self, Mapped};
use crate::tools::{INSTALLED_YOSYS, Simulator, checks};

/// Both checks share one test, since mapping takes a minute.
#[test]
fn the_vc707_netlist_stays_within_its_area_and_equals_the_model() {
    const PAYLOAD_SYMBOLS: usize = 800;
    let (rtl, mut script) = start(&[]);
    checks::yosys_check(&rtl).unwrap();
    let Mapped { luts, flip_flops, dsps, brams, logic_delay_ns, netlist, .. } =
        mapped::map_xilinx(&rtl).unwrap();
    println!(
        "{luts} LUTs, {flip_flops} flip-flops, {dsps} DSP48E1, {brams} BRAMs, {logic_delay_ns} ns"
    );
    // Later versions of Yosys trade carry chains for LUTs.
    let most_luts = if INSTALLED_YOSYS.is_at_least("0.24") { 6540 } else { 6260 };
    assert!(dsps <= 48 && luts <= most_luts && flip_flops <= 6000 && brams == 0);
    assert!(logic_delay_ns <= 3.5);

    let receiver = script.receiver.clone();
    let symbols = receiver.frame.payload_start() + PAYLOAD_SYMBOLS + stimulus::flush(&receiver);
    let levels = receiver.frame.repeated().take(symbols);
    let codes =
        script.through(&TestChannel::BAND_LIMITED, 16 * receiver.word_samples() + 13, levels);
    script.reset();
    script.send(&codes, 0.1);

    let outputs = simulate(Simulator::Icarus, &netlist, &script);
    let received = delivered(&outputs, 1..outputs.len(), receiver.slots());
    assert_eq!(received[0][..PAYLOAD_SYMBOLS], payloads(&receiver, 1)[0][..PAYLOAD_SYMBOLS]);
}
