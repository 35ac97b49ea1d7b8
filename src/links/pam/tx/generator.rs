//! The rate and the length that an arbitrary waveform generator needs.

use crate::contract::decode::MOST_SAMPLES_PER_SYMBOL;
use crate::contract::tx::Options;
use crate::error::{Error, Result};
use crate::links::pam::tx::shaper::Shaper;
use crate::numeric::Ratio;

/// The most phases of the pulse that are tabulated: the `k` of `k / l` samples per symbol.
const MOST_PHASES: usize = 1 << 14;

pub struct Rates {
    pub samples_per_symbol: Ratio,
    pub symbol_hz: f64,
    pub sample_hz: f64,
    /// Says so if the ratio is only near the one that was asked for.
    pub remark: Option<String>,
}

impl Rates {
    /// Those that `options` ask for. The rest follow from the design's `shaper` and symbol rate.
    pub fn of(options: &Options, shaper: &Shaper, symbol_rate_hz: f64) -> Result<Self> {
        let symbol_hz = options.symbol_rate_hz.unwrap_or(symbol_rate_hz);
        let wanted = options.samples_per_symbol.or(options.sample_rate_hz.map(|it| it / symbol_hz));
        let ratio = match wanted {
            Some(wanted) => nearest_ratio(checked(wanted, options.unshaped, shaper.pulse.rolloff)?),
            None if options.unshaped => Ratio::whole(1),
            None => shaper.samples_per_symbol,
        };
        let (k, l) = (ratio.numerator() as f64, ratio.denominator() as f64);
        let ppm = wanted.map_or(0.0, |wanted| 1e6 * (k / l / wanted - 1.0));
        let remark = (ppm.abs() > 1e-6).then(|| {
            format!("The samples per symbol are {ratio}, {ppm:+.2e} ppm from those asked for.\n")
        });
        Ok(Self {
            samples_per_symbol: ratio,
            symbol_hz: match options.sample_rate_hz {
                Some(sample_hz) if remark.is_some() => sample_hz * l / k,
                _ => symbol_hz,
            },
            sample_hz: options.sample_rate_hz.unwrap_or(symbol_hz * k / l),
            remark,
        })
    }
}

fn checked(rate: f64, is_unshaped: bool, rolloff: f64) -> Result<f64> {
    let least = if is_unshaped { 1.0 } else { 1.0 + rolloff };
    if (least - 1e-9..=MOST_SAMPLES_PER_SYMBOL).contains(&rate) {
        return Ok(rate.max(1.0));
    }
    let cause = format!(
        "{} samples per symbol are outside {} to {MOST_SAMPLES_PER_SYMBOL}",
        rate as f32, least as f32
    );
    let fix = match rate {
        1.0.. if rate < least => {
            "the pulse would alias: raise the sample rate, or lower shaper.rolloff"
        }
        _ => "check --samples-per-symbol, or --sample-rate and --symbol-rate, which are in hertz",
    };
    Err(Error::input(cause, fix))
}

/// The nearest fraction that can be tabulated to `value`, which is at least 1.
fn nearest_ratio(value: f64) -> Ratio {
    let ratios = (1..).map_while(|l| {
        Ratio::new((value * l as f64).round() as usize, l)
            .filter(|_| value * l as f64 <= MOST_PHASES as f64)
    });
    let error = |ratio: &Ratio| (ratio.to_f64() - value).abs();
    ratios.min_by(|a, b| error(a).total_cmp(&error(b))).expect("the value is below the limit")
}

/// The fewest symbols, from `symbols` up, that are a whole multiple of `granularity` samples.
pub fn padded(symbols: usize, ratio: Ratio, granularity: usize) -> usize {
    // The symbols in one granule are a fraction, whose numerator is the least whole number of them.
    let granule = Ratio::new(granularity * ratio.denominator(), ratio.numerator());
    symbols.next_multiple_of(granule.map_or(1, Ratio::numerator))
}

/// Rectangular pulses of these `amplitudes`. A sample that holds an edge is shared between the two
/// symbols, which keeps each edge at its true time.
pub fn held(amplitudes: impl Iterator<Item = f64>, ratio: Ratio) -> impl Iterator<Item = f64> {
    // A symbol lasts k units of time, and a sample l.
    let (k, l, mut amplitudes) = (ratio.numerator(), ratio.denominator(), amplitudes);
    let (mut amplitude, mut left) = (amplitudes.next().unwrap_or_default(), k);
    std::iter::from_fn(move || {
        if left >= l {
            left -= l;
            return Some(amplitude);
        }
        let (earlier, share) = (amplitude, left as f64 / l as f64);
        (amplitude, left) = (amplitudes.next()?, left + k - l);
        Some(amplitude + share * (earlier - amplitude))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rates_of_instruments_and_standards_give_exact_ratios() {
        for (rate, ratio) in [(120.0 / 53.125, "192/85"), (256.0 / 53.125, "2048/425"), (4.0, "4")]
        {
            assert_eq!(nearest_ratio(rate).to_string(), ratio);
        }
    }

    #[test]
    fn an_edge_within_a_sample_is_shared() {
        let samples = held([1.0, -1.0, 1.0].into_iter(), Ratio::new(5, 2).unwrap());
        assert_eq!(Vec::from_iter(samples), [1.0, 1.0, 0.0, -1.0, -1.0, 1.0, 1.0]);
    }
}
