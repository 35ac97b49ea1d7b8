//! The hardware of the parallel FIR filter.

use std::rc::Rc;

use super::Pfir;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Rounding;

/// The filter: one instance of the same lane for each output.
pub fn build(block: &Pfir) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "pfir",
        "Parallel FIR filter. Each lane filters its own run of the window's samples, and all \
         lanes share the taps.",
    );
    m.dimension("lane", block.lanes);
    m.parameter("samples from lane to lane", block.stride);
    let length = (block.lanes - 1) * block.stride + block.taps;
    let window = m.inputs("window", block.sample, length, 0, "consecutive samples");
    let terms = match block.terms {
        0 => Vec::new(),
        terms => {
            m.inputs("terms", block.sample, block.lanes * terms, 0, "each lane's further inputs")
        }
    };
    let (taps, offset) = coefficients(&mut m, block);

    m.section(
        "Tap 0 meets the newest sample of a lane's run, and the last taps its further inputs.",
    );
    let of_lane = |(lane, run): (usize, &[Value])| {
        Vec::from_iter(run.iter().rev().chain(&terms[lane * block.terms..][..block.terms]).cloned())
    };
    let runs = window.windows(block.taps).step_by(block.stride);
    let samples: Vec<Value> = runs.enumerate().flat_map(of_lane).collect();
    let inputs = [("samples", &samples as _), ("taps", &taps as _), ("offset", &offset as _)];
    let filtered = &m.instances("lane[lane]", block.lanes, &lane(block)?, 0, &inputs)["filtered"];
    m.outputs("filtered", block.output(), filtered, block.latency(), "the filter's outputs");
    m.finish()
}

fn lane(block: &Pfir) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new("pfir_lane", "One lane of the parallel FIR filter.");
    let samples = m.inputs("samples[tap]", block.sample, block.weights(), 0, "what each tap meets");
    let (taps, offset) = coefficients(&mut m, block);

    m.section("One multiplier for each tap.");
    let terms = m.each("tap", taps.iter().zip(&samples), |m, (tap, sample)| {
        let floored = |product: Value| product.round(block.offset.frac(), Rounding::Floor);
        // Yosys puts a single register of the full product in the middle of the DSP48E1, which
        // leaves the rest of the slice's delay to the adder tree. Two registers fill the slice.
        if block.pipeline.product_clocks() == 1 {
            return m.register("term", floored(tap * sample));
        }
        let product = m.register("product", tap * sample);
        floored(m.align(&product, block.pipeline.product_clocks()))
    });

    m.section("The adder tree.");
    let sum = m.tree("sum", &terms, &offset, block.pipeline.tree_levels());
    m.output("filtered", block.output(), &sum, block.latency(), "the lane's output");
    m.finish()
}

fn coefficients(m: &mut Builder, block: &Pfir) -> (Vec<Value>, Value) {
    m.dimension("tap", block.weights());
    (
        m.inputs("taps[tap]", block.tap, block.weights(), 0, "tap 0 meets the newest sample"),
        m.input("offset", block.offset, block.latency() - 1, "added to the sum"),
    )
}
