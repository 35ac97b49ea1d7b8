//! The bit-true receiver in white noise, beside theory, for each number of levels.

use serde::{Deserialize, Serialize};

use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Load;
use crate::error::Result;
use crate::flow::ber::{Curve, FEC_LIMIT, decibels};
use crate::keys::{settings, within};
use crate::links::pam::PamDesign;
use crate::report::{Report, Table, ber_plot};
use crate::stats::theory;

const ALPHABETS: [(&str, usize); 3] = [("OOK", 2), ("PAM-4", 4), ("PAM-8", 8)];
/// The SNRs, in dB from the whole number nearest to what theory needs for the FEC limit.
const SNR_STEPS: std::ops::RangeInclusive<i32> = -3..=3;

/// The study's `--set` keys.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    symbols: u64,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { symbols: 4_000_000, seed: 1 }
    }
}

/// One number of levels. The SNRs are those at the FEC limit.
#[derive(Clone, Debug, Serialize)]
struct Alphabet {
    name: &'static str,
    theory_snr_db: f64,
    required_snr_db: Option<f64>,
    #[serde(flatten)]
    curve: Curve,
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    settings: Settings,
    alphabets: Vec<Alphabet>,
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let settings = draft.spec;
    within("symbols", settings.symbols, 1..=Effort::MOST_SYMBOLS)
        .map_err(|invalid| draft.locate(invalid))?;
    let effort = Effort { seed: settings.seed, ..Effort::of(settings.symbols) };
    let measure = |(name, levels): (&'static str, usize)| {
        let design = PamDesign::load("vc707", &[&format!("levels={levels}")])?;
        let pam = design.receiver().frame.pam;
        let theory_snr_db = theory::snr_db(pam, FEC_LIMIT).expect("noise can give the FEC limit");
        let snrs = SNR_STEPS.map(|step| Strength::SnrDb(theory_snr_db.round() + f64::from(step)));
        let curve = Curve::measure(&design, Engine::Model, snrs, &effort)?;
        Ok(Alphabet { name, theory_snr_db, required_snr_db: curve.crossing(FEC_LIMIT), curve })
    };
    Ok(Study { settings, alphabets: ALPHABETS.into_iter().map(measure).collect::<Result<_>>()? })
}

impl Study {
    pub fn report(&self) -> Report {
        let mut table = Table::new(&["levels", "theory", "ours", "distance"]);
        for &Alphabet { name, theory_snr_db: theory, required_snr_db: ours, .. } in &self.alphabets
        {
            let distance = ours.map(|ours| ours - theory);
            table.row(&[&name, &decibels(Some(theory)), &decibels(ours), &decibels(distance)]);
        }
        let curves: Vec<_> = self.alphabets.iter().map(|it| it.curve.plotted(it.name)).collect();
        let title = format!("The SNR in dB for a BER of {FEC_LIMIT:e}");
        let mut report = Report::new("theory", title, self);
        report
            .table("theory", table)
            .plot(
                "ber",
                ber_plot("The bit-true vc707 receiver in white noise", "SNR (dB)", &curves),
            )
            .text(format!(
                "The bit-true model of vc707, with white noise and a random delay. Each point has \
                 {} symbols and a 95% confidence interval.",
                self.settings.symbols
            ));
        report
    }
}
