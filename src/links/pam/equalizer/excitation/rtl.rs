//! The hardware of the excitation monitor.

use std::rc::Rc;

use super::Excitation;
use crate::dsp::realloc::rtl::window;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Format;

pub fn build(block: &Excitation) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "excitation",
        "Excitation monitor. Finds signs that repeat after a short lag, as in a run or a cycle. \
         Such data would make the LMS loop oscillate and its taps drift, so they hold meanwhile.",
    );
    m.parameter("lags", format!("{:?}", block.lags().collect::<Vec<_>>()));
    m.parameter("symbols compared", block.span());
    let (lanes, needed) = (block.input_lanes(), block.watched() + block.longest_lag());
    let signs = m.inputs("signs", Format::BIT, lanes, 0, "the word's last symbols are positive");
    let signs = window(&mut m, "earlier_sign", &signs, needed - lanes, 0);
    let latest = &signs[block.longest_lag()..];

    let repeats_at = |lag: usize| {
        m.section(&format!("The signs that differ from those {lag} before."));
        let earlier = &signs[block.longest_lag() - lag..];
        let changes: Vec<Value> = latest.iter().zip(earlier).map(|(a, b)| a ^ b).collect();
        let count = m.register(format!("lag{lag}_changes"), Value::total(&changes));
        let name = format!("lag{lag}_earlier_changes");
        let counts = window(&mut m, &name, &[count], block.words() - 1, 1);
        m.register(format!("lag{lag}_repeats"), Value::total(&counts).at_most(block.most_changes()))
    };
    let verdicts: Vec<Value> = block.lags().map(repeats_at).collect();

    m.section("The verdict.");
    let repeats = m.register("any_repeats", Value::any(&verdicts));
    m.output("repeats", Format::BIT, &repeats, Excitation::LATENCY, "the data does not excite");
    m.finish()
}
