//! Detectors: from the filter's soft values to decisions.
//!
//! *Early* decisions close the LMS and timing loops, so they need low latency. *Final* ones go to
//! the de-mapper, and may take longer to be more reliable. For a slicer they are the same.

pub mod dfe;
pub mod slicer;
#[cfg(test)]
mod tests;

use std::fmt::Debug;

use dyn_clone::DynClone;

use crate::dsp::Pam;
use crate::hdl::{Builder, Fault, Value};
use crate::numeric::Format;

/// A kind of detector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    /// Thresholds, with decision feedback if there are feedback taps.
    #[default]
    Slicer,
    #[cfg(test)]
    Late,
}

impl Choice {
    pub fn of_shape(self, shape: Shape) -> Box<dyn Detector> {
        match self {
            Self::Slicer if shape.taps == 0 => Box::new(slicer::Slicer(shape)),
            Self::Slicer => Box::new(dfe::Dfe(shape)),
            #[cfg(test)]
            Self::Late => Box::new(tests::Late(slicer::Slicer(shape))),
        }
    }
}

/// The sizes and formats that a detector is built for.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub lanes: usize,
    /// The DFE taps, which the LMS loop adapts along with the forward taps.
    pub taps: usize,
    pub pam: Pam,
    /// A weight, and a level's amplitude.
    pub word: Format,
    /// A soft value. Thresholds and ISI have its scale.
    pub soft: Format,
}

/// A detector's latencies, its golden model and its hardware.
pub(crate) trait Detector {
    /// Clocks from the soft values to the early decisions.
    fn early_latency(&self) -> u32;

    /// Clocks from the soft values to the final decisions, which are no sooner.
    fn final_latency(&self) -> u32 {
        self.early_latency()
    }

    /// Its model after a reset.
    fn model(&self) -> Box<dyn Model>;

    /// One that decides alike, and may be quicker.
    fn fast_model(&self) -> Box<dyn Model> {
        self.model()
    }

    /// Adds it to `m`. The `soft` values have `age`; the `weights` come at least two clocks sooner.
    fn build(
        &self,
        m: &mut Builder,
        soft: &[Value],
        weights: &[Value],
        age: u32,
    ) -> Result<Signals, Fault>;
}

/// A detector's golden model.
pub(crate) trait Model: Debug + DynClone + Send {
    /// Decides one word of `soft` values.
    fn step(&mut self, soft: &[i64], weights: &[i64], decisions: &mut Decisions<u8>);

    /// Cancels postcursor ISI in that word's `soft` values, by adding the weights times the earlier
    /// targets. `targets` has [`Shape::taps`] earlier levels, then one for each lane.
    fn cancel_isi(&self, _targets: &[u8], _soft: &mut [i64]) {}
}

dyn_clone::clone_trait_object!(Model);

/// For each lane, a level from 0 for the lowest.
#[derive(Clone, Debug)]
pub struct Decisions<T> {
    pub early: Vec<T>,
    pub finals: Vec<T>,
}

/// A detector's outputs in hardware.
pub struct Signals {
    pub decisions: Decisions<Value>,
    /// For each weight, its product with every level, no older than the early decisions.
    pub isi: Vec<Value>,
}
