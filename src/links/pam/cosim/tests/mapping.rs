//! The receiver as Yosys maps it to 7-series cells.

use super::{delivered, payloads, simulate, start};
use crate::channel::TestChannel;
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::links::pam::cosim::stimulus;
use crate::tools::mapped::{self, Mapped};
use crate::tools::synthesis::Device;
use crate::tools::synthesis::xilinx::{self, Mapping};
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
    // A few percent over the figures of docs/reference/performance.md, for each version of Yosys.
    let longest_ns = if INSTALLED_YOSYS.is_at_least("0.24") { 3.45 } else { 3.3 };
    assert!(dsps <= 36 && luts <= 4130 && flip_flops <= 3500 && brams == 0);
    assert!(logic_delay_ns <= longest_ns);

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

#[test]
#[ignore = "maps four wide receivers"]
fn other_sizes_stay_within_their_area() {
    let map = |preset, keys: &[&str]| {
        let rtl = PamDesign::load(preset, keys).unwrap().receiver_rtl().unwrap();
        xilinx::map(&rtl, &[], Mapping::suited_to(&rtl), false).unwrap()
    };
    assert!(map("vc707", &["lanes=1"]).area.flip_flops < 2000);
    assert!(map("pam4-100g", &["equalizer.structure=fast"]).area.dsps <= 1400);
    for (preset, keys) in
        [("pam4-100g", &["equalizer.taps=16"][..]), ("pam4-100g-cdr", &[]), ("burst-25g", &[])]
    {
        let mapped = map(preset, keys);
        let all = Device::Xc7vx485t.capacity();
        assert!(mapped.area.dsps <= all.dsps && mapped.area.luts <= all.luts * 7 / 10);
        assert!(mapped.critical_path.delay_ns <= 2.8, "{preset}: {}", mapped.critical_path);
    }
}
