//! The keys of `core: feedback`.

use super::reference::Coding;
use crate::contract::spec::{self, Spec};
use crate::fec::Fec;
use crate::fec::rs::Code;
use crate::keys::{Auto, Checked, Invalid, Limit};
use crate::tools::synthesis::Device;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The SNRs that the hardware can be built for.
pub const SNR_DB: std::ops::RangeInclusive<f64> = -10.0..=60.0;

/// A feedback-coded design as its file gives it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct SkSpec {
    /// Prefix of every module and file.
    pub name: String,
    /// The FPGA clock, in MHz.
    pub clock_mhz: f64,
    /// The FPGA that the design must fit.
    pub device: Device,
    /// QAM symbols per clock.
    pub lanes: usize,
    /// The error-correcting code.
    pub fec: Fec,
    /// Schalkwijk-Kailath coding.
    pub feedback: FeedbackSpec,
}

impl Default for SkSpec {
    fn default() -> Self {
        Self {
            name: spec::DEFAULT_NAME.to_owned(),
            clock_mhz: spec::DEFAULT_CLOCK_MHZ,
            device: Device::default(),
            lanes: spec::DEFAULT_LANES,
            fec: Fec::None,
            feedback: FeedbackSpec::default(),
        }
    }
}

impl Spec for SkSpec {
    const CORE: &str = "feedback";
    const PRESETS: &[(&str, &str)] =
        &[("feedback", include_str!("../../../designs/feedback.yaml"))];
    const LIMITS: &[Limit] = &[
        Limit::Within("feedback.rounds", 1.0, 4.0),
        Limit::Within("feedback.noise", 0.0, 100.0),
        Limit::Within("feedback.fiber_km", 0.0, 1000.0),
        Limit::Within("feedback.converter_bits", 6.0, 20.0),
        Limit::OneOf("feedback.qam", &[4, 16]),
        Limit::Within("feedback.snr_db", *SNR_DB.start(), *SNR_DB.end()),
    ];

    fn name(&self) -> &str {
        &self.name
    }

    fn check_relations(&self) -> Checked {
        let keys = &self.feedback;
        let whole = Code::covering(self.lanes, keys.qam.ilog2()).lanes;
        if self.fec == Fec::None || whole == self.lanes {
            return Ok(());
        }
        let problem = format!("{} lanes of {}-QAM are not whole bytes", self.lanes, keys.qam);
        Err(Invalid::new("lanes", problem, format!("use {whole}, or set `fec: none`")))
    }
}

/// The `feedback` section.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct FeedbackSpec {
    /// The channel uses for each message: one to send it, and the rest to cancel its noise.
    pub rounds: usize,
    /// Points of the base QAM constellation. A message has `qam` to the power of `rounds` points.
    pub qam: usize,
    /// The forward SNR in dB that the coefficients are designed for.
    pub snr_db: Auto<f64>,
    /// The return path's noise power over the forward path's.
    pub noise: f64,
    /// The length in km of the longest fibre, one way.
    pub fiber_km: f64,
    /// Bits of the forward DAC and ADC.
    pub converter_bits: Auto<u32>,
}

impl Default for FeedbackSpec {
    fn default() -> Self {
        let (snr_db, converter_bits) = (Auto::Auto, Auto::Auto);
        Self { rounds: 4, qam: 4, snr_db, noise: 0.0, fiber_km: 1.0, converter_bits }
    }
}

impl FeedbackSpec {
    pub fn coding(&self) -> Coding {
        Coding { rounds: self.rounds, qam: self.qam, noise: self.noise }
    }
}
