//! The hardware of the derotator, the timing error detectors and the loop filter.

use std::rc::Rc;

use super::{Derotator, Detector, Tracker};
use crate::dsp::complex;
use crate::dsp::symbol_timing::{SymbolTiming, by_position};
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::links::dmt::datapath::one_tap::rtl::{LABELS, VALUES};
use crate::links::dmt::standalone::synchronizer::Synchronizer;
use crate::links::dmt::trellis::level;
use crate::numeric::{Format, Overflow, Rounding};

const SLIPS: Format = Synchronizer::SLIPS;
const RESIDUE: &str = "the delay that is left in the symbol's window, in samples";

pub fn derotator(block: &Derotator, timing: SymbolTiming) -> Result<Rc<Module>, Fault> {
    let Derotator { lanes, word, points, .. } = *block;
    let mut m = Builder::new(
        "derotator",
        "Derotator. Takes a delay out of a symbol, by turning each subcarrier in proportion to its \
         frequency.",
    );
    m.dimension("lane", lanes);
    let residue = m.input("residue", Tracker::RESIDUE, 0, RESIDUE);
    let values = m.inputs("values", word, 2 * lanes, Derotator::LEAD, VALUES);

    m.section("Each slot's phase in turns, and its cosine and sine from a quarter-wave table.");
    let (position, residue) = (timing.position(&mut m, "position", 0), m.align(&residue, 1));
    let bits = Derotator::PHASE_BITS;
    let quarter = Format::index(1 << (bits - 2));
    let sines = Table::new("quarter_sine", quarter, block.factor_frac(), |step| block.sine(step));
    let turned = m.each("lane", values.chunks(2).enumerate(), |m, (lane, value)| {
        let bin_at = |word: usize| block.bins.get(word * lanes + lane).copied().unwrap_or(0);
        let bin = by_position(m, "bin", &position, 0, bin_at);
        let product = m.register("product", bin * &residue);
        let steps = product.scaled(bits as i32 - points.ilog2() as i32).round(0, Rounding::Floor);
        let phase = m.register("phase", steps.field(0, Format::index(1 << bits)));
        let (is_falling, is_negative) = (phase.bit(bits - 2), phase.bit(bits - 1));
        let rising = phase.wrapped(quarter);
        let mirrored = rising.inverted().wrapped(quarter);
        let step = m.wire("step", is_falling.select(&mirrored, &rising));
        let other_step = m.wire("other_step", is_falling.select(rising, mirrored));
        let [sine, cosine] = [("sine", step), ("cosine", other_step)]
            .map(|(name, step)| m.register(format!("{name}_size"), sines.at(&step)));
        let is_left = m.register("is_left", is_falling ^ &is_negative);
        let is_below = m.register("is_below", is_negative);
        let factor = [
            m.register("cosine", is_left.select(-&cosine, cosine)),
            m.register("sine", is_below.select(-&sine, &sine)),
            m.register("minus_sine", is_below.select(&sine, -&sine)),
        ];
        complex::product(m, "turned", value, &factor)
    });
    let narrow = |part: &Value| part.narrow(word, Rounding::NearestEven, Overflow::Saturate);
    let rounded = m.registers("rounded", turned.concat().iter().map(narrow));
    let age = Derotator::LEAD + Derotator::LATENCY;
    m.outputs("derotated", word, &rounded, age, "the same, without the delay");
    m.finish()
}

pub fn detector(block: &Detector, timing: SymbolTiming) -> Result<Rc<Module>, Fault> {
    let Detector { lanes, word, label, .. } = *block;
    let mut m = Builder::new(
        block.name,
        "Timing error detector. A delay turns each value away from its levels, so their cross \
         products add up to the delay times a known slope.",
    );
    m.dimension("lane", lanes);
    let labels = m.inputs("labels", label, 2 * lanes, 0, LABELS);
    let values = m.inputs("values", word, 2 * lanes, 1, VALUES);

    m.section("Each slot's cross product. The levels are odd numbers, or 0 on a silent axis.");
    let position = timing.position(&mut m, "position", 0);
    let levels = Table::new("level_of", label, 0, |label| level(label as u8));
    let levels = m.each("axis", labels.iter().enumerate(), |m, (axis, label)| {
        let slot = |word: i64| block.is_used.get(word as usize * lanes + axis / 2);
        let is_used = |word: i64| slot(word).is_some_and(|slot| slot[axis % 2]).into();
        let is_used = m.table("is_used_at", position.format(), 0, is_used).at(&position);
        m.register("level", is_used.select(levels.at(label), 0))
    });
    let crossed = m.each("lane", values.chunks(2).zip(levels.chunks(2)), |m, (value, level)| {
        let [x, y] = [0, 1].map(|part| value[part].round(Detector::VALUE_FRAC, Rounding::Floor));
        let (ahead, behind) = (m.register("x_q", x * &level[1]), m.register("y_i", y * &level[0]));
        m.register("crossed", ahead - behind)
    });

    m.section("Their sum over the symbol, times the loop's gain over the slope.");
    let (of_word, age) = (m.sum("of_word", &crossed), Detector::latency(lanes) - 3);
    let is_first = m.wire("is_first", position.equals(0));
    let is_first = m.align_outside_srl("opens_symbol", &is_first, age);
    let format = of_word.format().sum_of(block.is_used.len() / lanes);
    let state = m.state("so_far", format, 0, age);
    let next = (is_first.select(0, &state.previous) + of_word).known_within(format);
    let so_far = m.update(state, next);
    let limited =
        m.register("limited", so_far.scaled(block.exponent).saturated(Tracker::CORRECTION));
    let gain =
        Value::named_raw("GAIN", block.gain, Detector::GAIN_FRAC, "what a shift leaves of it");
    let scaled = m.register("scaled", (limited * gain).saturated(Tracker::CORRECTION));
    let meaning = "in samples; it is the whole symbol's with the last word of slots";
    m.output("correction", Tracker::CORRECTION, &scaled, age + 3, meaning);
    m.finish()
}

pub fn tracker(block: &Tracker, index: Format, timing: SymbolTiming) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "loop_filter",
        "Second-order loop filter. Once a symbol it moves the delay on by the drift and by the \
         detectors' corrections. It starts afresh with each frame.",
    );
    m.parameter("proportional gain", block.proportional_gain() as f32);
    m.parameter("integral gain", format!("that over {}", 1 << block.integral_shift()));
    let index = m.input("index", index, 0, "the symbol's number in its frame, or 0");
    let slips = m.input("slips", SLIPS, 0, "the samples by which its window has slipped");
    let corrections = [("training", block.delays[0]), ("payload", block.delays[1])].map(|it| {
        let meaning = format!("that detector's, of the symbol {} before", it.1);
        m.input(&format!("{}_correction", it.0), Tracker::CORRECTION, 0, &meaning)
    });

    m.section("Each detector counts in its own part of the frame.");
    let [training, payload] = block.listens();
    let named = |name: &str, symbol: usize| Value::named(name, symbol, "a symbol's number");
    let hears = [
        index.at_least(named("HEARS_TRAINING_FROM", training.start))
            & index.less_than(named("HEARS_TRAINING_UNTIL", training.end)),
        index.at_least(named("HEARS_PAYLOAD_FROM", payload.start)),
    ];
    let heard = hears.iter().zip(corrections).map(|(hears, it)| hears.select(it, 0));
    let heard = m.registers("heard[detector]", heard);
    let correction = m.register("correction", Value::total(&heard));
    let begins = timing.position(&mut m, "position", 0).equals(0);
    let opens = index.equals(named("FIRST_USED", block.training.start));
    let flags = [m.wire("begins_symbol", begins), m.wire("opens_frame", opens)];

    m.section("The drift in a symbol, and the delay, in samples.");
    let [begins, opens] = flags.each_ref().map(|flag| m.align(flag, 2));
    let rate = m.state("drift", block.rate(), 0, 2);
    let step = m.register("step", &rate.previous + &correction);
    let next =
        (&rate.previous + correction.scaled(-block.integral_shift())).saturated(block.rate());
    let next = begins.select(opens.select(0, next), &rate.previous);
    m.update(rate, next);
    let [begins, opens] = flags.each_ref().map(|flag| m.align(flag, 3));
    let (state, start) = (m.state("delay", block.delay(), 0, 3), m.align(&slips, 3));
    let next = opens.select(start, (&state.previous + step).wrapped(block.delay()));
    let next = begins.select(next, &state.previous);
    let (delay, slips) = (m.update(state, next), m.align(&slips, 4));

    let residue = m.register("left", (&delay - slips).wrapped(Tracker::RESIDUE));
    let frac = block.delay().frac();
    let half = Value::named_raw("HALF", 1 << (frac - 1), frac, "of a sample");
    let nearest = m.register("nearest", (delay + half).wrapped(SLIPS));
    m.output("residue", Tracker::RESIDUE, &residue, Tracker::LATENCY, RESIDUE);
    m.output("wanted_slips", SLIPS, &nearest, Tracker::LATENCY, "the delay, rounded, modulo 16");
    m.finish()
}
