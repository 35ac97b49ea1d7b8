//! The plots of the recorded signals.

use super::equalized_eye::{COLUMNS, REACH, ROWS};
use super::{LEVEL_BINS, LEVEL_REACH, Signals};
use crate::links::pam::Receiver;
use crate::report::{Axis, Plot, Report, Series, Table};

/// As many as there are colours.
const MOST_TAPS_SHOWN: usize = 8;

impl Signals {
    /// Adds a section of signals and one of latency. A figure that has no data is left out.
    pub fn add_to(&self, report: &mut Report) {
        report.section("Signals in the receiver");
        if !self.eye.is_of_payload {
            report.text(
                "The receiver delivered no payload, so there is no histogram of levels, and the \
                 eye shows the last symbols that came in, at a phase that may not be the best.",
            );
        }
        report.plot("eye", self.eye_plot());
        if self.eye.is_of_payload {
            report.plot("equalized-eye", self.equalized_eye_plot());
            report.plot("levels", self.level_plot());
        }
        report.plot("spectrum", self.spectrum_plot());
        let of_equalizer = [
            ("final-taps", self.final_tap_plot()),
            ("taps", self.tap_plot()),
            ("mse", self.error_plot()),
        ];
        for (name, plot) in of_equalizer {
            if let Some(plot) = plot {
                report.plot(name, plot);
            }
        }
        add_latency(report, &self.receiver);
    }

    fn eye_plot(&self) -> Plot {
        let x = Axis::linear("Time from the sampling instant (symbols)").range(-1.0, 1.0);
        Plot::new("Eye after the matched filter", x, Axis::linear("Amplitude (ADC full scale)"))
            .with(Series::traces("", self.eye.points()))
    }

    fn level_plot(&self) -> Plot {
        let total = self.levels.iter().sum::<u64>() as f64;
        let centre = |bin: usize| LEVEL_REACH * ((2 * bin + 1) as f64 / LEVEL_BINS as f64 - 1.0);
        let share = |(bin, &count): (usize, &u64)| (centre(bin), 100.0 * count as f64 / total);
        let bins: Vec<(f64, f64)> = self.levels.iter().enumerate().map(share).collect();
        let top = bins.iter().map(|bin| bin.1).fold(0.0, f64::max);
        let reach =
            bins.iter().filter(|bin| bin.1 > 0.0).map(|bin| bin.0.abs()).fold(1.5, f64::max);
        let x = Axis::linear("Amplitude (outer level)").range(-reach, reach);
        let plot =
            Plot::new("Levels after the equaliser", x, Axis::linear("Share of the payload (%)"))
                .with(Series::histogram("payload", bins));
        // A NaN point separates one line from the next.
        let line = |at| [(at, 0.0), (at, top), (at, f64::NAN)];
        plot.with(Series::dashed(
            "thresholds",
            self.receiver.equalizer.pam.thresholds().flat_map(line),
        ))
    }

    fn spectrum_plot(&self) -> Plot {
        let rate = self.receiver.adc().samples_per_symbol.to_f64();
        let in_decibels = |(frequency, power)| (frequency, 10.0 * libm::log10(power));
        let x = Axis::linear("Frequency (symbol rates)").range(0.0, rate / 2.0);
        Plot::new("Spectrum at the ADC", x, Axis::linear("Power density (dBFS per symbol rate)"))
            .with(Series::line("", self.spectrum.density(rate).into_iter().map(in_decibels)))
    }

    fn equalized_eye_plot(&self) -> Plot {
        let (counts, size) =
            (self.equalized_eye.counts(), (1.0 / COLUMNS as f64, 2.0 * REACH / ROWS as f64));
        // One symbol's cells repeat, to show a crossing on either side.
        let cells = (0..=2 * COLUMNS).flat_map(|column| {
            let time = column as f64 * size.0 - 1.0;
            let centre = move |row: u32| (time, (f64::from(row) + 0.5) * size.1 - REACH);
            (0..).map(centre).zip(counts[(column + COLUMNS / 2) % COLUMNS])
        });
        let x = Axis::linear("Time from the sampling instant (symbols)").range(-1.0, 1.0);
        let y = Axis::linear("Amplitude (outer level)").range(-REACH, REACH);
        Plot::new("Density of the eye after the equaliser", x, y).with(Series::density(size, cells))
    }

    fn final_tap_plot(&self) -> Option<Plot> {
        let (weights, block) = (self.coefficients.as_ref()?, &self.receiver.equalizer);
        let delay =
            |tap: usize| (block.delay(tap) as f64 - block.cursor as f64) / block.spacing as f64;
        let forward = (0..).map(delay).zip(weights.taps.iter().copied());
        let feedback = (1..).map(f64::from).zip(weights.feedback.iter().copied());
        let x = Axis::linear("Delay from the cursor (symbols)");
        let plot = Plot::new("Final taps", x, Axis::linear("Weight"))
            .with(Series::stems("feed-forward", forward));
        Some(if weights.feedback.is_empty() {
            plot
        } else {
            plot.with(Series::stems("feedback", feedback))
        })
    }

    /// The axis of both plots of convergence, if the equaliser ever trained.
    fn training_axis(&self) -> Option<Axis> {
        let label = match self.convergence.runs {
            1 => "Symbols since training began".to_owned(),
            runs => format!("Symbols since training began, over {runs} passes"),
        };
        Some(Axis::linear(label).range(0.0, self.convergence.records.last()?.symbols as f64))
    }

    fn tap_plot(&self) -> Option<Plot> {
        let records = &self.convergence.records;
        let last = &records.last()?.taps;
        let mut shown: Vec<usize> = (0..last.len()).collect();
        shown.sort_by(|&a, &b| last[b].abs().total_cmp(&last[a].abs()));
        shown.truncate(MOST_TAPS_SHOWN);
        shown.sort_unstable();
        let title = match shown.len() < last.len() {
            true => format!("Convergence of the {} largest of {} taps", shown.len(), last.len()),
            false => "Convergence of the taps".to_owned(),
        };
        let course = |tap: usize| {
            let cursor = if tap == self.receiver.equalizer.main_tap() { " (cursor)" } else { "" };
            let points = records.iter().map(|record| (record.symbols as f64, record.taps[tap]));
            Series::line(format!("tap {tap}{cursor}"), points)
        };
        let plot = Plot::new(title, self.training_axis()?, Axis::linear("Weight"));
        Some(shown.into_iter().map(course).fold(plot, Plot::with))
    }

    fn error_plot(&self) -> Option<Plot> {
        let power = self.receiver.equalizer.pam.power();
        let errors = self.convergence.smoothed_errors().into_iter();
        let points =
            errors.map(|(symbols, error)| (symbols as f64, 10.0 * libm::log10(error / power)));
        let y = Axis::linear("MSE over the symbols' power (dB)");
        Some(
            Plot::new("Convergence of the error", self.training_axis()?, y)
                .with(Series::line("", points)),
        )
    }
}

/// The clocks of each stage between a sample and its bits.
pub(super) fn stages(receiver: &Receiver) -> Vec<(&'static str, u32)> {
    let ages = receiver.timeline();
    // Timing recovery adds the interpolator, and the clocks in which the core waits for a word.
    let untracked = receiver.look_ahead_words() + ages.resampler.output + ages.demapper.output
        - ages.downsampler.input;
    let stages = [
        ("look-ahead", receiver.look_ahead_words()),
        ("resampler", ages.resampler.output),
        ("timing recovery", receiver.line_latency() - untracked),
        ("down-sampler", ages.downsampler.latency()),
        ("equaliser", ages.equalizer.latency()),
        ("de-mapper", ages.demapper.latency()),
        ("RS decoder", receiver.latency() - receiver.line_latency()),
    ];
    stages.into_iter().filter(|&(_, clocks)| clocks > 0).collect()
}

fn add_latency(report: &mut Report, receiver: &Receiver) {
    let counter = ("error counter", receiver.counter_latency() - receiver.latency());
    let (mut table, mut total) = (Table::new(&["stage", "clocks", "since the sample"]), 0);
    let (mut rows, mut waits, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
    for (stage, clocks) in stages(receiver).into_iter().chain([counter]) {
        rows.push(stage);
        waits.push(f64::from(total));
        lengths.push(f64::from(clocks));
        total += clocks;
        table.row(&[&stage, &clocks, &total]);
    }
    let title = format!("{} clocks to the bits, {total} to the error counter", receiver.latency());
    let stacks = [("stages before", waits), ("this stage", lengths)];
    let plot = Plot::bars(title, Axis::linear("Clocks since the sample"), &rows, &stacks);
    report.section("Latency by stage").plot("stages", plot).table("stages", table);
}
