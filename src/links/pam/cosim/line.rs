//! From the transmitter's simulated ports to the receiver's.

use std::ops::Range;

use super::stimulus;
use crate::channel::{self, Strength, TestChannel};
use crate::error::Result;
use crate::links::pam::line::Line;
use crate::tools::Vectors;

/// Symbols of silence, ahead of the channel's own delay.
const SILENCE: usize = 120;

/// The ADC codes of what the transmitter's Verilog gave in `clocks`, which follow its reset.
///
/// They pass the design's channel, or a band-limited one if it has none.
pub fn carry(
    mut plan: Line,
    ports: &Vectors,
    clocks: Range<usize>,
    snr_db: Option<f64>,
) -> Result<Vec<i64>> {
    let (shaper, lanes) = (plan.transmitter.shaper, plan.transmitter.lanes());
    if plan.is_default() {
        plan.channel.impulse_response = TestChannel::BAND_LIMITED.response.to_vec();
        plan.channel.offset = TestChannel::BAND_LIMITED.offset;
    }
    plan.silence = SILENCE;
    let symbols = SILENCE + clocks.len() * lanes;
    let port = |name, width: usize, age: u32| {
        let column = ports.column(name);
        clocks
            .clone()
            .skip(age as usize)
            .flat_map(move |clock| (0..width).map(move |lane| column.get(clock, lane)))
    };
    let sent: Vec<f64> = match plan.adc.pulse {
        None => {
            let levels = port("symbols", lanes, plan.transmitter.level_age());
            std::iter::repeat_n(0.0, SILENCE)
                .chain(levels.map(|level| shaper.pam.amplitude(level as u8)))
                .collect()
        }
        Some(_) => {
            let codes = port("m_axis_tdata", shaper.word_samples(), plan.transmitter.output_age());
            std::iter::repeat_n(0.0, shaper.samples_per_symbol.of(SILENCE))
                .chain(codes.map(|code| shaper.sample().real(code)))
                .collect()
        }
    };

    let snr_db = snr_db.unwrap_or(stimulus::usual_snr_db(shaper.pam));
    let (mut channel, mut samples) = (plan.channel(Strength::SnrDb(snr_db), 1)?, Vec::new());
    channel.push(&sent, &mut samples);
    // The channel's filters work in blocks, and hold the end of the signal until more follows.
    let spec = &plan.channel;
    let late = spec.delay.unwrap_or(lanes as f64)
        + spec.jitter.sinusoidal_ui
        + spec.impulse_response.len() as f64
        + symbols.div_ceil(plan.transmitter.frame.length) as f64 * spec.bursts.mean_gap();
    let wanted = (symbols as f64 + late)
        * plan.adc.samples_per_symbol.to_f64()
        * (1.0 + spec.clock_offset_ppm * 1e-6);
    while samples.len() < wanted as usize {
        channel.push(&[0.0; 256], &mut samples);
    }
    let mut codes = Vec::new();
    channel::quantize(plan.adc.sample, &samples[..wanted as usize], &mut codes);
    Ok(codes)
}
