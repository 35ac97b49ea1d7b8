//! The capture's rate: what the flags say, and what to tell the user if the signal says otherwise.

use super::{Content, Job, MOST_OFFSET, Received, agree};
use crate::capture::Capture;
use crate::capture::waveform::Waveform;
use crate::contract::Link;
use crate::contract::decode::{MOST_SAMPLES_PER_SYMBOL, Options, Rate, Sent};
use crate::error::{Error, Result};
use crate::links::pam::PamDesign;
use crate::warning::Warning;

const SAMPLES_PER_SYMBOL: std::ops::RangeInclusive<f64> = 1.0..=MOST_SAMPLES_PER_SYMBOL;

/// The rate that decoding measured or confirmed.
pub struct FoundRate {
    pub samples_per_symbol: f64,
    /// The rate that was given or assumed, if it is wrong.
    pub wrong: Option<f64>,
    /// An implausibly large clock offset, from a decoding too poor to correct the rate with.
    doubtful_ppm: Option<f64>,
    sample_rate_hz: Option<f64>,
}

impl FoundRate {
    /// For a capture that was `decoded` at the rate `used`, where one of `stated` was expected.
    pub fn of(decoded: &Received, used: f64, stated: &[f64], sample_rate_hz: Option<f64>) -> Self {
        let ppm = decoded.clock_offset_ppm.unwrap_or(0.0);
        let measured = used * (1.0 + 1e-6 * ppm);
        let is_followed = decoded.is_even() && 1e-6 * ppm.abs() < 0.99 * MOST_OFFSET;
        let doubtful_ppm = (!agree(measured, used) && !is_followed).then_some(ppm);
        let found = if doubtful_ppm.is_some() { used } else { measured };
        let wrong = match stated.contains(&used) {
            true => (!agree(found, used)).then_some(used),
            false => Some(stated[0]),
        };
        let samples_per_symbol = if wrong.is_some() { found } else { used };
        Self { samples_per_symbol, wrong, doubtful_ppm, sample_rate_hz }
    }

    /// Whether the stated rate holds, so that a clock's offset can be measured from it.
    pub fn is_nominal(&self) -> bool {
        self.wrong.is_none() && self.doubtful_ppm.is_none()
    }

    pub fn symbol_rate_hz(&self) -> Option<f64> {
        self.sample_rate_hz.map(|rate| rate / self.samples_per_symbol)
    }

    pub fn warning(&self, options: &Options) -> Option<Warning> {
        let found = self.samples_per_symbol;
        let in_words = |rate: f64| match self.sample_rate_hz.map(|hertz| hertz / rate) {
            Some(baud) => format!("{} Bd ({rate:.5} samples per symbol)", engineering(baud)),
            None => format!("{rate:.5} samples per symbol"),
        };
        let flag = match options.rate {
            Some(Rate::SymbolRateHz(_)) => "--symbol-rate",
            _ => "--samples-per-symbol",
        };
        let message = match self.wrong {
            Some(wrong) => format!(
                "the signal's clock is at {}, and not at {}. It was decoded at the rate found",
                in_words(found),
                in_words(wrong)
            ),
            None => format!(
                "the sampling instant slid by {:+.0} ppm and the signal was not held, so {} may \
                 not be its rate",
                self.doubtful_ppm?,
                in_words(found)
            ),
        };
        Some(Warning::about(flag, message))
    }
}

/// To four decimals, with an exponent that is a multiple of three.
fn engineering(value: f64) -> String {
    let exponent = 3 * (libm::log10(value) / 3.0).floor() as i32;
    format!("{:.4}e{exponent}", value / 10_f64.powi(exponent))
}

/// The samples per symbol to try: what the flags say, or else what the design suggests.
pub fn candidates(design: &PamDesign, capture: &Capture, options: &Options) -> Result<Vec<f64>> {
    let sample_rate = options.sample_rate_hz.or(capture.sample_rate_hz());
    let of_file = |symbol_rate: f64| sample_rate.map(|rate| rate / symbol_rate);
    let no_rate = || {
        let cause = format!("{} does not give its sample rate", capture.name());
        Error::input(cause, "add --sample-rate, or use --samples-per-symbol")
    };
    let given = match options.rate {
        None => None,
        Some(Rate::SamplesPerSymbol(rate)) => Some(rate),
        // A rate that was worked out from rounded time stamps may fall just short of 1.
        Some(Rate::SymbolRateHz(hertz)) => {
            let rate = of_file(hertz).ok_or_else(no_rate)?;
            Some(if (rate - 1.0).abs() < 1e-9 { 1.0 } else { rate })
        }
    };
    match given {
        Some(rate) if SAMPLES_PER_SYMBOL.contains(&rate) => Ok(vec![rate]),
        Some(rate) => Err(Error::input(
            format!("{rate} samples per symbol are outside the range {SAMPLES_PER_SYMBOL:?}"),
            "check --samples-per-symbol, or --symbol-rate, which is in Hz, as in 50e9",
        )),
        // An eye can open at a wrong rate too, with symbols left out or doubled.
        None if matches!(options.sent, Sent::Unknown) => Err(Error::input(
            "--blind needs the capture's rate",
            "add --samples-per-symbol or --symbol-rate",
        )),
        None => {
            let spec = design.written();
            let converters = [spec.adc.samples_per_symbol, spec.shaper.samples_per_symbol];
            let likely = of_file(design.line().symbol_rate_hz).into_iter();
            let mut rates = Vec::new();
            for rate in likely.chain(converters.map(|rate| rate.to_f64())).chain([1.0]) {
                if SAMPLES_PER_SYMBOL.contains(&rate) && !rates.contains(&rate) {
                    rates.push(rate);
                }
            }
            Ok(rates)
        }
    }
}

/// The first of the [`candidates`] at which the design's own frames are found, or else the first.
pub fn likeliest_rate(design: &PamDesign, capture: &Capture, options: &Options) -> Result<f64> {
    let (rates, waveform) = (candidates(design, capture, options)?, Waveform::new(capture)?);
    let job = |rate| Job::counting(design, waveform.at(rate), Content::OwnFrames);
    let found = rates.iter().find(|&&rate| rates.len() == 1 || job(rate).finds_signal());
    Ok(*found.unwrap_or(&rates[0]))
}
