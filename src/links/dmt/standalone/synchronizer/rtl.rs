//! The hardware that places the FFT's windows.

use std::rc::Rc;

use super::correlator_rtl::{self, SCORE};
use super::{Probe, Synchronizer};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Format;

const SLIPS: Format = Synchronizer::SLIPS;

/// What the frame's control tells the window's, at age 0.
struct Next {
    /// The samples from this word's first to the end of the next window's first word.
    due: Value,
    is_due: Value,
    index: Value,
    slips: Value,
}

pub fn build(block: &Synchronizer, probe: &Probe) -> Result<Rc<Module>, Fault> {
    let Synchronizer { lanes, points, converter, .. } = *block;
    let mut m = Builder::new(
        "synchronizer",
        "Frame synchroniser. Finds each frame's training, and from there cuts one window for the \
         FFT out of each symbol. Between frames it goes on cutting, to keep the pipeline moving.",
    );
    m.dimension("lane", lanes);
    let samples = m.inputs("samples", converter, lanes, 0, "consecutive samples");
    let wanted = m.input("wanted_slips", SLIPS, 0, "the slips that the tracking loop asks for");
    let goal = m.state("goal", SLIPS, 0, 0);
    let next = count_down(&mut m, block, (probe, &samples), &goal.previous)?;

    m.section("A window begins when it is due, unless the last one is still running.");
    let state = m.state("words_left", Format::index(points / lanes), 0, 0);
    let left = state.previous.clone();
    let is_running = m.wire("is_running", left.more_than(0));
    let begins = m.wire("begins", &next.is_due & !&is_running);
    let words = Value::named("WORDS", points / lanes, "in a window");
    m.update(state, begins.select(words - 1, &left - &is_running).known_within(left.format()));
    let goal_now = left.equals(1).select(&wanted, &goal.previous);
    m.update(goal, goal_now);
    let passes = m.register("passes", &begins | is_running);
    let offset = m.hold("offset", &begins, &next.due.wrapped_index(lanes), 0);
    let [index, slips] = [("window_index", &next.index), ("window_slips", &next.slips)]
        .map(|(name, value)| m.hold(name, &begins, value, 0));

    m.section("Shift the window's samples into whole words.");
    let samples = m.align_all(&samples, 1);
    let recent = m.window("recent[place]", &samples, lanes - 1, 1);
    let shifted = m.rotate("recent", recent, &offset);
    let aligned = m.registers("aligned", shifted[..lanes].to_vec());
    let age = Synchronizer::LATENCY;
    let [passes, index, slips] = [passes, index, slips].map(|it| m.align(&it, age));
    m.outputs("window", converter, &aligned, age, "consecutive samples");
    m.output("in_window", Format::BIT, &passes, age, "they are a word of a window");
    m.output("index", block.index(), &index, age, "its symbol's number in the frame, or 0");
    m.output("slips", SLIPS, &slips, age, "the samples by which it has slipped, modulo 16");
    m.finish()
}

/// Counts the samples to each window, and the symbols of a frame. The slips move towards `goal`.
fn count_down(
    m: &mut Builder,
    block: &Synchronizer,
    (probe, samples): (&Probe, &[Value]),
    goal: &Value,
) -> Result<Next, Fault> {
    let (lanes, period) = (block.lanes, block.symbol_samples());
    m.section("A peak opens a frame if it beats the threshold, and the peak that opened this one.");
    let correlator = correlator_rtl::build(block, probe)?;
    let found = m.instance("correlator", &correlator, 0, &[("samples", &samples)]);
    let [score, end_lane] =
        [("score", SCORE), ("end_lane", Format::index(lanes))].map(|(port, format)| {
            let late = m.feedback(&format!("peak_{port}"), format, 1, 0);
            let value = late.value().clone();
            m.close(late, &found[port], block.correlator_latency());
            value
        });
    let threshold = Value::named("THRESHOLD", Synchronizer::THRESHOLD, "noise seldom scores more");
    let best = m.state_from("best", SCORE, &threshold, 0);
    let index = m.state("next_index", block.index(), 0, 0);
    let number = index.previous.clone();
    let opens = m.wire("opens_frame", score.more_than(&best.previous));
    let in_frame = m.wire("in_frame", number.more_than(0));
    let to_beat = opens.select(score, in_frame.select(&best.previous, threshold));
    m.update(best, to_beat);

    m.section("Count down to the next window, which may slip by one sample.");
    let range = Format::index(block.first_due().max(period) + lanes + 1);
    let (due, slips) =
        (m.state("due", range, lanes as i64 - 1, 0), m.state("slipped", SLIPS, 0, 0));
    let (left, slipped) = (due.previous.clone(), slips.previous.clone());
    let is_due = m.wire("is_due", left.less_than(lanes));
    let behind = m.wire("behind", (goal - &slipped).wrapped(SLIPS));
    let slip = m.wire("slip", behind.is_negative().select(-1, goal.equals(&slipped).select(0, 1)));
    m.update(slips, is_due.select((&slipped + &slip).wrapped(SLIPS), &slipped));
    let period = Value::named("PERIOD", period, "samples in a symbol, with its prefix");
    let onward = is_due.select(period - lanes + left.wrapped_index(lanes) + slip, &left - lanes);
    let first = Value::named("FIRST_DUE", block.first_due(), "from a peak to its first window");
    m.update(due, opens.select(first + end_lane, onward).known_within(range));

    let first = Value::named("FIRST_INDEX", block.first_placed(), "the first symbol after a peak");
    let last = Value::named("SYMBOLS", block.symbols, "in a frame, with the training") - 1;
    let onward = (&is_due & in_frame).select(number.equals(last).select(0, &number + 1), &number);
    m.update(index, opens.select(first, onward).known_within(block.index()));
    Ok(Next { due: left, is_due, index: number, slips: slipped })
}
