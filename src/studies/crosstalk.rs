//! Four ways to send PAM-4 through a narrow optical filter between two neighbouring channels.

use serde::{Deserialize, Serialize};

use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::error::Result;
use crate::flow::ber::{Curve, FEC_LIMIT, decibels};
use crate::keys::{Invalid, settings, within};
use crate::links::pam::PamDesign;
use crate::report::{Report, Table, ber_plot};

/// The keys of `owc-20g` that every case changes.
const COMMON: [&str; 6] = [
    "shaper.samples_per_symbol=2",
    "adc.samples_per_symbol=4",
    "channel.modulator.kind=mach_zehnder",
    "channel.optical_filter.isolation_db=27",
    "channel.receiver.bandwidth_ghz=10",
    "channel.photodiode={responsivity: 0.8, thermal_noise_pa: 20}",
];
const UNSHAPED: &str = "pulse=rectangular";
const SHAPED: &str = "pulse=nyquist";
const ANALOG: &str = "channel.dac={bandwidth_ghz: 5.5, order: 7}";
const SAME: &str = "channel.neighbors={count: 2, polarization: same}";
const ORTHOGONAL: &str = "channel.neighbors={count: 2, polarization: orthogonal}";

/// Each case's name and keys. Those with neighbours come first, from the thesis's best to worst.
const CASES: [(&str, &[&str]); 7] = [
    ("shaped, orthogonal", &[SHAPED, ORTHOGONAL]),
    ("shaped", &[SHAPED, SAME]),
    ("unshaped, orthogonal", &[UNSHAPED, ORTHOGONAL]),
    ("analog filter", &[UNSHAPED, ANALOG, SAME]),
    ("unshaped", &[UNSHAPED, SAME]),
    ("shaped, alone", &[SHAPED]),
    ("unshaped, alone", &[UNSHAPED]),
];
const RANKED: usize = 5;

/// Received powers in dBm.
const WEAKEST: f64 = -16.0;
const STRONGEST: f64 = 0.0;

/// Our figure agrees with a published one within so many dB, or within this factor of BER.
const AGREEMENT_DB: f64 = 0.3;
const AGREEMENT_FACTOR: f64 = 3.0;

/// The study's `--set` keys.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    bandwidth_ghz: f64,
    spacing_ghz: f64,
    offset_ghz: f64,
    rolloff: f64,
    /// Peak-to-peak drive in V-pi, for rectangular pulses and for the shaper's full scale.
    drive: f64,
    shaped_drive: f64,
    taps: usize,
    points: usize,
    symbols: u64,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            bandwidth_ghz: 6.0,
            spacing_ghz: 12.5,
            offset_ghz: 0.0,
            rolloff: 0.1,
            drive: 0.4,
            shaped_drive: 0.4,
            taps: 15,
            points: 9,
            symbols: 280_000,
            seed: 1,
        }
    }
}

impl Settings {
    fn check(&self) -> Result<(), Invalid> {
        within("bandwidth_ghz", self.bandwidth_ghz, 1.0..=100.0)?;
        within("spacing_ghz", self.spacing_ghz, 1.0..=100.0)?;
        within("offset_ghz", self.offset_ghz, -10.0..=10.0)?;
        within("rolloff", self.rolloff, 0.0..=1.0)?;
        within("drive", self.drive, 0.01..=1.0)?;
        within("shaped_drive", self.shaped_drive, 0.01..=2.0)?;
        within("taps", self.taps, 1..=256)?;
        within("points", self.points, 2..=100)?;
        within("symbols", self.symbols, 1..=Effort::MOST_SYMBOLS)
    }

    fn design(&self, keys: &[&str]) -> Result<PamDesign> {
        let drive = if keys.contains(&SHAPED) { self.shaped_drive } else { self.drive };
        let chosen = [
            format!("channel.optical_filter.bandwidth_ghz={}", self.bandwidth_ghz),
            format!("channel.optical_filter.offset_ghz={}", self.offset_ghz),
            format!("channel.neighbors.spacing_ghz={}", self.spacing_ghz),
            format!("channel.modulator.drive={drive}"),
            format!("shaper.rolloff={}", self.rolloff),
            format!("equalizer.taps={}", self.taps),
        ];
        PamDesign::load(
            "owc-20g",
            &[&COMMON, keys, &chosen.each_ref().map(String::as_str)].concat(),
        )
    }
}

#[derive(Clone, Debug, Serialize)]
struct Case {
    name: &'static str,
    /// The power at the FEC limit, if the curve crosses it.
    sensitivity_dbm: Option<f64>,
    /// The BER at the highest power; without errors, its upper confidence bound.
    strongest_ber: f64,
    #[serde(flatten)]
    curve: Curve,
}

impl Case {
    fn new(name: &'static str, curve: Curve) -> Self {
        let last = curve.points.last().expect("a sweep has two points or more");
        let strongest_ber = if last.bit_errors == 0 { last.ber_high } else { last.ber };
        Self { name, sensitivity_dbm: curve.crossing(FEC_LIMIT), strongest_ber, curve }
    }

    fn strongest_text(&self) -> String {
        self.curve.points.last().map(|point| point.ber_text()).unwrap_or_default()
    }

    /// Lower is better: the sensitivity, and for curves without one, the BER that they end at.
    fn merit(&self) -> (f64, f64) {
        (self.sensitivity_dbm.unwrap_or(f64::INFINITY), self.strongest_ber)
    }
}

#[derive(Clone, Debug, Serialize)]
struct Finding {
    what: &'static str,
    published: String,
    ours: String,
    /// Nothing if a curve that it rests on does not cross the FEC limit.
    agrees: Option<bool>,
}

impl Finding {
    fn gain(what: &'static str, published: f64, better: &Case, worse: &Case) -> Self {
        let ours = worse.sensitivity_dbm.zip(better.sensitivity_dbm).map(|(a, b)| a - b);
        let agrees = ours.map(|ours| (ours - published).abs() <= AGREEMENT_DB);
        Self { what, published: published.to_string(), ours: decibels(ours), agrees }
    }

    fn floor(what: &'static str, published: f64, case: &Case) -> Self {
        let agrees = (case.strongest_ber / published).ln().abs() <= AGREEMENT_FACTOR.ln();
        let (published, ours) = (format!("{published:e}"), case.strongest_text());
        Self { what, published, ours, agrees: Some(agrees) }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    settings: Settings,
    /// The cases with neighbours, best first.
    ranking: Vec<&'static str>,
    published_ranking: Vec<&'static str>,
    findings: Vec<Finding>,
    /// The `shaped_drive` at which both signals have the same RMS at the modulator.
    equal_rms_drive: f64,
    cases: [Case; CASES.len()],
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let settings = draft.spec;
    settings.check().map_err(|invalid| draft.locate(invalid))?;
    let effort = Effort { seed: settings.seed, ..Effort::of(settings.symbols) };
    let power = |index: usize| {
        let dbm = WEAKEST + (STRONGEST - WEAKEST) * index as f64 / (settings.points - 1) as f64;
        Strength::PowerDbm((dbm * 100.0).round() / 100.0)
    };
    let mut cases = Vec::new();
    for (name, keys) in CASES {
        let powers = (0..settings.points).map(power);
        let curve = Curve::measure(&settings.design(keys)?, Engine::Model, powers, &effort)?;
        cases.push(Case::new(name, curve));
    }
    let cases: [Case; CASES.len()] = cases.try_into().expect("each case was measured");

    let mut ranked: Vec<&Case> = cases[..RANKED].iter().collect();
    let published_ranking = ranked.iter().map(|case| case.name).collect();
    // Start from the reverse order, so that a tie cannot pass for agreement with the thesis.
    ranked.reverse();
    ranked.sort_by(|a, b| a.merit().partial_cmp(&b.merit()).expect("each point has bits"));
    let ranking = ranked.iter().map(|case| case.name).collect();
    let equal_rms_drive = settings.drive / settings.design(&[SHAPED])?.transmitter().shaper.gain();
    let findings = findings(&cases);
    Ok(Study { settings, ranking, published_ranking, findings, equal_rms_drive, cases })
}

fn findings(cases: &[Case; CASES.len()]) -> Vec<Finding> {
    let [both, shaped, orthogonal, analog, unshaped, shaped_alone, unshaped_alone] = cases;
    vec![
        Finding::gain("Gain of shaping, alone (dB)", 1.1, shaped_alone, unshaped_alone),
        Finding {
            what: "Last BER, unshaped",
            published: "above 3e-3".to_owned(),
            ours: unshaped.strongest_text(),
            agrees: Some(unshaped.strongest_ber > 3e-3),
        },
        Finding::floor("Last BER, analog filter", 3e-3, analog),
        Finding::floor("Last BER, shaped", 2e-4, shaped),
        Finding::gain("Gain of shaped over unshaped, orthogonal (dB)", 0.6, shaped, orthogonal),
        Finding::gain("Gain of orthogonal polarisation, shaped (dB)", 0.5, both, shaped),
        Finding::gain(
            "Cost of orthogonal neighbours, unshaped (dB)",
            0.0,
            unshaped_alone,
            orthogonal,
        ),
    ]
}

impl Study {
    pub fn report(&self) -> Report {
        let title = "Crosstalk between 10 GBd PAM-4 channels behind a narrow optical filter";
        let mut report = Report::new("crosstalk", title, self);
        report.table("ranking", self.ranking_table()).text(format!(
            "Sensitivity is the received power at a BER of {FEC_LIMIT:e}, and sets the rank; \
             curves that do not cross it follow, by their last BER, at {STRONGEST} dBm."
        ));
        report.section("Published").table("findings", self.findings_table()).text(self.verdict());
        report.text(format!(
            "The thesis gives no drive levels, and the gains of shaping rest on them. The shaper \
             leaves room for its peaks, so its RMS drive is here {:+.1} dB, in optical terms, from \
             that of held levels. `--set shaped_drive={:.2}` makes the two equal.",
            10.0 * (self.settings.shaped_drive / self.equal_rms_drive).log10(),
            self.equal_rms_drive
        ));

        report.section("Curves");
        let plot = |title: &str, cases: &[Case]| {
            let curves: Vec<_> = cases.iter().map(|it| it.curve.plotted(it.name)).collect();
            ber_plot(title, cases[0].curve.axis(), &curves)
        };
        report.plot("ber", plot("With two neighbours", &self.cases[..RANKED]));
        report.plot("ber-alone", plot("Without neighbours", &self.cases[RANKED..]));

        let Settings { bandwidth_ghz, spacing_ghz, offset_ghz, rolloff, .. } = self.settings;
        let Settings { drive, shaped_drive, taps, symbols, .. } = self.settings;
        report.section("Assumptions").text(format!(
            "From the thesis, by default: a Gaussian filter {bandwidth_ghz} GHz wide, {offset_ghz} GHz from \
             the laser, with 27 dB of isolation; two neighbours {spacing_ghz} GHz away; a pulse of \
             21 taps and roll-off {rolloff}; an analog filter of 5.5 GHz; a photodiode of 10 GHz."
        ));
        report.text(format!(
            "Ours, where it is silent: an ideal DAC; a Mach-Zehnder modulator at quadrature \
             without chirp, driven over {drive} V-pi by held levels and over {shaped_drive} V-pi \
             by the shaper's full scale; neighbours of equal power with independent data; \
             Butterworth responses, of order 7 for the analog filter and 2 for the photodiode; \
             0.8 A/W, 20 pA per root hertz and shot noise; no fibre, laser noise, optical \
             amplifier or jitter. The receiver is the bit-true one of owc-20g, with {taps} taps \
             and 4 samples of 10 bits per symbol. Each point has {symbols} symbols."
        ));
        report
    }

    fn ranking_table(&self) -> Table {
        let columns = ["Signal", "Rank", "Published rank", "Sensitivity (dBm)", "Last BER"];
        let mut table = Table::new(&columns);
        for case in &self.cases {
            let rank = |ranking: &[&str]| {
                let place = ranking.iter().position(|&name| name == case.name);
                place.map_or("-".to_owned(), |place| (place + 1).to_string())
            };
            table.row(&[
                &case.name,
                &rank(&self.ranking),
                &rank(&self.published_ranking),
                &decibels(case.sensitivity_dbm),
                &case.strongest_text(),
            ]);
        }
        table
    }

    fn findings_table(&self) -> Table {
        let mut table = Table::new(&["Finding", "Published", "Ours", "Agrees"]);
        for Finding { what, published, ours, agrees } in &self.findings {
            let agrees = agrees.map_or("-", |agrees| if agrees { "yes" } else { "no" });
            table.row(&[what, published, ours, &agrees]);
        }
        table
    }

    /// Names each pair of signals that we rank the other way round.
    fn verdict(&self) -> String {
        let published = |name| self.published_ranking.iter().position(|other| other == name);
        let mut swaps = Vec::new();
        for (place, better) in self.ranking.iter().enumerate() {
            let worse =
                self.ranking[place..].iter().filter(|&it| published(it) < published(better));
            swaps.extend(worse.map(|worse| format!("\"{better}\" beats \"{worse}\"")));
        }
        let order = match swaps.is_empty() {
            true => "The ranking is the thesis's.".to_owned(),
            false => format!("Unlike in the thesis, {}.", swaps.join("; ")),
        };
        format!(
            "{order} A figure agrees if it is within {AGREEMENT_DB} dB, or within a factor of \
             {AGREEMENT_FACTOR} in BER."
        )
    }
}
