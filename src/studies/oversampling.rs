//! What a lower sample rate costs a Nyquist link, under two definitions of SNR.

use serde::{Deserialize, Serialize};

use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::error::Result;
use crate::flow::ber::{Curve, FEC_LIMIT, decibels};
use crate::keys::{Invalid, settings, within};
use crate::links::pam::PamDesign;
use crate::report::{BerCurve, Report, Table, ber_plot};
use crate::stats::theory;

/// Samples per symbol; the others are compared with the first.
const RATES: [&str; 5] = ["2", "4/3", "5/4", "6/5", "11/10"];
/// The SNRs, in dB from the whole number nearest to what theory needs for the FEC limit.
const SNR_STEPS: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];
/// What the thesis's simulation lost from 2 samples per symbol to 11/10, for PAM-4.
const PUBLISHED_PENALTY_DB: f64 = 2.3;

/// The study's `--set` keys.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    levels: usize,
    symbols: u64,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { levels: 4, symbols: 4_000_000, seed: 1 }
    }
}

impl Settings {
    fn check(&self) -> Result<(), Invalid> {
        within("symbols", self.symbols, 1..=Effort::MOST_SYMBOLS)
    }
}

/// The link at one sample rate. Figures are at the FEC limit, if the curve crosses it.
#[derive(Clone, Debug, Serialize)]
struct Rate {
    samples_per_symbol: &'static str,
    required_snr_db: Option<f64>,
    penalty_db: Option<f64>,
    required_sample_snr_db: Option<f64>,
    sample_penalty_db: Option<f64>,
    /// What the matched filter gains over one sample.
    filter_gain_db: f64,
    #[serde(flatten)]
    curve: Curve,
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    settings: Settings,
    theory_snr_db: f64,
    published_penalty_db: f64,
    rates: Vec<Rate>,
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let settings = draft.spec;
    settings.check().map_err(|invalid| draft.locate(invalid))?;
    let effort = Effort { seed: settings.seed, ..Effort::of(settings.symbols) };
    let levels = format!("levels={}", settings.levels);
    let pam = PamDesign::load("owc-20g", &[&levels])?.receiver().frame.pam;
    let theory_snr_db = theory::snr_db(pam, FEC_LIMIT).expect("noise can give the FEC limit");
    let strengths = SNR_STEPS.map(|step| Strength::SnrDb(theory_snr_db.round() + step));

    let mut rates: Vec<Rate> = Vec::new();
    for rate in RATES {
        let [adc, dac] = ["adc", "shaper"].map(|end| format!("{end}.samples_per_symbol={rate}"));
        let design = PamDesign::load("owc-20g", &[&levels, &adc, &dac])?;
        let curve = Curve::measure(&design, Engine::Model, strengths, &effort)?;
        let filter_gain_db = 10.0 * design.receiver().adc().samples_per_symbol.to_f64().log10();
        let snr = curve.crossing(FEC_LIMIT);
        let sample_snr = snr.map(|snr| snr - filter_gain_db);
        let (base, sample_base) = rates.first().map_or((snr, sample_snr), |first| {
            (first.required_snr_db, first.required_sample_snr_db)
        });
        rates.push(Rate {
            samples_per_symbol: rate,
            required_snr_db: snr,
            penalty_db: snr.zip(base).map(|(snr, base)| snr - base),
            required_sample_snr_db: sample_snr,
            sample_penalty_db: sample_snr.zip(sample_base).map(|(snr, base)| snr - base),
            filter_gain_db,
            curve,
        });
    }
    Ok(Study { settings, theory_snr_db, published_penalty_db: PUBLISHED_PENALTY_DB, rates })
}

impl Study {
    pub fn report(&self) -> Report {
        let Settings { levels, symbols, .. } = self.settings;
        let title = format!("Oversampling of Nyquist PAM-{levels}, at a BER of {FEC_LIMIT:e}");
        let mut report = Report::new("oversampling", title, self);
        report.table("oversampling", self.table()).text(format!(
            "All in dB. SNR is that after an ideal matched filter, where theory needs {:.2}. SNR \
             per sample is lower by 10 log10 of the samples per symbol.",
            self.theory_snr_db
        ));
        report.section("Published").text(format!(
            "In white noise the thesis's PAM-4 needs {PUBLISHED_PENALTY_DB} dB more at 11/10 than \
             at 2. A fixed SNR per sample accounts for 2.6 dB by itself, since fewer samples then \
             put more noise into the signal's band. Its experiment lost 2.3 dB of optical power, \
             with an oscilloscope that also went from 25 to 12.5 GS/s."
        ));

        let curves = |per_sample: bool| -> Vec<BerCurve> {
            let plotted = |rate: &Rate| {
                let name = format!("{} samples per symbol", rate.samples_per_symbol);
                let mut curve = BerCurve { theory: Vec::new(), ..rate.curve.plotted(name) };
                let shift = if per_sample { rate.filter_gain_db } else { 0.0 };
                curve.points.iter_mut().for_each(|point| point.x -= shift);
                curve
            };
            self.rates.iter().map(plotted).collect()
        };
        report.section("Curves");
        report.plot("ber", ber_plot("At equal noise density", "SNR (dB)", &curves(false)));
        let plot = ber_plot("At equal noise per sample", "SNR per sample (dB)", &curves(true));
        report.plot("ber-per-sample", plot);

        report.section("Assumptions").text(format!(
            "The bit-true transmitter and receiver of owc-20g, with both converters at the rate \
             shown: roll-off 0.1, a span of 10 symbols, 10 bits, 15 taps. The DAC's images are \
             removed ideally. The channel adds white noise and a random delay, and the clocks \
             agree. Each point has {symbols} symbols, and every rate meets the same delays."
        ));
        report
    }

    fn table(&self) -> Table {
        let columns = ["Samples per symbol", "SNR", "Penalty", "SNR per sample", "Its penalty"];
        let mut table = Table::new(&columns);
        for rate in &self.rates {
            table.row(&[
                &rate.samples_per_symbol,
                &decibels(rate.required_snr_db),
                &decibels(rate.penalty_db),
                &decibels(rate.required_sample_snr_db),
                &decibels(rate.sample_penalty_db),
            ]);
        }
        table
    }
}
