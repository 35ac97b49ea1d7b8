//! The hardware of the lock detector.

use std::rc::Rc;

use super::LockDetector;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::{Format, Rounding};

const BIT: Format = Format::BIT;

pub fn build(block: &LockDetector) -> Result<Rc<Module>, Fault> {
    let (lanes, watched) = (block.input_lanes(), block.watched());
    let mut m = Builder::new(
        "lock_detector",
        "Lock detector. In each block of symbols it counts the outputs that lie far from every \
         level, which tells an open eye from noise. It also counts the changes of sign at each \
         lag and the outer levels, which tells data from a tone or a constant.",
    );
    m.dimension("lane", watched);
    m.parameter("words in a block", block.block_words());
    let soft = m.inputs("outputs[slot]", block.soft, lanes, 0, "the equaliser's last in the word");

    m.section("Count the words of a block.");
    let (words, age) = (Format::index(block.block_words()), block.latency() - 2);
    let word = m.state("word", words, 0, age);
    let starts = m.wire("starts_block", word.previous.equals(0));
    let next = (&word.previous + 1).wrapped(words);
    let word = m.update(word, next);
    let count = |m: &mut Builder, name: &str, flags: Vec<Value>| {
        let flags = m.registers(&format!("is_{name}[lane]"), flags);
        let (sum, format) =
            (m.sum(&format!("word_{name}"), &flags), Format::index(LockDetector::BLOCK + 1));
        let total = m.state(format!("{name}_count"), format, 0, age);
        let next = (starts.select(0, &total.previous) + sum).known_within(format);
        m.update(total, next)
    };
    let [least, most] = LockDetector::VARIED;
    let least = Value::named("VARIED_FROM", least, "a quarter of a block");
    let most = Value::named("VARIED_BELOW", most, "three quarters of a block");
    let is_even = |count: &Value| count.at_least(&least) & count.less_than(&most);

    m.section("The outputs that are far from every level, and those at an outer one.");
    let coarse = |value: &Value| value.round(LockDetector::FRAC, Rounding::Floor).rough_magnitude();
    let sizes = m.wires("size[lane]", soft[lanes - watched..].iter().map(coarse));
    let far = count(&mut m, "far", sizes.iter().map(|size| !is_near(block, size)).collect());
    let mut uneven = Vec::new();
    if block.pam.levels > 2 {
        let threshold =
            step_from("OUTER_FROM", 1.0 - block.pam.margin(), "the least size of an outer level");
        let flags = sizes.iter().map(|size| size.at_least(&threshold)).collect();
        uneven.push(!is_even(&count(&mut m, "outer", flags)));
    }

    m.section("For each lag, the signs that differ from those so many symbols before.");
    let signs = m.wires("sign[slot]", soft.iter().map(Value::is_negative));
    let signs = m.window("recent_sign", &signs, watched + LockDetector::LAGS - lanes, 0);
    let changes = m.each("lag", 1..=LockDetector::LAGS, |m, lag| {
        let pairs = signs[LockDetector::LAGS..].iter().zip(&signs[LockDetector::LAGS - lag..]);
        count(m, "changed", pairs.map(|(now, earlier)| now ^ earlier).collect())
    });
    uneven.extend(m.wires("repeats[lag]", changes.iter().map(|count| !is_even(count))));

    m.section("The verdict, which holds in the clock after a block's last word.");
    let open =
        Value::named("OPEN_UP_TO", LockDetector::open(block.pam), "far outputs in an open eye");
    let closed = Value::named("CLOSED_ABOVE", LockDetector::CLOSED, "far outputs in a closed eye");
    let silent = Value::named("SILENT_BELOW", LockDetector::SILENT, "changes of sign in a signal");
    for (port, flag, meaning) in [
        ("due", word.equals(0), "a block has ended, and the flags below are its verdict"),
        ("open", far.at_most(open), "the eye is open"),
        ("closed", far.more_than(closed), "it looks like noise"),
        ("varied", !Value::any(&uneven), "the data is no tone and uses every level"),
        ("silent", changes[0].less_than(silent), "the sign all but never changes"),
    ] {
        let flag = m.register(format!("is_{port}"), flag);
        m.output(port, BIT, &flag, block.latency(), meaning);
    }
    m.finish()
}

/// Whether a truncated magnitude lies within 5/8 of the margin of a level.
fn is_near(block: &LockDetector, size: &Value) -> Value {
    let (pam, reach) = (block.pam, 0.625 * block.pam.margin());
    let near = (pam.levels / 2..pam.levels).map(|level| {
        let amplitude = pam.amplitude(level as u8);
        let from = step_from(
            &format!("NEAR_{level}_FROM"),
            amplitude - reach,
            "the least size near that level",
        );
        let below = step_from(
            &format!("NEAR_{level}_BELOW"),
            amplitude + reach,
            "the first size past that level",
        );
        size.at_least(from) & size.less_than(below)
    });
    Value::any(&near.collect::<Vec<_>>())
}

/// The first truncated magnitude whose step has its middle above `amplitude`.
fn step_from(name: &str, amplitude: f64, meaning: &str) -> Value {
    let raw = libm::scalbn(amplitude, LockDetector::FRAC).round() as i64;
    Value::named_raw(name, raw, LockDetector::FRAC, meaning)
}
