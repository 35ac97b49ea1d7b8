//! The latency of the thesis's two architectures by formula, beside ours as counted.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::design::Load;
use crate::error::{ErrorKind, Result};
use crate::keys::{Invalid, settings, within};
use crate::links::pam::{PamDesign, cosim};
use crate::numeric::ceil_log2;
use crate::report::{Axis, Plot, Report, Series, Table};
use crate::tools::Simulator;

/// The published receiver's latency to its error counter, as measured with its pipeline registers.
pub const PUBLISHED_MEASURED_CYCLES: u32 = 61;

const LANES_SWEPT: [usize; 6] = [1, 2, 4, 8, 16, 32];
const TAPS_SWEPT: [usize; 6] = [1, 2, 4, 8, 16, 32];

/// The study's `--set` keys. The defaults are the thesis's example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    lanes: usize,
    taps: usize,
    header: usize,
    frame: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { lanes: 8, taps: 4, header: 128, frame: 10_000 }
    }
}

impl Settings {
    fn check(&self) -> Result<(), Invalid> {
        within("lanes", self.lanes, 1..=256)?;
        within("taps", self.taps, 1..=256)?;
        within("header", self.header, 1..=1 << 20)?;
        within("frame", self.frame, 1..=1 << 30)
    }

    /// Each lane works through its own part of a stored frame.
    fn classical_cycles(&self) -> usize {
        let Self { lanes, taps, header, frame } = *self;
        9 + 3 * header
            + 3 * taps
            + ceil_log2(lanes) as usize
            + 3 * ((lanes - 1) * frame).div_ceil(lanes)
    }

    /// The lanes take consecutive symbols, and the data waits for the correlator.
    fn deep_parallel_cycles(&self) -> usize {
        let Self { lanes, taps, header, .. } = *self;
        12 + (ceil_log2(taps) + ceil_log2(lanes)) as usize
            + (lanes + header + 2 * taps - 3).div_ceil(lanes)
    }

    /// Our receiver with these lanes and taps. Its latency depends on neither header nor frame,
    /// so the simulation uses the shortest training.
    fn design(&self) -> Result<PamDesign> {
        let (lanes, taps) =
            (format!("lanes={}", self.lanes), format!("equalizer.taps={}", self.taps));
        PamDesign::load("vc707", &[&lanes, &taps, "frame.training=0"])
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Point {
    #[serde(flatten)]
    settings: Settings,
    classical_cycles: usize,
    deep_parallel_cycles: usize,
    /// Ours, counted in simulation; nothing without a simulator.
    latency_cycles: Option<u32>,
    counter_latency_cycles: Option<u32>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    chosen: Point,
    published_measured_cycles: u32,
    lanes_sweep: Vec<Point>,
    taps_sweep: Vec<Point>,
    /// Why our latency was not counted, if it was not.
    not_counted: Option<String>,
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let chosen = draft.spec;
    chosen.check().map_err(|invalid| draft.locate(invalid))?;

    // The formulas need no tool, so a missing simulator only leaves our columns empty.
    let (counted, not_counted) = match count(&chosen) {
        Ok(latency) => (latency, None),
        Err(error) if error.kind() == ErrorKind::Input => {
            (None, Some(format!("{error}; {}", error.fix())))
        }
        Err(error) => return Err(error),
    };
    let point = |settings: Settings| -> Result<Point> {
        let latency =
            if settings == chosen || not_counted.is_some() { counted } else { count(&settings)? };
        Ok(Point {
            settings,
            classical_cycles: settings.classical_cycles(),
            deep_parallel_cycles: settings.deep_parallel_cycles(),
            latency_cycles: latency.map(|latency| latency.bits),
            counter_latency_cycles: latency.map(|latency| latency.counter),
        })
    };
    // Each sweep varies the thesis's example, which keeps the simulations small.
    let example = Settings { header: chosen.header, frame: chosen.frame, ..Settings::default() };
    let sweep =
        |points: [Settings; 6]| points.into_par_iter().map(point).collect::<Result<Vec<_>>>();
    Ok(Study {
        chosen: point(chosen)?,
        published_measured_cycles: PUBLISHED_MEASURED_CYCLES,
        lanes_sweep: sweep(LANES_SWEPT.map(|lanes| Settings { lanes, ..example }))?,
        taps_sweep: sweep(TAPS_SWEPT.map(|taps| Settings { taps, ..example }))?,
        not_counted,
    })
}

fn count(settings: &Settings) -> Result<Option<cosim::Latency>> {
    // Icarus starts at once; only a large design repays Verilator's compilation.
    let simulator = if settings.lanes * settings.taps <= 256 {
        Simulator::Icarus
    } else {
        Simulator::Verilator
    };
    cosim::count_latency(&settings.design()?, simulator)
}

fn table(points: &[Point]) -> Table {
    let mut table = Table::new(&[
        "lanes",
        "taps",
        "classical",
        "deeply parallel",
        "ours to bits",
        "ours to counter",
    ]);
    let counted = |cycles: Option<u32>| cycles.map_or("-".to_owned(), |cycles| cycles.to_string());
    for point in points {
        table.row(&[
            &point.settings.lanes,
            &point.settings.taps,
            &point.classical_cycles,
            &point.deep_parallel_cycles,
            &counted(point.latency_cycles),
            &counted(point.counter_latency_cycles),
        ]);
    }
    table
}

fn plot(points: &[Point], varied_name: &str, varied: fn(&Settings) -> usize) -> Plot {
    let curve = |name, cycles: fn(&Point) -> Option<f64>| {
        let at = |point: &Point| Some((varied(&point.settings) as f64, cycles(point)?));
        Series::marked(name, points.iter().filter_map(at))
    };
    let title = format!("Latency against {}", varied_name.to_lowercase());
    Plot::new(title, Axis::log2(varied_name), Axis::log("Latency (clocks)"))
        .with(curve("classical, by formula", |point| Some(point.classical_cycles as f64)))
        .with(curve("deeply parallel, by formula", |point| Some(point.deep_parallel_cycles as f64)))
        .with(curve("ours to bits", |point| point.latency_cycles.map(f64::from)))
        .with(curve("ours to counter", |point| point.counter_latency_cycles.map(f64::from)))
}

impl Study {
    pub fn report(&self) -> Report {
        let Settings { header, frame, .. } = self.chosen.settings;
        let title =
            format!("Latency in clocks, for a header of {header} and a frame of {frame} symbols");
        let ours = match &self.not_counted {
            Some(reason) => format!("Ours was not counted: {reason}."),
            None => "Ours is counted in a simulation of the Verilog, registers included.".into(),
        };
        let mut report = Report::new("latency", title, self);
        report
            .table("latency", table(std::slice::from_ref(&self.chosen)))
            .text(format!(
                "The published formulas leave pipeline registers out. With them, the published \
                 receiver (8 lanes, 4 taps) measured {PUBLISHED_MEASURED_CYCLES} clocks to its \
                 counter. {ours}"
            ))
            .plot("lanes", plot(&self.lanes_sweep, "Lanes", |settings| settings.lanes))
            .plot("taps", plot(&self.taps_sweep, "Taps", |settings| settings.taps))
            .section("Against lanes")
            .table("lanes", table(&self.lanes_sweep))
            .section("Against taps")
            .table("taps", table(&self.taps_sweep));
        report
    }
}
