use super::{Volterra, model, rtl};
use crate::dsp::PipelineDepth;
use crate::hdl::Harness;
use crate::numeric::Format;

fn block(lanes: usize, stride: usize, kernels: &[&[usize]]) -> Volterra {
    let kernels = kernels.iter().map(|kernel| kernel.to_vec()).collect();
    let (sample, soft) = (Format::signed(10, 7), Format::signed(15, 9));
    Volterra { lanes, taps: 3, stride, kernels, sample, soft, pipeline: PipelineDepth::Normal }
}

#[test]
fn the_verilog_matches_the_model() {
    for block in [block(1, 1, &[&[0, 2]]), block(3, 2, &[&[0, 0], &[2, 2], &[0, 0, 0], &[0, 1, 2]])]
    {
        let terms = vec![0; block.lanes * block.kernels.len()];
        Harness::of(rtl::build(&block)).run(80, terms, |terms, word| {
            model::expand(&block, &word.noise("window", block.sample), terms);
            word.expect("terms", terms);
            word.goal_rails("a term", block.sample, terms);
        });
    }
}

#[test]
fn a_term_is_the_product_of_its_taps() {
    let (block, mut terms) = (block(2, 1, &[&[0, 2], &[1, 1, 1]]), [0; 4]);
    let window = [0.5, -1.5, 2.0, 0.25].map(|x| block.sample.quantize(x));
    model::expand(&block, &window, &mut terms);
    // The cube of 2 saturates.
    assert_eq!(terms.map(|term| block.sample.real(term)), [1.0, -3.375, -0.375, 511.0 / 128.0]);
}
