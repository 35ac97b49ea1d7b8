//! The `tune_*` ports of the run-time registers: each has its effect, in Verilog and model alike.

use super::{simulate, start};
use crate::links::pam::RunTimeRegisters;
use crate::links::pam::cosim::stimulus;
use crate::tools::{Simulator, checks};

#[test]
fn each_register_port_has_its_effect() {
    let (rtl, mut script) = start(&[
        "registers.enabled=true",
        "timing=tracking",
        "frame.length=5000",
        "frame.training=3000",
    ]);
    checks::lint(&rtl).unwrap();
    let (usual, loaded) = (RunTimeRegisters::default(), vec![-700, 8400, -1500, 100, -20]);
    let settings = [
        usual.clone(),
        RunTimeRegisters { freeze: true, ..usual.clone() },
        RunTimeRegisters { load: Some(loaded.clone()), freeze: true, ..usual.clone() },
        RunTimeRegisters { step: -4, ..usual.clone() },
        RunTimeRegisters { step: 1, handover: 1, ..usual.clone() },
        RunTimeRegisters { lock: 1, ..usual.clone() },
        RunTimeRegisters { header: 65, ..usual },
    ];
    let ends = settings.map(|registers| {
        script.registers = registers;
        stimulus::noisy_frames(&mut script, 4500);
        script.clocks() - 1
    });
    let outputs = simulate(Simulator::Verilator, &rtl, &script);
    let taps =
        ends.map(|end| (0..5).map(|tap| outputs.get(end, "coefficients", tap)).collect::<Vec<_>>());
    let flags = |port| ends.map(|end| outputs.get(end, port, 0));

    assert_eq!([&taps[1], &taps[2]], [&vec![0, 8192, 0, 0, 0], &loaded]);
    assert!(taps[0][2] < taps[3][2] && taps[3][2] < 0, "a small step moves less: {taps:?}");
    assert_eq!(flags("locked"), [1, 1, 1, 1, 1, 0, 0]);
    assert_eq!([flags("decision_directed")[0], flags("decision_directed")[4]], [1, 0]);
}
