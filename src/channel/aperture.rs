//! The power that rectangular pulses lose when their edges fall inside an ADC sample's aperture.

use super::sampler::Sampler;
use super::{ChannelSpec, Stage};
use crate::numeric::Ratio;

/// With a clock offset or bursts the phase takes any value; this many fixed ones approximate that.
const SLIDING_PHASES: u32 = 4;

/// The ADC's sampling phases, as fractions of a sample; empty if aligned with the symbol edges.
pub fn phases(spec: &ChannelSpec, delay_samples: f64) -> Vec<f64> {
    if spec.clock_offset_ppm != 0.0 || spec.bursts.are_on() {
        let phase = |index| (f64::from(index) + 0.5) / f64::from(SLIDING_PHASES);
        return (0..SLIDING_PHASES).map(phase).collect();
    }
    let phase = delay_samples - delay_samples.floor();
    if (1e-9..1.0 - 1e-9).contains(&phase) { vec![phase] } else { Vec::new() }
}

/// The mean power of `signal` sampled at `phases`, over its power when sampled at phase 0.
pub fn share(signal: &[f64], from: Ratio, to: Ratio, phases: &[f64]) -> f64 {
    let power = |&phase: &f64| {
        let mut samples = Vec::new();
        Sampler::new(true, from, to, phase / to.to_f64(), None).push(signal, &mut samples);
        samples.iter().map(|x| x * x).sum::<f64>() / samples.len() as f64
    };
    phases.iter().map(power).sum::<f64>() / phases.len() as f64 / power(&0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_in_the_middle_of_a_sample_takes_half_its_power() {
        // Half of all neighbours differ, as in random data.
        let levels: Vec<f64> = [1.0, 1.0, -1.0, -1.0].repeat(1000);
        let share = |phases: &[f64]| share(&levels, Ratio::whole(1), Ratio::whole(4), phases);
        assert!((share(&[0.5]) - 3.5 / 4.0).abs() < 1e-3);
        let sliding = ChannelSpec { clock_offset_ppm: 1.0, ..ChannelSpec::default() };
        assert!((share(&phases(&sliding, 0.0)) - 11.0 / 12.0).abs() < 4e-3);
        assert_eq!(phases(&ChannelSpec::default(), 7.0), [0.0; 0]);
    }
}
