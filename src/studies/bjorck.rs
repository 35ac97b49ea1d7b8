//! Björck precoding against OCT and plain DMT: multiplies, SNR by subcarrier, and BER.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::channel::Strength;
use crate::contract::ber::Effort;
use crate::contract::{Engine, Link};
use crate::design::Load;
use crate::error::Result;
use crate::flow::ber::{Curve, FEC_LIMIT, decibels};
use crate::keys::{Invalid, settings, within};
use crate::links::dmt::ber::DmtExperiment;
use crate::links::dmt::modem::mixer::Precoder;
use crate::links::dmt::{DmtDesign, keys};
use crate::report::{Axis, BerCurve, BerPoint, Plot, Report, Series, Table, ber_plot};

const MOST_SUBCARRIERS: usize = 2047;
/// The low-pass is this many decibels down at the highest subcarrier, at the highest rate.
const FALL_DB: f64 = 10.0;
const RATES_GBPS: [f64; 4] = [146.0, 164.0, 182.0, 200.0];
const GROUPINGS: [(usize, usize); 6] = [(1, 107), (2, 53), (6, 19), (10, 11), (15, 7), (21, 5)];
const SNRS_DB: [f64; 5] = [10.0, 11.5, 13.0, 14.5, 16.0];
const POWERS_DBM: [f64; 4] = [-12.0, -10.0, -8.0, -6.0];
/// The SNR and the received power at which single points are taken.
const SNR_DB: f64 = 13.0;
const POWER_DBM: f64 = -9.5;
/// The curves against SNR take this many times the symbols, to tell schemes 0.1 dB apart.
const CROSSING_FACTOR: u64 = 10;

/// The study's `--set` keys.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    groups: usize,
    group_size: usize,
    symbols: u64,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { groups: 1, group_size: 107, symbols: 100_000, seed: 1 }
    }
}

#[derive(Clone, Copy)]
struct Setup {
    precoder: Precoder,
    groups: usize,
    group_size: usize,
    rate_gbps: f64,
    /// `None` for an electrical channel.
    fiber_km: Option<f64>,
}

impl Setup {
    /// 4-QAM, at the sample rate that gives `rate_gbps`.
    fn design(self) -> Result<DmtDesign> {
        let subcarriers = self.groups * self.group_size;
        let fft = (2 * subcarriers + 2).next_power_of_two().max(256);
        let sample_rate_ghz = self.rate_gbps * (fft + fft / 16) as f64 / (2 * subcarriers) as f64;
        let highest_ghz = RATES_GBPS[3] * 17.0 / 32.0;
        let corner_ghz = highest_ghz / libm::pow(libm::exp10(FALL_DB / 10.0) - 1.0, 0.25);
        // A few subcarriers would need a sample rate past the limit, so time is stretched.
        let stretch = (sample_rate_ghz / 512.0).max(1.0);
        let group_size =
            if self.precoder == Precoder::Bjorck { self.group_size } else { subcarriers };
        let mut keys = vec![
            format!(
                "dmt={{fft: {fft}, prefix: {}, subcarriers: {subcarriers}, group_size: {group_size}}}",
                fft / 16
            ),
            format!(
                "dmt={{precoder: {:?}, sample_rate_ghz: {}}}",
                self.precoder,
                sample_rate_ghz / stretch
            ),
            format!("channel.dac.bandwidth_ghz={}", corner_ghz / stretch),
            "lanes=2".to_owned(),
        ];
        if let Some(length_km) = self.fiber_km {
            keys.push("channel.modulator={kind: mach_zehnder, drive: 1}".to_owned());
            keys.push(format!("channel.fiber.length_km={length_km}"));
        }
        DmtDesign::load("dmt-bjorck", &keys.iter().map(String::as_str).collect::<Vec<_>>())
    }
}

impl Settings {
    fn check(&self) -> Result<(), Invalid> {
        within("group_size", self.group_size, 1..=MOST_SUBCARRIERS)?;
        keys::check_prime("group_size", self.group_size)?;
        within("groups", self.groups, 1..=MOST_SUBCARRIERS / self.group_size)?;
        within("symbols", self.symbols, 1..=Effort::MOST_SYMBOLS)
    }

    fn setup(&self, precoder: Precoder) -> Setup {
        Setup {
            precoder,
            groups: self.groups,
            group_size: self.group_size,
            rate_gbps: RATES_GBPS[3],
            fiber_km: None,
        }
    }

    fn curve(&self, setup: Setup, strengths: impl IntoIterator<Item = Strength>) -> Result<Curve> {
        Curve::measure(
            &setup.design()?,
            Engine::Model,
            strengths,
            &Effort { seed: self.seed, ..Effort::of(self.symbols) },
        )
    }

    fn scheme(&self, (name, precoder): (&'static str, Precoder)) -> Result<Scheme> {
        let (setup, design) = (self.setup(precoder), self.setup(precoder).design()?);
        let modem = &design.modem;
        let experiment = DmtExperiment {
            modem,
            channel: &design.written().channel,
            strength: Strength::SnrDb(SNR_DB),
            engine: Engine::Model,
            verilog: None,
        };
        let (score, _) = experiment.exchange(self.symbols.min(1 << 18), self.seed)?;
        let at_rate = |rate_gbps| {
            self.curve(
                Setup { rate_gbps, fiber_km: Some(0.0), ..setup },
                [Strength::PowerDbm(POWER_DBM)],
            )
        };
        let symbols = (CROSSING_FACTOR * self.symbols).min(Effort::MOST_SYMBOLS);
        let against_snr = Self { symbols, ..*self }.curve(setup, SNRS_DB.map(Strength::SnrDb))?;
        let through_fiber = Setup { rate_gbps: RATES_GBPS[0], fiber_km: Some(1.0), ..setup };
        Ok(Scheme {
            name,
            required_snr_db: against_snr.crossing(FEC_LIMIT),
            subcarrier_snr_db: score.snrs_db().collect(),
            against_snr,
            against_power: self.curve(through_fiber, POWERS_DBM.map(Strength::PowerDbm))?,
            against_rate: RATES_GBPS.into_iter().map(at_rate).collect::<Result<_>>()?,
        })
    }
}

/// Complex multiplies for one DMT symbol.
#[derive(Clone, Copy, Debug, Serialize)]
struct Multiplies {
    /// The entries of the Björck matrices that are not real.
    complex_multiplies: usize,
    /// Every entry of one matrix over as many subcarriers, as the paper counts it.
    oct_complex_multiplies: usize,
    /// One for each output.
    hardware_complex_multiplies: usize,
}

impl Multiplies {
    fn of(groups: usize, size: usize) -> Self {
        let row = |precoder: Precoder, size| precoder.row(size).unwrap_or_default();
        let (bjorck, oct) = (row(Precoder::Bjorck, size), row(Precoder::Oct, groups * size));
        // Each row of a circulant matrix has the same entries.
        let complex = bjorck.iter().filter(|entry| entry.im.abs() > 1e-12).count();
        Self {
            complex_multiplies: groups * bjorck.len() * complex,
            oct_complex_multiplies: oct.len() * oct.len(),
            hardware_complex_multiplies: groups * bjorck.len(),
        }
    }

    fn saved(&self, multiplies: usize) -> String {
        format!("{:.1}%", 100.0 * (1.0 - multiplies as f64 / self.oct_complex_multiplies as f64))
    }
}

#[derive(Clone, Debug, Serialize)]
struct Scheme {
    name: &'static str,
    required_snr_db: Option<f64>,
    subcarrier_snr_db: Vec<f64>,
    against_snr: Curve,
    against_power: Curve,
    /// One point for each of `rates_gbps`.
    against_rate: Vec<Curve>,
}

#[derive(Clone, Debug, Serialize)]
struct Grouping {
    groups: usize,
    group_size: usize,
    #[serde(flatten)]
    multiplies: Multiplies,
    #[serde(flatten)]
    curve: Curve,
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    settings: Settings,
    #[serde(flatten)]
    multiplies: Multiplies,
    rates_gbps: [f64; 4],
    schemes: Vec<Scheme>,
    groupings: Vec<Grouping>,
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let settings = draft.spec;
    settings.check().map_err(|invalid| draft.locate(invalid))?;
    let grouping = |(groups, group_size)| {
        let setup = Setup { groups, group_size, ..settings.setup(Precoder::Bjorck) };
        let curve = settings.curve(setup, [Strength::SnrDb(SNR_DB)])?;
        Ok(Grouping { groups, group_size, multiplies: Multiplies::of(groups, group_size), curve })
    };
    let schemes =
        [("plain DMT", Precoder::None), ("OCT", Precoder::Oct), ("Björck", Precoder::Bjorck)];
    Ok(Study {
        settings,
        multiplies: Multiplies::of(settings.groups, settings.group_size),
        rates_gbps: RATES_GBPS,
        schemes: schemes
            .into_par_iter()
            .map(|scheme| settings.scheme(scheme))
            .collect::<Result<_>>()?,
        groupings: GROUPINGS.into_par_iter().map(grouping).collect::<Result<_>>()?,
    })
}

/// Curves of one point each, as one curve against `xs`.
fn against<'a>(
    name: &str,
    xs: impl IntoIterator<Item = f64>,
    curves: impl IntoIterator<Item = &'a Curve>,
) -> BerCurve {
    let point = |(x, curve): (f64, &Curve)| BerPoint { x, ..curve.plotted("").points[0] };
    BerCurve {
        name: name.to_owned(),
        points: xs.into_iter().zip(curves).map(point).collect(),
        theory: Vec::new(),
    }
}

impl Study {
    pub fn report(&self) -> Report {
        let (Settings { groups, group_size, .. }, own) = (self.settings, self.multiplies);
        let mut report = Report::new("bjorck", "Björck precoding", self);
        report.text(format!(
            "{groups} x {group_size} subcarriers take {} complex multiplies a symbol, {} fewer than the {} of \
             OCT. The hardware's form takes {}, {} fewer. The paper saves about 50% with one group, and \
             91.54% with a grouping that it does not name.",
            own.complex_multiplies,
            own.saved(own.complex_multiplies),
            own.oct_complex_multiplies,
            own.hardware_complex_multiplies,
            own.saved(own.hardware_complex_multiplies),
        ));
        report.text(format!(
            "The channel is our own model: a second-order Butterworth low-pass that is {FALL_DB} dB down at the \
             highest subcarrier of 200 Gbit/s of 4-QAM. The receiver is the bit-true model."
        ));
        self.add_schemes(&mut report);

        let mut table =
            Table::new(&["groups", "size", "multiplies", "saved", "in hardware", "BER"]);
        for Grouping { groups, group_size, multiplies: it, curve } in &self.groupings {
            let saved = it.saved(it.complex_multiplies);
            table.row(&[
                groups,
                group_size,
                &it.complex_multiplies,
                &saved,
                &it.hardware_complex_multiplies,
                &curve.points[0].ber_text(),
            ]);
        }
        let counts = self.groupings.iter().map(|it| it.groups as f64);
        let curve = against("Björck", counts, self.groupings.iter().map(|it| &it.curve));
        report.section(format!("Against groups, at {SNR_DB} dB")).table("groups", table);
        report.plot("groups", ber_plot("BER against groups", "Groups", &[curve]));
        report.text("Groups interleave across the band. A size of 1 modulo 4 saves little, except in the hardware's form.");
        report
    }

    fn add_schemes(&self, report: &mut Report) {
        let mut table =
            Table::new(&["scheme", "SNR for 1e-3 (dB)", "worst subcarrier", "best subcarrier"]);
        let mut plot = Plot::new(
            format!("SNR by subcarrier at {SNR_DB} dB"),
            Axis::linear("Subcarrier"),
            Axis::linear("SNR (dB)"),
        );
        for Scheme { name, required_snr_db, subcarrier_snr_db: snrs, .. } in &self.schemes {
            let [worst, best] =
                [f64::min, f64::max].map(|pick| decibels(snrs.iter().copied().reduce(pick)));
            table.row(&[name, &decibels(*required_snr_db), &worst, &best]);
            plot = plot.with(Series::line(*name, (0..).map(f64::from).zip(snrs.iter().copied())));
        }
        let curves = |of: fn(&Scheme) -> BerCurve| {
            self.schemes
                .iter()
                .map(|it| BerCurve { theory: Vec::new(), ..of(it) })
                .collect::<Vec<_>>()
        };
        report.section("In white noise").table("schemes", table).plot("subcarriers", plot);
        report.plot(
            "snr",
            ber_plot("BER against SNR", "SNR (dB)", &curves(|it| it.against_snr.plotted(it.name))),
        );

        let columns: Vec<&str> = self.schemes.iter().map(|it| it.name).collect();
        let tabled = |first: &str, xs: &[f64], ber: fn(&Scheme, usize) -> String| {
            let mut table = Table::new(&[&[first], &columns[..]].concat());
            for (index, x) in xs.iter().enumerate() {
                table.rows.push(
                    [x.to_string()]
                        .into_iter()
                        .chain(self.schemes.iter().map(|it| ber(it, index)))
                        .collect(),
                );
            }
            table
        };
        let (rate, power) = ("Data rate (Gbit/s)", "Received power (dBm)");
        report
            .section(format!("BER back to back, at {POWER_DBM} dBm"))
            .table("rate", tabled(rate, &RATES_GBPS, |it, index| it.against_rate[index].points[0].ber_text()))
            .plot("rate", ber_plot("BER against data rate", rate, &curves(|it| against(it.name, RATES_GBPS, &it.against_rate))))
            .section("BER through 1 km at 1550 nm, at 146 Gbit/s")
            .table("power", tabled(power, &POWERS_DBM, |it, index| it.against_power.points[index].ber_text()))
            .plot("power", ber_plot("BER against received power", power, &curves(|it| it.against_power.plotted(it.name))))
            .text("Both have a Mach-Zehnder modulator and an unamplified photodiode. The fibre's first null, near 60 GHz, lies in the band.");
    }
}
