//! The hardware of feed-forward timing recovery, wired as in the diagram of [`super`].

use std::rc::Rc;

use super::arctangent::{self, Arctangent};
use super::{Feedforward, clock_tone, unwrapper};
use crate::hdl::{Builder, Fault, Lanes, Module, Value};
use crate::links::pam::Receiver;
use crate::links::pam::receiver::register_ports;
use crate::links::pam::receiver::rtl::front_end;
use crate::links::pam::timing::Recovery;
use crate::links::pam::timing::retiming::{self, Sampled};
use crate::numeric::Format;

/// The core's input that says whether its word was sampled on a clock tone.
const HAS_TONE: &str = "has_tone";

/// Puts it ahead of `core`, in the top module `m`.
pub fn build(
    mut m: Builder,
    rx: &Receiver,
    block: &Feedforward,
    core: &Rc<Module>,
) -> Result<Rc<Module>, Fault> {
    let (front, gate) = (rx.timeline().resampler.output, rx.timeline().gate);
    let samples = front_end(&mut m, rx)?;
    let register_ports = register_ports::Inputs::declare(&mut m, rx);

    m.section("Beside the data path: the phase of the clock tone, unwrapped and smoothed.");
    let module = clock_tone::rtl::build(&block.clock_tone())?;
    let tone = m.instance("clock_tone", &module, front, &[("samples", &samples)]);
    let age = front + block.clock_tone().latency();
    let inputs = clock_tone::PORTS.map(|(port, _)| (port, tone.one(port) as &dyn Lanes));
    let module = arctangent::rtl::build(&block.arctangent())?;
    let estimate = m.instance("arctangent", &module, age, &inputs);
    let inputs = ["phase", "coherent"].map(|port| (port, estimate.one(port) as &dyn Lanes));
    let module = unwrapper::rtl::build(&block.unwrapper())?;
    let unwrapper = m.instance("unwrapper", &module, age + Arctangent::LATENCY, &inputs);

    m.section("The samples wait for their sampling point.");
    let age = front + block.wait();
    let [position, count, has_tone] = ["position", "count", HAS_TONE].map(|port| {
        let source = unwrapper.one(port);
        let point = m.feedback(&format!("word_{port}"), source.format(), 1, age);
        let value = point.value().clone();
        m.close(point, std::slice::from_ref(source), block.lag());
        value
    });
    let samples = m.each("sample", &samples, |m, sample| match block.held_words() as u32 {
        0 => m.align_outside_srl("waited", sample, age),
        words => {
            let waited = m.align(sample, age);
            m.earlier("held", &waited, words)
        }
    });

    m.section("Sample each symbol there, and pack the symbols into full words.");
    let sampled = Sampled { samples: &samples, position: &position, count: &count, age };
    let has_tone = m.align(&has_tone, gate);
    let further = [(HAS_TONE, &has_tone as _)];
    let (outputs, _) =
        retiming::place_core(&mut m, (rx, block), &register_ports, sampled, core, &further)?;
    retiming::show(&mut m, (rx, block), (core, &outputs), &[], unwrapper.one("offset"));
    let shown = m.cleared_register("shown_tone", has_tone);
    let meaning = "the signal has enough of a clock tone to be sampled on";
    m.output("clock_tone", Format::BIT, &shown, gate + 1, meaning);
    m.finish()
}

/// For the core `m`: whether the word of this `age` was sampled without a clock tone. Only
/// feed-forward timing can tell.
pub fn lacks_tone(m: &mut Builder, rx: &Receiver, age: u32) -> Value {
    if rx.feedforward().is_none() {
        return 0.into();
    }
    let has_tone = m.input(HAS_TONE, Format::BIT, 0, "this word was sampled on a clock tone");
    !m.align_outside_srl("had_tone", &has_tone, age)
}
