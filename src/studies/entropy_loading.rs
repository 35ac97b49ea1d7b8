//! The rate of six schemes of entropy loading, from symbols that are simulated on an SNR profile.

use std::path::PathBuf;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::contract::Link;
use crate::design::Load;
use crate::error::Result;
use crate::keys::{Invalid, settings, within};
use crate::links::dmt::modem::alphabet::{Alphabet, label};
use crate::links::dmt::modem::loading::{Loading, Scheme, Target, hard_gmi};
use crate::links::dmt::{DmtDesign, keys, plan};
use crate::report::{Axis, Plot, Point, Report, Series, Table};

const SCHEMES: [Scheme; 6] = [
    Scheme::PerSubcarrier,
    Scheme::Uniform,
    Scheme::Grouped,
    Scheme::GroupedPrecoded,
    Scheme::GroupedPower,
    Scheme::GroupedSsad,
];
const GROUPS: [usize; 7] = [1, 2, 4, 8, 16, 24, 64];
const TARGETS: [f64; 5] = [1e-3, 4e-3, 1e-2, 2e-2, 4e-2];

/// The study's `--set` keys.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    groups: usize,
    target_ber: f64,
    profile_file: PathBuf,
    /// DMT symbols for each rate.
    symbols: usize,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { groups: 4, target_ber: 0.02, profile_file: PathBuf::new(), symbols: 2000, seed: 1 }
    }
}

/// A rate, and the half-width of its 95% confidence interval.
#[derive(Clone, Copy, Debug)]
struct Rate {
    gbps: f64,
    reach: f64,
}

/// The `dmt-entropy` preset's subcarriers, on the study's profile.
struct Line<'a> {
    settings: &'a Settings,
    noise: Vec<f64>,
    axis_bits: u32,
    symbol_rate_ghz: f64,
}

impl Line<'_> {
    /// Each group has an FEC decoder of its own, so its rate follows from its own BER.
    fn rate(&self, scheme: Scheme, groups: usize, ber: f64) -> Rate {
        let loading = Loading::new(
            Target { scheme, ber, axis_bits: self.axis_bits, groups, block: None },
            &self.noise,
        );
        let (errors, mut bits, mut variance) = (self.errors(&loading), 0.0, 0.0);
        for members in &loading.groups {
            let (tone, size) = (&loading.tones[members[0]], members.len() as f64);
            let counted = size * f64::from(tone.bits()) * self.settings.symbols as f64;
            let ber =
                members.iter().map(|&at| f64::from(errors[at])).sum::<f64>() / counted.max(1.0);
            bits += size * hard_gmi(tone.entropy(), tone.bits(), ber);
            if ber > 0.0 {
                let slope = size * f64::from(tone.bits()) * libm::log2((1.0 - ber) / ber);
                variance += slope * slope * ber * (1.0 - ber) / counted;
            }
        }
        Rate {
            gbps: bits * self.symbol_rate_ghz,
            reach: 1.96 * variance.sqrt() * self.symbol_rate_ghz,
        }
    }

    /// The wrong bits of each subcarrier, behind a one-tap equaliser and any DFT.
    fn errors(&self, loading: &Loading) -> Vec<u32> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.settings.seed);
        let (mixer, assumed) = (loading.mixer(), loading.assumed(&self.noise));
        let axes: Vec<&Alphabet> = loading.tones.iter().map(|tone| &tone.axes[0]).collect();
        let thresholds: Vec<_> =
            axes.iter().zip(assumed).map(|(axis, noise)| axis.thresholds(noise / 2.0)).collect();
        let deviations: Vec<f64> = self.noise.iter().map(|noise| (noise / 2.0).sqrt()).collect();
        let mut errors = vec![0; axes.len()];
        for _ in 0..self.settings.symbols {
            let sent: Vec<[u8; 2]> =
                axes.iter().map(|axis| [(); 2].map(|()| draw(axis, &mut random))).collect();
            let point = |(axis, &[i, q]): (&&Alphabet, &[u8; 2])| {
                Complex64::new(axis.amplitude(i), axis.amplitude(q))
            };
            let mut values: Vec<Complex64> = axes.iter().zip(&sent).map(point).collect();
            mixer.encode(&mut values);
            for (value, deviation) in values.iter_mut().zip(&deviations) {
                *value += deviation
                    * Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal));
            }
            mixer.decode(&mut values);
            for at in (0..axes.len()).filter(|&at| axes[at].bits > 0) {
                for (value, sent) in [values[at].re, values[at].im].into_iter().zip(sent[at]) {
                    errors[at] += (Alphabet::decide(&thresholds[at], value) ^ sent).count_ones();
                }
            }
        }
        errors
    }
}

fn draw(axis: &Alphabet, random: &mut Xoshiro256PlusPlus) -> u8 {
    let mut left: f64 = random.random();
    let magnitude = axis.shares.iter().position(|share| {
        left -= share;
        left < 0.0
    });
    label(magnitude.unwrap_or(0) as u8, random.random())
}

/// The rates of all schemes at one setting.
#[derive(Clone, Debug, Serialize)]
struct Rates {
    groups: usize,
    target_ber: f64,
    rate_gbps: Map<String, Value>,
    /// The half-width of each 95% confidence interval.
    interval_gbps: Map<String, Value>,
    #[serde(skip)]
    rates: [Rate; 6],
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    own: Rates,
    symbols: usize,
    seed: u64,
    profile_db: Vec<f64>,
    against_groups: Vec<Rates>,
    against_target: Vec<Rates>,
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let (draft, preset) = (settings::<Settings>(overrides)?, DmtDesign::load("dmt-entropy", &[])?);
    let (settings, preset) = (&draft.spec, &preset.written().dmt);
    let profile = || -> Result<Vec<f64>, Invalid> {
        within("groups", settings.groups, 1..=preset.subcarriers)?;
        within("target_ber", settings.target_ber, 1e-6..=0.1)?;
        within("symbols", settings.symbols, 1..=10_000_000)?;
        let file = &settings.profile_file;
        if file.as_os_str().is_empty() {
            Ok(preset.profile_db.clone())
        } else {
            keys::read_profile("profile_file", file)
        }
    };
    let profile_db = profile().map_err(|invalid| draft.locate(invalid))?;
    let line = Line {
        settings,
        noise: plan::noise_of(&profile_db, preset.subcarriers),
        axis_bits: preset.qam.ilog2() / 2,
        symbol_rate_ghz: preset.sample_rate_ghz / (preset.fft + preset.prefix) as f64,
    };

    // The first two schemes have no groups, so each is run once for a target.
    let case = |scheme, (groups, ber): (usize, f64)| {
        (scheme, if SCHEMES[..2].contains(&scheme) { 1 } else { groups }, ber)
    };
    let own = (settings.groups, settings.target_ber);
    let (by_groups, by_target) =
        (GROUPS.map(|groups| (groups, own.1)), TARGETS.map(|ber| (own.0, ber)));
    let mut cases = Vec::new();
    for new in [own]
        .iter()
        .chain(&by_groups)
        .chain(&by_target)
        .flat_map(|&it| SCHEMES.map(|scheme| case(scheme, it)))
    {
        cases.extend((!cases.contains(&new)).then_some(new));
    }
    let found: Vec<_> = cases.into_par_iter().map(|it| (it, line.rate(it.0, it.1, it.2))).collect();
    let rates = |setting @ (groups, target_ber)| {
        let of = |scheme| {
            found.iter().find(|(it, _)| *it == case(scheme, setting)).expect("each was run").1
        };
        let named = |part: fn(Rate) -> f64| {
            SCHEMES.into_iter().map(|it| (it.to_string(), part(of(it)).into())).collect()
        };
        Rates {
            groups,
            target_ber,
            rate_gbps: named(|it| it.gbps),
            interval_gbps: named(|it| it.reach),
            rates: SCHEMES.map(of),
        }
    };
    Ok(Study {
        own: rates(own),
        symbols: settings.symbols,
        seed: settings.seed,
        profile_db,
        against_groups: by_groups.map(rates).into(),
        against_target: by_target.map(rates).into(),
    })
}

fn add_sweep(report: &mut Report, name: &str, axis: Axis, sweep: &[Rates], x: fn(&Rates) -> f64) {
    let mut table = Table::new(&[name]);
    table.columns.extend(SCHEMES.map(|scheme| scheme.to_string()));
    for row in sweep {
        table.rows.push(
            [x(row).to_string()]
                .into_iter()
                .chain(row.rates.map(|it| format!("{:.2}", it.gbps)))
                .collect(),
        );
    }
    let mut plot = Plot::new(format!("Rate against {name}"), axis, Axis::linear("Rate (Gbit/s)"));
    for (index, scheme) in SCHEMES.into_iter().enumerate() {
        let point = |row: &Rates| {
            let Rate { gbps, reach } = row.rates[index];
            Point {
                x: x(row),
                y: gbps,
                interval: Some([gbps - reach, gbps + reach]),
                is_upper_bound: false,
            }
        };
        plot = plot.with(Series::marked(scheme.to_string(), sweep.iter().map(point)));
    }
    report.table(name, table).plot(name, plot);
}

impl Study {
    pub fn report(&self) -> Report {
        let Rates { groups, target_ber, rates, .. } = self.own;
        let mut table = Table::new(&["scheme", "Gbit/s", "95% either way", "of per_subcarrier"]);
        for (scheme, Rate { gbps, reach }) in SCHEMES.into_iter().zip(rates) {
            table.row(&[
                &scheme,
                &format!("{gbps:.2}"),
                &format!("{reach:.2}"),
                &format!("{:.2}%", 100.0 * gbps / rates[0].gbps),
            ]);
        }
        let [worst, best] = [f64::min, f64::max]
            .map(|pick| self.profile_db.iter().copied().reduce(pick).unwrap_or(0.0));
        let mut report = Report::new(
            "entropy-loading",
            format!("Entropy loading with {groups} groups, for a BER of {target_ber}"),
            self,
        );
        report.table("schemes", table).text(format!(
            "The 500 subcarriers of dmt-entropy, on a profile from {best:.1} down to {worst:.1} dB. A rate is the hard-decision \
             GMI of {} simulated DMT symbols with ideal distribution matching, the prefix counted.",
            self.symbols
        ));
        report.section("Gbit/s against groups");
        add_sweep(&mut report, "groups", Axis::log2("Groups"), &self.against_groups, |it| {
            it.groups as f64
        });
        report.section("Gbit/s against the target BER");
        add_sweep(&mut report, "target", Axis::log("Target BER"), &self.against_target, |it| {
            it.target_ber
        });
        report.section("Published").text(
            "On a measured channel, uniform loses heavily; 4 groups are already close; grouped_power at 16 groups \
             and grouped_ssad at 24 lose almost nothing; grouped and grouped_precoded still show a gap at 64. In \
             Gaussian noise, grouped_precoded and grouped_power give a group the same SNR, so here they agree.",
        );
        report
    }
}
