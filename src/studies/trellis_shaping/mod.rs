//! Trellis shaping of coherent OFDM: what each window does to the envelope, to Q, and to the work.

mod bench;
mod quality;
mod report;

use std::collections::BTreeSet;

use indicatif::ProgressBar;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::keys::{Auto, Invalid, settings, within};
use crate::links::dmt::trellis::model;
use bench::{BLOCK_SYMBOLS, Bench, Block, Envelope, FIBER, MOST_SPANS, SUBCARRIERS};
use quality::{Best, Errors};

const WINDOWS: [usize; 6] = [8, 16, 32, 64, 128, 256];
const PUBLISHED_SPANS: usize = 20;
const POWERS_DBM: std::ops::RangeInclusive<i32> = -10..=2;
/// Envelopes are cheap, so they are measured on this many times the symbols that Q is.
const ENVELOPE_FACTOR: usize = 12;

/// The study's `--set` keys.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    window: usize,
    spans: usize,
    /// All 20 spans at every dB of launch power, with more symbols and finer steps.
    full: bool,
    /// Of each polarisation, for each Q.
    symbols: Auto<usize>,
    /// Steps of the split-step Fourier method in each span.
    steps: Auto<usize>,
    seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { window: 16, spans: 10, full: false, symbols: Auto::Auto, steps: Auto::Auto, seed: 1 }
    }
}

/// The settings, with each `auto` resolved.
#[derive(Clone, Debug, Serialize)]
struct Plan {
    window: usize,
    spans: usize,
    symbols: usize,
    steps: usize,
    seed: u64,
    powers_dbm: Vec<f64>,
    /// The spans over which Q is followed.
    #[serde(skip)]
    reach: usize,
}

impl Plan {
    fn new(settings: &Settings) -> Result<Self, Invalid> {
        let &Settings { window, spans, full, seed, .. } = settings;
        let symbols = settings.symbols.unwrap_or(if full { 256 } else { 64 });
        let steps = settings.steps.unwrap_or(if full { 20 } else { 8 });
        within("window", window, 1..=SUBCARRIERS)?;
        within("spans", spans, 1..=MOST_SPANS)?;
        within("symbols", symbols, 4 * BLOCK_SYMBOLS..=4096)?;
        within("steps", steps, 1..=1000)?;
        Ok(Self {
            window,
            spans,
            symbols: symbols.next_multiple_of(BLOCK_SYMBOLS),
            steps,
            seed,
            powers_dbm: POWERS_DBM.step_by(if full { 1 } else { 2 }).map(f64::from).collect(),
            reach: spans.max(if full { PUBLISHED_SPANS } else { PUBLISHED_SPANS.min(2 * spans) }),
        })
    }

    fn blocks(&self) -> usize {
        self.symbols / BLOCK_SYMBOLS
    }
}

/// A figure without shaping, and with the study's window.
#[derive(Clone, Copy, Debug, Serialize)]
struct Pair<T> {
    unshaped: T,
    shaped: T,
}

/// What one window does. A window of 0 does not shape.
#[derive(Clone, Debug, Serialize)]
struct Signal {
    window: usize,
    /// Complex multiplies for each symbol.
    multiplies: usize,
    /// Means at the transmitter, and after each span.
    papr_db: Vec<f64>,
    power_variance: Vec<f64>,
    /// At each launch power, after the study's spans.
    q_db: Vec<f64>,
    /// After each span, from the first.
    best: Vec<Best>,
    q_gain_db: f64,
    q_gain_interval_db: [f64; 2],
    /// Of each symbol at the transmitter, from the highest.
    #[serde(skip)]
    paprs_db: Vec<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    #[serde(flatten)]
    plan: Plan,
    distance_km: f64,
    papr_db: Pair<f64>,
    q_gain_db: f64,
    q_gain_interval_db: [f64; 2],
    best: Pair<Best>,
    /// The windows from the lowest mean PAPR: at the transmitter, and after 1,600 km.
    order_at_0_km: Vec<usize>,
    order_at_1600_km: Vec<usize>,
    windows: Vec<Signal>,
}

/// Measures one window after another, each on all cores.
struct Campaign<'a> {
    plan: &'a Plan,
    bench: Bench<'a>,
    /// One for each block. Q takes the first of them.
    seeds: Vec<u64>,
    bar: ProgressBar,
}

impl<'a> Campaign<'a> {
    fn errors(&self, window: usize) -> Errors<'a> {
        let powers_dbm = &self.plan.powers_dbm;
        let of_block = |&seed: &u64| {
            let block = Block::new(window, seed);
            let errors = powers_dbm.par_iter().map(|&dbm| self.bench.errors(&block, dbm));
            errors.inspect(|_| self.bar.inc(1)).collect()
        };
        Errors {
            powers_dbm,
            blocks: self.seeds[..self.plan.blocks()].par_iter().map(of_block).collect(),
        }
    }

    fn signal(&self, window: usize, errors: &Errors, unshaped: &Errors) -> Signal {
        let spans = self.plan.spans.max(PUBLISHED_SPANS);
        let of_block = |&seed: &u64| self.bench.envelopes(&Block::new(window, seed), spans);
        let blocks: Vec<_> = self.seeds.par_iter().map(of_block).collect();
        let after = |span: usize| blocks.iter().flat_map(move |block| &block[span]);
        let means = |of: fn(&Envelope) -> f64| {
            let mean = |span| after(span).map(of).sum::<f64>() / after(span).count() as f64;
            (0..=spans).map(mean).collect()
        };
        let mut paprs_db: Vec<f64> = after(0).map(|it| it.papr_db).collect();
        paprs_db.sort_by(|a, b| b.total_cmp(a));
        let (q_gain_db, q_gain_interval_db) = errors.gain_db(unshaped, self.plan.spans);
        Signal {
            window,
            multiplies: model::shape(&bench::trellis(window), &[[0; 2]; SUBCARRIERS]).multiplies,
            papr_db: means(|it| it.papr_db),
            power_variance: means(|it| it.variance),
            q_db: errors.q_db(self.plan.spans),
            best: (1..=self.plan.reach).map(|spans| errors.best(spans, None)).collect(),
            q_gain_db,
            q_gain_interval_db,
            paprs_db,
        }
    }
}

pub fn run(overrides: &[String]) -> Result<Study> {
    let draft = settings::<Settings>(overrides)?;
    let plan = Plan::new(&draft.spec).map_err(|invalid| draft.locate(invalid))?;
    let windows: BTreeSet<usize> = WINDOWS.into_iter().chain([plan.window]).collect();
    let (grid, mut random) = (bench::grid(), Xoshiro256PlusPlus::seed_from_u64(plan.seed));
    let runs = (1 + windows.len()) * plan.blocks() * plan.powers_dbm.len();
    let campaign = Campaign {
        plan: &plan,
        bench: Bench::new(&grid, plan.reach, plan.steps),
        seeds: (0..ENVELOPE_FACTOR * plan.blocks()).map(|_| random.random()).collect(),
        bar: crate::report::progress_bar(runs as u64),
    };
    let errors = campaign.errors(0);
    let mut signals = vec![campaign.signal(0, &errors, &errors)];
    signals.extend(windows.iter().map(|&it| campaign.signal(it, &campaign.errors(it), &errors)));
    campaign.bar.finish_and_clear();

    let order = |span: usize| {
        let mut shaped: Vec<&Signal> = signals[1..].iter().collect();
        shaped.sort_by(|a, b| a.papr_db[span].total_cmp(&b.papr_db[span]));
        shaped.iter().map(|signal| signal.window).collect()
    };
    let (unshaped, shaped) = (&signals[0], &signals[1 + windows.range(..plan.window).count()]);
    Ok(Study {
        distance_km: distance_km(plan.spans),
        papr_db: Pair { unshaped: unshaped.papr_db[0], shaped: shaped.papr_db[0] },
        q_gain_db: shaped.q_gain_db,
        q_gain_interval_db: shaped.q_gain_interval_db,
        best: Pair { unshaped: unshaped.best[plan.spans - 1], shaped: shaped.best[plan.spans - 1] },
        order_at_0_km: order(0),
        order_at_1600_km: order(PUBLISHED_SPANS),
        windows: signals,
        plan,
    })
}

fn distance_km(spans: usize) -> f64 {
    spans as f64 * FIBER.length_km
}
