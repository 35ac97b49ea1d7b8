//! What a link's decoder is told of a capture, and what it finds.

use serde::{Serialize, Serializer};

use super::Engine;
use crate::capture::Input;
use crate::report::Report;
use crate::warning::Warning;

/// The most samples per symbol in a capture.
pub const MOST_SAMPLES_PER_SYMBOL: f64 = 1000.0;
/// The files of a report that hold the recovered bits, and the design with its final taps.
pub const BITS_FILE: &str = "bits.txt";
pub const TAPS_FILE: &str = "taps.yaml";
/// What introduces the aids of a decoding, and the one that every link has.
pub const AIDS_HEADING: &str = "Software did for the receiver what its hardware cannot";
pub const FLOATING_POINT_AID: &str = "The receiver was the serial one, in floating point.";

/// How to decode. The default expects the design's own frames, at a rate that the design suggests.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The signal's rate.
    pub rate: Option<Rate>,
    /// The capture's sample rate, in place of any that its file gives.
    pub sample_rate_hz: Option<f64>,
    /// What is known of the symbols that were sent.
    pub sent: Sent,
    /// For PAM with a reference: the symbols that train, in place of `frame.training`.
    pub train: Option<usize>,
    /// Passes over the training symbols, from 1 to 1,000; otherwise as many as help, up to 32.
    pub passes: Option<usize>,
    /// Do only what the generated hardware does: one pass from reset, with no aid from software.
    /// `train` then gives the capture's first symbols, which are left out of the score.
    pub as_built: bool,
    /// What receives the capture.
    pub engine: Engine,
    /// Keep the recovered bits and the final taps, which takes memory in proportion to the capture.
    pub record: bool,
    /// Keep the recovered bits and the equalised samples alone, which is much quicker than `record`.
    pub keep_symbols: bool,
}

/// The rate of the signal in a capture. For DMT, a symbol is one sample of the DAC.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Rate {
    /// The capture's samples in a symbol.
    SamplesPerSymbol(f64),
    /// Symbols a second. It needs the capture's sample rate.
    SymbolRateHz(f64),
}

/// What is known of the symbols in a capture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Sent {
    /// They are what the design's transmitter sends: its frames, or its `pattern`.
    #[default]
    OwnFrames,
    /// They are these: levels or level indices for PAM, and payload bits for DMT.
    Reference(Input),
    /// They are a standard pattern, from any point in it, named as in the key `pattern`. For PAM only.
    Pattern(String),
    /// Nothing, so the equaliser works blind and no errors are counted. For PAM only.
    Unknown,
}

/// The result of decoding. It serialises as the JSON of `deeplane decode`, less the warnings.
#[derive(Clone, Debug)]
pub struct Decoded {
    /// The bits that were scored, including any that the receiver lost.
    pub bits: u64,
    /// Wrong bits, and half of those that were lost; nothing for [`Sent::Unknown`].
    pub bit_errors: Option<u64>,
    /// The SNR at the decisions.
    pub snr_db: f64,
    /// The rate at which it was decoded, which is the signal's own if the stated one was wrong.
    pub samples_per_symbol: f64,
    /// How much faster the capture's clock runs than the transmitter's, if that was measured.
    pub clock_offset_ppm: Option<f64>,
    /// With [`Options::record`] or [`Options::keep_symbols`], for PAM: the equaliser's output for
    /// each scored symbol, with the outer levels at -1 and 1, and NaN for one that was lost.
    pub equalized: Vec<f32>,
    pub(crate) report: Report,
}

impl Decoded {
    /// The bit error ratio, if errors were counted.
    pub fn ber(&self) -> Option<f64> {
        self.bit_errors.map(|errors| errors as f64 / self.bits as f64)
    }

    /// What to know before trusting these figures.
    pub fn warnings(&self) -> &[Warning] {
        self.report.warnings()
    }

    /// With [`Options::record`] or [`Options::keep_symbols`], the recovered bits in order, and `None`
    /// for each that was lost.
    pub fn data(&self) -> impl Iterator<Item = Option<bool>> {
        let lines = self.report.attachment(BITS_FILE).unwrap_or_default().lines();
        lines.flat_map(str::bytes).map(|bit| (bit != b'x').then_some(bit == b'1'))
    }

    /// With [`Options::record`], for PAM: a design file that starts from trained taps, which suit
    /// the phase and the gain that the hardware takes from its own header.
    pub fn trained_design(&self) -> Option<&str> {
        self.report.attachment(TAPS_FILE)
    }
}

impl Serialize for Decoded {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.report.result().serialize(serializer)
    }
}
