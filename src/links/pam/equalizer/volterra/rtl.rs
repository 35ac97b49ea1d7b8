//! The hardware of the Volterra terms.

use std::collections::HashMap;
use std::rc::Rc;

use super::Volterra;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::Rounding;

pub fn build(block: &Volterra) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "volterra",
        "Volterra terms. Multiplies the samples that each kernel names. A product that several \
         lanes or kernels need is made once.",
    );
    m.dimension("lane", block.lanes);
    m.parameter("kernels, by tap", format!("{:?}", block.kernels));
    let window = m.inputs("window", block.sample, block.window(), 0, "consecutive samples");

    m.section("Each product is named after the samples in it, counted back from its index.");
    let mut products = Products { block, window: &window, made: HashMap::new() };
    let mut terms = Vec::new();
    for newest in (block.taps - 1..window.len()).step_by(block.stride) {
        for kernel in &block.kernels {
            let samples: Vec<usize> = kernel.iter().map(|tap| newest - tap).collect();
            let product = products.of(&mut m, &samples);
            terms.push(m.align(&product, block.latency()));
        }
    }
    m.outputs("terms", block.sample, &terms, block.latency(), "for each lane, every kernel");
    m.finish()
}

/// One lane's sum of its weighted terms and of the linear filter's output.
pub fn lane(block: &Volterra) -> Result<Rc<Module>, Fault> {
    let (kernels, age) = (block.kernels.len(), block.weighing_latency());
    let mut m = Builder::new("volterra_lane", "Adds one lane's weighted terms to its linear part.");
    m.dimension("kernel", kernels);
    let terms = m.inputs("terms[kernel]", block.sample, kernels, 0, "products of samples");
    let weights = m.inputs("weights[kernel]", block.sample, kernels, 0, "one for each");
    let linear = m.input("linear", block.soft, age - 1, "the output of the linear taps");

    m.section("One multiplier for each kernel.");
    let weighted = m.each("kernel", weights.iter().zip(&terms), |m, (weight, term)| {
        let floored = |product: Value| product.round(block.soft.frac(), Rounding::Floor);
        // Yosys puts a single register of the full product in the middle of the DSP48E1, which
        // leaves the rest of the slice's delay to the adder tree. Two registers fill the slice.
        if block.pipeline.product_clocks() == 1 {
            return m.register("weighted", floored(weight * term));
        }
        let product = m.register("product", weight * term);
        floored(m.align(&product, block.pipeline.product_clocks()))
    });

    m.section("The adder tree.");
    let sum = m.tree("sum", &weighted, &linear, block.pipeline.tree_levels());
    m.output("filtered", block.soft, &sum.wrapped(block.soft), age, "the lane's output");
    m.finish()
}

struct Products<'a> {
    block: &'a Volterra,
    window: &'a [Value],
    made: HashMap<Vec<usize>, Value>,
}

impl Products<'_> {
    /// The product of these samples of the window, a clock later for each after the first.
    fn of(&mut self, m: &mut Builder, samples: &[usize]) -> Value {
        let (last, others) =
            (&self.window[samples[samples.len() - 1]], &samples[..samples.len() - 1]);
        if others.is_empty() {
            return last.clone();
        }
        if let Some(product) = self.made.get(samples) {
            return product.clone();
        }
        let newest = samples.iter().copied().fold(0, usize::max);
        let name: String = samples.iter().map(|sample| format!("x{}_", newest - sample)).collect();
        let exact = self.of(m, others) * m.align(last, others.len() as u32 - 1);
        let term = m.element("sample", newest, |m| {
            let exact = m.register(format!("{name}product"), exact);
            m.wire(format!("{name}term"), exact.saturated(self.block.sample))
        });
        self.made.insert(samples.to_vec(), term.clone());
        term
    }
}
