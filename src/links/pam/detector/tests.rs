//! A detector whose final decisions come later than its early ones fits in with no other change.

use super::slicer::Slicer;
use super::{Choice, Detector, Model, Signals};
use crate::contract::Link;
use crate::contract::cosim::Setup;
use crate::design::Load;
use crate::hdl::{Builder, Fault, Value};
use crate::links::pam::PamDesign;
use crate::tools::{Simulator, checks};

/// A slicer whose final decisions wait for two clocks.
pub struct Late(pub Slicer);

impl Detector for Late {
    fn early_latency(&self) -> u32 {
        0
    }

    fn final_latency(&self) -> u32 {
        2
    }

    fn model(&self) -> Box<dyn Model> {
        self.0.model()
    }

    fn build(
        &self,
        m: &mut Builder,
        soft: &[Value],
        _: &[Value],
        age: u32,
    ) -> Result<Signals, Fault> {
        let mut signals = self.0.build(m, soft, &[], age)?;
        signals.decisions.finals = m.align_all(&signals.decisions.early, age + 2);
        Ok(signals)
    }
}

#[test]
fn later_final_decisions_add_their_clocks_to_the_latency_and_change_nothing_else() {
    let short = "lanes=2 adc.samples_per_symbol=2 frame.length=3400 frame.training=3000";
    for timing in ["timing=fixed", "timing=tracking tracking.detector=mueller_muller"] {
        let keys: Vec<&str> = short.split(' ').chain(timing.split(' ')).collect();
        let mut design = PamDesign::load("vc707", &keys).unwrap();
        let (usual, lag) =
            (design.receiver.timeline().counter.output, design.receiver.equalizer.tap_lag());
        design.receiver.equalizer.detector = Choice::Late;
        assert_eq!(design.receiver.timeline().counter.output, usual + 2);
        assert_eq!(design.receiver.equalizer.tap_lag(), lag);

        let rtl = [design.receiver_rtl().unwrap(), design.transmitter_rtl().unwrap()];
        checks::lint(&rtl[0]).unwrap();
        let setup = Setup { simulator: Simulator::Icarus, frames: 1, snr_db: None, trace: None };
        let mut outcome = design.cosim(&rtl, setup).unwrap();
        outcome.stated = design.latency();
        outcome.verdict().unwrap();
    }
}
