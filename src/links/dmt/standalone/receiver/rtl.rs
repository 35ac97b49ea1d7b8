//! The top module of the stand-alone receiver.

use std::rc::Rc;

use super::demodulator_rtl;
use crate::hdl::{Fault, Lanes, Module};
use crate::links::dmt::standalone::plan::Plan;
use crate::links::dmt::standalone::synchronizer::{self, Probe, Synchronizer};

pub fn build(plan: &Plan, probe: &Probe) -> Result<Rc<Module>, Fault> {
    let (path, age) = (&plan.modem.path, Synchronizer::LATENCY);
    let mut m = path.top(
        "rx",
        "Stand-alone DMT receiver. It finds each frame in the ADC's samples, estimates the channel \
         from its training, follows the sampling clock and gives the payload. Idle clocks may come \
         anywhere, and change no result. The outputs' ages count only as far as the demodulator, \
         which has a clock enable of its own; the latency below is the whole.",
    );
    m.enable_as("s_axis_tvalid");
    m.parameter("frame", plan.frame_in_words());
    let clocks = plan.latency().bits;
    m.parameter("latency", format!("{clocks} clocks from a frame's last sample to its last bits"));
    let samples = m.inputs("s_axis_tdata", path.converter, path.lanes, 0, "ADC samples");

    m.section("Cut a window out of each symbol, where the tracking loop wants it.");
    let wanted = m.feedback("wanted_slips", Synchronizer::SLIPS, 1, 0);
    let module = synchronizer::rtl::build(&plan.synchronizer, probe)?;
    let inputs: [(&str, &dyn Lanes); 2] = [("samples", &samples), ("wanted_slips", wanted.value())];
    let cut = m.instance("synchronizer", &module, 0, &inputs);

    m.section("The demodulator's clock is enabled only for the words of those windows.");
    let module = demodulator_rtl::build(plan)?;
    let inputs: [(&str, &dyn Lanes); 3] =
        [("samples", &&cut["window"]), ("index", cut.one("index")), ("slips", cut.one("slips"))];
    let outputs = m.gated_instance("demodulator", &module, age, cut.one("in_window"), &inputs);
    m.close(wanted, &outputs["wanted_slips"], age + 1);
    m.forward(&module, &outputs, |port, _| (port != "wanted_slips").then_some(age + 1));
    m.finish()
}
