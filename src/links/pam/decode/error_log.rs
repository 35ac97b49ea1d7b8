//! Where a decoding's errors lie: in time, by frame, in bursts, and in the codewords of a code.

use std::ops::Range;

use serde::Serialize;

use crate::report::{Axis, BerCurve, BerPoint, Plot, Report, Series, Table, ber_plot};
use crate::stats::Tally;
use crate::stats::error_bursts::{BurstCounter, ErrorBursts};
use crate::stats::error_timeline::{Interval, Timeline};
use crate::stats::post_fec::{CODES, Corrector, PostFec};

/// More frames than this are in their file alone.
const MOST_FRAMES_SHOWN: usize = 20;

/// Takes errors in order, by the index of their symbol among those that are scored.
#[derive(Clone, Debug)]
pub struct ErrorLog {
    /// The bits in a symbol.
    width: u32,
    pub bursts: BurstCounter,
    timeline: Timeline,
    correctors: [Corrector; 2],
    frames: Vec<Interval>,
    /// Of the present frame: its first symbol, its wrong bits and its lost symbols.
    frame: [u64; 3],
}

/// The JSON keys. Each is `None` if the errors are unknown.
#[derive(Default, Serialize)]
pub struct ErrorAnalysis {
    error_bursts: Option<ErrorBursts>,
    post_fec: Option<Vec<PostFec>>,
    errors_by_time: Option<Vec<Interval>>,
    errors_by_frame: Option<Vec<Interval>>,
    #[serde(skip)]
    width: u32,
}

impl ErrorLog {
    pub fn new(width: u32) -> Self {
        let (bursts, timeline, frames, frame) = Default::default();
        Self { width, bursts, timeline, correctors: CODES.map(Corrector::new), frames, frame }
    }

    /// The symbol at `index` has the `wrong` bits, of which the highest comes first on the line.
    pub fn add(&mut self, index: u64, wrong: u8) {
        self.bursts.add(index);
        self.timeline.add(index, wrong.count_ones().into());
        self.frame[1] += u64::from(wrong.count_ones());
        for bit in (0..self.width).filter(|bit| (wrong >> (self.width - 1 - bit)) & 1 == 1) {
            let at = index * u64::from(self.width) + u64::from(bit);
            self.correctors.iter_mut().for_each(|corrector| corrector.add(at));
        }
    }

    pub fn lose(&mut self, symbols: Range<u64>) {
        let [start, end] = [symbols.start, symbols.end].map(|at| at * u64::from(self.width));
        self.correctors.iter_mut().for_each(|corrector| corrector.lose(start..end));
        self.frame[2] += symbols.end - symbols.start;
        self.timeline.lose(symbols);
    }

    /// Ends a frame before the symbol `end`. One without a symbol is left out.
    pub fn end_frame(&mut self, end: u64) {
        let [first, wrong_bits, lost] = std::mem::replace(&mut self.frame, [end, 0, 0]);
        self.frames
            .extend((first < end).then(|| Interval::new(first..end, self.width, wrong_bits, lost)));
        self.bursts.interrupt();
    }

    /// The errors against time, in so many `symbols`.
    pub fn intervals(&self, symbols: u64) -> Vec<Interval> {
        self.timeline.intervals(symbols, self.width)
    }

    /// The results for so many `symbols`. Those that a design's own code has already corrected
    /// say nothing of another code.
    pub fn analysis(&self, symbols: u64, is_corrected: bool) -> ErrorAnalysis {
        let summary = |corrector: Corrector| corrector.summary(symbols * u64::from(self.width));
        ErrorAnalysis {
            error_bursts: Some(self.bursts.summary()),
            post_fec: (!is_corrected).then(|| self.correctors.map(summary).into()),
            errors_by_time: Some(self.intervals(symbols)),
            errors_by_frame: (!self.frames.is_empty()).then(|| self.frames.clone()),
            width: self.width,
        }
    }
}

impl ErrorAnalysis {
    /// Adds a section, if the errors are known. Without any, it holds only the plot.
    pub fn add_to(&self, report: &mut Report) {
        let (Some(bursts), Some(intervals)) = (&self.error_bursts, &self.errors_by_time) else {
            return;
        };
        let point = |interval: &Interval| {
            let (low, high) =
                Tally::of_trial(0, 0, interval.bits, 0, interval.bit_errors).interval();
            let x = (interval.first_symbol + interval.bits / u64::from(2 * self.width)) as f64;
            BerPoint { x, ber: interval.ber(), low, high }
        };
        let points = intervals.iter().map(point).collect();
        let curve = BerCurve { name: String::new(), points, theory: Vec::new() };
        report
            .section("Errors")
            .plot("errors", ber_plot("Errors against time", "Scored symbols", &[curve]));

        let has_errors = intervals.iter().any(|interval| interval.bit_errors > 0);
        if bursts.count > 0 {
            report.text(format!(
                "Error bursts, or runs of wrong symbols: {}, of mean length {:.2} and at most {}.",
                bursts.count, bursts.mean_length, bursts.longest
            ));
            report.plot("bursts", burst_plot(bursts));
        }
        let codes = self.post_fec.as_deref().map(|codes| ("post-fec", post_fec_table(codes)));
        let frames = self.errors_by_frame.as_deref().map(|frames| ("frames", frame_table(frames)));
        for (name, table) in codes.into_iter().chain(frames) {
            match has_errors && table.rows.len() <= MOST_FRAMES_SHOWN {
                true => report.table(name, table),
                false => report.attach(&format!("{name}.csv"), table.csv()),
            };
        }
    }
}

fn burst_plot(bursts: &ErrorBursts) -> Plot {
    let bins = bursts.histogram.iter().map(|bin| (bin.length as f64, bin.count as f64));
    let x = Axis::linear("Length (symbols)").range(0.0, (bursts.longest + 1).max(6) as f64);
    let y = Axis::log("Bursts").range(0.5, (2 * bursts.count).max(10) as f64);
    Plot::new("Error bursts", x, y).with(Series::stems("", bins))
}

fn post_fec_table(codes: &[PostFec]) -> Table {
    let mut table = Table::new(&["after", "codewords", "failed", "bit errors", "BER"]);
    for PostFec { code, codewords, failed_codewords, bit_errors, ber, .. } in codes {
        let ber = ber.map_or("-".to_owned(), |ber| format!("{ber:.2e}"));
        table.row(&[code, codewords, failed_codewords, bit_errors, &ber]);
    }
    table
}

fn frame_table(frames: &[Interval]) -> Table {
    let mut table = Table::new(&["frame", "bits", "bit errors", "bits lost", "BER"]);
    for (number, frame) in (1..).zip(frames) {
        let ber = format!("{:.2e}", frame.ber());
        table.row(&[&number, &frame.bits, &frame.bit_errors, &frame.bits_lost, &ber]);
    }
    table
}
