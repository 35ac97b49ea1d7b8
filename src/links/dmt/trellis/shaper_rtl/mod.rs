//! The hardware of the shaper: all eight branches at once, and one lag a clock.
//!
//! A codeword only changes signs, so the products of points are made once, without it. Each branch
//! adds them up with the signs of its own path.

mod correlation;
mod search;

use std::rc::Rc;

use super::former_rtl::flipped;
use super::{STATES, STEP, Trellis};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Format;
use correlation::{changes, growth, products};
use search::{select, unload};

const BIT: Format = Format::BIT;
/// The ages of the products, the stored correlations, their changes, the metrics' changes and the
/// survivors.
const PRODUCTS: u32 = 5;
const STORED: u32 = 6;
const CHANGES: u32 = 8;
const GROWTH: u32 = 10;
const SURVIVORS: u32 = 12;

/// The control signals of the current clock, at age 0.
struct Schedule {
    /// 0 waits for a word, and from 1 it is the lag.
    phase: Value,
    step: Value,
    takes: Value,
    is_waiting: Value,
    is_lag: Value,
    is_last_lag: Value,
    is_first_step: Value,
}

pub fn build(block: &Trellis) -> Result<Rc<Module>, Fault> {
    let mut m = block.top(
        "trellis_shaper",
        "Chooses the signs of a symbol's points that flatten its power, by a Viterbi search. It \
         takes a word whenever it is ready, and gives each symbol in one burst. The first word \
         after a reset begins a symbol.",
    );
    m.run_freely();
    m.parameter("window", block.window);
    m.parameter("clocks for a symbol", block.symbol_clocks());
    let payload = m.inputs("s_axis_tdata", block.label(), 2 * STEP, 0, "I, then Q, of each point");
    let valid = m.input("s_axis_tvalid", BIT, 0, "they are there");
    let schedule = schedule(&mut m, block, &valid);
    m.output("s_axis_tready", BIT, &schedule.is_waiting, 0, "this clock can take a word");

    m.section("The inverse syndrome former. The first point of a word has no bit in I's sign.");
    let labels = payload.chunks(2).enumerate().flat_map(|(place, point)| {
        let (i, q) = (&point[0], &point[1]);
        if place == 0 {
            [flipped(i, &i.bit(0)), q.clone()]
        } else {
            [i.clone(), flipped(q, &i.bit(0))]
        }
    });
    let labels = m.wires("unshaped", labels);
    let held = m.each_lane("held", labels.clone(), |m, name, label| {
        m.hold(&name, &schedule.takes, &label, 0)
    });
    let products = products(&mut m, block, &schedule, &labels, &held);

    m.section("What the last step left.");
    let reach = block.lags().div_ceil(STEP).min(block.steps() - 2);
    let paths = m.each("state", 0..STATES, |m, _| m.feedback("past[back]", BIT, reach, PRODUCTS));
    let decisions = m.feedback("came_by_upper[state]", BIT, STATES, STORED);
    let metrics = m.feedback("metric_so_far[state]", metric(block), STATES, GROWTH);

    let pasts: Vec<_> = paths.iter().map(|path| path.lanes.as_slice()).collect();
    let changes = changes(&mut m, block, &schedule, &products, &pasts);
    let growth = growth(&mut m, block, &schedule, &changes, &decisions.lanes);
    let survivors = select(&mut m, block, &schedule, &growth, &metrics.lanes);
    for (feedback, path) in paths.into_iter().zip(&survivors.paths) {
        m.close(feedback, &path[..reach], SURVIVORS - PRODUCTS);
    }
    m.close(decisions, &survivors.decisions, SURVIVORS - STORED);
    m.close(metrics, &survivors.metrics, SURVIVORS - GROWTH);

    unload(&mut m, block, &schedule, &held, &survivors);
    m.finish()
}

/// The bound on either part of a halved correlation, for a symbol that repeats one corner point.
fn largest_correlation(block: &Trellis) -> i128 {
    block.subcarriers as i128 * ((1_i128 << block.axis_bits) - 1).pow(2)
}

fn lags(block: &Trellis) -> Value {
    Value::named("LAGS", block.lags(), "autocorrelation lags in the metric")
}

fn metric(block: &Trellis) -> Format {
    Format::range(0, block.lags() as i128 * largest_correlation(block).pow(2), 0)
}

/// A survivor's inputs, the latest first, from its `state` and its `path`.
fn inputs_of(state: usize, path: &[Value]) -> Vec<Value> {
    [state % 2, state / 2].map(Value::from).into_iter().chain(path.iter().cloned()).collect()
}

fn schedule(m: &mut Builder, block: &Trellis, valid: &Value) -> Schedule {
    m.section("Wait for a word, go through the lags, and let the survivors settle.");
    let (period, lags) = (block.step_clocks(), lags(block));
    let state = m.state("phase", Format::index(period), 0, 0);
    let phase = state.previous.clone();
    let is_waiting = m.wire("is_waiting", phase.equals(0));
    let ends = m.wire("ends_step", phase.equals(Value::named("CLOCKS", period, "per step") - 1));
    let next = (&ends | &is_waiting & !valid).select(0, &phase + 1);
    m.update(state, next.known_within(Format::index(period)));
    let [step, _] = m.modulo_counter("step", block.steps(), 0, &ends, 0);
    Schedule {
        takes: m.wire("takes", &is_waiting & valid),
        is_lag: m.wire("is_lag", !&is_waiting & phase.at_most(&lags)),
        is_last_lag: m.wire("is_last_lag", phase.equals(lags)),
        is_first_step: m.wire("is_first_step", step.equals(0)),
        phase,
        step,
        is_waiting,
    }
}
