//! A running receiver, whichever description of it runs.

use crate::dsp::Coefficients;
use crate::error::Result;
use crate::numeric::Format;

/// ADC codes in, batches of decisions, soft values and status out. It starts from reset.
///
/// Time is counted in symbol periods of the ADC's clock, from the first sample.
pub trait SymbolReceiver {
    /// The format of an ADC code, and the codes in a word.
    fn input(&self) -> (Format, usize);

    /// Takes whole words of ADC codes, and hands what they complete to `deliver`.
    fn push(&mut self, codes: &[i64], deliver: &mut dyn FnMut(&Batch)) -> Result<()>;

    /// Ends the run. The RTL engine's batches are verified only once this succeeds.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    /// The clock offset that timing recovery tracked, averaged over the payloads, if it has any.
    fn clock_offset_ppm(&self) -> Option<f64> {
        None
    }
}

/// Consecutive symbols of one payload, or none, and the status that goes with them.
pub struct Batch<'a> {
    /// The Gray code of each decision.
    pub codes: &'a [u8],
    /// The soft value of the symbol at an index of `codes`, with the outer levels at -1 and 1.
    pub soft: &'a dyn Fn(usize) -> f64,
    /// The equaliser's coefficients after the batch.
    pub coefficients: &'a dyn Fn() -> Coefficients<f64>,
    /// How many symbols the equaliser had decided before the first, payload or not.
    pub index: usize,
    /// The time of the first symbol's centre.
    pub centre: f64,
    /// The times of the words that gave the first symbol and the last.
    pub given_at: [u64; 2],
    pub status: Status,
}

/// Where a receiver stands in the frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Status {
    /// When it accepted a header, if it did so with this batch.
    pub header_at: Option<f64>,
    pub opens_payload: bool,
    pub ends_frame: bool,
    /// Training has confirmed the frame.
    pub locked: bool,
    /// The latest header was inverted.
    pub inverted: bool,
}
