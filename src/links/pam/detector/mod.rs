//! Detectors: from the filter's soft values to decisions.
//!
//! *Early* decisions close the LMS and timing loops, so they need low latency. *Final* ones go to
//! the de-mapper, and may take longer to be more reliable. For a slicer they are the same.

pub mod dfe;
pub mod mlse;
pub mod slicer;

use std::fmt::Debug;

use dyn_clone::DynClone;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::dsp::Pam;
use crate::hdl::{Builder, Fault, Value};
use crate::numeric::Format;

/// How the symbols are decided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Choice {
    /// Thresholds, with decision feedback if there are feedback taps.
    #[default]
    Slicer,
    /// Maximum-likelihood sequence estimation, by a Viterbi detector.
    Mlse,
}

impl Choice {
    pub fn of_shape(self, shape: Shape) -> Box<dyn Detector> {
        match self {
            Self::Slicer if shape.taps == 0 => Box::new(slicer::Slicer(shape)),
            Self::Slicer => Box::new(dfe::Dfe(shape)),
            Self::Mlse => Box::new(mlse::Mlse(shape)),
        }
    }
}

/// The sizes and formats that a detector is built for.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub lanes: usize,
    /// The taps of postcursor ISI, which the LMS loop adapts along with the forward taps.
    pub taps: usize,
    pub pam: Pam,
    /// A weight, and a level's amplitude.
    pub word: Format,
    /// A soft value. Thresholds and ISI have its scale.
    pub soft: Format,
    /// An entry of [`Learnt::levels`] or of [`Learnt::branches`].
    pub mean: Format,
    /// The levels are learnt, and not evenly spaced.
    pub learns_levels: bool,
}

/// What adaptation gives a detector for one word.
#[derive(Debug)]
pub struct Learnt<'a, T> {
    /// One for each of [`Shape::taps`].
    pub weights: &'a [T],
    /// Each level's amplitude; empty unless the detector [learns them](Shape::learns_levels).
    pub levels: &'a [T],
    /// For each branch of a trellis, the mean soft value less the weights' ISI; empty without one.
    pub branches: &'a [T],
}

// A derive would ask for `T: Copy`, which a hardware value is not.
impl<T> Clone for Learnt<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Learnt<'_, T> {}

/// A detector's latencies, its golden model and its hardware.
pub(crate) trait Detector {
    /// The later symbols that a decision waits for. Both kinds of decision trail the soft values
    /// by this many, so all that follows takes them as it takes the filter's own look-ahead.
    fn look_ahead(&self) -> usize {
        0
    }

    /// Whether it reads [`Learnt::branches`].
    fn has_trellis(&self) -> bool {
        false
    }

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

    /// Adds it to `m`. The `soft` values have `age`; what is `learnt` comes at least two clocks
    /// sooner.
    fn build(
        &self,
        m: &mut Builder,
        soft: &[Value],
        learnt: Learnt<Value>,
        age: u32,
    ) -> Result<Signals, Fault>;
}

/// A detector's golden model.
pub(crate) trait Model: Debug + DynClone + Send {
    /// Takes one word of `soft` values, and leaves there those of the symbols that it decides.
    fn step(&mut self, soft: &mut [i64], learnt: Learnt<i64>, decisions: &mut Decisions<u8>);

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
    /// The soft values of the symbols that are decided.
    pub soft: Vec<Value>,
    pub decisions: Decisions<Value>,
    /// For each weight, its product with every level, no older than the early decisions.
    pub isi: Vec<Value>,
}
