//! The stand-alone transmitter. From reset it sends frames without a gap.

pub mod model;
pub mod ports;
pub mod rtl;

use std::f64::consts::FRAC_1_SQRT_2;

use super::payload::Layout;
use crate::dsp::symbol_timing::Stage;
use crate::links::dmt::modem::Modem;
use crate::links::dmt::trellis::bank_rtl::Bank;
use crate::numeric::Format;

/// The transmitter's numbers, and where its symbols are.
#[derive(Clone, Debug)]
pub struct Sending {
    pub bank: Option<Bank>,
    /// For I and Q of each subcarrier, half the distance between its levels.
    pub steps: Vec<[i64; 2]>,
    pub step_frac: i32,
    /// A part of the training, as it leaves the precoder.
    pub training_part: i64,
    pub shaped: Stage,
    pub precoded: Stage,
    pub sent: Stage,
}

impl Sending {
    pub const MAPPER_LATENCY: u32 = 4;

    pub fn new(modem: &Modem) -> Self {
        let (path, amplitude) = (&modem.path, modem.path.amplitude());
        let (lanes, period) = (path.slot_lanes(), path.period());
        let bank = modem.trellis.map(|trellis| Bank { trellis, lanes, period });
        let unpacked = path.start().after(0, Layout::UNPACKED_AGE);
        let shaped = bank.map_or(unpacked, |bank| bank.after(unpacked));
        let precoded = path.after_precoder(shaped.after(0, Self::MAPPER_LATENCY));
        // With these bits more, even the outermost level is within one LSB.
        let step = Format::unsigned(32, path.word.frac() + path.axis_bits as i32 - 1);
        let steps = modem.loading.tones.iter().map(|tone| {
            let size = |axis: usize| tone.axes[axis].amplitude(0);
            [0, 1].map(|axis| step.quantize(amplitude * size(axis)))
        });
        Self {
            bank,
            steps: steps.collect(),
            step_frac: step.frac(),
            training_part: path.word.quantize(amplitude * path.precoder_gain() * FRAC_1_SQRT_2),
            shaped,
            precoded,
            sent: path.at_dac(precoded.after(0, 1)),
        }
    }

    /// The clocks from taking a symbol's first bits to its first samples.
    pub fn latency(&self) -> usize {
        self.sent.before(Layout::TAKEN_AGE).clock()
    }
}
