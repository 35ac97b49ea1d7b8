//! What Schalkwijk-Kailath feedback gains, alone and under RS(255,239), and what it costs in time.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use crate::channel::Strength;
use crate::contract::ber::Effort;
use crate::contract::{Engine, Link};
use crate::design::Load;
use crate::error::Result;
use crate::fec::rs;
use crate::flow::ber::Curve;
use crate::keys::{Invalid, one_of, settings, within};
use crate::links::sk::SkDesign;
use crate::links::sk::reference::{Coding, ERROR_FREE, Exchange, Tuning, fiber_seconds};
use crate::report::{Axis, Plot, Point, Report, Series, Table};

/// The paper's figures for 1 to 4 rounds: the output SNR at 15 dB, and the net coding gains.
const PUBLISHED_SNR_DB: [f64; 4] = [15.0, 30.27, 45.41, 60.54];
const PUBLISHED_GAIN_DB: [(usize, [f64; 4]); 2] =
    [(4, [6.20, 9.07, 10.29, 10.96]), (16, [6.33, 9.62, 10.78, 11.36])];
const BUILT_ROUNDS: usize = 4;
/// Past this, a double's own rounding shows in the simulation.
const MOST_OUTPUT_SNR_DB: f64 = 260.0;
const MESSAGES: u32 = 500_000;
const FEEDBACK_NOISES: [f64; 6] = [0.0, 1e-4, 1e-3, 1e-2, 1e-1, 1.0];
const DISTANCES_KM: [f64; 6] = [0.01, 0.1, 0.5, 1.0, 2.0, 10.0];

/// The study's `--set` keys.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    snr_db: f64,
    rounds: usize,
    qam: usize,
    feedback_noise: f64,
    symbols: u64,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { snr_db: 15.0, rounds: 4, qam: 4, feedback_noise: 0.0, symbols: 1_000_000, seed: 1 }
    }
}

impl Settings {
    fn coding(&self) -> Coding {
        Coding { rounds: self.rounds, qam: self.qam, noise: self.feedback_noise }
    }

    fn check(&self) -> Result<(), Invalid> {
        within("snr_db", self.snr_db, -20.0..=60.0)?;
        within("rounds", self.rounds, 1..=8)?;
        one_of("qam", self.qam, &[4, 16])?;
        within("feedback_noise", self.feedback_noise, 0.0..=100.0)?;
        within("symbols", self.symbols, 1..=Effort::MOST_SYMBOLS)?;
        let output = self.coding().tune(self.snr_db).output_snr_db;
        if output <= MOST_OUTPUT_SNR_DB {
            return Ok(());
        }
        let problem = format!(
            "an output SNR of {output:.0} dB is past the {MOST_OUTPUT_SNR_DB} dB that doubles can simulate"
        );
        Err(Invalid::new("snr_db", problem, "lower it, or use fewer rounds"))
    }

    /// The `feedback` preset with these settings, and as many of the rounds as hardware can have.
    fn design(&self, fec: &str, fiber_km: f64) -> Result<SkDesign> {
        let Self { qam, feedback_noise, .. } = self;
        let rounds = self.rounds.min(BUILT_ROUNDS);
        let keys = format!(
            "feedback={{rounds: {rounds}, qam: {qam}, noise: {feedback_noise}, fiber_km: {fiber_km}}}"
        );
        SkDesign::load("feedback", &[&keys, &format!("fec={fec}")])
    }

    /// The output SNR and the mean power of messages that are sent in floating point.
    fn simulate(&self, tuning: Tuning) -> (f64, f64) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let (mut exchange, mut noise) = (Exchange::new(tuning, self.snr_db), 0.0);
        for _ in 0..MESSAGES {
            let level = random.random_range(0..1 << self.coding().message_bits());
            let estimate = exchange.send(level, || random.sample(StandardNormal));
            noise += (estimate - f64::from(level)).powi(2) / f64::from(MESSAGES);
        }
        let uses = f64::from(MESSAGES) * self.rounds as f64;
        (10.0 * libm::log10(tuning.level_power() / noise), exchange.energy / uses)
    }

    /// The bit-true model, at the SNRs for which theory gives the BERs in `ratios`.
    fn measure(&self, fec: &str, ratios: &[f64]) -> Result<Curve> {
        let design = self.design(fec, 0.0)?;
        let snrs = ratios.iter().filter_map(|&ber| design.theory().snr_db(ber));
        let strengths = snrs.map(|snr_db| Strength::SnrDb((100.0 * snr_db).round() / 100.0));
        Curve::measure(
            &design,
            Engine::Model,
            strengths,
            &Effort { seed: self.seed, ..Effort::of(self.symbols) },
        )
    }
}

/// What RS and feedback together save in Eb/N0 at a BER of 1e-15, against the plain base QAM.
fn net_coding_gain_db(coding: Coding) -> Option<f64> {
    let plain = Coding { rounds: 1, ..coding }.snr_db_for(ERROR_FREE, false)?;
    let rate_db = 10.0 * libm::log10(rs::DATA as f64 / rs::LENGTH as f64);
    Some(plain - coding.snr_db_for(ERROR_FREE, true)? + rate_db)
}

/// The latency of the whole link over one length of fibre.
#[derive(Clone, Copy, Debug, Serialize)]
struct Distance {
    fiber_km: f64,
    /// The propagation delay alone: one way, plus N - 1 round trips.
    light_us: f64,
    latency_us: f64,
    round_trip_words: usize,
}

/// The closed form for one number of rounds.
#[derive(Clone, Copy, Debug, Serialize)]
struct Rounds {
    rounds: usize,
    output_snr_db: f64,
    repetition_snr_db: f64,
    net_coding_gain_db: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    settings: Settings,
    beta: f64,
    gamma: f64,
    output_snr_db: f64,
    simulated_snr_db: f64,
    /// The mean power that the simulation sent, relative to the budget.
    mean_power: f64,
    repetition_snr_db: f64,
    net_coding_gain_db: Option<f64>,
    by_rounds: Vec<Rounds>,
    /// Of the hardware, which has at most 4 rounds.
    without_rs: Curve,
    with_rs: Curve,
    distances: Vec<Distance>,
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let settings = draft.spec;
    settings.check().map_err(|invalid| draft.locate(invalid))?;
    let of_rounds = |rounds: usize| {
        let coding = Coding { rounds, ..settings.coding() };
        Rounds {
            rounds,
            output_snr_db: coding.tune(settings.snr_db).output_snr_db,
            repetition_snr_db: settings.snr_db + 10.0 * libm::log10(rounds as f64),
            net_coding_gain_db: net_coding_gain_db(coding),
        }
    };
    let by_rounds: Vec<Rounds> = (1..=settings.rounds.max(BUILT_ROUNDS)).map(of_rounds).collect();
    let Rounds { output_snr_db, repetition_snr_db, net_coding_gain_db, .. } =
        by_rounds[settings.rounds - 1];
    let mut distances = Vec::new();
    for fiber_km in DISTANCES_KM {
        let design = settings.design("rs255", fiber_km)?;
        let link = &design.cores;
        distances.push(Distance {
            fiber_km,
            light_us: (2 * link.scheme.rounds - 1) as f64 * fiber_seconds(fiber_km) * 1e6,
            latency_us: f64::from(link.link_latency()) * 1e3 / design.written().clock_mhz / 1e3,
            round_trip_words: link.scheme.round_trip,
        });
    }
    let tuning = settings.coding().tune(settings.snr_db);
    let (simulated_snr_db, mean_power) = settings.simulate(tuning);
    Ok(Study {
        settings,
        beta: tuning.beta,
        gamma: tuning.gamma,
        output_snr_db,
        simulated_snr_db,
        mean_power,
        repetition_snr_db,
        net_coding_gain_db,
        by_rounds,
        without_rs: settings.measure("none", &[1e-2, 1e-3, 1e-4])?,
        with_rs: settings.measure("rs255", &[1e-3, 1e-4])?,
        distances,
    })
}

fn two(value: f64) -> String {
    format!("{value:.2}")
}

impl Study {
    pub fn report(&self) -> Report {
        let Settings { snr_db, rounds, qam, feedback_noise, .. } = self.settings;
        let mut report = Report::new("feedback", "Schalkwijk-Kailath feedback coding", self);
        report.text(format!(
            "With {rounds} x {qam}-QAM at {snr_db} dB and a feedback noise of {feedback_noise}, beta is {:.4} \
             and gamma {:.4}. The output SNR is {:.2} dB in closed form. {MESSAGES} simulated messages give \
             {:.2} dB, and send {:.4} times the budget of power.",
            self.beta, self.gamma, self.output_snr_db, self.simulated_snr_db, self.mean_power,
        ));
        self.add_rounds(&mut report);
        self.add_ber(&mut report);
        self.add_noise(&mut report);
        self.add_latency(&mut report);
        report
    }

    fn add_rounds(&self, report: &mut Report) {
        let Settings { snr_db, qam, feedback_noise, .. } = self.settings;
        let columns = [
            "rounds",
            "output SNR",
            "published",
            "repetition",
            "net coding gain",
            "published gain",
        ];
        let mut table = Table::new(&columns);
        let gains =
            PUBLISHED_GAIN_DB.iter().find(|(points, _)| *points == qam).map(|(_, gains)| gains);
        for (index, row) in self.by_rounds.iter().enumerate() {
            let published = |figures: Option<&[f64; 4]>| {
                figures
                    .filter(|_| feedback_noise == 0.0)
                    .and_then(|it| it.get(index))
                    .map_or("-".into(), |&it| two(it))
            };
            table.row(&[
                &row.rounds,
                &two(row.output_snr_db),
                &published((snr_db == 15.0).then_some(&PUBLISHED_SNR_DB)),
                &two(row.repetition_snr_db),
                &crate::flow::ber::decibels(row.net_coding_gain_db),
                &published(gains),
            ]);
        }
        let series = |name, snr_db: fn(&Rounds) -> f64| {
            Series::marked(name, self.by_rounds.iter().map(|row| (row.rounds as f64, snr_db(row))))
        };
        let plot = Plot::new(
            format!("Output SNR at {snr_db} dB"),
            Axis::linear("Rounds"),
            Axis::linear("SNR (dB)"),
        )
        .with(series("feedback", |row| row.output_snr_db))
        .with(series("repetition", |row| row.repetition_snr_db));
        report.section("Against rounds, in dB").table("rounds", table).plot("rounds", plot).text(
            "The net coding gain is that of feedback and RS(255,239) together at a BER of 1e-15, in Eb/N0 \
             against the base constellation alone.",
        );
    }

    fn add_ber(&self, report: &mut Report) {
        let built = self.settings.rounds.min(BUILT_ROUNDS);
        let y = Axis::log("Bit error ratio").range(ERROR_FREE, 1.0);
        let mut plot =
            Plot::new("Closed form, and the bit-true model", Axis::linear("SNR (dB)"), y);
        let plain = Coding { rounds: 1, ..self.settings.coding() };
        let last = plain.snr_db_for(ERROR_FREE, false).unwrap_or(0.0).ceil();
        for rounds in 1..=self.by_rounds.len() {
            let coding = Coding { rounds, ..plain };
            let outputs: Vec<_> = (0..=240)
                .map(|step| last * f64::from(step) / 240.0)
                .map(|snr| (snr, coding.tune(snr)))
                .collect();
            let curve = |is_coded| {
                outputs.iter().map(move |(snr, it)| (*snr, coding.ber(it.output_snr_db, is_coded)))
            };
            plot = plot
                .with(Series::dashed(format!("N = {rounds}"), curve(false)).colour(rounds - 1))
                .with(
                    Series::line(format!("N = {rounds} with RS"), curve(true)).colour(rounds - 1),
                );
        }
        let mut table = Table::new(&["code", "SNR (dB)", "closed form", "bit-true model", "bits"]);
        // Colours of their own, since points have no dashes to tell them apart.
        let measured = [("without RS", &self.without_rs), ("with RS", &self.with_rs)];
        for (colour, (name, curve)) in (self.by_rounds.len()..).zip(measured) {
            for point in &curve.points {
                let theory = format!("{:.2e}", point.ber_theory.unwrap_or(f64::NAN));
                table.row(&[&name, &point.strength(), &theory, &point.ber_text(), &point.bits]);
            }
            let points = curve.points.iter().filter(|point| point.bit_errors > 0).map(|point| {
                let interval = Some([point.ber_low, point.ber_high]);
                Point { x: point.strength(), y: point.ber, interval, is_upper_bound: false }
            });
            plot = plot.with(Series::marked(format!("model, {name}"), points).colour(colour));
        }
        report
            .section(format!("Bit error ratio, simulated for N = {built}"))
            .table("ber", table)
            .plot("ber", plot);
    }

    fn add_noise(&self, report: &mut Report) {
        let (mut table, coding) =
            (Table::new(&["feedback noise", "output SNR (dB)"]), self.settings.coding());
        let output = |rounds, noise| {
            Coding { rounds, noise, ..coding }.tune(self.settings.snr_db).output_snr_db
        };
        for noise in FEEDBACK_NOISES {
            table.row(&[&noise, &two(output(coding.rounds, noise))]);
        }
        let x = Axis::log("Feedback noise over forward noise");
        let mut plot = Plot::new("Noisy feedback", x, Axis::linear("Output SNR (dB)"));
        for rounds in 1..=self.by_rounds.len() {
            let noises = (-60..=10).map(|tenths| libm::exp10(f64::from(tenths) / 10.0));
            plot = plot.with(Series::line(
                format!("N = {rounds}"),
                noises.map(|it| (it, output(rounds, it))),
            ));
        }
        report.section("Noisy feedback").table("noise", table).plot("noise", plot).text(
            "The feedback noise is a multiple of the forward noise's variance. The paper calls it an \
             absolute variance, but its formulas agree with a simulation only if it is relative.",
        );
    }

    fn add_latency(&self, report: &mut Report) {
        let mut table =
            Table::new(&["fibre (km)", "light (us)", "whole link (us)", "buffer (words)"]);
        for it in &self.distances {
            table.row(&[
                &it.fiber_km,
                &two(it.light_us),
                &two(it.latency_us),
                &it.round_trip_words,
            ]);
        }
        let series = |name, time: fn(&Distance) -> f64| {
            Series::marked(name, self.distances.iter().map(|it| (it.fiber_km, time(it))))
        };
        let plot =
            Plot::new("Latency of the link", Axis::log("Fibre (km)"), Axis::log("Latency (us)"))
                .with(series("whole link", |it| it.latency_us))
                .with(series("light alone", |it| it.light_us));
        report.section("Latency against distance").table("latency", table).plot("latency", plot).text(
            "These are the planned latencies of the `feedback` preset, RS included; `cosim` counts them. The \
             paper gives about 10 us a km for each round trip.",
        );
    }
}
