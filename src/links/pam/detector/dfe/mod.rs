//! The loop-unrolled decision-feedback equaliser (DFE): its loop is one multiplexer at any width.

use super::{Decisions, Detector, Learnt, Shape, Signals};
use crate::hdl::{Builder, Fault, Lanes, Value};
use crate::numeric::{Format, ceil_log2};
mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

/// Decides on `soft[k] + sum of tap[j] * decision[k - 1 - j]`.
///
/// The last `taps` decisions are a *state*. Each lane decides for every possible state, which maps
/// each state to the next. Composing those maps needs no feedback, so it is pipelined.
#[derive(Clone, Copy, Debug)]
pub struct Dfe(pub Shape);

impl Dfe {
    /// The age of the ISI terms; the taps have age 0.
    pub const ISI_AGE: u32 = 1;
    /// The age of the estimates.
    pub const ESTIMATE_AGE: u32 = 2;

    pub fn states(&self) -> usize {
        self.0.pam.levels.pow(self.0.taps as u32)
    }

    /// A tap times a level, floored. An even level's sign is applied after that, so that opposite
    /// levels give opposite ISI. A learnt one may be up to twice as large.
    pub fn isi_term(&self) -> Format {
        let shift = self.0.soft.frac() - self.0.word.frac() + i32::from(self.0.learns_levels);
        let peak = -self.0.word.min() << shift;
        Format::range(-peak, peak, self.0.soft.frac())
    }
}

impl Detector for Dfe {
    /// Clocks from estimates to decisions: slice, one per two rounds of the prefix network, select.
    fn early_latency(&self) -> u32 {
        2 + ceil_log2(self.0.lanes).div_ceil(2)
    }

    fn model(&self) -> Box<dyn super::Model> {
        Box::new(model::Model::new(&self.0))
    }

    fn fast_model(&self) -> Box<dyn super::Model> {
        fast::model(&self.0).unwrap_or_else(|| self.model())
    }

    fn build(
        &self,
        m: &mut Builder,
        soft: &[Value],
        learnt: Learnt<Value>,
        age: u32,
    ) -> Result<Signals, Fault> {
        let start = age - Self::ESTIMATE_AGE;
        let [taps, levels] = [learnt.weights, learnt.levels].map(|it| m.align_all(it, start));
        let mut inputs: Vec<(&str, &dyn Lanes)> = vec![("taps", &taps), ("estimates", &soft)];
        inputs.extend(self.0.learns_levels.then_some(("levels", &levels as _)));
        let dfe = m.instance("dfe", &rtl::build(self)?, start, &inputs);
        let early = dfe["decisions"].to_vec();
        Ok(Signals {
            soft: soft.to_vec(),
            decisions: Decisions { finals: early.clone(), early },
            isi: dfe["isi"].to_vec(),
        })
    }
}
