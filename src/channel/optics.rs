//! The light: each channel's field through fibre and filter, and the power of their sum.

use std::f64::consts::TAU;

use rand::RngExt;
use rustfft::num_complex::Complex64;

use super::chain::Chain;
use super::filter::Filter;
use super::keys::{ModulatorSpec, Polarization};
use super::waveform::Source;
use super::{ChannelSpec, Random, Stage, fiber, modulator, optical_filter};
use crate::error::Result;

/// The neighbours' lasers are detuned by this share of the simulated rate. Real lasers are never
/// locked, and an exact grid would freeze the phase between the two beats at its seeded value.
const LASER_ERROR: f64 = 1.0 / 8000.0;

/// Turns the modulator's drive into the power on the photodiode.
pub struct Optics {
    wanted: Carrier,
    neighbors: Vec<Neighbor>,
    polarization: Polarization,
}

impl Optics {
    pub fn new(spec: &ChannelSpec, neighbors: Vec<Neighbor>, rate_hz: f64) -> Result<Self> {
        let wanted = Carrier::new(spec, spec.optical_filter.offset_ghz * 1e9, rate_hz)?;
        Ok(Self { wanted, neighbors, polarization: spec.neighbors.polarization })
    }
}

impl Stage for Optics {
    fn push(&mut self, input: &[f64], output: &mut Vec<f64>) {
        self.wanted.push(input);
        let count = self.wanted.field.len();
        self.neighbors.iter_mut().for_each(|neighbor| neighbor.prepare(count));
        output.extend(self.wanted.field.drain(..).enumerate().map(|(index, wanted)| {
            let others: Complex64 = self.neighbors.iter_mut().map(|one| one.field(index)).sum();
            match self.polarization {
                Polarization::Same => (wanted + others).norm_sqr(),
                Polarization::Orthogonal => wanted.norm_sqr() + others.norm_sqr(),
            }
        }));
        for neighbor in &mut self.neighbors {
            neighbor.carrier.field.drain(..count);
        }
    }
}

/// One laser's field around its own frequency, where its side lobes cannot alias into the filter.
struct Carrier {
    modulator: ModulatorSpec,
    path: Filter,
    /// Filter output that has yet to be used.
    field: Vec<Complex64>,
}

impl Carrier {
    /// The laser is `detuning` hertz above the filter's centre.
    fn new(spec: &ChannelSpec, detuning: f64, rate_hz: f64) -> Result<Self> {
        let response = |hertz: f64| {
            fiber::response(spec.fiber, hertz)
                * optical_filter::response(spec.optical_filter, hertz + detuning)
        };
        let spread = fiber::delay_slope(spec.fiber).abs() * rate_hz / 2.0;
        let ringing = optical_filter::reach(spec.optical_filter);
        let key = if spread > ringing { "channel.fiber" } else { "channel.optical_filter" };
        let rest = modulator::field(spec.modulator, 0.0);
        let path = Filter::from_response(key, response, spread + ringing, rate_hz, rest)?;
        Ok(Self { modulator: spec.modulator, path, field: Vec::new() })
    }

    fn push(&mut self, drive: &[f64]) {
        let launched = drive.iter().map(|&signal| modulator::field(self.modulator, signal));
        self.path.run(launched, |block| self.field.extend_from_slice(block));
    }
}

/// A neighbouring WDM channel, which is always sending.
pub struct Neighbor {
    source: Source,
    sent: Vec<f64>,
    driver: Chain,
    carrier: Carrier,
    /// Its carrier relative to the wanted one, and that phasor's rotation per sample.
    phasor: Complex64,
    turn: Complex64,
}

impl Neighbor {
    /// `side` is 1 above the filter's centre and -1 below. Its phase and timing are random.
    pub fn new(
        spec: &ChannelSpec,
        side: f64,
        source: Source,
        driver: Chain,
        rate_hz: f64,
        random: &mut Random,
    ) -> Result<Self> {
        const MOST_LEAD: usize = 1024;
        let detuning = side * spec.neighbors.spacing_ghz * 1e9;
        let beat = detuning - spec.optical_filter.offset_ghz * 1e9;
        let amplitude = libm::exp10(spec.neighbors.power_db / 20.0);
        let mut neighbor = Self {
            source,
            sent: Vec::new(),
            driver,
            carrier: Carrier::new(spec, detuning, rate_hz)?,
            phasor: Complex64::from_polar(amplitude, TAU * random.random::<f64>()),
            turn: Complex64::cis(TAU * (beat / rate_hz + LASER_ERROR)),
        };
        let lead = random.random_range(0..MOST_LEAD);
        neighbor.prepare(lead);
        neighbor.carrier.field.drain(..lead);
        Ok(neighbor)
    }

    fn prepare(&mut self, count: usize) {
        while self.carrier.field.len() < count {
            self.sent.clear();
            (self.source)(&mut self.sent);
            self.carrier.push(self.driver.run(&self.sent));
        }
    }

    /// The prepared samples must be taken in order.
    fn field(&mut self, index: usize) -> Complex64 {
        self.phasor *= self.turn;
        self.carrier.field[index] * self.phasor
    }
}
