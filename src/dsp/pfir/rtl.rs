//! The hardware of the parallel FIR filter.

use std::rc::Rc;

use super::Pfir;
use crate::dsp::PipelineDepth;
use crate::hdl::{Builder, Fault, Module, Value};

pub fn build(block: &Pfir) -> Result<Rc<Module>, Fault> {
    filter(block, 0)
}

/// The whole filter, or a branch that lies within so many `splits`.
fn filter(block: &Pfir, splits: u32) -> Result<Rc<Module>, Fault> {
    let name = if splits == 0 { "pfir".to_owned() } else { format!("pfir_branch{splits}") };
    let purpose = match block.nesting {
        0 => {
            "Parallel FIR filter. Each lane filters its own run of the window's samples, and all \
             lanes share the taps."
        }
        _ => {
            "Fast parallel FIR filter. Each pair of lanes takes three filters of half the length, \
             not four: one on the even lane's samples that both share, and one for each on how its \
             other samples differ from those."
        }
    };
    let mut m = Builder::new(&name, purpose);
    m.dimension("lane", block.lanes);
    m.parameter("samples from lane to lane", block.stride);
    let window = m.inputs("window", block.sample, block.window(), 0, "consecutive samples");
    let (taps, offset) = coefficients(&mut m, block);
    let filtered = match block.nesting {
        0 => direct(&mut m, block, splits, [&window, &taps], &offset)?,
        _ => split(&mut m, block, splits, [&window, &taps], &offset)?,
    };
    let age = block.latency_as(splits == 0);
    m.outputs("filtered", block.output, &filtered, age, "the filter's outputs");
    m.finish()
}

/// One instance of the same lane for each output.
fn direct(
    m: &mut Builder,
    block: &Pfir,
    splits: u32,
    [window, taps]: [&[Value]; 2],
    offset: &Value,
) -> Result<Vec<Value>, Fault> {
    m.section("Tap 0 meets the newest sample of a lane's run.");
    let runs = window.windows(block.taps).step_by(block.stride);
    let samples: Vec<Value> = runs.flat_map(|run| run.iter().rev().cloned()).collect();
    let inputs = [("samples", &samples as _), ("taps", &taps as _), ("offset", offset as _)];
    let lane = lane("pfir_lane", block, splits == 0)?;
    Ok(m.instances("lane[lane]", block.lanes, &lane, 0, &inputs)["filtered"].to_vec())
}

/// Three branches of half the lanes and half the taps.
fn split(
    m: &mut Builder,
    block: &Pfir,
    splits: u32,
    [window, taps]: [&[Value]; 2],
    offset: &Value,
) -> Result<Vec<Value>, Fault> {
    let (branch, stride) = (block.branch(), block.stride);
    let age = block.split_clocks() - branch.split_clocks();
    let named = if age == 1 { Builder::registers } else { Builder::wires };
    // Past the last tap or the last lane there is nothing to multiply.
    let or_zero = |values: &[Value], at: Option<usize>| {
        let zero = || Value::constant(0, values[0].format().frac());
        at.and_then(|at| values.get(at)).cloned().unwrap_or_else(zero)
    };

    m.section("The taps of the even symbols, those of the odd ones, and their sums.");
    let [even, odd] = [0, stride].map(|first| {
        let places = (0..branch.taps).map(|tap| first + tap + tap / stride * stride);
        Vec::from_iter(places.map(|at| or_zero(taps, Some(at))))
    });
    let both =
        named(m, "both_taps[tap]", Vec::from_iter(even.iter().zip(&odd).map(|(a, b)| a + b)));
    let even = named(m, "even_taps[tap]", even);
    let odd = named(m, "odd_taps[tap]", odd);

    m.section("The samples of the even lanes, and how those to either side differ from them.");
    let oldest = branch.taps - 1;
    let skew = stride - 1 - oldest % stride;
    let first = block.taps - 1 - oldest - oldest / stride * stride;
    let places = (0..branch.window()).map(|at| first + at + (at + skew) / stride * stride);
    let step_to = |other: Option<usize>, at: usize| or_zero(window, other) - &window[at];
    let shared = named(m, "shared[sample]", places.clone().map(|at| window[at].clone()).collect());
    let before = places.clone().map(|at| step_to(at.checked_sub(stride), at)).collect();
    let before = named(m, "step_back[sample]", before);
    let after =
        named(m, "step_on[sample]", places.map(|at| step_to(Some(at + stride), at)).collect());

    m.section("The shared branch takes the offset to both lanes.");
    let none = Value::constant(0, block.offset.frac());
    let inputs = [
        ("window", &[shared, before, after].concat() as _),
        ("taps", &[both, odd, even].concat() as _),
        ("offset", &vec![offset.clone(), none.clone(), none] as _),
    ];
    let outputs = m.instances("branch[branch]", 3, &filter(&branch, splits + 1)?, age, &inputs);
    let (shared, own) = outputs["filtered"].split_at(branch.lanes);

    m.section("Each lane adds its own branch to the shared one.");
    let sum = |lane: usize| &shared[lane / 2] + &own[lane % 2 * branch.lanes + lane / 2];
    let sums = (0..block.lanes).map(|lane| sum(lane).wrapped(block.output));
    Ok(match block.ends_clock(block.levels(), splits == 0) {
        true => m.registers("sum", sums),
        false => m.wires("sum", sums),
    })
}

/// One lane of a filter in direct form, as the module `name`, for samples that are not consecutive.
pub fn lone_lane(name: &str, block: &Pfir) -> Result<Rc<Module>, Fault> {
    lane(name, block, true)
}

fn lane(name: &str, block: &Pfir, is_whole: bool) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        name,
        "One lane of the parallel FIR filter. Its sums wrap, which leaves the output right \
         whenever that is in range.",
    );
    let samples = m.inputs("samples[tap]", block.sample, block.taps, 0, "what each tap meets");
    let (taps, offset) = coefficients(&mut m, block);
    let exact = block.exact();

    m.section("One multiplier for each tap. The offset goes into the first one's adder.");
    let products = taps.iter().zip(&samples).map(|(tap, sample)| (tap * sample).wrapped(exact));
    let mut terms = m.registers("term[tap]", products);
    terms[0] = m.wire("offset_term", (&terms[0] + offset).wrapped(exact));
    if block.pipeline == PipelineDepth::Deep {
        terms = m.registers("late_term[tap]", terms);
    }

    m.section("The adder tree.");
    for level in 1..block.levels() {
        let sums = Vec::from_iter(terms.chunks(2).map(|pair| Value::total(pair).wrapped(exact)));
        let make = if block.ends_clock(level, false) { Builder::registers } else { Builder::wires };
        terms = make(&mut m, &format!("sum_of{}[pair]", 1 << level), sums);
    }
    let sum = Value::total(&terms).wrapped(block.output);
    let sum = match block.ends_clock(block.levels(), is_whole) {
        true => m.register("sum", sum),
        false => m.wire("sum", sum),
    };
    m.output("filtered", block.output, &sum, block.latency_as(is_whole), "the lane's output");
    m.finish()
}

fn coefficients(m: &mut Builder, block: &Pfir) -> (Vec<Value>, Value) {
    m.dimension("tap", block.taps);
    (
        m.inputs("taps[tap]", block.tap, block.taps, 0, "tap 0 meets the newest sample"),
        m.input("offset", block.offset, block.offset_age(), "added to the sum"),
    )
}
