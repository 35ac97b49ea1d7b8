//! The keys of the equaliser and of its detector.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::keys::Auto;
use crate::links::pam::equalizer::Update;

/// The adaptive equalizer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct EqualizerSpec {
    /// The number of feed-forward taps, unless `positions` lists them.
    pub taps: usize,
    /// Index of the main tap, which is the number of precursor taps.
    pub cursor: Auto<usize>,
    /// Each tap's delay from the cursor, in tap spacings; negative ones look ahead. An empty list
    /// is consecutive taps. With `auto`, `decode` places them on a capture's training symbols.
    pub positions: Auto<Vec<isize>>,
    /// The number of delays that `positions: auto` chooses among.
    pub span: usize,
    /// Whether the slicer's levels are evenly spaced or learnt.
    pub levels: Levels,
    /// The LMS step size, mu, in the payload.
    #[schemars(extend("exclusiveMinimum" = 0, "maximum" = 1))]
    pub step: Auto<f64>,
    /// 1 for T-spaced taps, 2 for T/2-spaced taps.
    pub taps_per_symbol: usize,
    /// The number of decision-feedback (DFE) taps.
    pub feedback_taps: usize,
    /// The LMS step size, mu, during training.
    #[schemars(extend("exclusiveMinimum" = 0, "maximum" = 1))]
    pub training_step: Auto<f64>,
    /// The LMS variant: full, sign-error or sign-data.
    pub update: Auto<Update>,
    /// The number of lanes whose errors contribute to the LMS update.
    pub update_lanes: Auto<usize>,
    /// The filter's form. `auto` is `fast` only where `direct` would not fit the FPGA.
    pub structure: Auto<Structure>,
    /// Whether the equalizer has an adaptive bias (DC) term.
    pub bias: bool,
    /// Volterra kernels, each as two or three delays from the cursor, in taps.
    pub volterra: Vec<Vec<isize>>,
    /// Whether the coefficients adapt. If not, they stay at `equalizer.start`.
    pub adaptive: bool,
    /// The initial coefficients, loaded at reset.
    pub start: StartSpec,
    /// Not a key of the file. `decode` sets it: against a reference even a closed eye has a BER.
    #[serde(skip)]
    pub passes_closed_eye: bool,
}

/// The form of the equalizer's filter. Both give the same output for the same taps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Structure {
    /// A multiplier for each tap in each lane, for the least latency.
    Direct,
    /// Neighbouring lanes share multipliers, which takes up to three clocks more.
    Fast,
}

/// Where the slicer takes the levels to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Levels {
    /// Evenly spaced.
    Uniform,
    /// Each at the mean of its equalised samples.
    Adaptive,
}

/// The initial coefficients. Empty lists give a filter that passes its input unchanged.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct StartSpec {
    /// Initial feed-forward taps. Tap 0 multiplies the newest sample.
    pub taps: Vec<f64>,
    /// Initial Volterra weights, one for each kernel.
    pub volterra: Vec<f64>,
    /// Initial DFE taps. Tap 0 multiplies the latest decision.
    pub feedback: Vec<f64>,
    /// Initial bias (DC) term.
    pub bias: f64,
    /// With `levels: adaptive`: the initial levels, the lowest first.
    pub levels: Vec<f64>,
    /// With `detector: mlse`: the initial mean of each branch, after the feedback taps' ISI is cancelled.
    pub branches: Vec<f64>,
}

impl Default for EqualizerSpec {
    fn default() -> Self {
        Self {
            taps: 4,
            cursor: Auto::Auto,
            positions: Auto::Set(Vec::new()),
            span: 256,
            levels: Levels::Uniform,
            step: Auto::Auto,
            taps_per_symbol: 1,
            feedback_taps: 0,
            training_step: Auto::Auto,
            update: Auto::Auto,
            update_lanes: Auto::Auto,
            structure: Auto::Auto,
            bias: true,
            volterra: Vec::new(),
            adaptive: true,
            start: StartSpec::default(),
            passes_closed_eye: false,
        }
    }
}

impl EqualizerSpec {
    pub const MOST_TAPS: usize = 256;
    /// The most delays from one tap to another.
    pub const WIDEST_SPAN: usize = 1024;

    /// The taps' positions, if they are given; otherwise none.
    pub fn listed_positions(&self) -> &[isize] {
        if let Auto::Set(positions) = &self.positions { positions } else { &[] }
    }

    /// If these taps have yet to be placed, puts them where a decoding has `chosen`.
    pub fn place_as(&mut self, chosen: &Self) {
        if self.positions.is_auto() {
            (self.positions, self.cursor) = (chosen.positions.clone(), Auto::Auto);
            self.taps_per_symbol = chosen.taps_per_symbol;
        }
    }
}

/// The Viterbi detector.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct MlseSpec {
    /// Symbols of memory in the trellis: 1 or 2, and up to 4 with 2 levels.
    pub memory: usize,
}

impl Default for MlseSpec {
    fn default() -> Self {
        Self { memory: 1 }
    }
}
