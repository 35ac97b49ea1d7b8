//! The keys of `core: dmt`.

use std::path::{Path, PathBuf};

use super::modem::loading::Scheme;
use super::modem::mixer::Precoder;
use super::trellis;
use crate::capture::{self, Selection};
use crate::channel::ChannelSpec;
use crate::contract::spec::{self, Spec};
use crate::keys::{Auto, Checked, Invalid, Limit, one_of, within};
use crate::tools::synthesis::Device;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const MOST_POINTS: usize = 4096;
const SNR_DB: std::ops::RangeInclusive<f64> = -50.0..=100.0;

/// A DMT design as its file gives it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct DmtSpec {
    /// Prefix of every module and file.
    pub name: String,
    /// The FPGA clock, in MHz.
    pub clock_mhz: f64,
    /// The FPGA that the design must fit.
    pub device: Device,
    /// Samples per clock.
    pub lanes: usize,
    /// The datapath's word length, in bits.
    pub precision: u32,
    /// The DMT modem.
    pub dmt: ModemSpec,
    /// The simulated channel.
    #[serde(skip_serializing)]
    pub channel: ChannelSpec,
}

impl Default for DmtSpec {
    fn default() -> Self {
        Self {
            name: spec::DEFAULT_NAME.to_owned(),
            clock_mhz: spec::DEFAULT_CLOCK_MHZ,
            device: Device::default(),
            lanes: spec::DEFAULT_LANES,
            precision: 16,
            dmt: ModemSpec::default(),
            channel: ChannelSpec::default(),
        }
    }
}

impl Spec for DmtSpec {
    const CORE: &str = "dmt";
    const PRESETS: &[(&str, &str)] = &[
        ("dmt-bjorck", include_str!("../../../designs/dmt-bjorck.yaml")),
        ("dmt-entropy", include_str!("../../../designs/dmt-entropy.yaml")),
        ("dmt-trellis", include_str!("../../../designs/dmt-trellis.yaml")),
    ];
    const LIMITS: &[Limit] = &[
        Limit::Within("precision", 12.0, 24.0),
        Limit::Within("dmt.sample_rate_ghz", 0.001, 1000.0),
        Limit::Within("dmt.clip_db", 0.0, 30.0),
        Limit::Within("dmt.converter_bits", 4.0, 16.0),
        Limit::Within("dmt.training", 4.0, 1024.0),
        Limit::Within("dmt.symbols", 1.0, 2048.0),
        Limit::Within("dmt.target_ber", 1e-12, 0.1),
        Limit::OneOf("dmt.qam", &[4, 16, 64, 256, 1024]),
        Limit::OneOf("dmt.fft", &[16, 32, 64, 128, 256, 512, 1024, 2048, 4096]),
        Limit::Within("dmt.loading_groups", 1.0, (MOST_POINTS / 2) as f64),
        Limit::Within("dmt.profile_db", *SNR_DB.start(), *SNR_DB.end()),
    ];

    fn name(&self) -> &str {
        &self.name
    }

    fn channel(&self) -> Option<&ChannelSpec> {
        Some(&self.channel)
    }

    fn channel_mut(&mut self) -> Option<&mut ChannelSpec> {
        Some(&mut self.channel)
    }

    fn paths(&mut self) -> Vec<(&'static str, &mut PathBuf)> {
        vec![("dmt.profile_file", &mut self.dmt.profile_file)]
    }

    fn check_relations(&self) -> Checked {
        check(self)
    }
}

/// The `dmt` section.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct ModemSpec {
    /// The waveform's sample rate, in GS/s. The Verilog's own rate is `lanes` times its clock.
    pub sample_rate_ghz: f64,
    /// Points of the FFT.
    pub fft: usize,
    /// Samples of the cyclic prefix.
    pub prefix: usize,
    /// The number of subcarriers in use, from the first above DC.
    pub subcarriers: usize,
    /// Points of the QAM constellation; with loading, of the largest.
    pub qam: usize,
    /// The clipping ratio in dB: full scale over the signal's RMS.
    pub clip_db: f64,
    /// Bits of the DAC and the ADC.
    pub converter_bits: u32,
    /// Known DMT symbols that open a frame, for synchronisation and channel estimation.
    pub training: usize,
    /// DMT symbols of payload in a frame.
    pub symbols: usize,
    /// The unitary matrix that spreads each value over the subcarriers of its group.
    pub precoder: Precoder,
    /// The subcarriers in each group of the precoder; `auto` is all of them.
    pub group_size: Auto<usize>,
    /// The autocorrelation lags in the trellis shaper's metric; 0 for no shaping.
    pub trellis_window: usize,
    /// The Verilog takes and gives bits, with no software to find frames or load its equaliser.
    pub standalone: bool,
    /// How bits and power are shared among the subcarriers.
    pub loading: Scheme,
    /// The number of groups of similar SNR, for the grouped loading schemes.
    pub loading_groups: usize,
    /// The pre-FEC BER that the loading aims at.
    pub target_ber: f64,
    /// The SNRs in dB that the loading expects, evenly spaced from first subcarrier to last.
    pub profile_db: Vec<f64>,
    /// A file of SNRs in dB, whose numbers replace `profile_db`. The path is never written out.
    #[serde(skip_serializing)]
    pub profile_file: PathBuf,
}

impl Default for ModemSpec {
    fn default() -> Self {
        Self {
            sample_rate_ghz: 256.0,
            fft: 256,
            prefix: 16,
            subcarriers: 107,
            qam: 4,
            clip_db: 12.0,
            converter_bits: 10,
            training: 32,
            symbols: 256,
            precoder: Precoder::None,
            group_size: Auto::Auto,
            trellis_window: 0,
            standalone: false,
            loading: Scheme::None,
            loading_groups: 16,
            target_ber: 0.02,
            profile_db: vec![20.0],
            profile_file: PathBuf::new(),
        }
    }
}

fn check(spec: &DmtSpec) -> Result<(), Invalid> {
    let keys = &spec.dmt;

    let lanes: Vec<usize> = (1..keys.fft.ilog2().min(7)).map(|bits| 1 << bits).collect();
    one_of("lanes", spec.lanes, &lanes)?;
    within("dmt.prefix", keys.prefix, 0..=keys.fft / 2)?;
    if !keys.prefix.is_multiple_of(spec.lanes) {
        let problem =
            format!("{} samples are not whole words of {} lanes", keys.prefix, spec.lanes);
        let fix = format!("use {}, or fewer lanes", keys.prefix.next_multiple_of(spec.lanes));
        return Err(Invalid::new("dmt.prefix", problem, fix));
    }
    within("dmt.subcarriers", keys.subcarriers, 1..=keys.fft / 2 - 1)?;

    check_profile("dmt.profile_db", &keys.profile_db)?;
    check_groups(keys)?;
    check_trellis(keys)
}

fn check_profile(key: &str, profile: &[f64]) -> Result<(), Invalid> {
    if !(1..=MOST_POINTS).contains(&profile.len()) {
        let fix =
            format!("give 1 to {MOST_POINTS} SNRs in dB, from the first subcarrier to the last");
        return Err(Invalid::new(key, format!("it holds {} numbers", profile.len()), fix));
    }
    profile.iter().try_for_each(|&snr_db| within(key, snr_db, SNR_DB))
}

fn check_groups(keys: &ModemSpec) -> Result<(), Invalid> {
    let (count, size) = (keys.subcarriers, keys.group_size.unwrap_or(keys.subcarriers));
    let key = if keys.group_size.is_auto() { "dmt.subcarriers" } else { "dmt.group_size" };
    within(key, size, 1..=MOST_POINTS / 2)?;
    if keys.precoder == Precoder::Bjorck {
        check_prime(key, size)?;
    }
    if count.is_multiple_of(size) {
        return Ok(());
    }
    let nearest = [count / size * size, count.next_multiple_of(size)];
    let fitting: Vec<usize> =
        nearest.into_iter().filter(|count| (1..keys.fft / 2).contains(count)).collect();
    let fix = match fitting.is_empty() {
        true => "use smaller groups".to_owned(),
        false => format!("set dmt.subcarriers to {}", crate::keys::suggest::either(&fitting)),
    };
    Err(Invalid::new(key, format!("{count} subcarriers are not whole groups of {size}"), fix))
}

fn check_trellis(keys: &ModemSpec) -> Result<(), Invalid> {
    const KEY: &str = "dmt.trellis_window";
    within(KEY, keys.trellis_window, 0..=keys.subcarriers)?;
    if keys.trellis_window == 0 {
        return Ok(());
    }
    if keys.precoder != Precoder::None || keys.loading != Scheme::None {
        let problem = "trellis shaping needs one constellation on all subcarriers, unmixed";
        return Err(Invalid::new(KEY, problem, "set dmt.precoder and dmt.loading to none"));
    }
    let (step, fewest) = (trellis::STEP, trellis::STEP * trellis::FEWEST_STEPS);
    if keys.subcarriers < fewest || !keys.subcarriers.is_multiple_of(step) {
        let problem = format!(
            "trellis shaping takes {fewest} or more subcarriers in steps of {step}, not {}",
            keys.subcarriers
        );
        let fix = format!("set dmt.subcarriers to {}", fewest.max(keys.subcarriers / step * step));
        return Err(Invalid::new(KEY, problem, fix));
    }
    Ok(())
}

/// Checks that the value of `key` can be the length of a Björck sequence.
pub fn check_prime(key: &str, size: usize) -> Result<(), Invalid> {
    let is_odd_prime =
        |&size: &usize| size > 2 && (2..=size.isqrt()).all(|factor| size % factor != 0);
    if is_odd_prime(&size) {
        return Ok(());
    }
    let nearest: Vec<usize> = [(0..size).rfind(is_odd_prime), (size..).find(is_odd_prime)]
        .into_iter()
        .flatten()
        .collect();
    let problem = format!("a Björck group must be an odd prime, and {size} is not");
    Err(Invalid::new(
        key,
        problem,
        format!("use the nearest: {}", crate::keys::suggest::either(&nearest)),
    ))
}

/// The SNRs in dB in the file that `key` names.
pub fn read_profile(key: &str, path: &Path) -> Result<Vec<f64>, Invalid> {
    let read = |column: Option<&str>| {
        let selection = Selection { column: column.map(str::to_owned), ..Selection::default() };
        let mut profile = Vec::new();
        capture::open(path, &selection)?.read(0, MOST_POINTS + 1, &mut profile).map(|()| profile)
    };
    let fix = "give one SNR in dB a line, or a table with a column named snr_db";
    let profile = read(Some("snr_db")).or_else(|_| read(None));
    let profile = profile.map_err(|error| Invalid::new(key, error.to_string(), fix))?;
    let counts_from =
        |first: u32| profile.iter().zip(first..).all(|(&value, at)| value == f64::from(at));
    if profile.len() > 2 && (counts_from(0) || counts_from(1)) {
        return Err(Invalid::new(key, "the file numbers the subcarriers, but has no SNRs", fix));
    }
    check_profile(key, &profile).map(|()| profile)
}
