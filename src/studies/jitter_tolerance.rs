//! How much sinusoidal jitter the receiver tolerates, with each kind of timing.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::error::Result;
use crate::flow::ber::{Curve, FEC_LIMIT, decibels};
use crate::keys::{Invalid, settings, within};
use crate::links::pam::PamDesign;
use crate::links::pam::reference::timing::Gains;
use crate::report::{Axis, Plot, Report, Series, Table};

/// Each pulse's name, and its keys on top of `vc707`.
const PULSES: [(&str, &[&str]); 2] = [
    ("rectangular", &[]),
    ("Nyquist", &["pulse=nyquist", "adc.samples_per_symbol=2", "equalizer.taps=15"]),
];
/// The SNRs between which a receiver without jitter reaches the FEC limit.
const SNRS_DB: [f64; 4] = [16.0, 17.0, 18.0, 19.0];
/// The range of amplitudes to search, and the bisections that narrow it to 4%.
const SEARCHED_UI: [f64; 2] = [0.005, 100.0];
const HALVINGS: usize = 8;
const MOST_FREQUENCIES: usize = 100;

/// The study's `--set` keys.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    frequencies_mhz: Vec<f64>,
    penalty_db: f64,
    symbols: u64,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        let frequencies_mhz = vec![0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 10.0];
        Self { frequencies_mhz, penalty_db: 1.0, symbols: 140_000, seed: 1 }
    }
}

impl Settings {
    fn check(&self) -> Result<(), Invalid> {
        const KEY: &str = "frequencies_mhz";
        let frequencies = &self.frequencies_mhz;
        if !(1..=MOST_FREQUENCIES).contains(&frequencies.len()) {
            let problem = format!("the study takes 1 to {MOST_FREQUENCIES} frequencies");
            return Err(Invalid::new(KEY, problem, "try [0.1,1,10]"));
        }
        frequencies.iter().try_for_each(|&frequency| within(KEY, frequency, 1e-6..=100.0))?;
        within("penalty_db", self.penalty_db, 0.1..=20.0)?;
        within("symbols", self.symbols, 10_000..=Effort::MOST_SYMBOLS)
    }

    fn effort(&self) -> Effort {
        Effort { seed: self.seed, ..Effort::of(self.symbols) }
    }

    /// The largest amplitude at which the receiver of `keys` meets the FEC limit, if any does.
    fn tolerance(&self, keys: &[&str], snr_db: f64, frequency_mhz: f64) -> Result<Option<f64>> {
        let frequency = format!("channel.jitter.frequency_mhz={frequency_mhz}");
        let ([mut low, mut high], mut tolerated) = (SEARCHED_UI, None);
        for _ in 0..HALVINGS {
            let middle = (low * high).sqrt();
            let amplitude = format!("channel.jitter.sinusoidal_ui={middle}");
            let design = PamDesign::load("vc707", &[keys, &[&frequency, &amplitude]].concat())?;
            let strengths = [Strength::SnrDb(snr_db)];
            let curve = Curve::measure(&design, Engine::Model, strengths, &self.effort())?;
            if curve.points[0].ber <= FEC_LIMIT {
                (low, tolerated) = (middle, Some(middle));
            } else {
                high = middle;
            }
        }
        Ok(tolerated)
    }
}

/// The timing loop as a linear system. Times are in symbols.
#[derive(Clone, Copy, Debug, Serialize)]
struct Loop {
    symbol_rate_mhz: f64,
    /// The shares of a timing error by which each symbol corrects the phase and the period.
    proportional_gain: f64,
    integral_gain: f64,
    delay_symbols: usize,
    /// The clock offset at which the integrator saturates.
    range_ppm: f64,
}

impl Loop {
    /// That of a design with Gardner's detector.
    fn of(design: &PamDesign) -> Option<Self> {
        let plan = design.receiver();
        let Gains { method, proportional, integral } = Gains::of(plan)?;
        let (slope, loop_filter) = (
            plan.timing_error_detector(method).slope(plan.adc().pulse),
            plan.tracking()?.loop_filter,
        );
        let drift = loop_filter.offset_meter().coarse_drift();
        Some(Self {
            symbol_rate_mhz: design.spec().clock_mhz * plan.lanes() as f64,
            proportional_gain: slope * proportional,
            integral_gain: slope * integral,
            delay_symbols: plan.timing_delay(method),
            range_ppm: -1e6 * drift.real(drift.min() as i64)
                / (loop_filter.lanes * loop_filter.phases) as f64,
        })
    }

    fn radians_per_symbol(&self, frequency_mhz: f64) -> f64 {
        TAU * frequency_mhz / self.symbol_rate_mhz
    }

    /// The jitter over the timing error that it leaves: `|1 + L|`, for the open loop's gain `L`.
    fn suppression(&self, frequency_mhz: f64) -> f64 {
        let s = Complex64::new(0.0, self.radians_per_symbol(frequency_mhz));
        let filter = self.proportional_gain + self.integral_gain / s;
        (1.0 + filter / s * (-s * self.delay_symbols as f64).exp()).norm()
    }

    /// The jitter that leaves an error of `margin_ui`, or the slew-rate limit if that is lower.
    fn tolerance(&self, margin_ui: f64, frequency_mhz: f64) -> f64 {
        let most_slope = self.range_ppm * 1e-6 + self.proportional_gain * margin_ui;
        let slewing = margin_ui + most_slope / self.radians_per_symbol(frequency_mhz);
        slewing.min(margin_ui * self.suppression(frequency_mhz))
    }
}

/// Amplitudes are from zero to peak.
#[derive(Clone, Copy, Debug, Serialize)]
struct Point {
    frequency_mhz: f64,
    tolerance_ui: Option<f64>,
    predicted_ui: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
struct Receiver {
    pulse: &'static str,
    timing: &'static str,
    /// The SNR for the FEC limit without jitter.
    required_snr_db: Option<f64>,
    #[serde(rename = "loop")]
    timing_loop: Option<Loop>,
    points: Vec<Point>,
}

impl Receiver {
    fn measure(
        settings: &Settings,
        (pulse, keys): (&'static str, &[&str]),
        timing: &'static str,
    ) -> Result<Self> {
        let timing_key = format!("timing={timing}");
        let keys = [keys, &[&timing_key, "channel.delay=0"]].concat();
        let design = PamDesign::load("vc707", &keys)?;
        let strengths = SNRS_DB.map(Strength::SnrDb);
        let curve = Curve::measure(&design, Engine::Model, strengths, &settings.effort())?;
        let required_snr_db = curve.crossing(FEC_LIMIT);

        let mut points = Vec::new();
        for &frequency_mhz in &settings.frequencies_mhz {
            let tolerance_ui = match required_snr_db {
                Some(snr) => settings.tolerance(&keys, snr + settings.penalty_db, frequency_mhz)?,
                None => None,
            };
            points.push(Point { frequency_mhz, tolerance_ui, predicted_ui: None });
        }
        Ok(Self { pulse, timing, required_snr_db, timing_loop: Loop::of(&design), points })
    }

    /// The loop may leave as much jitter as the same receiver tolerates with `fixed` timing.
    fn predict_from(&mut self, fixed: &Self) {
        for (point, margin) in self.points.iter_mut().zip(&fixed.points) {
            let both = self.timing_loop.zip(margin.tolerance_ui);
            point.predicted_ui = both.map(|(it, margin)| it.tolerance(margin, point.frequency_mhz));
        }
    }

    /// The frequencies at which there is an `amplitude`, with it.
    fn curve(&self, amplitude: fn(&Point) -> Option<f64>) -> impl Iterator<Item = (f64, f64)> {
        self.points.iter().filter_map(move |it| Some((it.frequency_mhz, amplitude(it)?)))
    }

    fn name(&self) -> String {
        format!("{}, {}", self.pulse, self.timing)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    settings: Settings,
    receivers: Vec<Receiver>,
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let mut settings = draft.spec.clone();
    settings.check().map_err(|invalid| draft.locate(invalid))?;
    settings.frequencies_mhz.sort_by(f64::total_cmp);
    let mut receivers = Vec::new();
    for pulse in PULSES {
        let mut tracking = Receiver::measure(&settings, pulse, "tracking")?;
        let fixed = Receiver::measure(&settings, pulse, "fixed")?;
        tracking.predict_from(&fixed);
        receivers.extend([tracking, fixed]);
    }
    for pulse in PULSES {
        receivers.push(Receiver::measure(&settings, pulse, "feedforward")?);
    }
    Ok(Study { settings, receivers })
}

impl Study {
    pub fn report(&self) -> Report {
        let Settings { penalty_db, symbols, .. } = self.settings;
        let title = format!("Jitter tolerance, for {penalty_db} dB at a BER of {FEC_LIMIT:e}");
        let mut report = Report::new("jitter-tolerance", &title, self);
        report.table("tolerance", self.table()).text(
            "In UI from zero to peak, with the prediction in brackets. A dash: no amplitude met \
             the limit.",
        );
        report.plot("jitter-tolerance", self.plot(title));

        let mut snrs = Table::new(&["Receiver", "SNR without jitter (dB)"]);
        for receiver in &self.receivers {
            snrs.row(&[&receiver.name(), &decibels(receiver.required_snr_db)]);
        }
        report.section("Assumptions").table("snr", snrs).text(format!(
            "The bit-true model of vc707, PAM-4 at 1.25 GBd: rectangular pulses at 4 samples per \
             symbol, or a roll-off of 0.1 at 2 with 15 taps. Tracking uses Gardner's detector, \
             and feedforward its default averaging. \
             Each receiver gets {penalty_db} dB more than it needs without jitter, and must meet \
             the limit over {symbols} symbols from reset. The noise is white, and the clocks \
             agree but for the jitter. The loop's prediction is the tolerance with fixed timing, times \
             what the linear loop suppresses, and capped where its integrator saturates."
        ));
        report
    }

    fn table(&self) -> Table {
        let names: Vec<String> = self.receivers.iter().map(Receiver::name).collect();
        let columns: Vec<&str> =
            ["MHz"].into_iter().chain(names.iter().map(String::as_str)).collect();
        let mut table = Table::new(&columns);
        for (index, frequency) in self.settings.frequencies_mhz.iter().enumerate() {
            let cell = |receiver: usize| {
                let Point { tolerance_ui, predicted_ui, .. } =
                    self.receivers[receiver].points[index];
                let measured = tolerance_ui.map_or("-".to_owned(), |ui| format!("{ui:.3}"));
                measured + &predicted_ui.map_or(String::new(), |ui| format!(" ({ui:.3})"))
            };
            let cells = Vec::from_iter((0..self.receivers.len()).map(cell));
            let cells = cells.iter().map(|cell| cell as _);
            table.row(&Vec::from_iter([frequency as _].into_iter().chain(cells)));
        }
        table
    }

    fn plot(&self, title: String) -> Plot {
        let axes = ["Jitter frequency (MHz)", "Amplitude (UI, zero to peak)"];
        let [x, y] = axes.map(Axis::log);
        let mut plot = Plot::new(title, x, y);
        for (colour, receiver) in self.receivers.iter().enumerate() {
            let measured = receiver.curve(|point| point.tolerance_ui);
            plot = plot.with(Series::marked(receiver.name(), measured).colour(colour));
            if receiver.timing_loop.is_some() {
                let predicted = receiver.curve(|point| point.predicted_ui);
                let name = format!("{}, predicted", receiver.pulse);
                plot = plot.with(Series::dashed(name, predicted).colour(colour));
            }
        }
        plot
    }
}
