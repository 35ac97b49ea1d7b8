//! What a burst-mode receiver needs of its preamble, and what steps in power and AC coupling cost it.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::channel::Strength;
use crate::design::Load;
use crate::error::Result;
use crate::flow::ber::decibels;
use crate::keys::{Invalid, settings, within};
use crate::links::pam::PamDesign;
use crate::links::pam::framing::bursts::Profile;
use crate::report::{Axis, Plot, Report, Series, Table};

const PRESET: &str = "burst-25g";
const MOST_VALUES: usize = 32;
/// The SNR by which a second run is weaker, to give the slope of the BER.
const SLOPE_DB: f64 = 0.5;

/// The study's `--set` keys.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    /// The values of `frame.preamble`.
    preambles: Vec<usize>,
    /// The strong bursts' amplitude over the weak ones'.
    steps_db: Vec<f64>,
    /// The corners of the AC coupling.
    corners_mhz: Vec<f64>,
    /// That of the weak bursts.
    snr_db: f64,
    bursts: u64,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            preambles: vec![272, 352, 448, 544, 640, 736],
            steps_db: vec![0.0, 10.0, 20.0, 30.0],
            corners_mhz: vec![0.003, 0.01, 0.03, 1.0, 10.0, 30.0, 100.0],
            snr_db: 10.5,
            bursts: 1000,
            seed: 1,
        }
    }
}

impl Settings {
    fn check(&self) -> Result<(), Invalid> {
        for (key, count) in [
            ("preambles", self.preambles.len()),
            ("steps_db", self.steps_db.len()),
            ("corners_mhz", self.corners_mhz.len().max(1)),
        ] {
            if !(1..=MOST_VALUES).contains(&count) {
                let fix = format!("give 1 to {MOST_VALUES}");
                return Err(Invalid::new(key, format!("the list has {count}"), fix));
            }
        }
        self.preambles.iter().try_for_each(|&it| within("preambles", it, 272..=4096))?;
        self.steps_db.iter().try_for_each(|&it| within("steps_db", it, 0.0..=60.0))?;
        self.corners_mhz.iter().try_for_each(|&it| within("corners_mhz", it, 1e-6..=1000.0))?;
        within("snr_db", self.snr_db, 0.0..=60.0)?;
        within("bursts", self.bursts, 2..=1_000_000)
    }

    /// The preset with this `key`, on strong and weak bursts in turn, at so many dB under the SNR.
    fn profile(&self, step_db: f64, key: Option<String>, down_db: f64) -> Result<Profile> {
        let steps = format!(
            "channel.bursts={{range_db: {step_db}, order: alternating, gap: 64, gap_spread: 4}}"
        );
        let design = PamDesign::load(
            PRESET,
            &Vec::from_iter([&steps].into_iter().chain(&key).map(String::as_str)),
        )?;
        Profile::measure(&design, Strength::SnrDb(self.snr_db - down_db), self.bursts, self.seed)
    }

    /// For each step, the results with each of the `values` of `key`.
    fn sweep<T: ToString + Sync>(&self, key: &str, values: &[T]) -> Result<Vec<Vec<Point>>> {
        let point = |step_db, value: &T| {
            let profile =
                self.profile(step_db, Some(format!("{key}={}", value.to_string())), 0.0)?;
            let (ber, lost) = (profile.bers()[2], profile.lost as f64 / self.bursts as f64);
            Ok(Point { ber: (1.0 - lost) * ber + lost / 2.0, bursts_lost: profile.lost })
        };
        let of_step =
            |&step_db: &f64| values.par_iter().map(|value| point(step_db, value)).collect();
        self.steps_db.iter().map(of_step).collect()
    }

    fn opening(&self, step_db: f64) -> Result<Opening> {
        let measure = |down_db| self.profile(step_db, None, down_db);
        let (profile, weaker) = rayon::join(|| measure(0.0), || measure(SLOPE_DB));
        let (profile, weaker) = (profile?, weaker?);
        let ([ber, rest_ber, _], bursts_lost) = (profile.bers(), profile.lost);
        Ok(Opening {
            ber,
            rest_ber,
            penalty_db: profile.opening_penalty_db((&weaker, SLOPE_DB)),
            bursts_lost,
        })
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
struct Point {
    /// Half of a lost burst's bits count as errors.
    ber: f64,
    bursts_lost: u64,
}

/// The first symbols of the payloads, against the others.
#[derive(Clone, Copy, Debug, Serialize)]
struct Opening {
    ber: f64,
    rest_ber: f64,
    penalty_db: Option<f64>,
    bursts_lost: u64,
}

/// Each list has an entry for each of `steps_db`.
#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    settings: Settings,
    by_preamble: Vec<Vec<Point>>,
    by_corner: Vec<Vec<Point>>,
    openings: Vec<Opening>,
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let settings = draft.spec.clone();
    settings.check().map_err(|invalid| draft.locate(invalid))?;
    Ok(Study {
        by_preamble: settings.sweep("frame.preamble", &settings.preambles)?,
        by_corner: settings.sweep("channel.ac_coupling_mhz", &settings.corners_mhz)?,
        openings: settings
            .steps_db
            .iter()
            .map(|&it| settings.opening(it))
            .collect::<Result<_>>()?,
        settings,
    })
}

impl Study {
    pub fn report(&self) -> Report {
        let Settings { snr_db, bursts, ref preambles, ref corners_mhz, .. } = self.settings;
        let title = format!("The BER of {PRESET} against its preamble and the step in power");
        let mut report = Report::new("burst", &title, self);
        let curve = |(name, points): (String, &Vec<Point>)| {
            let points = preambles.iter().zip(points).filter(|(_, point)| point.ber > 0.0);
            Series::marked(name, points.map(|(&preamble, point)| (preamble as f64, point.ber)))
        };
        let plot = Plot::new(title, Axis::linear("frame.preamble (symbols)"), Axis::log("BER"));
        let plot = self.step_names().zip(&self.by_preamble).map(curve).fold(plot, Plot::with);
        report
            .table("preambles", self.table("Preamble", preambles, &self.by_preamble))
            .text("Lost bursts are in brackets, and half of their bits count as errors.")
            .plot("burst", plot);

        report
            .section(format!(
                "The first {} symbols of a payload against the rest",
                Profile::OPENING
            ))
            .table("openings", self.opening_table());
        if !corners_mhz.is_empty() {
            let table = self.table("Corner (MHz)", corners_mhz, &self.by_corner);
            report.section("With AC coupling").table("corners", table);
        }
        report.section("Assumptions").text(format!(
            "The bit-true model of {PRESET} on its own channel: unipolar OOK, with gaps of 64 to \
             68 symbols and random phases. Each point has {bursts} bursts, strong and weak in turn. \
             The weak ones have an SNR of {snr_db} dB, and the noise is the same for all. A step is \
             20 log10 of the ratio of their amplitudes."
        ));
        report
    }

    fn step_names(&self) -> impl Iterator<Item = String> {
        self.settings.steps_db.iter().map(|step| format!("Step of {step} dB"))
    }

    fn table<T: ToString>(&self, heading: &str, values: &[T], points: &[Vec<Point>]) -> Table {
        let names = Vec::from_iter([heading.to_owned()].into_iter().chain(self.step_names()));
        let mut table = Table::new(&Vec::from_iter(names.iter().map(String::as_str)));
        for (at, value) in values.iter().enumerate() {
            let cell = |points: &Vec<Point>| match points[at] {
                Point { ber, bursts_lost: 0 } => format!("{ber:.2e}"),
                Point { ber, bursts_lost } => format!("{ber:.2e} ({bursts_lost})"),
            };
            let cells =
                Vec::from_iter([value.to_string()].into_iter().chain(points.iter().map(cell)));
            table.row(&Vec::from_iter(cells.iter().map(|cell| cell as _)));
        }
        table
    }

    fn opening_table(&self) -> Table {
        let mut table =
            Table::new(&["Step (dB)", "BER at first", "BER later", "Penalty (dB)", "Lost"]);
        for (step, it) in self.settings.steps_db.iter().zip(&self.openings) {
            let [first, later] = [it.ber, it.rest_ber].map(|ber| format!("{ber:.2e}"));
            table.row(&[step, &first, &later, &decibels(it.penalty_db), &it.bursts_lost]);
        }
        table
    }
}
