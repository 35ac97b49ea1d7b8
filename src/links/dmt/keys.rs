//! The `dmt` keys, and the modem that they come to.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::datapath::Datapath;
use super::datapath::bjorck::Sequence;
use super::modem::Modem;
use super::modem::loading::{Aim, Loading, Scheme};
use super::modem::mixer::{Mixer, Precoder};
use super::trellis::{self, Trellis};
use crate::capture::{self, Selection};
use crate::design::{one_of, within};
use crate::keys::{Auto, Invalid};
use crate::links::pam::keys::Spec;
use crate::numeric::Format;

const MOST_POINTS: usize = 4096;
const SNR_DB: std::ops::RangeInclusive<f64> = -50.0..=100.0;

/// Discrete multitone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct DmtSpec {
    /// Of the waveform. The Verilog's own rate is its lanes times its clock.
    pub sample_rate_ghz: f64,
    /// Points of the FFT.
    pub fft: usize,
    /// Samples of the cyclic prefix.
    pub prefix: usize,
    /// Those in use, from the first above DC.
    pub subcarriers: usize,
    /// The constellation; with loading, the largest.
    pub qam: usize,
    /// Full scale over the signal's RMS.
    pub clip_db: f64,
    /// Bits of the DAC and the ADC.
    pub converter_bits: u32,
    /// Known symbols that open a frame.
    pub training: usize,
    /// Symbols of payload in a frame.
    pub symbols: usize,
    pub precoder: Precoder,
    /// The subcarriers that one matrix mixes.
    pub group_size: Auto<usize>,
    /// The lags that the trellis shaper's metric counts; 0 for no shaping.
    pub trellis_window: usize,
    pub loading: Scheme,
    /// Groups of like SNR, for the grouped schemes.
    pub loading_groups: usize,
    /// What the loading aims at.
    pub target_ber: f64,
    /// The SNR that it expects, spread evenly from the first subcarrier to the last.
    pub profile_db: Vec<f64>,
    /// A file with those numbers. They take its place, so it is never written out.
    #[serde(skip_serializing)]
    pub profile_file: PathBuf,
}

impl Default for DmtSpec {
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
            loading: Scheme::None,
            loading_groups: 16,
            target_ber: 0.02,
            profile_db: vec![20.0],
            profile_file: PathBuf::new(),
        }
    }
}

/// The first fault in the ranges of these keys.
pub fn check(spec: &Spec) -> Result<(), Invalid> {
    let keys = &spec.dmt;
    within("precision", spec.precision, 12..=24)?;
    within("dmt.sample_rate_ghz", keys.sample_rate_ghz, 0.001..=1000.0)?;
    let sizes: Vec<usize> = (4..=MOST_POINTS.ilog2()).map(|bits| 1 << bits).collect();
    one_of("dmt.fft", keys.fft, &sizes)?;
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
    one_of("dmt.qam", keys.qam, &[4, 16, 64, 256, 1024])?;
    within("dmt.clip_db", keys.clip_db, 0.0..=30.0)?;
    within("dmt.converter_bits", keys.converter_bits, 4..=16)?;
    within("dmt.training", keys.training, 4..=1024)?;
    within("dmt.symbols", keys.symbols, 1..=2048)?;
    within("dmt.loading_groups", keys.loading_groups, 1..=MOST_POINTS / 2)?;
    within("dmt.target_ber", keys.target_ber, 1e-12..=0.1)?;
    check_profile("dmt.profile_db", &keys.profile_db)?;
    check_groups(keys)?;
    check_trellis(keys)?;
    crate::channel::keys::check(&spec.channel)
}

fn check_profile(key: &str, profile: &[f64]) -> Result<(), Invalid> {
    if !(1..=MOST_POINTS).contains(&profile.len()) {
        let fix =
            format!("give 1 to {MOST_POINTS} SNRs in dB, from the first subcarrier to the last");
        return Err(Invalid::new(key, format!("it holds {} numbers", profile.len()), fix));
    }
    profile.iter().try_for_each(|&snr_db| within(key, snr_db, SNR_DB))
}

fn check_groups(keys: &DmtSpec) -> Result<(), Invalid> {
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

fn check_trellis(keys: &DmtSpec) -> Result<(), Invalid> {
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
        let selection =
            Selection { variable: None, column: column.map(str::to_owned), format: None };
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

/// The same keys, with the numbers of any profile's file in its place.
pub fn with_profile(spec: &Spec) -> Result<Spec, Invalid> {
    let mut spec = spec.clone();
    let file = std::mem::take(&mut spec.dmt.profile_file);
    if !file.as_os_str().is_empty() {
        spec.dmt.profile_db = read_profile("dmt.profile_file", &file)?;
    }
    Ok(spec)
}

/// The noise of so many subcarriers, each of unit power, on straight lines through a `profile` in dB.
pub fn noise_of(profile: &[f64], subcarriers: usize) -> Vec<f64> {
    let noise = |at: usize| {
        let place = (at * (profile.len() - 1)) as f64 / (subcarriers - 1).max(1) as f64;
        let (below, above) = (profile[place.floor() as usize], profile[place.ceil() as usize]);
        libm::exp10(-(below + (above - below) * place.fract()) / 10.0)
    };
    (0..subcarriers).map(noise).collect()
}

/// The same keys, with each `auto` replaced by its value.
pub fn without_auto(spec: &Spec) -> Spec {
    let mut spec = spec.clone();
    spec.dmt.group_size = Auto::Set(spec.dmt.group_size.unwrap_or(spec.dmt.subcarriers));
    spec
}

pub fn regenerate_command(spec: &Spec) -> String {
    spec.regenerate_command(&[|spec| spec.dmt.group_size = Auto::Auto], without_auto)
}

/// The modem of a spec whose ranges have been checked.
pub fn resolve(spec: &Spec) -> Result<Modem, Invalid> {
    let keys = &spec.dmt;
    let (group_size, axis_bits) =
        (keys.group_size.unwrap_or(keys.subcarriers), keys.qam.ilog2() / 2);
    let path = Datapath {
        points: keys.fft,
        prefix: keys.prefix,
        subcarriers: keys.subcarriers,
        lanes: spec.lanes,
        word: Format::signed(spec.precision, spec.precision as i32 - 4),
        converter: Format::signed(keys.converter_bits, keys.converter_bits as i32 - 1),
        axis_bits,
        crest: libm::exp10(keys.clip_db / 20.0),
        bjorck: (keys.precoder == Precoder::Bjorck).then_some(Sequence { size: group_size }),
    };
    if path.slot_words() > path.period() {
        let problem = format!(
            "each group begins a word, so they take {} words, and a symbol has {}",
            path.slot_words(),
            path.period()
        );
        return Err(Invalid::new("dmt.group_size", problem, "use fewer lanes, or larger groups"));
    }

    let on_the_line = noise_of(&keys.profile_db, keys.subcarriers);
    let [_, expected_noise] =
        Mixer::interleaved(keys.precoder, keys.subcarriers, group_size).weigh(&on_the_line);
    let (groups, block) = (keys.loading_groups.min(keys.subcarriers), Some(2 * keys.symbols));
    let loading = Loading::new(
        Aim { scheme: keys.loading, ber: keys.target_ber, axis_bits, groups, block },
        &expected_noise,
    );
    if loading.tones.iter().all(|tone| tone.bits() == 0) {
        let problem =
            format!("no subcarrier can meet a BER of {:e} on this profile", keys.target_ber);
        return Err(Invalid::new(
            "dmt.loading",
            problem,
            "raise dmt.target_ber, or check that the profile is in dB",
        ));
    }
    let (sample_rate_hz, training, symbols, precoder) =
        (keys.sample_rate_ghz * 1e9, keys.training, keys.symbols, keys.precoder);
    Ok(Modem {
        path,
        sample_rate_hz,
        training,
        symbols,
        precoder,
        group_size,
        trellis: (keys.trellis_window > 0).then_some(Trellis {
            subcarriers: keys.subcarriers,
            window: keys.trellis_window,
            axis_bits,
        }),
        loading,
        expected_noise,
    })
}
