//! The `channel` section: what is simulated between the converters. None of it reaches the RTL.

use std::path::PathBuf;
use std::sync::Arc;

use super::touchstone::{Through, key};
use crate::keys::{Auto, Checked, Invalid, Limit, within};
use crate::numeric::Ratio;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What lies between the DAC and the ADC. The default adds white noise and nothing else.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct ChannelSpec {
    /// The taps of the channel's impulse response, the earliest first; empty for no ISI.
    pub impulse_response: Vec<f64>,
    /// The taps of `impulse_response`, and of `noise_response`, per symbol.
    pub impulse_response_rate: Ratio,
    /// The taps of a filter that colours the noise of an SNR; empty for white noise.
    pub noise_response: Vec<f64>,
    /// A Touchstone file of two or four ports, whose through path filters the signal.
    #[serde(serialize_with = "key::as_text", skip_serializing_if = "key::is_unset")]
    pub touchstone: PathBuf,
    /// That path, once [`Self::read_touchstone`] has read it.
    #[serde(skip)]
    pub through: Option<Arc<Through>>,
    /// The DAC's bandwidth.
    pub dac: Lowpass,
    /// The optical modulator.
    pub modulator: ModulatorSpec,
    /// Chromatic dispersion.
    pub fiber: FiberSpec,
    /// Crosstalk from the next wavelengths.
    pub neighbors: NeighborsSpec,
    /// The band-pass in front of the photodiode.
    pub optical_filter: OpticalFilterSpec,
    /// Gaps between the frames, and steps in their power and phase.
    pub bursts: BurstsSpec,
    /// The photodiode, which sets the noise at a given received power.
    pub photodiode: PhotodiodeSpec,
    /// The receiver's analogue bandwidth.
    pub receiver: Lowpass,
    /// The corner frequency of the AC coupling, a first-order high-pass; 0 for none.
    pub ac_coupling_mhz: f64,
    /// The channel's delay in symbols; `auto` draws it from the seed.
    pub delay: Auto<f64>,
    /// The largest noise-free excursion as a share of full scale; negative inverts the signal.
    pub swing: Auto<f64>,
    /// The DC offset at the ADC, as a share of full scale.
    pub offset: f64,
    /// How much faster the ADC's clock runs than the DAC's.
    pub clock_offset_ppm: f64,
    /// Jitter of the ADC's clock.
    pub jitter: JitterSpec,
}

impl Default for ChannelSpec {
    fn default() -> Self {
        Self {
            impulse_response: Vec::new(),
            impulse_response_rate: Ratio::whole(1),
            noise_response: Vec::new(),
            touchstone: PathBuf::new(),
            through: None,
            dac: Lowpass::default(),
            modulator: ModulatorSpec::default(),
            fiber: FiberSpec::default(),
            neighbors: NeighborsSpec::default(),
            optical_filter: OpticalFilterSpec::default(),
            bursts: BurstsSpec::default(),
            photodiode: PhotodiodeSpec::default(),
            receiver: Lowpass::default(),
            ac_coupling_mhz: 0.0,
            delay: Auto::Auto,
            swing: Auto::Auto,
            offset: 0.0,
            clock_offset_ppm: 0.0,
            jitter: JitterSpec::default(),
        }
    }
}

impl ChannelSpec {
    pub fn is_optical(&self) -> bool {
        self.modulator.kind != Modulation::None
    }

    /// The symbols by which the strongest tap of the impulse response is late.
    pub fn main_path(&self) -> f64 {
        let taps = self.impulse_response.iter().map(|tap| tap.abs()).zip(0..);
        let main_tap = taps.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, index)| index);
        f64::from(main_tap) / self.impulse_response_rate.to_f64()
    }
}

/// Each frame as a burst of its own. An SNR or a received power is that of the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct BurstsSpec {
    /// The shortest gap between two bursts, in symbols; 0 for frames without gaps or steps.
    pub gap: f64,
    /// Each gap is longer by a random part of this, which gives each burst a phase of its own.
    pub gap_spread: f64,
    /// The strongest burst's amplitude over the weakest's, as 20 log10.
    pub range_db: f64,
    /// How the amplitudes follow each other.
    pub order: Order,
    /// An electrical signal's lowest level is that of a gap, as light's is.
    pub unipolar: bool,
}

impl Default for BurstsSpec {
    fn default() -> Self {
        Self { gap: 0.0, gap_spread: 256.0, range_db: 0.0, order: Order::Random, unipolar: true }
    }
}

impl BurstsSpec {
    pub fn are_on(&self) -> bool {
        self.gap > 0.0
    }

    /// In symbols.
    pub fn mean_gap(&self) -> f64 {
        if self.are_on() { self.gap + self.gap_spread / 2.0 } else { 0.0 }
    }
}

/// How the amplitudes of bursts follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    /// Drawn evenly from the range, in dB.
    Random,
    /// The strongest and the weakest in turn.
    Alternating,
}

/// The shape of a low-pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum LowpassKind {
    /// The flattest gain.
    Butterworth,
    /// The flattest delay, as in a reference receiver.
    Bessel,
}

/// An analogue low-pass.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Lowpass {
    /// The filter's shape.
    pub kind: LowpassKind,
    /// The 3 dB bandwidth; 0 for no filter.
    pub bandwidth_ghz: f64,
    /// The filter's order.
    pub order: u32,
}

impl Default for Lowpass {
    fn default() -> Self {
        Self { kind: LowpassKind::Butterworth, bandwidth_ghz: 0.0, order: 2 }
    }
}

/// The type of optical modulator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Modulation {
    /// The channel is electrical.
    None,
    /// A Mach-Zehnder modulator.
    MachZehnder,
    /// A directly modulated laser.
    Direct,
}

/// Drive and bias are in units of V-pi from the null, or of a laser's current above threshold.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct ModulatorSpec {
    /// The type of modulator.
    pub kind: Modulation,
    /// The peak-to-peak drive at the DAC's full scale, in V-pi or laser current above threshold.
    pub drive: f64,
    /// The operating point, in V-pi from the null or laser current above threshold.
    pub bias: f64,
}

impl Default for ModulatorSpec {
    fn default() -> Self {
        Self { kind: Modulation::None, drive: 0.4, bias: 0.5 }
    }
}

/// Linear and lossless; the default is standard single-mode fibre of no length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct FiberSpec {
    /// The fibre's length.
    pub length_km: f64,
    /// The dispersion parameter D.
    pub dispersion_ps_nm_km: f64,
    /// The carrier's wavelength.
    pub wavelength_nm: f64,
}

impl Default for FiberSpec {
    fn default() -> Self {
        Self { length_km: 0.0, dispersion_ps_nm_km: 17.0, wavelength_nm: 1550.0 }
    }
}

/// A neighbour's polarisation against the wanted channel's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Polarization {
    /// It beats with the wanted channel.
    Same,
    /// It adds only its power.
    Orthogonal,
}

/// Transmitters like the wanted one on the next wavelengths, with data of their own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct NeighborsSpec {
    /// The number of neighbours: the first above the filter's centre frequency, the second below.
    pub count: usize,
    /// The distance between two carriers.
    pub spacing_ghz: f64,
    /// The neighbours' polarisation relative to the wanted channel's.
    pub polarization: Polarization,
    /// Each neighbour's launch power relative to the wanted channel's.
    pub power_db: f64,
}

impl Default for NeighborsSpec {
    fn default() -> Self {
        Self { count: 0, spacing_ghz: 12.5, polarization: Polarization::Same, power_db: 0.0 }
    }
}

/// A Gaussian band-pass, such as one port of an arrayed waveguide grating.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct OpticalFilterSpec {
    /// The full width at 3 dB; 0 for no filter.
    pub bandwidth_ghz: f64,
    /// How far the wanted laser is above the filter's centre.
    pub offset_ghz: f64,
    /// The loss far from the centre.
    pub isolation_db: f64,
}

impl Default for OpticalFilterSpec {
    fn default() -> Self {
        Self { bandwidth_ghz: 0.0, offset_ghz: 0.0, isolation_db: 100.0 }
    }
}

/// A PIN diode and its amplifier.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct PhotodiodeSpec {
    /// The photodiode's responsivity, in A/W.
    pub responsivity: f64,
    /// The amplifier's input noise current, in pA per root hertz.
    pub thermal_noise_pa: f64,
}

impl Default for PhotodiodeSpec {
    fn default() -> Self {
        Self { responsivity: 0.8, thermal_noise_pa: 20.0 }
    }
}

/// The jitter of the ADC's sampling instants, in unit intervals (UI): symbol periods.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct JitterSpec {
    /// RMS random jitter in UI, independent from sample to sample.
    pub random_ui: f64,
    /// The amplitude of sinusoidal jitter in UI, zero to peak.
    pub sinusoidal_ui: f64,
    /// The frequency of the sinusoidal jitter.
    pub frequency_mhz: f64,
}

impl Default for JitterSpec {
    fn default() -> Self {
        Self { random_ui: 0.0, sinusoidal_ui: 0.0, frequency_mhz: 1.0 }
    }
}

pub const LIMITS: &[Limit] = &[
    Limit::Within("channel.dac.order", 1.0, 12.0),
    Limit::Within("channel.dac.bandwidth_ghz", 0.0, 1000.0),
    Limit::Within("channel.receiver.order", 1.0, 12.0),
    Limit::Within("channel.receiver.bandwidth_ghz", 0.0, 1000.0),
    Limit::Within("channel.modulator.drive", 0.001, 2.0),
    Limit::Within("channel.modulator.bias", 0.0, 2.0),
    Limit::Within("channel.fiber.length_km", 0.0, 1000.0),
    Limit::Within("channel.fiber.dispersion_ps_nm_km", -300.0, 300.0),
    Limit::Within("channel.fiber.wavelength_nm", 400.0, 2500.0),
    Limit::Within("channel.neighbors.count", 0.0, 2.0),
    Limit::Within("channel.neighbors.spacing_ghz", 0.1, 1000.0),
    Limit::Within("channel.neighbors.power_db", -60.0, 30.0),
    Limit::Within("channel.optical_filter.offset_ghz", -1000.0, 1000.0),
    Limit::Within("channel.optical_filter.isolation_db", 10.0, 100.0),
    Limit::Within("channel.bursts.gap", 0.0, 1e6),
    Limit::Within("channel.bursts.gap_spread", 0.0, 1e6),
    Limit::Within("channel.bursts.range_db", 0.0, 60.0),
    Limit::Within("channel.photodiode.responsivity", 0.01, 2.0),
    Limit::Within("channel.photodiode.thermal_noise_pa", 0.0, 1e6),
    Limit::Within("channel.optical_filter.bandwidth_ghz", 0.0, 1000.0),
    Limit::Within("channel.ac_coupling_mhz", 0.0, 1000.0),
    Limit::Within("channel.delay", 0.0, 10_000.0),
    Limit::Within("channel.swing", -4.0, 4.0),
    Limit::Within("channel.offset", -0.9, 0.9),
    Limit::Within("channel.clock_offset_ppm", -10_000.0, 10_000.0),
    Limit::Within("channel.jitter.random_ui", 0.0, 0.5),
    Limit::Within("channel.jitter.sinusoidal_ui", 0.0, 100.0),
    Limit::Within("channel.jitter.frequency_mhz", 1e-6, 10_000.0),
];

/// The first fault in a `channel` that is within its limits.
pub fn check(channel: &ChannelSpec) -> Checked {
    response("channel.impulse_response", &channel.impulse_response)?;
    response("channel.noise_response", &channel.noise_response)?;
    response_rate(channel.impulse_response_rate)?;
    bandwidth("channel.dac.bandwidth_ghz", channel.dac.bandwidth_ghz)?;
    bandwidth("channel.receiver.bandwidth_ghz", channel.receiver.bandwidth_ghz)?;
    if channel.bursts.are_on() {
        within("channel.bursts.gap", channel.bursts.gap, 1.0..=1e6)?;
    }
    optics(channel)
}

fn response(key: &str, taps: &[f64]) -> Checked {
    const MOST_TAPS: usize = 4096;
    if taps.len() > MOST_TAPS {
        let problem = format!("{} taps are past the limit of {MOST_TAPS}", taps.len());
        return Err(Invalid::new(key, problem, "cut off its tail, or sample it more coarsely"));
    }
    if !taps.is_empty() && !taps.iter().any(|tap| tap.is_normal()) {
        return Err(Invalid::new(key, "every tap is zero", "give the main tap, as in [1, 0.2]"));
    }
    Ok(())
}

fn response_rate(rate: Ratio) -> Checked {
    if rate.to_f64() < 1.0 || rate.numerator() > 64 {
        let fix = "use 1 to 64 taps in a symbol, or a ratio k/l above 1 with k at most 64";
        let problem = format!("{rate} is out of range");
        return Err(Invalid::new("channel.impulse_response_rate", problem, fix));
    }
    Ok(())
}

fn optics(channel: &ChannelSpec) -> Checked {
    let ChannelSpec { modulator, fiber, neighbors, optical_filter: filter, photodiode, .. } =
        *channel;
    bandwidth("channel.optical_filter.bandwidth_ghz", filter.bandwidth_ghz)?;

    let unset = ChannelSpec::default();
    let changed = [
        ("channel.modulator", modulator != unset.modulator),
        ("channel.fiber", fiber != unset.fiber),
        ("channel.neighbors", neighbors != unset.neighbors),
        ("channel.optical_filter", filter != unset.optical_filter),
        ("channel.photodiode", photodiode != unset.photodiode),
    ];
    match changed.into_iter().find(|&(_, changed)| changed && !channel.is_optical()) {
        Some((section, _)) => Err(Invalid::new(
            section,
            "has no effect on an electrical channel",
            "set channel.modulator.kind to `mach_zehnder` or `direct`",
        )),
        None => Ok(()),
    }
}

/// Zero turns a filter off.
fn bandwidth(key: &str, ghz: f64) -> Checked {
    if ghz == 0.0 { Ok(()) } else { within(key, ghz, 0.001..=1000.0) }
}
