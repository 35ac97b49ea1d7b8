//! What each detector gains on a band-limited link, and what it costs in area and in latency.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::error::{ErrorKind, Result};
use crate::flow::ber::{Curve, FEC_LIMIT, decibels};
use crate::keys::{Invalid, settings, within};
use crate::links::pam::{PamDesign, cosim};
use crate::report::{Axis, Plot, Report, Series, Table};
use crate::tools::Simulator;
use crate::tools::synthesis::xilinx::{self, Mapping};
use crate::tools::synthesis::{self, Area};

const NAMES: [&str; 3] = ["linear", "DFE", "MLSE"];
const MOST_BANDWIDTHS: usize = 32;
/// The SNRs that are searched, in dB, and the step between them.
const SNR_RANGE_DB: [f64; 2] = [8.0, 40.0];
const SNR_STEP_DB: f64 = 0.5;

/// The study's `--set` keys.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    /// The 3 dB corners, as fractions of the symbol rate.
    bandwidths: Vec<f64>,
    levels: usize,
    lanes: usize,
    taps: usize,
    /// The DFE's taps, and the trellis's memory.
    memory: usize,
    /// Whether to count the latency and to map the Verilog, which takes minutes.
    hardware: bool,
    symbols: u64,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            bandwidths: vec![0.5, 0.4, 0.33, 0.28, 0.24, 0.2],
            levels: 4,
            lanes: 8,
            taps: 16,
            memory: 1,
            hardware: true,
            symbols: 1_000_000,
            seed: 1,
        }
    }
}

impl Settings {
    fn check(&self) -> Result<(), Invalid> {
        if !(1..=MOST_BANDWIDTHS).contains(&self.bandwidths.len()) {
            let problem = format!("the list has {}", self.bandwidths.len());
            return Err(Invalid::new(
                "bandwidths",
                problem,
                format!("give 1 to {MOST_BANDWIDTHS}"),
            ));
        }
        self.bandwidths.iter().try_for_each(|&it| within("bandwidths", it, 0.1..=2.0))?;
        within("memory", self.memory, 1..=if self.levels == 2 { 4 } else { 2 })?;
        within("symbols", self.symbols, 1..=Effort::MOST_SYMBOLS)
    }

    /// `vc707` with the detector of this `name`, behind a low-pass if it has a `bandwidth`.
    fn design(&self, name: &str, bandwidth: Option<f64>) -> Result<PamDesign> {
        let Self { levels, lanes, taps, memory, .. } = self;
        let mut keys = format!("levels={levels} lanes={lanes} equalizer.taps={taps}");
        keys += &match name {
            "DFE" => format!(" equalizer.feedback_taps={memory}"),
            "MLSE" => format!(" detector=mlse mlse.memory={memory}"),
            _ => String::new(),
        };
        let load = |keys: &str| PamDesign::load("vc707", &Vec::from_iter(keys.split(' ')));
        let Some(bandwidth) = bandwidth else { return load(&keys) };
        let corner_ghz = bandwidth * load(&keys)?.line().symbol_rate_hz / 1e9;
        load(&format!("{keys} channel.receiver.bandwidth_ghz={corner_ghz}"))
    }
}

#[derive(Clone, Debug, Serialize)]
struct Detector {
    name: &'static str,
    /// For each bandwidth, the SNR at the FEC limit; nothing if it is not reached.
    required_snr_db: Vec<Option<f64>>,
    /// Of the whole receiver; nothing if the tool for it was not run.
    latency_cycles: Option<u32>,
    luts: Option<usize>,
    flip_flops: Option<usize>,
    dsps: Option<usize>,
    logic_delay_ns: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    settings: Settings,
    detectors: Vec<Detector>,
    /// Why the latency or the area is missing, where it was asked for.
    not_measured: Vec<String>,
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let settings = draft.spec.clone();
    settings.check().map_err(|invalid| draft.locate(invalid))?;
    let effort = Effort { seed: settings.seed, ..Effort::of(settings.symbols) };
    let designs: Vec<PamDesign> =
        NAMES.iter().map(|name| settings.design(name, None)).collect::<Result<_>>()?;

    // The largest design comes last, and its mapping takes as long as the others together.
    let measure = |design| settings.hardware.then(|| (latency(design), area(design)));
    let mut costs: Vec<_> = designs.par_iter().rev().map(measure).collect();
    let mut study = Study { settings: settings.clone(), detectors: vec![], not_measured: vec![] };
    for name in NAMES {
        let (latency, mapped) = costs.pop().flatten().unzip();
        let (latency_cycles, mapped) = (study.if_measured(latency)?, study.if_measured(mapped)?);
        let required =
            |&bandwidth: &f64| required_snr_db(&settings.design(name, Some(bandwidth))?, &effort);
        study.detectors.push(Detector {
            name,
            required_snr_db: settings.bandwidths.iter().map(required).collect::<Result<_>>()?,
            latency_cycles: latency_cycles.flatten(),
            luts: mapped.map(|(area, _)| area.luts),
            flip_flops: mapped.map(|(area, _)| area.flip_flops),
            dsps: mapped.map(|(area, _)| area.dsps),
            logic_delay_ns: mapped.map(|(_, delay)| delay),
        });
    }
    Ok(study)
}

/// Bisects for the two SNRs between which the BER falls through the FEC limit.
fn required_snr_db(design: &PamDesign, effort: &Effort) -> Result<Option<f64>> {
    let measure = |snrs: &[f64]| {
        Curve::measure(design, Engine::Model, snrs.iter().copied().map(Strength::SnrDb), effort)
    };
    let [mut low, mut high] = SNR_RANGE_DB;
    while high - low > SNR_STEP_DB {
        let middle = low.midpoint(high);
        *if measure(&[middle])?.points[0].ber < FEC_LIMIT { &mut high } else { &mut low } = middle;
    }
    Ok(measure(&[low, high])?.crossing(FEC_LIMIT))
}

fn latency(design: &PamDesign) -> Result<Option<u32>> {
    Ok(cosim::count_latency(design, Simulator::Verilator)?.map(|latency| latency.bits))
}

/// The receiver's area and its logic delay, as `synth` gives them.
fn area(design: &PamDesign) -> Result<(Area, f64)> {
    synthesis::check_version()?;
    let rtl = design.receiver_rtl()?;
    let mapped = xilinx::map(&rtl, &[], Mapping::suited_to(&rtl), false)?;
    Ok((mapped.area, mapped.critical_path.delay_ns))
}

impl Study {
    /// A tool's `result`, if it was run. One that is missing only leaves its columns empty.
    fn if_measured<T>(&mut self, result: Option<Result<T>>) -> Result<Option<T>> {
        match result.transpose() {
            Err(error) if error.kind() == ErrorKind::Input => {
                let reason = format!("{error}; {}", error.fix());
                if !self.not_measured.contains(&reason) {
                    self.not_measured.push(reason);
                }
                Ok(None)
            }
            result => result,
        }
    }

    pub fn report(&self) -> Report {
        let Settings { levels, lanes, taps, memory, symbols, ref bandwidths, .. } = self.settings;
        let title =
            format!("The SNR that each detector needs for PAM-{levels} at a BER of {FEC_LIMIT:e}");
        let mut report = Report::new("detectors", title, self);

        let mut table =
            Table::new(&["Bandwidth / symbol rate", "linear (dB)", "DFE (dB)", "MLSE (dB)"]);
        for (at, bandwidth) in bandwidths.iter().enumerate() {
            let snr = |detector: usize| decibels(self.detectors[detector].required_snr_db[at]);
            table.row(&[bandwidth, &snr(0), &snr(1), &snr(2)]);
        }
        let curve = |detector: &Detector| {
            let points = bandwidths.iter().zip(&detector.required_snr_db);
            Series::marked(detector.name, points.filter_map(|(&x, &snr)| Some((x, snr?))))
        };
        let (x, y) = (Axis::linear("Bandwidth (of the symbol rate)"), Axis::linear("SNR (dB)"));
        let title = format!("The SNR for a BER of {FEC_LIMIT:e}");
        let plot = self.detectors.iter().map(curve).fold(Plot::new(&title, x, y), Plot::with);
        report.table("detectors", table).plot("snr", plot).text(format!(
            "A dash: up to {} dB, no two SNRs with errors and with every frame delivered lie on \
             either side of that BER.",
            SNR_RANGE_DB[1]
        ));

        report.section("Latency and area of the whole receiver").table("costs", self.costs());
        report.list("Not measured:", &self.not_measured);
        report.section("Assumptions").text(format!(
            "The bit-true model of vc707 with {lanes} lanes and {taps} taps. The DFE has as many \
             taps as the trellis has symbols of memory: {memory}. Rectangular pulses pass a \
             second-order Butterworth low-pass, and white noise follows it. Each point has \
             {symbols} symbols. Latency is counted in a simulation of the Verilog, and area and \
             logic delay are Yosys's estimates for a Virtex-7."
        ));
        report
    }

    fn costs(&self) -> Table {
        fn cell(figure: Option<impl ToString>) -> String {
            figure.map_or("-".to_owned(), |figure| figure.to_string())
        }
        let mut table = Table::new(&[
            "Detector",
            "Clocks",
            "LUTs",
            "Flip-flops",
            "DSP48E1",
            "Logic delay (ns)",
        ]);
        for it in &self.detectors {
            let [luts, flip_flops, dsps] = [it.luts, it.flip_flops, it.dsps].map(cell);
            let delay = cell(it.logic_delay_ns.map(|delay| format!("{delay:.2}")));
            table.row(&[&it.name, &cell(it.latency_cycles), &luts, &flip_flops, &dsps, &delay]);
        }
        table
    }
}
