//! The hardware of the filter.

use crate::dsp::{PipelineDepth, pfir, realloc};
use crate::hdl::{Builder, Fault, Lanes, Value, strided};
use crate::links::pam::equalizer::{Equalizer, volterra};

pub struct Filtered {
    /// Each lane's soft value.
    pub soft: Vec<Value>,
    /// For each weight, what it multiplies in every lane.
    pub regressors: Vec<Vec<Value>>,
}

/// Adds the filter to the equaliser `m`.
pub fn build(
    m: &mut Builder,
    block: &Equalizer,
    symbols: &[Value],
    weights: &[Value],
    bias: &Value,
) -> Result<Filtered, Fault> {
    let stage = block.timeline().filter;
    let every = |values, first, step| strided(values, first, step)[..block.lanes].to_vec();

    m.section("Filter.");
    let realloc =
        m.instance("realloc", &realloc::rtl::build(&block.realloc())?, 0, &[("samples", &symbols)]);
    let mut terms = Vec::new();
    if !block.kernels.is_empty() {
        let volterra = volterra::rtl::build(&block.volterra())?;
        terms = m.instance("volterra", &volterra, 0, &[("window", &&realloc["window"])])["terms"]
            .to_vec();
    }
    let window = m.align_all(&realloc["window"], stage.input);
    let offset = match block.pipeline {
        PipelineDepth::Deep => m.align_outside_srl("offset", bias, stage.output - 1),
        _ => m.align(bias, stage.output - 1),
    };
    let mut inputs: Vec<(&str, &dyn Lanes)> =
        vec![("window", &window), ("taps", &weights), ("offset", &offset)];
    inputs.extend((!terms.is_empty()).then_some(("terms", &terms as _)));
    let soft =
        m.instance("pfir", &pfir::rtl::build(&block.pfir())?, stage.input, &inputs)["filtered"]
            .to_vec();
    let of_taps = (0..block.taps).rev().map(|first| every(&window, first, block.spacing));
    let of_terms = (0..block.kernels.len()).map(|first| every(&terms, first, block.kernels.len()));
    let regressors = of_taps.chain(of_terms).collect();

    Ok(Filtered { soft, regressors })
}
