//! The analogue path from the DAC to the ADC: which stages it has, and the level at its end.

use rand::SeedableRng;

use super::bursts::{Bursts, Frames};
use super::chain::Chain;
use super::coupling::Coupling;
use super::optics::{Neighbor, Optics};
use super::photodiode::{Noise, Photodiode};
use super::sampler::Sampler;
use super::touchstone::{Comparison, Response};
use super::waveform::Waveform;
use super::{ChannelSpec, Random, aperture, impulse_response, lowpass};
use crate::error::{Error, Result};
use crate::numeric::Ratio;

/// The least simulated samples per symbol, if the channel has a filter or is optical.
const FINE_GRID: usize = 8;
const FINEST_GRID: usize = 256;
/// Symbols from which the received level is measured.
const CALIBRATION_SYMBOLS: usize = 1 << 14;

/// The noise-free signal at the line's end.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    /// The mean optical power; zero on an electrical channel.
    pub mean: f64,
    /// The mean square and the largest excursion, both about the mean.
    pub power: f64,
    pub peak: f64,
}

pub struct Line<'a> {
    spec: &'a ChannelSpec,
    waveform: &'a Waveform,
    /// The samples in a symbol at which the stages run; `None` if there is no stage.
    grid: Option<usize>,
}

impl<'a> Line<'a> {
    pub fn new(spec: &'a ChannelSpec, waveform: &'a Waveform) -> Result<Self> {
        Ok(Self {
            spec,
            waveform,
            grid: grid(spec, waveform.samples_per_symbol, waveform.symbol_rate_hz)?,
        })
    }

    pub fn samples_per_symbol(&self) -> Ratio {
        self.grid.map_or(self.waveform.samples_per_symbol, Ratio::whole)
    }

    pub fn rate_hz(&self) -> f64 {
        self.samples_per_symbol().to_f64() * self.waveform.symbol_rate_hz
    }

    /// Builds every stage. The photodiode subtracts `mean` from the optical power and adds `noise`.
    pub fn chain(&self, mean: f64, noise: Option<Noise>, random: &mut Random) -> Result<Chain> {
        let bursts = self.spec.bursts.are_on().then(|| self.bursts(random)).transpose()?;
        let mut chain = self.up_to_the_coupling(mean, noise, bursts, random)?;
        if self.spec.ac_coupling_mhz > 0.0 {
            chain.add(Box::new(Coupling::new(self.spec.ac_coupling_mhz * 1e6, self.rate_hz())));
        }
        Ok(chain)
    }

    fn bursts(&self, random: &mut Random) -> Result<Bursts> {
        /// The symbols for which the light stays on after a burst's last, on its main path.
        const TAIL: f64 = 2.0;
        let spec = self.spec.bursts;
        let Some(Frames { start, length }) = self.waveform.frames else {
            let cause = "channel.bursts.gap: only the frames of a PAM design can come as bursts";
            return Err(Error::input(cause, "set it to 0"));
        };
        // A score tells the bursts apart by their times.
        if 2.0 * spec.gap_spread > length as f64 {
            let cause =
                format!("channel.bursts.gap_spread: {} is over half a burst", spec.gap_spread);
            return Err(Error::input(cause, format!("use at most {}", length / 2)));
        }
        let frames = Frames { start: start + self.spec.main_path() + TAIL, length };
        let (rate, random) = (self.samples_per_symbol().numerator(), Random::from_rng(random));
        Ok(Bursts::new(spec, frames, rate, self.pedestal(), random))
    }

    /// What makes an electrical signal unipolar.
    fn pedestal(&self) -> f64 {
        f64::from(self.spec.bursts.unipolar && !self.spec.is_optical())
    }

    /// The largest excursion of a signal of this `level`, in the strongest of any bursts.
    pub fn peak(&self, level: &Level) -> f64 {
        if !self.spec.bursts.are_on() {
            return level.peak;
        }
        let top = level.mean + self.pedestal() + level.peak;
        (libm::exp10(self.spec.bursts.range_db / 20.0) * top - level.mean).max(level.mean)
    }

    /// Exact without stages. With them it is measured on random data, the same for every seed.
    pub fn level(&self) -> Result<Level> {
        let Self { spec, waveform, grid } = *self;
        if grid.is_none() {
            return Ok(Level { mean: 0.0, power: waveform.power, peak: 1.0 });
        }
        let (sent, received) = self.example()?;
        let mean = if spec.is_optical() { average(&received, |x| x) } else { 0.0 };
        // Against the power of the same data, so that its chance departure from the mean cancels.
        let gain = average(&received, |x| (x - mean).powi(2)) / average(&sent, |x| x * x);
        let peak = received.iter().fold(0.0, |peak, x| (x - mean).abs().max(peak));
        if gain < 1e-28 {
            return Err(Error::input(
                "the channel lets no signal through",
                "check channel.modulator.bias and the filters",
            ));
        }
        Ok(Level { mean, power: gain * waveform.power, peak })
    }

    /// The share of `level`'s power that is left in the samples of an ADC, `delay` symbols late.
    pub fn sampled_share(&self, level: &Level, adc_rate: Ratio, delay: f64) -> Result<f64> {
        let phases = aperture::phases(self.spec, delay * adc_rate.to_f64());
        if !self.waveform.held || phases.is_empty() {
            return Ok(1.0);
        }
        let signal: Vec<f64> = self.example()?.1.iter().map(|x| x - level.mean).collect();
        Ok(aperture::share(&signal, self.samples_per_symbol(), adc_rate, &phases))
    }

    /// A calibration signal of random data, as sent and as it reaches the AC coupling.
    fn example(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        let (spec, waveform, grid) = (self.spec, self.waveform, self.samples_per_symbol());
        let mut random = Random::seed_from_u64(0);
        let mut source = (waveform.example)(Random::from_rng(&mut random));
        let mut chain = self.up_to_the_coupling(0.0, None, None, &mut random)?;
        let settled = 1024 + spec.impulse_response.len();
        let window = |rate: Ratio| rate.of(settled)..rate.of(settled + CALIBRATION_SYMBOLS);
        let (mut sent, mut received) = (Vec::new(), Vec::new());
        while received.len() < window(grid).end {
            let start = sent.len();
            source(&mut sent);
            received.extend_from_slice(chain.run(&sent[start..]));
        }
        Ok((sent[window(waveform.samples_per_symbol)].to_vec(), received[window(grid)].to_vec()))
    }

    fn up_to_the_coupling(
        &self,
        mean: f64,
        noise: Option<Noise>,
        bursts: Option<Bursts>,
        random: &mut Random,
    ) -> Result<Chain> {
        let (spec, rate_hz, mut chain) = (self.spec, self.rate_hz(), self.driver()?);
        let photodiode =
            spec.is_optical().then(|| Photodiode { mean, noise, random: Random::from_rng(random) });
        if spec.is_optical() {
            let neighbors = [1.0, -1.0].into_iter().take(spec.neighbors.count).map(|side| {
                let source = (self.waveform.example)(Random::from_rng(random));
                Neighbor::new(spec, side, source, self.driver()?, rate_hz, random)
            });
            chain.add(Box::new(Optics::new(spec, neighbors.collect::<Result<_>>()?, rate_hz)?));
        }
        bursts.into_iter().for_each(|stage| chain.add(Box::new(stage)));
        photodiode.into_iter().for_each(|stage| chain.add(Box::new(stage)));
        if spec.receiver.bandwidth_ghz > 0.0 {
            chain.add(Box::new(lowpass::filter("channel.receiver", spec.receiver, rate_hz)?));
        }
        Ok(chain)
    }

    /// The stages before the modulator, which every neighbour has too.
    fn driver(&self) -> Result<Chain> {
        let (spec, mut chain) = (self.spec, Chain::default());
        let (from, to) = (self.waveform.samples_per_symbol, self.samples_per_symbol());
        if from != to {
            chain.add(Box::new(Sampler::new(self.waveform.held, from, to, 0.0, None)));
        }
        if spec.dac.bandwidth_ghz > 0.0 {
            chain.add(Box::new(lowpass::filter("channel.dac", spec.dac, self.rate_hz())?));
        }
        if let Some(through) = &spec.through {
            let response = Response::of(through, self.waveform.symbol_rate_hz, to.numerator());
            chain.add(Box::new(response.filter()));
        }
        if !spec.impulse_response.is_empty() {
            let rate = spec.impulse_response_rate;
            let spacing = to.of(rate.denominator()) / rate.numerator();
            chain.add(impulse_response::stage(
                "channel.impulse_response",
                &spec.impulse_response,
                spacing,
            )?);
        }
        Ok(chain)
    }
}

/// The samples in a symbol at which the stages run, for a signal that is `sent` with so many;
/// `None` if there is no stage.
fn grid(spec: &ChannelSpec, sent: Ratio, symbol_rate_hz: f64) -> Result<Option<usize>> {
    let corners = [spec.dac.bandwidth_ghz, spec.receiver.bandwidth_ghz, spec.ac_coupling_mhz];
    let fine = spec.is_optical()
        || spec.through.is_some()
        || spec.bursts.are_on()
        || corners.iter().any(|&corner| corner > 0.0);
    let has_taps = !(spec.impulse_response.is_empty() && spec.noise_response.is_empty());

    let mut least = sent.to_f64().ceil() as usize;
    if fine {
        least = least.max(FINE_GRID);
    }
    if spec.neighbors.count > 0 {
        // The beats with a neighbour's main lobe must not alias.
        let beat = (spec.neighbors.spacing_ghz + spec.optical_filter.offset_ghz.abs()) * 1e9;
        least = least.max((2.0 * (beat / symbol_rate_hz + 2.0)).ceil() as usize);
    }
    if least > FINEST_GRID {
        return Err(Error::input(
            format!(
                "channel.neighbors.spacing_ghz: neighbours this far away need {least} samples \
                 in a symbol, past the limit of {FINEST_GRID}"
            ),
            "bring them closer, or set channel.neighbors.count to 0",
        ));
    }
    let taps = if has_taps { spec.impulse_response_rate.numerator() } else { 1 };
    Ok((fine || has_taps).then(|| least.next_multiple_of(taps)))
}

/// Any Touchstone file, beside its simulation for such a signal that fills `band_hz`.
pub fn measured(
    spec: &ChannelSpec,
    sent: Ratio,
    symbol_rate_hz: f64,
    band_hz: f64,
) -> Option<Comparison> {
    // A channel that cannot be simulated is reported by the commands that use it.
    let (through, grid) = (spec.through.clone()?, grid(spec, sent, symbol_rate_hz).ok()??);
    Some(Comparison { response: Response::of(&through, symbol_rate_hz, grid), through, band_hz })
}

fn average(samples: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    samples.iter().map(|&sample| of(sample)).sum::<f64>() / samples.len() as f64
}
