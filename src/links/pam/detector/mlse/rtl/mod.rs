//! The hardware of the Viterbi detector: what both of its forms have.

mod decision;
mod join;
mod look_ahead;
mod sliding_blocks;

use std::rc::Rc;

use super::{Form, Trellis};
use crate::hdl::{Builder, Fault, Module, Table, Value};
use crate::links::pam::detector::dfe::Dfe;

/// The age of the soft values; their ISI terms have age 0.
pub const ESTIMATE_AGE: u32 = Dfe::ESTIMATE_AGE - Dfe::ISI_AGE;
/// The age of the narrowed soft values, and of the expected ones.
const SAMPLE_AGE: u32 = ESTIMATE_AGE + 1;

pub fn build(trellis: &Trellis) -> Result<Rc<Module>, Fault> {
    let (shape, sample) = (trellis.shape, trellis.sample());
    let search = match trellis.form() {
        Form::LookAhead => {
            "A tree of min-plus products finds the word's best path between each two states, so \
             the only loop is one add-compare-select for a whole word."
        }
        Form::SlidingBlocks => {
            "Each block of the word has a pipeline with a stage for each symbol, from some before \
             the block to some after it, so there is no loop."
        }
    };
    let purpose = format!(
        "Parallel Viterbi detector. A state is the latest symbols, the newest in the lowest bits, \
         and a branch is a state with one more. {search}"
    );
    let mut m = Builder::new("mlse", &purpose);
    m.dimension("lane", shape.lanes);
    m.dimension("state", trellis.states());
    m.parameter("decision delay", format!("{} symbols", trellis.depth()));
    let (term, terms) = (Dfe(shape).isi_term(), trellis.memory * trellis.levels);
    let isi = m.inputs("isi[term]", term, terms, 0, "what cancels each earlier symbol's levels");
    let meaning = "each branch's mean, were that ISI cancelled";
    let learnt = m.inputs("learnt[branch]", shape.mean, trellis.branches(), ESTIMATE_AGE, meaning);
    let estimates =
        m.inputs("estimates[lane]", shape.soft, shape.lanes, ESTIMATE_AGE, "with their ISI");

    m.section("What each branch expects, rounded to the nearest step.");
    let half = 1 << (shape.soft.frac() - sample.frac()) >> 1;
    let half = Value::named_raw("HALF_STEP", half, shape.soft.frac(), "rounds an expected value");
    let responses = m.each("state", 0..trellis.states(), |m, state| {
        let term = |back| isi[back * trellis.levels + trellis.symbol(state, back)].clone();
        let feedback =
            m.wire("feedback", Value::total(&Vec::from_iter((0..trellis.memory).map(term))));
        m.register("response", &half - feedback)
    });
    let expected =
        m.each("state", learnt.chunks(trellis.levels).zip(responses), |m, (means, isi)| {
            m.registers("expected[level]", means.iter().map(|mean| (mean + &isi).saturated(sample)))
        });
    let expected = expected.concat();
    let samples = m.registers("sample[lane]", estimates.iter().map(|it| it.saturated(sample)));

    let decisions = match trellis.form() {
        Form::LookAhead => look_ahead::search(&mut m, trellis, &samples, &expected)?,
        Form::SlidingBlocks => sliding_blocks::search(&mut m, trellis, &samples, &expected)?,
    };
    let (age, meaning) = (ESTIMATE_AGE + trellis.latency(), "the likeliest levels, 0 lowest");
    m.outputs("decisions[lane]", shape.pam.format(), &decisions, age, meaning);
    m.finish()
}

/// The module that gives each branch's cost for one sample.
fn branch_metrics(trellis: &Trellis) -> Result<Rc<Module>, Fault> {
    let purpose = "The branch metrics of one symbol: the square of its distance from what each \
                   branch expects, up to a limit. A table takes the place of a multiplier.";
    let (mut m, format) = (Builder::new("mlse_metrics", purpose), trellis.sample());
    let sample = m.input("sample", format, 0, "the symbol's soft value");
    let expected = m.inputs("expected[branch]", format, trellis.branches(), 0, "for each branch");
    let square = Table::new("square_of", Trellis::COST, 0, Trellis::cost);
    let costs = m.each("branch", &expected, |m, expected| {
        let distance = m.wire("distance", (&sample - expected).scaled(format.frac()));
        let size = m.wire("magnitude", distance.rough_magnitude()).saturated(Trellis::COST);
        let size = m.register("size", size);
        m.register("cost", square.at(&size))
    });
    m.outputs(
        "costs[branch]",
        Trellis::COST,
        &costs,
        Trellis::COST_LATENCY,
        "in steps of 64 squared LSBs",
    );
    m.finish()
}
