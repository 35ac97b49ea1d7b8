//! The hardware of the clock tone.

use std::rc::Rc;

use super::{ClockTone, PORTS, either_way};
use crate::hdl::{Builder, Fault, Module, Value, strided};
use crate::numeric::Rounding;

pub fn build(block: &ClockTone) -> Result<Rc<Module>, Fault> {
    let ClockTone { lanes, phases, stride, .. } = *block;
    let mut m = Builder::new(
        "clock_tone",
        "Clock tone. Filters out the band edge at half the symbol rate, as an in-phase and a \
         quadrature part, and sums their products over a window. The square of that complex signal \
         turns once for each symbol by which the sampling is off.",
    );
    m.dimension("lane", lanes);
    m.parameter("samples per symbol", phases);
    m.parameter("words in the window", block.window_words());
    let samples = m.inputs("samples", block.sample(), lanes * phases, 0, "consecutive samples");
    let branches = block.branches();
    let recent = m.window("recent", &strided(&samples, 0, stride), block.history() * branches, 0);

    m.section(
        "For each sample of a symbol, three-tap filters that keep every second output or all.",
    );
    let edges = m.each("branch", 0..branches, |m, at| band_edge(m, strided(&recent, at, branches)));
    let [i, q] = match block.mixer() {
        None => [edges[0].clone(), edges[1].clone()],
        Some([cosines, sines]) => {
            m.section("Mix the samples of a symbol down from half the symbol rate.");
            [("i", cosines), ("q", sines)]
                .map(|(name, weights)| mix(&mut m, name, &edges, &weights))
        }
    };
    let [i, q] = [("i_part[hop]", i), ("q_part[hop]", q)].map(|(name, part)| {
        m.wires(name, part.iter().map(|it| it.round(ClockTone::EDGE_FRAC, Rounding::Floor)))
    });

    let products: [Vec<Value>; 3] = [
        i.iter().map(Value::squared).collect(),
        q.iter().map(Value::squared).collect(),
        i.iter().zip(&q).map(|(i, q)| i * q).collect(),
    ];
    let formats = [block.power(), block.power(), either_way(block.power())];
    for (((name, meaning), products), format) in PORTS.into_iter().zip(products).zip(formats) {
        m.section(&format!("The moving sum of {meaning}."));
        let products = m.registers(&format!("{name}_term[hop]"), products);
        let products =
            m.align_all(&products, block.edge_latency() + block.pipeline.product_clocks());
        let floored = |product: &Value| product.round(ClockTone::PRODUCT_FRAC, Rounding::Floor);
        let terms = Vec::from_iter(products.iter().map(floored));
        let word = m.sum_by_threes(&format!("{name}_word"), &terms);
        let total = m.moving_sum(&format!("{name}_total"), &word, block.window_words());
        m.output(name, format, &total, block.latency(), meaning);
    }
    m.finish()
}

/// The filter's outputs for a sample of each symbol, with a gain of 1 at half the symbol rate.
fn band_edge(m: &mut Builder, mut values: Vec<Value>) -> Vec<Value> {
    let spacings = ClockTone::SPACINGS;
    for (level, &spacing) in spacings.iter().enumerate() {
        let step = spacings.get(level + 1).unwrap_or(&ClockTone::HOP) / spacing;
        let combined = values.windows(3).step_by(step).map(|run| match spacing {
            1 => &run[0] + &run[2] - run[1].scaled(1),
            _ => &run[0] + &run[2] + run[1].scaled(1),
        });
        let combined = Vec::from_iter(combined.map(|sum| sum.scaled(-2)));
        values = m.registers(&format!("edge{level}[hop]"), combined);
    }
    values
}

/// For each output, the sum of its `branches` times their `weights`.
fn mix(m: &mut Builder, name: &str, branches: &[Vec<Value>], weights: &[i64]) -> Vec<Value> {
    m.each("hop", 0..branches[0].len(), |m, hop| {
        let terms = branches.iter().zip(weights).enumerate().map(|(at, (branch, &weight))| {
            let term = branch[hop].times_constant(weight, ClockTone::WEIGHT_FRAC);
            m.register(format!("{name}_of_sample{at}"), term)
        });
        let terms = Vec::from_iter(terms);
        m.sum(&format!("{name}_mixed"), &terms)
    })
}
