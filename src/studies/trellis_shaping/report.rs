use super::{PUBLISHED_SPANS, Pair, SUBCARRIERS, Signal, Study, distance_km};
use crate::report::{Axis, Plot, Report, Series, Table};

const DISTANCE: &str = "Distance (km)";

impl Signal {
    fn name(&self) -> String {
        if self.window == 0 { "unshaped".to_owned() } else { format!("window {}", self.window) }
    }
}

/// Figures after each span, from the `first`.
fn by_distance(first: usize, figures: impl IntoIterator<Item = f64>) -> Vec<(f64, f64)> {
    (first..).map(distance_km).zip(figures).collect()
}

fn listed(windows: &[usize]) -> String {
    windows.iter().map(usize::to_string).collect::<Vec<_>>().join(", ")
}

impl Study {
    pub fn report(&self) -> Report {
        let (window, distance) = (self.plan.window, self.distance_km);
        let (Pair { unshaped, shaped }, [low, high]) = (self.best, self.q_gain_interval_db);
        let mut report = Report::new("trellis-shaping", "Trellis shaping of coherent OFDM", self);
        report.text(format!(
            "Window {window} takes the mean PAPR at the transmitter from {:.2} to {:.2} dB. After \
             {distance} km it gains {:.2} dB of Q (95% interval {low:.2} to {high:.2}), and moves \
             the best launch power from {:.1} to {:.1} dBm. Published, for window 16 at 800 km: \
             0.93 dB, and from -6 to -4 dBm.",
            self.papr_db.unshaped,
            self.papr_db.shaped,
            self.q_gain_db,
            unshaped.power_dbm,
            shaped.power_dbm,
        ));
        report.text(format!(
            "The windows from the lowest mean PAPR: {} at 0 km, and {} at 1,600 km. Published: 256 \
             is the lowest at 0 km, and 8 at 1,600 km.",
            listed(&self.order_at_0_km),
            listed(&self.order_at_1600_km),
        ));
        report.table("windows", self.table());
        self.add_envelopes(report.section("The envelope"));
        self.add_quality(report.section("Q"));
        report.section("The work").plot("multiplies", self.work());
        report
    }

    fn most_multiplies(&self) -> f64 {
        self.windows.iter().map(|signal| signal.multiplies).max().unwrap_or(1) as f64
    }

    fn table(&self) -> Table {
        let mut table = Table::new(&[
            "signal",
            "PAPR at 0 km (dB)",
            "at 1,600 km",
            "best Q (dB)",
            "gain",
            "95% interval",
            "multiplies",
            "saved",
        ]);
        for signal in &self.windows {
            let [low, high] = signal.q_gain_interval_db;
            table.row(&[
                &signal.name(),
                &format!("{:.2}", signal.papr_db[0]),
                &format!("{:.2}", signal.papr_db[PUBLISHED_SPANS]),
                &format!("{:.2}", signal.best[self.plan.spans - 1].q_db),
                &format!("{:.2}", signal.q_gain_db),
                &format!("{low:.2} to {high:.2}"),
                &signal.multiplies,
                &format!(
                    "{:.1}%",
                    100.0 - 100.0 * signal.multiplies as f64 / self.most_multiplies()
                ),
            ]);
        }
        table
    }

    fn plot(
        &self,
        title: &str,
        x: &str,
        y: Axis,
        points: impl Fn(&Signal) -> Vec<(f64, f64)>,
    ) -> Plot {
        let lines = self.windows.iter().map(|signal| Series::line(signal.name(), points(signal)));
        lines.fold(Plot::new(title, Axis::linear(x), y), Plot::with)
    }

    fn add_envelopes(&self, report: &mut Report) {
        let distribution = |signal: &Signal| {
            let count = signal.paprs_db.len();
            let ranks = std::iter::successors(Some(count), |rank| Some(rank * 9 / 10));
            let ranks = ranks.take_while(|&rank| rank > 0);
            ranks.map(|rank| (signal.paprs_db[rank - 1], rank as f64 / count as f64)).collect()
        };
        let share = Axis::log("Share of symbols at or above it");
        report.plot("papr", self.plot("PAPR at the transmitter", "PAPR (dB)", share, distribution));
        let papr = |signal: &Signal| by_distance(0, signal.papr_db.clone());
        let plot =
            self.plot("Mean PAPR under dispersion", DISTANCE, Axis::linear("PAPR (dB)"), papr);
        report.plot("papr-distance", plot);
        let variance = |signal: &Signal| by_distance(0, signal.power_variance.clone());
        let axis = Axis::linear("Variance over the squared mean");
        report.plot("variance", self.plot("The power's variance", DISTANCE, axis, variance));
    }

    fn add_quality(&self, report: &mut Report) {
        let (q, plan) = (|| Axis::linear("Q (dB)"), &self.plan);
        report.text(format!(
            "Each Q is from the error of {} symbols in each polarisation, with {} steps in a span.",
            plan.symbols, plan.steps
        ));
        let by_power =
            |signal: &Signal| plan.powers_dbm.iter().copied().zip(signal.q_db.clone()).collect();
        let title = format!("Q after {} km", self.distance_km);
        report.plot("q-power", self.plot(&title, "Launch power (dBm)", q(), by_power));
        let best = |signal: &Signal| by_distance(1, signal.best.iter().map(|best| best.q_db));
        report.plot("q-distance", self.plot("Q at the best launch power", DISTANCE, q(), best));
        let gain = |signal: &Signal| {
            let pairs = signal.best.iter().zip(&self.windows[0].best);
            by_distance(1, pairs.map(|(shaped, unshaped)| shaped.q_db - unshaped.q_db))
        };
        report.plot(
            "q-gain",
            self.plot("What shaping gains", DISTANCE, Axis::linear("Gain of Q (dB)"), gain),
        );
    }

    fn work(&self) -> Plot {
        let shaped = || self.windows[1..].iter().map(|it| (it.window as f64, it.multiplies as f64));
        let formula = |(window, _): (f64, f64)| {
            (window, self.most_multiplies() * (1.0 - (1.0 - window / SUBCARRIERS as f64).powi(2)))
        };
        Plot::new(
            "Multiplies for a symbol",
            Axis::log2("Window"),
            Axis::linear("Complex multiplies"),
        )
        .with(Series::marked("counted", shaped()))
        .with(Series::dashed("saving (1 - window / 256)^2", shaped().map(formula)))
    }
}
