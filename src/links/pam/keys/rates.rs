//! Whether the converters' rates suit the pulse and the lanes.

use super::{PamSpec, Pulse};
use crate::contract::spec::MOST_LANES;
use crate::keys::{Invalid, suggest};
use crate::numeric::Ratio;

const ADC: &str = "adc.samples_per_symbol";
const DAC: &str = "shaper.samples_per_symbol";

/// Checks the ADC's and the DAC's sample rates.
pub fn check(spec: &PamSpec) -> Result<(), Invalid> {
    let (adc, dac) = (spec.adc.samples_per_symbol, spec.shaper.samples_per_symbol);
    holds_the_band(DAC, dac, spec.shaper.rolloff)?;
    match spec.resolved_pulse() {
        Pulse::Nyquist => holds_the_band(ADC, adc, spec.shaper.rolloff)?,
        Pulse::Rectangular if adc.is_whole() => {}
        Pulse::Rectangular => {
            let problem = format!("a rectangular pulse needs a whole number of samples, not {adc}");
            return Err(Invalid::new(ADC, problem, "use a whole number, or `pulse: nyquist`"));
        }
    }
    fills_whole_words(spec.lanes, [(ADC, adc), (DAC, dac)])
}

fn holds_the_band(key: &str, rate: Ratio, rolloff: f64) -> Result<(), Invalid> {
    // In floating point, 1 + 0.1 may fall on either side of 11/10.
    if rate.to_f64() >= 1.0 + rolloff - 1e-9 {
        return Ok(());
    }
    let problem = format!(
        "{rate} is below 1 + roll-off: a pulse of roll-off {rolloff} reaches past half of this \
         sample rate, and would alias"
    );
    let most = ((rate.to_f64() - 1.0) * 1e4 + 1e-6).floor() / 1e4;
    let least = ((1.0 + rolloff) * 1e4 - 1e-6).ceil() / 1e4;
    Err(Invalid::new(
        key,
        problem,
        format!("use {least} or more, or a shaper.rolloff of at most {most}"),
    ))
}

/// A clock must take a whole number of samples from each converter.
fn fills_whole_words(lanes: usize, rates: [(&str, Ratio); 2]) -> Result<(), Invalid> {
    let misfit =
        |lanes: usize| rates.iter().find(|(_, rate)| !lanes.is_multiple_of(rate.denominator()));
    let Some(&(key, rate)) = misfit(lanes) else { return Ok(()) };
    let fits = |&lanes: &usize| misfit(lanes).is_none();
    let nearest: Vec<usize> =
        [(1..lanes).rfind(fits), (lanes..=MOST_LANES).find(fits)].into_iter().flatten().collect();
    if nearest.is_empty() {
        let problem = format!(
            "no word of up to {MOST_LANES} lanes holds whole samples at {} and {}",
            rates[0].1, rates[1].1
        );
        return Err(Invalid::new(
            key,
            problem,
            "use simpler ratios, such as 11/10, 6/5, 5/4 or 4/3",
        ));
    }
    let problem = format!("{lanes} symbols are not a whole number of samples when {key} is {rate}");
    let aside = if key == DAC {
        "; for a generator's file alone, `tx --samples-per-symbol` takes any rate"
    } else {
        ""
    };
    Err(Invalid::new("lanes", problem, format!("use {} lanes{aside}", suggest::either(&nearest))))
}
