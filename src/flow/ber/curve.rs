//! BER against SNR or received power.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::pool;
use crate::channel::Strength;
use crate::contract::ber::{Effort, Experiment, Theory};
use crate::contract::{Engine, Link};
use crate::error::Result;
use crate::report::{BerCurve, BerPoint, Table};
use crate::stats::Tally;

/// The BER at which sensitivities are quoted.
pub const FEC_LIMIT: f64 = 1e-3;

/// Formats a table cell in dB, or `-` if the curve had no crossing to give the value.
pub fn decibels(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| format!("{value:.2}"))
}

/// The result at one SNR or power. It serialises as a point in the JSON of `deeplane ber`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Point {
    #[serde(flatten)]
    level: Level,
    /// The bits that were sent.
    pub bits: u64,
    /// Wrong bits, and half of those that were lost.
    pub bit_errors: u64,
    /// The ratio of the two.
    pub ber: f64,
    /// The lower end of its 95% confidence interval.
    pub ber_low: f64,
    /// The upper end.
    pub ber_high: f64,
    /// The BER of an ideal receiver in white noise alone; `None` in a sweep of power.
    pub ber_theory: Option<f64>,
    /// The frames that were sent.
    pub frames: u64,
    /// The frames that were missed or cut short.
    pub frames_lost: u64,
    /// The bits that the receiver did not deliver.
    pub bits_lost: u64,
    /// The independent trials that these counts add up.
    #[serde(rename = "bursts")]
    pub trials: u64,
}

/// A [`Strength`] as results state it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    SnrDb(f64),
    PowerDbm(f64),
}

impl From<Strength> for Level {
    fn from(strength: Strength) -> Self {
        match strength {
            Strength::SnrDb(snr) => Self::SnrDb(snr),
            Strength::PowerDbm(power) => Self::PowerDbm(power),
        }
    }
}

impl From<Level> for Strength {
    fn from(level: Level) -> Self {
        match level {
            Level::SnrDb(snr) => Self::SnrDb(snr),
            Level::PowerDbm(power) => Self::PowerDbm(power),
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SnrDb(snr) => write!(f, "{snr} dB"),
            Self::PowerDbm(power) => write!(f, "{power} dBm"),
        }
    }
}

impl Point {
    fn new(strength: Strength, theory: &Theory, tally: &Tally) -> Self {
        let (level, ber_theory) = match strength {
            Strength::SnrDb(snr) => (Level::SnrDb(snr), theory.is_known.then(|| theory.ber(snr))),
            Strength::PowerDbm(power) => (Level::PowerDbm(power), None),
        };
        let (ber_low, ber_high) = tally.interval();
        let Tally { bits, errors: bit_errors, frames, frames_lost, bits_lost, trials, .. } = *tally;
        let ber = tally.ber();
        Self {
            level,
            bits,
            bit_errors,
            ber,
            ber_low,
            ber_high,
            ber_theory,
            frames,
            frames_lost,
            bits_lost,
            trials,
        }
    }

    /// The SNR in dB, or the power in dBm.
    pub fn strength(&self) -> f64 {
        let (Level::SnrDb(value) | Level::PowerDbm(value)) = self.level;
        value
    }

    /// The BER in three digits; without errors, its bound.
    pub(crate) fn ber_text(&self) -> String {
        match self.bit_errors {
            0 => format!("< {:.2e}", self.ber_high),
            _ => format!("{:.2e}", self.ber),
        }
    }
}

/// A measured BER curve.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Curve {
    #[serde(skip)]
    theory: Theory,
    /// In the order in which they were asked for.
    pub points: Vec<Point>,
}

impl Curve {
    /// Measures `design` at each of `strengths`. A point does not depend on the others.
    pub(crate) fn measure(
        design: &dyn Link,
        engine: Engine,
        strengths: impl IntoIterator<Item = Strength>,
        effort: &Effort,
    ) -> Result<Self> {
        let points = Vec::from_iter(strengths.into_iter().map(|strength| (design, strength)));
        Self::measure_each(design, &points, engine, effort)
    }

    /// The same with a design for each of the `points`, which all have the theory of `design`.
    pub(super) fn measure_each(
        design: &dyn Link,
        points: &[(&dyn Link, Strength)],
        engine: Engine,
        effort: &Effort,
    ) -> Result<Self> {
        let experiments =
            points.iter().map(|(design, strength)| design.experiment(engine, *strength));
        let tallies = pool::measure(&experiments.collect::<Result<Vec<_>>>()?, effort)?;
        Ok(Self::of(design, points.iter().map(|point| point.1).zip(tallies)))
    }

    pub(super) fn of(design: &dyn Link, tallies: impl Iterator<Item = (Strength, Tally)>) -> Self {
        let theory = design.theory();
        let points = tallies.map(|(strength, tally)| Point::new(strength, &theory, &tally));
        Self { points: points.collect(), theory }
    }

    /// The strength at which the BER first falls through `target`, between two points that both
    /// have errors. It is interpolated on the scale on which Gaussian noise gives a straight line.
    pub fn crossing(&self, target: f64) -> Option<f64> {
        let mut points = self.points.clone();
        points.sort_by(|a, b| a.strength().total_cmp(&b.strength()));
        let pair = points.windows(2).find(|pair| pair[0].ber >= target && pair[1].ber < target)?;
        let quality = |ber| self.theory.snr_db(ber);
        let (weak, strong) = (quality(pair[0].ber)?, quality(pair[1].ber)?);
        let share = (quality(target)? - weak) / (strong - weak);
        // A point that lost frames is not on that line.
        (pair[0].frames_lost == 0)
            .then(|| pair[0].strength() + share * (pair[1].strength() - pair[0].strength()))
    }

    pub(crate) fn axis(&self) -> &'static str {
        match self.points.first().map(|point| point.level) {
            Some(Level::PowerDbm(_)) => "Received power (dBm)",
            _ => "SNR (dB)",
        }
    }

    /// The curve for a plot. One against SNR comes with theory.
    pub(crate) fn plotted(&self, name: impl Into<String>) -> BerCurve {
        const THEORY_STEPS: u32 = 100;
        let plotted = |point: &Point| {
            let Point { ber, ber_low: low, ber_high: high, .. } = *point;
            BerPoint { x: point.strength(), ber, low, high }
        };
        let snrs = self.points.iter().filter(|it| it.ber_theory.is_some()).map(Point::strength);
        let span = snrs.clone().reduce(f64::min).zip(snrs.reduce(f64::max));
        let theory = span.into_iter().flat_map(|(least, most)| {
            let (least, most) =
                if least < most { (least, most) } else { (least - 1.0, most + 1.0) };
            (0..=THEORY_STEPS).map(move |step| {
                let snr = least + (most - least) * f64::from(step) / f64::from(THEORY_STEPS);
                (snr, self.theory.ber(snr))
            })
        });
        let points = self.points.iter().map(plotted).collect();
        BerCurve { name: name.into(), points, theory: theory.collect() }
    }

    pub(crate) fn table(&self) -> Table {
        let columns = [
            self.axis(),
            "Bits",
            "Errors",
            "BER",
            "95% low",
            "95% high",
            "Theory",
            "Frames",
            "Lost",
        ];
        let mut table = Table::new(&columns);
        let ratio = |value: f64| format!("{value:.2e}");
        for point in &self.points {
            table.row(&[
                &point.strength(),
                &point.bits,
                &point.bit_errors,
                &point.ber_text(),
                &ratio(point.ber_low),
                &ratio(point.ber_high),
                &point.ber_theory.map_or("-".to_owned(), ratio),
                &point.frames,
                &point.frames_lost,
            ]);
        }
        table
    }
}

pub fn experiments<'a>(
    link: &'a dyn Link,
    engine: Engine,
    strengths: &[Strength],
) -> Result<Vec<Box<dyn Experiment + 'a>>> {
    strengths.iter().map(|&strength| link.experiment(engine, strength)).collect()
}
