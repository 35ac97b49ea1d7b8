//! What fixed point and the equaliser are worth in received optical power.

use serde::{Deserialize, Serialize};

use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::error::Result;
use crate::flow::ber::{Curve, FEC_LIMIT, Sweep, decibels};
use crate::keys::{Invalid, settings, within};
use crate::links::pam::PamDesign;
use crate::report::{Report, Table, ber_plot};

/// What the thesis measured at the FEC limit, both in real time and offline.
const PUBLISHED_SENSITIVITY_DBM: f64 = -5.5;

/// Each receiver's name, engine and taps. A single tap sets the gain, and removes no ISI.
const RECEIVERS: [(&str, Engine, usize); 3] = [
    ("fixed point", Engine::Model, 4),
    ("floating point", Engine::Reference, 4),
    ("no equaliser", Engine::Model, 1),
];

/// The study's `--set` keys.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    power: String,
    bandwidth_ghz: f64,
    thermal_noise_pa: f64,
    symbols: u64,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        let power = "-21:-14:1".to_owned();
        Self { power, bandwidth_ghz: 0.5, thermal_noise_pa: 20.0, symbols: 1_000_000, seed: 1 }
    }
}

impl Settings {
    /// Checks every key, and parses the power sweep.
    fn powers(&self) -> Result<Sweep, Invalid> {
        within("bandwidth_ghz", self.bandwidth_ghz, 0.1..=4.0)?;
        within("thermal_noise_pa", self.thermal_noise_pa, 0.0..=1e6)?;
        within("symbols", self.symbols, 1..=Effort::MOST_SYMBOLS)?;
        self.power.parse().map_err(|problem| Invalid::new("power", problem, "try -21:-14:1"))
    }

    fn design(&self, taps: usize) -> Result<PamDesign> {
        let keys = [
            "channel.modulator.kind=direct",
            &format!("channel.receiver.bandwidth_ghz={}", self.bandwidth_ghz),
            &format!("channel.photodiode.thermal_noise_pa={}", self.thermal_noise_pa),
            &format!("equalizer.taps={taps}"),
        ];
        PamDesign::load("vc707", &keys)
    }
}

#[derive(Clone, Debug, Serialize)]
struct Receiver {
    name: &'static str,
    /// The power at the FEC limit, if the curve crosses it.
    sensitivity_dbm: Option<f64>,
    #[serde(flatten)]
    curve: Curve,
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    settings: Settings,
    published_sensitivity_dbm: f64,
    /// The extra power that fixed point and parallelism need.
    fixed_point_penalty_db: Option<f64>,
    receivers: Vec<Receiver>,
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let settings = draft.spec.clone();
    let Sweep(powers) = settings.powers().map_err(|invalid| draft.locate(invalid))?;
    let effort = Effort { seed: settings.seed, ..Effort::of(settings.symbols) };

    let mut receivers = Vec::new();
    for (name, engine, taps) in RECEIVERS {
        let strengths = powers.iter().copied().map(Strength::PowerDbm);
        let curve = Curve::measure(&settings.design(taps)?, engine, strengths, &effort)?;
        receivers.push(Receiver { name, sensitivity_dbm: curve.crossing(FEC_LIMIT), curve });
    }
    let both = receivers[0].sensitivity_dbm.zip(receivers[1].sensitivity_dbm);
    Ok(Study {
        settings,
        published_sensitivity_dbm: PUBLISHED_SENSITIVITY_DBM,
        fixed_point_penalty_db: both.map(|(fixed, floating)| fixed - floating),
        receivers,
    })
}

impl Study {
    pub fn report(&self) -> Report {
        let Settings { bandwidth_ghz, thermal_noise_pa, symbols, .. } = self.settings;
        let title = format!("Sensitivity of 2.5 Gbit/s PAM-4, at a BER of {FEC_LIMIT:e}");
        let mut report = Report::new("sensitivity", title, self);

        let mut table = Table::new(&["Receiver", "Ours (dBm)", "Published (dBm)"]);
        let equalized = format!("about {PUBLISHED_SENSITIVITY_DBM}");
        let published = [equalized.as_str(), &equalized, "an error floor"];
        for (receiver, published) in self.receivers.iter().zip(published) {
            table.row(&[&receiver.name, &decibels(receiver.sensitivity_dbm), &published]);
        }
        report.table("sensitivity", table).text(
            "A dash: the curve does not cross that BER within the range. The thesis gives neither \
             the noise nor the bandwidth of its link, so compare the receivers with each other, \
             not our dBm with its dBm.",
        );

        let curves: Vec<_> = self.receivers.iter().map(|it| it.curve.plotted(it.name)).collect();
        let axis = self.receivers[0].curve.axis();
        report.section("Bit error ratio").plot("ber", ber_plot("Bit error ratio", axis, &curves));
        report.table("ber", self.ratios(axis));

        report.section("Assumptions").text(format!(
            "From the thesis: 1.25 GBd, 10 bits at 5 GS/s, 4 taps, 8,000 training symbols in \
             80,000. Ours: rectangular pulses; a linear, directly modulated laser that swings 40% \
             either side of its mean, without noise or chirp; no dispersion; a photodiode of \
             0.8 A/W with shot noise and {thermal_noise_pa} pA per root hertz of thermal noise; \
             then a second-order Butterworth low-pass at {bandwidth_ghz} GHz; an ideal gain into \
             the ADC; clocks that agree. The default bandwidth was chosen to close the eye, as \
             the published error floor implies; the noise is not fitted. Each point has {symbols} \
             symbols."
        ));
        report
    }

    fn ratios(&self, axis: &str) -> Table {
        let [fixed, floating, bare] = RECEIVERS.map(|(name, ..)| name);
        let mut table = Table::new(&[axis, fixed, floating, bare]);
        for (index, point) in self.receivers[0].curve.points.iter().enumerate() {
            let ber = |receiver: usize| self.receivers[receiver].curve.points[index].ber_text();
            table.row(&[&point.strength(), &ber(0), &ber(1), &ber(2)]);
        }
        table
    }
}
