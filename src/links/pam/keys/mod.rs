//! The keys of `core: pam`. A new one takes a field and a default here, and its limits in `check`.

pub mod board;
mod check;
mod rates;

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::equalizer::Update;
use super::timing::error_detector::Method;
use crate::channel::ChannelSpec;
use crate::contract::spec::{self, Spec};
use crate::fec::Fec;
use crate::keys::{Auto, Checked, Limit};
use crate::numeric::Ratio;
use board::{BoardSpec, RegistersSpec};

/// A PAM design as its file gives it. The default is the `vc707` preset.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct PamSpec {
    /// Prefix of every module and file.
    pub name: String,
    /// The FPGA clock.
    pub clock_mhz: f64,
    /// Symbols per clock.
    pub lanes: usize,
    /// PAM levels.
    pub levels: usize,
    /// Bits of the datapath.
    pub precision: u32,
    /// The pulse that the receiver is matched to.
    pub pulse: Auto<Pulse>,
    /// The receiver's converter.
    pub adc: AdcSpec,
    /// The layout of a frame.
    pub frame: FrameSpec,
    /// How the sampling phase is found.
    pub timing: Timing,
    /// The loop of `timing: tracking`.
    pub tracking: TrackingSpec,
    /// The adaptive equalizer.
    pub equalizer: EqualizerSpec,
    /// The transmitter's pulse shaper.
    pub shaper: ShaperSpec,
    /// The error-correcting code.
    pub fec: Fec,
    /// Its interleaved codewords. A design without a code has nothing to resolve `auto` to.
    #[serde(skip_serializing_if = "Auto::is_auto")]
    pub fec_interleave: Auto<usize>,

    /// The register block.
    pub registers: RegistersSpec,
    /// The hardware around the cores.
    pub board: BoardSpec,
    /// The simulated link. It is never written out, so that no generated file depends on it.
    #[serde(skip_serializing)]
    pub channel: ChannelSpec,
}

impl PamSpec {
    /// The pulse, with `auto` resolved: only a Nyquist pulse suits a fractional sample rate.
    pub fn resolved_pulse(&self) -> Pulse {
        let whole = self.adc.samples_per_symbol.is_whole();
        self.pulse.unwrap_or(if whole { Pulse::Rectangular } else { Pulse::Nyquist })
    }

    /// The symbols that the equalizer takes at a time: one more than the lanes carries a slip.
    pub fn slots(&self) -> usize {
        self.lanes + usize::from(self.timing == Timing::Tracking)
    }

    /// Whether the equalizer's samples are the plain halves of a rectangular pulse, which no
    /// matched filter has combined.
    pub fn splits_pulses(&self) -> bool {
        self.resolved_pulse() == Pulse::Rectangular && self.timing == Timing::Fixed
    }
}

impl Spec for PamSpec {
    const CORE: &str = "pam";
    const IS_DEFAULT: bool = true;
    const PRESETS: &[(&str, &str)] = &[
        ("vc707", include_str!("../../../../designs/vc707.yaml")),
        ("vc707-fmc126", include_str!("../../../../designs/vc707-fmc126.yaml")),
        ("owc-20g", include_str!("../../../../designs/owc-20g.yaml")),
        ("pam4-100g", include_str!("../../../../designs/pam4-100g.yaml")),
        ("offline", include_str!("../../../../designs/offline.yaml")),
    ];
    const LIMITS: &[Limit] = check::LIMITS;

    fn name(&self) -> &str {
        &self.name
    }

    fn channel(&self) -> Option<&ChannelSpec> {
        Some(&self.channel)
    }

    fn paths(&mut self) -> Vec<(&'static str, &mut PathBuf)> {
        vec![("board.pin_map", &mut self.board.pin_map)]
    }

    fn check_relations(&self) -> Checked {
        check::frame(&self.frame)?;
        check::equalizer(&self.equalizer)?;
        rates::check(self)?;
        board::check(self)
    }
}

impl Default for PamSpec {
    fn default() -> Self {
        Self {
            name: spec::DEFAULT_NAME.to_owned(),
            clock_mhz: spec::DEFAULT_CLOCK_MHZ,
            lanes: spec::DEFAULT_LANES,
            levels: 4,
            precision: 16,
            pulse: Auto::Auto,
            adc: AdcSpec::default(),
            frame: FrameSpec::default(),
            timing: Timing::Fixed,
            tracking: TrackingSpec::default(),
            equalizer: EqualizerSpec::default(),
            shaper: ShaperSpec::default(),
            fec: Fec::None,
            fec_interleave: Auto::Auto,

            registers: RegistersSpec::default(),
            board: BoardSpec::default(),
            channel: ChannelSpec::default(),
        }
    }
}

/// The pulse that the receiver is matched to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Pulse {
    /// Each level is held for its symbol.
    Rectangular,
    /// The shaper's.
    Nyquist,
}

/// How the sampling phase is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Timing {
    /// Chosen on each header and held for the frame.
    #[default]
    Fixed,
    /// Followed by a timing loop.
    Tracking,
}

/// The timing loop. A design without one has nothing to resolve `auto` to, so it is left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct TrackingSpec {
    /// The frequency up to which it follows jitter, over the symbol rate.
    #[serde(skip_serializing_if = "Auto::is_auto")]
    pub bandwidth: Auto<f64>,
    /// How it finds its error.
    #[serde(skip_serializing_if = "Auto::is_auto")]
    pub detector: Auto<Method>,
}

/// The receiver's converter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct AdcSpec {
    /// Bits of a sample.
    pub bits: u32,
    /// Sample rate over symbol rate.
    pub samples_per_symbol: Ratio,
}

impl Default for AdcSpec {
    fn default() -> Self {
        Self { bits: 10, samples_per_symbol: Ratio::whole(4) }
    }
}

/// The layout of a frame, in symbols: header, guard, training, payload.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct FrameSpec {
    /// The whole frame.
    pub length: usize,
    /// The pattern that marks the start.
    pub header: usize,
    /// The gap that gives the receiver time to start training.
    pub guard: Auto<usize>,
    /// Known symbols that the equalizer learns from.
    pub training: usize,
    /// Order of the PRBS that follows the header.
    pub prbs: u32,
    /// The receiver has a port that gives it other symbols to expect than the PRBS.
    pub reference_port: bool,
}

impl FrameSpec {
    /// The least that `guard: auto` comes to.
    pub const AUTO_GUARD: usize = 128;
}

impl Default for FrameSpec {
    fn default() -> Self {
        Self {
            length: 80_000,
            header: 128,
            guard: Auto::Auto,
            training: 8000,
            prbs: 23,
            reference_port: false,
        }
    }
}

/// The adaptive equalizer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct EqualizerSpec {
    /// Feed-forward taps.
    pub taps: usize,
    /// Taps that look ahead of the symbol.
    pub cursor: Auto<usize>,
    /// The LMS step, mu.
    pub step: Auto<f64>,
    /// 1 spaces the taps a symbol apart, 2 half a symbol.
    pub taps_per_symbol: usize,
    /// Decision-feedback taps.
    pub feedback_taps: usize,
    /// The step while the symbols are known.
    pub training_step: Auto<f64>,
    /// What each lane adds to a gradient.
    pub update: Auto<Update>,
    /// The lanes that add to it.
    pub update_lanes: Auto<usize>,
    /// Whether a constant is added, and adapted.
    pub bias: bool,
    /// Volterra kernels, each as two or three delays from the cursor, in taps.
    pub volterra: Vec<Vec<isize>>,
    /// Whether the coefficients ever leave their start.
    pub adaptive: bool,
    /// The coefficients after a reset.
    pub start: StartSpec,
    /// No key of the file. `decode` sets it, since against a reference even a closed eye has a BER.
    #[serde(skip)]
    pub passes_closed_eye: bool,
}

/// Starting coefficients. An empty list stands for a filter that passes its input as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct StartSpec {
    /// Tap 0 meets the newest sample.
    pub taps: Vec<f64>,
    /// One for each kernel.
    pub volterra: Vec<f64>,
    /// Tap 0 meets the latest decision.
    pub feedback: Vec<f64>,
    /// The constant.
    pub bias: f64,
}

impl Default for EqualizerSpec {
    fn default() -> Self {
        Self {
            taps: 4,
            cursor: Auto::Auto,
            step: Auto::Auto,
            taps_per_symbol: 1,
            feedback_taps: 0,
            training_step: Auto::Auto,
            update: Auto::Auto,
            update_lanes: Auto::Auto,
            bias: true,
            volterra: Vec::new(),
            adaptive: true,
            start: StartSpec::default(),
            passes_closed_eye: false,
        }
    }
}

/// The transmitter's pulse shaper.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct ShaperSpec {
    /// Excess bandwidth.
    pub rolloff: f64,
    /// Length of the filter in symbols.
    pub span: usize,
    /// DAC rate over symbol rate.
    pub samples_per_symbol: Ratio,
    /// Bits of a DAC sample.
    pub dac_bits: u32,
}

impl Default for ShaperSpec {
    fn default() -> Self {
        Self { rolloff: 0.1, span: 10, samples_per_symbol: Ratio::whole(2), dac_bits: 10 }
    }
}
