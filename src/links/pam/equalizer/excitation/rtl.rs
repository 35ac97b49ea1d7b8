//! The hardware of the excitation monitor.

use std::rc::Rc;

use super::Excitation;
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

    m.section("The signs of this word and of those before.");
    let signs = m.window("recent_sign", &signs, needed - lanes, 0);
    let latest = &signs[block.longest_lag()..];

    m.section("For each lag, the signs that differ from those so many symbols before.");
    let most = Value::named("MOST_CHANGES", block.most_changes(), "more, and the data is varied");
    let repeats_at = |m: &mut Builder, lag: usize| {
        let earlier = &signs[block.longest_lag() - lag..];
        let changed = m.wires("changed[lane]", latest.iter().zip(earlier).map(|(a, b)| a ^ b));
        // The count is split over the two clocks: by words, or else by halves of the word.
        let counts = if block.words() == 1 {
            m.registers("changes[half]", changed.chunks(changed.len() / 2).map(Value::total))
        } else {
            let count = m.register("changes", Value::total(&changed));
            m.window("recent_changes", &[count], block.words() - 1, 1)
        };
        m.register("repeats", Value::total(&counts).at_most(&most))
    };
    let verdicts =
        Vec::from_iter(block.lags().map(|lag| m.element("lag", lag, |m| repeats_at(m, lag))));

    m.section("The verdict.");
    let repeats = m.register("any_repeats", Value::any(&verdicts));
    m.output("repeats", Format::BIT, &repeats, Excitation::LATENCY, "the data does not excite");
    m.finish()
}
