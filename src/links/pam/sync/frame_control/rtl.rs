//! The hardware of frame control.

use std::rc::Rc;

use super::FrameControl;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::front_end::LevelEstimator;
use crate::numeric::{Format, Rounding};

pub fn build(block: &FrameControl) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "frame_control",
        "Frame control. Counts the position in the frame from each header, tells the equaliser \
         when to train, marks the payload, and decides on lock. It schedules words that are still \
         on their way to the slicer, so the data never waits.",
    );
    let lanes = m.dimension("lane", block.lanes);
    m.parameter("training from symbol", block.training_start);
    m.parameter("payload from symbol", block.payload_start);
    m.parameter("frame length", block.length);
    let [verdict, training, judged, payload, length, overdue] = [
        ("VERDICT_POSITION", block.verdict_position, "after a header that ends in lane 0"),
        ("TRAINING_START", block.training_start, "the first symbol that the taps learn from"),
        ("JUDGING_START", block.judging_start, "the first symbol that can give lock"),
        ("PAYLOAD_START", block.payload_start, "the first symbol of the payload"),
        ("FRAME_LENGTH", block.length, "symbols from one header to the next"),
        ("OVERDUE", block.overdue(), "the next header would have been found by here"),
    ]
    .map(|(name, position, meaning)| Value::named(name, position, meaning));
    let found = m.input("found", Format::BIT, 0, "the synchroniser sees a header");
    let certain = m.input("certain", Format::BIT, 0, "beyond doubt");
    let end_lane = m.input("end_lane", block.end_lane, 0, "the lane of its last symbol");
    let level = m.input("level", LevelEstimator::LEVEL, 0, "the signal's magnitude");
    let [converged, clean, diverged, readable, closed, constant] = FrameControl::STATUS
        .map(|(port, meaning)| m.input(port, Format::BIT, FrameControl::ACCEPT_AGE, meaning));

    m.section("Only a certain header breaks off a frame that is locked or has just begun.");
    let was_locked = m.feedback("was_locked", Format::BIT, 1, 0);
    let was_trained = m.feedback("was_trained", Format::BIT, 1, 0);
    let range = Format::index(block.overdue() as usize + block.lanes);
    let position = m.state_from("position", range, &overdue, 0);
    let before = position.previous.clone();
    let between_frames = m.wire("between_frames", before.at_least(&length));
    let busy =
        m.wire("busy", before.less_than(&training) | (was_locked.value() & !&between_frames));
    let take = m.wire("take", found & (certain | !busy));
    let unexpected = m.register("unexpected", &take & !(was_trained.value() & between_frames));
    let accept = m.cleared_register("accept", &take);

    m.section("The position of lane 0. It stops once the next header is overdue.");
    let advanced = before.less_than(&overdue).select(&before + &lanes, &before);
    let start = verdict - end_lane;
    let next = take.select(&start, advanced.known_within(range));
    let position = m.update(position, next);

    m.section("The places that lock depends on are compared a clock early, beside the position.");
    let [past_training, judging, final_word, overdue] = [
        ("past_training", &payload - &lanes + 1, "holds payload"),
        ("judging", judged, "can give lock"),
        ("final_word", &payload - &lanes - &lanes + 1, "is training's last"),
        ("overdue", overdue, "is overdue"),
    ]
    .map(|(name, symbol, meaning)| {
        let meaning = format!("from here on, the next word {meaning}");
        let early =
            Value::named(&format!("BEFORE_{}", name.to_uppercase()), &symbol - &lanes, &meaning);
        m.register(name, take.select(start.at_least(symbol), before.at_least(early)))
    });

    m.section("The signal is lost when nothing has looked like data for a while.");
    let silent = &closed | constant | (is_faint(&mut m, &take, &level) & !clean);
    let silent = m.wire("silent", !&accept & silent);
    let range = Format::index(block.silence_words() + 2);
    let count = m.state("silent_words", range, 0, FrameControl::ACCEPT_AGE);
    let meaning = "silent words that end lock; those of a closed eye count twice";
    let limit = Value::named("SILENCE_WORDS", block.silence_words(), meaning);
    let lost = m.wire("lost", !&accept & count.previous.at_least(limit));
    let counted = lost.select(&count.previous, &count.previous + closed.select(2, 1));
    m.update(count, silent.select(counted.known_within(range), 0));

    m.section("Lock comes in training, and must still hold in training's last word.");
    let known = m.wire("known", !past_training);
    let [judging, final_word] = [("may_lock", judging), ("must_hold", final_word)]
        .map(|(name, place)| m.wire(name, &known & place));
    let dropped = m.wire("dropped", &unexpected | lost | diverged | overdue);
    let is_readable = m.wire("is_good", &converged & readable);
    let mut confirmed = |name: &str, is_good: Value| {
        let state = m.state(name, Format::BIT, 0, FrameControl::ACCEPT_AGE);
        let gained = &state.previous | (&judging & &is_good);
        m.update(state, !&dropped & final_word.select(is_good, gained))
    };
    let locked = confirmed("lock", is_readable);
    // Converged taps are kept, so that a slow equaliser can open the eye in a later frame.
    let trained = confirmed("trained", converged);
    m.close(was_trained, &[trained], FrameControl::LOCK_AGE);
    m.close(was_locked, std::slice::from_ref(&locked), FrameControl::LOCK_AGE);

    m.section("Where the word lies in the frame.");
    let marks = payload_lanes(&mut m, block.lanes, &position, [&payload, &length], &locked);
    let last_word = Value::named("LAST_WORD", &length - lanes, "the frame's last whole word");
    let inside = m.register("usable", position.at_least(training) & position.at_most(&last_word));
    let ends = m.register("ends", position.at_least(last_word) & position.less_than(length));
    let [known, unexpected] =
        [known, unexpected].map(|flag| m.align(&flag, FrameControl::LOCK_AGE));

    m.section("The schedule.");
    let restart = m.cleared_register("fresh_start", unexpected);
    let adapt = m.cleared_register("adapting", inside & (&known | &locked));
    let train = m.cleared_register("training", known);
    let last = m.cleared_register("is_last", &locked & ends);

    let (accept_age, lock_age, age) =
        (FrameControl::ACCEPT_AGE, FrameControl::LOCK_AGE, FrameControl::LATENCY);
    m.output("accept", Format::BIT, &accept, accept_age, "this header starts a frame");
    m.output("locked", Format::BIT, &locked, lock_age, "training confirmed the frame");
    m.output("restart", Format::BIT, &restart, age, "put the taps back to their start");
    m.output("adapt", Format::BIT, &adapt, age, "update the taps");
    m.output("train", Format::BIT, &train, age, "the word's symbols are known");
    m.outputs("payload", Format::BIT, &marks, age, "the lane holds payload");
    m.output("last", Format::BIT, &last, age, "the word ends the frame");
    m.finish()
}

/// Whether each of the `lanes` holds payload, two clocks after the `position` of lane 0 and one
/// after `locked`. The payload lies from the first of `bounds` to just before the second.
pub fn payload_lanes(
    m: &mut Builder,
    lanes: usize,
    position: &Value,
    bounds: [&Value; 2],
    locked: &Value,
) -> Vec<Value> {
    let [first_lane, end_lane] =
        [("payload", bounds[0]), ("end", bounds[1])].map(|(name, symbol)| {
            // A power of two saturates without a comparison.
            let within_word = Format::index(lanes + 1).full();
            let distance = m.register(format!("to_{name}"), symbol - position);
            m.wire(format!("lane_of_{name}"), distance.saturated(within_word))
        });
    let marks = (0..lanes).map(|lane| locked & first_lane.at_most(lane) & end_lane.more_than(lane));
    m.each_lane("is_payload", marks, Builder::cleared_register)
}

/// Whether the level is under a quarter of the header's.
fn is_faint(m: &mut Builder, take: &Value, level: &Value) -> Value {
    let quarter = level.scaled(-2).round(LevelEstimator::LEVEL.frac(), Rounding::Floor);
    let floor = m.state("level_floor", quarter.format(), 0, 0);
    let faint = m.register("faint", level.less_than(&floor.previous));
    let next = take.select(quarter, &floor.previous);
    m.update(floor, next);
    faint
}
