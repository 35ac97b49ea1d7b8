//! `deeplane study`.

use clap::ValueEnum;

use super::{Outcome, ReportArguments};
use crate::error::Result;
use crate::studies;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The study to run
    #[arg(value_enum)]
    name: Name,
    /// Change one of the study's settings; may be given many times
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    #[command(flatten)]
    report: ReportArguments,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Name {
    /// Björck precoding against OCT and plain DMT; keys: groups, group_size, symbols, seed
    Bjorck,
    /// A burst-mode receiver against preamble length, power step and AC coupling; keys: preambles,
    /// steps_db, corners_mhz, snr_db, bursts, seed
    Burst,
    /// Shaping and polarisation against neighbouring channels; keys: bandwidth_ghz, spacing_ghz,
    /// offset_ghz, rolloff, drive, shaped_drive, taps, points, symbols, seed
    Crosstalk,
    /// Linear, DFE and MLSE against bandwidth, with the area and latency of each; keys:
    /// bandwidths, levels, lanes, taps, memory, hardware, symbols, seed
    Detectors,
    /// The rate of six schemes of entropy loading; keys: groups, target_ber, profile_file,
    /// symbols, seed
    EntropyLoading,
    /// Schalkwijk-Kailath coding, alone and under RS(255,239); keys: snr_db, rounds, qam,
    /// feedback_noise, symbols, seed
    Feedback,
    /// The sinusoidal jitter that the receiver takes, with each kind of timing; keys:
    /// frequencies_mhz, penalty_db, symbols, seed
    JitterTolerance,
    /// Latency of the published architectures and of ours; keys: lanes, taps, header, frame
    Latency,
    /// What fewer samples per symbol cost a Nyquist link; keys: levels, symbols, seed
    Oversampling,
    /// The BER of OOK, PAM-4 and PAM-8 in white noise, beside theory; keys: symbols, seed
    Theory,
    /// Fixed point, floating point and no equaliser against received power; keys: power,
    /// bandwidth_ghz, thermal_noise_pa, symbols, seed
    Sensitivity,
    /// What trellis shaping does to coherent OFDM over long fibre; keys: window, spans, full,
    /// symbols, steps, seed
    TrellisShaping,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let overrides = &arguments.overrides;
    let report = match arguments.name {
        Name::Bjorck => studies::bjorck::run(overrides)?.report(),
        Name::Burst => studies::burst::run(overrides)?.report(),
        Name::EntropyLoading => studies::entropy_loading::run(overrides)?.report(),
        Name::Crosstalk => studies::crosstalk::run(overrides)?.report(),
        Name::Detectors => studies::detectors::run(overrides)?.report(),
        Name::Feedback => studies::feedback::run(overrides)?.report(),
        Name::JitterTolerance => studies::jitter_tolerance::run(overrides)?.report(),
        Name::Latency => studies::latency::run(overrides)?.report(),
        Name::Oversampling => studies::oversampling::run(overrides)?.report(),
        Name::Theory => studies::theory::run(overrides)?.report(),
        Name::TrellisShaping => studies::trellis_shaping::run(overrides)?.report(),
        Name::Sensitivity => studies::sensitivity::run(overrides)?.report(),
    };
    let name = arguments.name.to_possible_value().expect("no study is hidden");
    arguments.report.deliver(&report, &format!("study {}", name.get_name()))
}
