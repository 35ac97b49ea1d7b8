//! Maximum-likelihood sequence estimation (MLSE), by a parallel Viterbi detector.
//!
//! The filter is adapted as for a DFE, and so leaves a short response and nearly white noise. That
//! DFE makes the early decisions. The final ones are the likeliest sequence for the same response.
//!
//! ```text
//! soft values -+--> branch metrics --> add-compare-select --> best survivor --> final decisions
//!              |          ^
//!              |    expected values <-- learnt table, and ISI
//!              |                                          |
//!              '--> wait for the look-ahead --> DFE ------+-------------------> early decisions
//! ```

mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;
mod trellis;

pub use trellis::{Form, Trellis};

use super::dfe::Dfe;
use super::{Decisions, Detector, Learnt, Shape, Signals};
use crate::hdl::{Builder, Fault, Value};

/// The trellis has a memory of [`Shape::taps`] symbols.
#[derive(Clone, Copy, Debug)]
pub struct Mlse(pub Shape);

impl Detector for Mlse {
    fn look_ahead(&self) -> usize {
        Trellis::of(self.0).depth()
    }

    fn has_trellis(&self) -> bool {
        true
    }

    fn early_latency(&self) -> u32 {
        Dfe(self.0).early_latency()
    }

    fn final_latency(&self) -> u32 {
        Trellis::of(self.0).latency()
    }

    fn model(&self) -> Box<dyn super::Model> {
        let viterbi = model::Viterbi::new(&Trellis::of(self.0));
        Box::new(model::Model::new(self, Dfe(self.0).model(), viterbi))
    }

    fn fast_model(&self) -> Box<dyn super::Model> {
        fast::model(self).unwrap_or_else(|| self.model())
    }

    fn build(
        &self,
        m: &mut Builder,
        soft: &[Value],
        learnt: Learnt<Value>,
        age: u32,
    ) -> Result<Signals, Fault> {
        let mut waited = m.window("recent_soft", soft, self.look_ahead(), age);
        waited.truncate(soft.len());
        let Signals { soft: waited, decisions, isi } =
            Dfe(self.0).build(m, &waited, learnt, age)?;

        let (module, table) =
            (rtl::build(&Trellis::of(self.0))?, m.align_all(learnt.branches, age));
        let inputs = [("isi", &isi as _), ("learnt", &table as _), ("estimates", &soft as _)];
        let finals =
            m.instance("mlse", &module, age - rtl::ESTIMATE_AGE, &inputs)["decisions"].to_vec();
        Ok(Signals { soft: waited, decisions: Decisions { finals, ..decisions }, isi })
    }
}
