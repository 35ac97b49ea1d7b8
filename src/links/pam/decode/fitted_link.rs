//! A design on the channel of a capture, as a file for `ber`.

use serde_json::json;

use super::measured_channel::MeasuredChannel;
use crate::channel::{ChannelSpec, Strength};
use crate::contract::ber::trial_seed;
use crate::contract::{Engine, Link, Spec};
use crate::error::Result;
use crate::keys::yaml;
use crate::links::pam::PamDesign;
use crate::report::Report;
use crate::stats::Tally;

const FILE: &str = "channel.yaml";
/// The most symbols of the trial that checks the file.
const CHECKED_SYMBOLS: u64 = 1 << 18;
/// Two counts of this many errors should agree within [`AGREEMENT`].
const MANY_ERRORS: f64 = 50.0;
const AGREEMENT: f64 = 2.0;
/// The limit of `channel.clock_offset_ppm`.
const MOST_PPM: f64 = 10_000.0;

#[derive(Clone, Debug)]
pub struct FittedLink {
    /// With the fitted `channel`.
    pub design: PamDesign,
    /// The SNR at which it stands for the capture.
    pub snr_db: f64,
    /// The symbols that were fitted.
    symbols: usize,
    /// What to know of the file, in sentences.
    pub notes: Vec<String>,
}

impl FittedLink {
    /// `design` on `channel`, with the offset of a clock that drifts.
    pub fn new(
        design: &PamDesign,
        channel: &MeasuredChannel,
        drift_ppm: Option<f64>,
    ) -> Result<Self> {
        let hundredths = |value: f64| (100.0 * value).round() / 100.0;
        let clock_offset_ppm = hundredths(drift_ppm.unwrap_or(0.0).clamp(-MOST_PPM, MOST_PPM));
        let keys = ChannelSpec { clock_offset_ppm, ..channel.fit.spec() };
        let (design, snr_db) =
            (design.changed(|spec| spec.channel = keys)?, hundredths(channel.snr_db()));
        Ok(Self { design, snr_db, symbols: channel.symbols, notes: Vec::new() })
    }

    /// Attaches the file, and says how a trial on it compares with any `measured` errors.
    pub fn add_to(&self, report: &mut Report, measured: Option<Tally>) -> Result<()> {
        let Self { snr_db, symbols, .. } = *self;
        let experiment = self.design.experiment(Engine::Model, Strength::SnrDb(snr_db))?;
        let count = experiment.trial_symbols().min(CHECKED_SYMBOLS);
        let trial = experiment.score(count, trial_seed(1, 0), None, &mut |_| true)?;

        let source = if measured.is_some() { "symbols" } else { "blind decisions" };
        let mut sentences = vec![format!(
            "`deeplane ber {FILE} --snr {snr_db}` stands for the capture: its channel and noise \
             were fitted to {symbols} {source}. One trial of it has {} errors in {} bits.",
            trial.errors, trial.bits
        )];
        if measured.is_some_and(|measured| disagree(&measured, &trial)) {
            sentences.push(
                "That is far from the capture's BER, so trust it little: this link's errors do not \
                 come from a linear channel and steady Gaussian noise, or the hardware does worse \
                 than the aided receiver."
                    .to_owned(),
            );
        }
        let text = [sentences, self.notes.clone()].concat().join(" ");
        report.attach(FILE, yaml::comment(&text) + &self.yaml()).text(text);
        Ok(())
    }

    fn yaml(&self) -> String {
        let (spec, channel) = (self.design.written(), &self.design.written().channel);
        // Lists of hundreds of taps are filled into lines.
        let list = |taps: &[f64]| {
            let taps: Vec<String> = taps.iter().map(f64::to_string).collect();
            format!("[\n{}]", yaml::filled(&taps.join(", "), "    "))
        };
        format!(
            "{}channel:\n  clock_offset_ppm: {}\n  impulse_response_rate: {}\n  \
             impulse_response: {}\n  noise_response: {}\n",
            yaml::text(&spec.to_json()),
            json!(channel.clock_offset_ppm),
            channel.impulse_response_rate,
            list(&channel.impulse_response),
            list(&channel.noise_response),
        )
    }
}

/// Whether the higher BER, with errors enough to tell, is far above the other.
fn disagree(left: &Tally, right: &Tally) -> bool {
    let exceeds = |high: &Tally, low: &Tally| {
        high.ber() * high.bits.min(low.bits) as f64 >= MANY_ERRORS
            && high.ber() > AGREEMENT * low.ber()
    };
    exceeds(left, right) || exceeds(right, left)
}
