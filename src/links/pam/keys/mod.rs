//! The keys of `core: pam`. A new key needs a field and a default here, and its limits in `check`.

pub mod board;
mod check;
mod equalizer;
mod rates;

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::detector;
use super::timing::tracking::error_detector::Method;
use crate::channel::ChannelSpec;
use crate::contract::spec::{self, Spec};
use crate::dsp::pattern::Pattern;
use crate::fec::Fec;
use crate::keys::{Auto, Checked, Limit};
use crate::numeric::Ratio;
use crate::tools::synthesis::Device;
use board::{BoardSpec, RegistersSpec};
pub use equalizer::{EqualizerSpec, Levels, MlseSpec, Structure};

/// A PAM design as its file gives it. The default is the `vc707` preset.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct PamSpec {
    /// Prefix of every generated module and file name.
    pub name: String,
    /// The FPGA clock frequency, in MHz.
    pub clock_mhz: f64,
    /// The FPGA that the design must fit.
    pub device: Device,
    /// Symbols per clock.
    pub lanes: usize,
    /// The number of PAM levels: 2, 4 or 8.
    pub levels: usize,
    /// Word length of the equalizer's samples, taps and errors, in bits.
    pub precision: u32,
    /// The pulse shape that the receiver's filter is matched to.
    pub pulse: Auto<Pulse>,
    /// The receiver's ADC.
    pub adc: AdcSpec,
    /// Whether the signal comes in frames, in bursts, or without any header or training.
    pub framing: Framing,
    /// With `framing: continuous`: what is sent, and what the error counter checks.
    #[serde(skip_serializing_if = "Auto::is_auto")]
    pub pattern: Auto<Pattern>,
    /// The layout of a frame.
    pub frame: FrameSpec,
    /// The burst-mode receiver, used with `framing: bursts`.
    pub bursts: BurstModeSpec,
    /// How the sampling phase is found.
    pub timing: Timing,
    /// The timing recovery loop, used with `timing: tracking`.
    pub tracking: TrackingSpec,
    /// The phase estimator, used with `timing: feedforward`.
    pub feedforward: FeedforwardSpec,
    /// The adaptive equalizer.
    pub equalizer: EqualizerSpec,
    /// How the symbols are decided.
    pub detector: detector::Choice,
    /// The Viterbi detector, used with `detector: mlse`.
    pub mlse: MlseSpec,
    /// Whether the data is precoded by 1/(1+D) modulo the levels, which cuts bursts of errors short.
    pub precoding: bool,
    /// The transmitter's pulse shaper.
    pub shaper: ShaperSpec,
    /// The payload's forward error correction (FEC).
    pub fec: Fec,
    /// FEC interleaving depth, in codewords. Without FEC it must be `auto`.
    #[serde(skip_serializing_if = "Auto::is_auto")]
    pub fec_interleave: Auto<usize>,
    /// Add the receiver port `m_axis_soft`, which gives each slot's equalised sample.
    pub soft_output: bool,
    /// The run-time register block around the receiver.
    pub registers: RegistersSpec,
    /// The FPGA board to generate a top level for.
    pub board: BoardSpec,
    /// The simulated channel. It is never written out, so no generated file depends on it.
    #[serde(skip_serializing)]
    pub channel: ChannelSpec,
}

impl PamSpec {
    /// The pulse, with `auto` resolved: only a Nyquist pulse suits a fractional sample rate.
    pub fn resolved_pulse(&self) -> Pulse {
        let whole = self.adc.samples_per_symbol.is_whole();
        self.pulse.unwrap_or(if whole { Pulse::Rectangular } else { Pulse::Nyquist })
    }

    /// The pattern, with `auto` resolved: the longest one for the levels.
    pub fn resolved_pattern(&self) -> Pattern {
        self.pattern.unwrap_or(if self.levels == 4 { Pattern::Prbs31q } else { Pattern::Prbs31 })
    }

    /// Symbols in the equalizer's word: the lanes, plus one with timing recovery to absorb slips.
    pub fn slots(&self) -> usize {
        self.lanes + usize::from(self.timing != Timing::Fixed)
    }

    /// The taps of postcursor ISI that the detector takes, and the key that sets them.
    pub fn feedback_taps(&self) -> (usize, &'static str) {
        match self.detector {
            detector::Choice::Slicer => (self.equalizer.feedback_taps, "equalizer.feedback_taps"),
            detector::Choice::Mlse => (self.mlse.memory, "mlse.memory"),
        }
    }

    /// Whether T/2-spaced taps would see each half of a rectangular pulse, not a matched filter.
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
        ("bert", include_str!("../../../../designs/bert.yaml")),
        ("owc-20g", include_str!("../../../../designs/owc-20g.yaml")),
        ("pam4-100g", include_str!("../../../../designs/pam4-100g.yaml")),
        ("pam4-100g-cdr", include_str!("../../../../designs/pam4-100g-cdr.yaml")),
        ("burst-25g", include_str!("../../../../designs/burst-25g.yaml")),
        ("offline", include_str!("../../../../designs/offline.yaml")),
    ];
    const LIMITS: &[Limit] = check::LIMITS;

    fn name(&self) -> &str {
        &self.name
    }

    fn channel(&self) -> Option<&ChannelSpec> {
        Some(&self.channel)
    }

    fn channel_mut(&mut self) -> Option<&mut ChannelSpec> {
        Some(&mut self.channel)
    }

    fn paths(&mut self) -> Vec<(&'static str, &mut PathBuf)> {
        vec![("board.pin_map", &mut self.board.pin_map)]
    }

    fn check_relations(&self) -> Checked {
        match self.framing {
            Framing::Frames => check::frame(&self.frame)?,
            Framing::Continuous => check::continuous(self)?,
            Framing::Bursts => check::frame(&self.frame).and(check::bursts(self))?,
        }
        check::soft_output(self)?;
        check::equalizer(&self.equalizer)?;
        check::mlse(self)?;
        rates::check(self)?;
        board::check(self)
    }
}

impl Default for PamSpec {
    fn default() -> Self {
        Self {
            name: spec::DEFAULT_NAME.to_owned(),
            clock_mhz: spec::DEFAULT_CLOCK_MHZ,
            device: Device::default(),
            lanes: spec::DEFAULT_LANES,
            levels: 4,
            precision: 16,
            pulse: Auto::Auto,
            adc: AdcSpec::default(),
            framing: Framing::Frames,
            pattern: Auto::Auto,
            frame: FrameSpec::default(),
            bursts: BurstModeSpec::default(),
            timing: Timing::Fixed,
            tracking: TrackingSpec::default(),
            feedforward: FeedforwardSpec::default(),
            equalizer: EqualizerSpec::default(),
            detector: detector::Choice::Slicer,
            mlse: MlseSpec::default(),
            precoding: false,
            shaper: ShaperSpec::default(),
            fec: Fec::None,
            fec_interleave: Auto::Auto,
            soft_output: false,
            registers: RegistersSpec::default(),
            board: BoardSpec::default(),
            channel: ChannelSpec::default(),
        }
    }
}

/// The pulse shape that the receiver's filter is matched to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Pulse {
    /// Each level is held for its symbol.
    Rectangular,
    /// The square-root raised cosine pulse that `shaper` sets.
    Nyquist,
}

/// Whether the signal comes in frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Framing {
    /// Each frame has a header and training before its payload.
    Frames,
    /// The receiver starts blind, and delivers every symbol while it is locked.
    Continuous,
    /// Frames come one by one, each with its own power and phase, and need no training.
    Bursts,
}

/// The burst-mode receiver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct BurstModeSpec {
    /// Start each burst from the taps that the last one left, and not from `equalizer.start`.
    pub keep_taps: bool,
}

impl Default for BurstModeSpec {
    fn default() -> Self {
        Self { keep_taps: true }
    }
}

/// How the sampling phase is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Timing {
    /// Chosen on each header and held for the frame.
    #[default]
    Fixed,
    /// Tracked by a timing recovery loop.
    Tracking,
    /// Estimated from the signal's clock tone, with no loop: for wide receivers and bursts.
    Feedforward,
}

/// Feed-forward timing recovery. Without it, keys that are `auto` are not written out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct FeedforwardSpec {
    /// The symbols over which the phase is averaged. Fewer follow more jitter, and more noise.
    #[serde(skip_serializing_if = "Auto::is_auto")]
    pub averaging: Auto<usize>,
}

/// The timing recovery loop. Without one, keys that are `auto` are not written out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct TrackingSpec {
    /// The timing loop's bandwidth, as a fraction of the symbol rate.
    #[serde(skip_serializing_if = "Auto::is_auto")]
    pub bandwidth: Auto<f64>,
    /// The timing error detector.
    #[serde(skip_serializing_if = "Auto::is_auto")]
    pub detector: Auto<Method>,
}

/// The receiver's ADC.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct AdcSpec {
    /// ADC resolution, in bits.
    pub bits: u32,
    /// ADC sample rate over symbol rate.
    pub samples_per_symbol: Ratio,
}

impl Default for AdcSpec {
    fn default() -> Self {
        Self { bits: 10, samples_per_symbol: Ratio::whole(4) }
    }
}

/// The layout of a frame, in symbols: preamble, header, guard, training, payload.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct FrameSpec {
    /// Symbols in the whole frame.
    pub length: usize,
    /// Symbols of alternating levels ahead of the header. `auto` is none, or what a burst needs.
    #[serde(skip_serializing_if = "Auto::is_auto")]
    pub preamble: Auto<usize>,
    /// Symbols in the header, the sync pattern that starts a frame.
    pub header: usize,
    /// Symbols between header and training, which give the receiver time to start training.
    pub guard: Auto<usize>,
    /// Known symbols that train the equalizer in each frame.
    pub training: usize,
    /// Order of the PRBS that follows the header.
    pub prbs: u32,
    /// Add a receiver port that supplies the expected symbols in place of the PRBS.
    pub reference_port: bool,
}

impl FrameSpec {
    /// The shortest guard that `guard: auto` gives.
    pub const AUTO_GUARD: usize = 128;
}

impl Default for FrameSpec {
    fn default() -> Self {
        Self {
            length: 80_000,
            preamble: Auto::Auto,
            header: 128,
            guard: Auto::Auto,
            training: 8000,
            prbs: 23,
            reference_port: false,
        }
    }
}

/// The transmitter's pulse shaper.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct ShaperSpec {
    /// Roll-off (excess bandwidth) of the square-root raised cosine pulse, from 0 to 1.
    pub rolloff: f64,
    /// Length of the pulse-shaping filter, in symbols.
    pub span: usize,
    /// DAC sample rate over symbol rate.
    pub samples_per_symbol: Ratio,
    /// DAC resolution, in bits.
    pub dac_bits: u32,
}

impl Default for ShaperSpec {
    fn default() -> Self {
        Self { rolloff: 0.1, span: 10, samples_per_symbol: Ratio::whole(2), dac_bits: 10 }
    }
}
