//! A curve for each value of one design key: see [`Design::ber_sweep`].

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;

use super::{Curve, Options, Point, Run, Summary, decibels};
use crate::contract::Engine;
use crate::contract::ber::{Pilot, Steps};
use crate::design::{Design, Draft};
use crate::error::{Error, Result};
use crate::interrupt::Interrupt;
use crate::report::{Report, Table, ber_plot_with_limits};
use crate::warning::Warning;

/// More curves than this cannot be told apart in a plot.
const MOST_VALUES: usize = 32;
/// The most symbols of each run that chooses a point's steps.
const PILOT_SYMBOLS: u64 = 1 << 19;

#[derive(Serialize)]
struct Results<'a> {
    engine: Engine,
    seed: u64,
    key: &'a str,
    target_ber: f64,
    curves: Vec<Swept>,
}

#[derive(Serialize)]
struct Swept {
    /// As the design has it, so a number is a number.
    value: Value,
    points: Vec<Stepped>,
    sensitivity: Option<f64>,
}

/// A point, with the steps that were chosen for it.
#[derive(Serialize)]
struct Stepped {
    #[serde(flatten)]
    point: Point,
    step: Option<f64>,
    training_step: Option<f64>,
}

impl Design {
    /// Measures a BER curve for each of the `values` of a design `key`. Unless the design gives
    /// `equalizer.step`, each point has the steps that suit it, chosen on other noise.
    ///
    /// # Errors
    ///
    /// As for [`Design::ber`], and if a value does not suit the key. All are checked first.
    ///
    /// ```
    /// let mut options = deeplane::ber::Options::snr([16.0]);
    /// options.symbols = Some(100_000);
    /// let sweep = deeplane::Design::load("vc707", &[])?.ber_sweep("adc.bits", &["4", "10"], &options)?;
    /// assert!(sweep.curves[0].points[0].ber > sweep.curves[1].points[0].ber);
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn ber_sweep(&self, key: &str, values: &[&str], options: &Options) -> Result<Summary> {
        compare(self.draft(), key, values, options)
    }
}

/// [`Design::ber_sweep`] for a design that may be valid only with those values.
pub fn compare(draft: &Draft, key: &str, values: &[&str], options: &Options) -> Result<Summary> {
    if !(1..=MOST_VALUES).contains(&values.len()) {
        let cause = format!("a sweep cannot have {} values", values.len());
        return Err(Error::input(cause, format!("give 1 to {MOST_VALUES}")));
    }
    let run = |value| Run::new(&Design::of(draft.with(&[format!("{key}={value}")])?)?, options);
    let runs: Vec<Run> = values.iter().map(run).collect::<Result<_>>()?;
    let (interrupt, bar) = (Interrupt::current(), crate::report::progress_bar(runs.len() as u64));
    let chosen = |run| interrupt.run(|| choose_steps(run)).inspect(|_| bar.inc(1));
    let pool = ThreadPoolBuilder::new().num_threads(runs[0].effort.threads.min(runs.len())).build();
    let steps: Result<Vec<_>> = match pool {
        Ok(pool) => pool.install(|| runs.par_iter().map(chosen).collect()),
        // Threads that the system refuses cost time, and change no result.
        Err(_) => runs.iter().map(chosen).collect(),
    };
    bar.finish_and_clear();

    let (mut curves, mut swept, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for ((run, steps), value) in runs.iter().zip(steps?).zip(values) {
        let curve = measure(run, &steps)?;
        let points = curve.points.iter().zip(&steps).map(|(&point, steps)| Stepped {
            point,
            step: steps.map(|it| it.step),
            training_step: steps.map(|it| it.training_step),
        });
        let (points, sensitivity) = (points.collect(), curve.crossing(options.target_ber));
        swept.push(Swept { value: run.design.value_of(key), points, sensitivity });
        curves.push(curve);
        warnings.extend(
            run.design
                .warnings()
                .into_iter()
                .map(|it| Warning { message: format!("with {key}={value}, {}", it.message), ..it }),
        );
    }
    let &Options { engine, seed, target_ber, .. } = options;
    let results = Results { engine, seed, key, target_ber, curves: swept };
    let title = format!("Bit error ratio of {} by {key}, {engine}", runs[0].name);
    let mut report = Report::new("ber", title, &results);
    describe(report.warn(warnings), &results, &curves, values);
    Ok(Summary { curves, report })
}

/// The steps of each point. A point starts from those of the next weaker one, and so keeps them if
/// it has too few errors to tell.
fn choose_steps(run: &Run) -> Result<Vec<Option<Steps>>> {
    let mut order = Vec::from_iter(run.strengths.iter().enumerate());
    order.sort_by(|a, b| a.1.level().total_cmp(&b.1.level()));
    // The Verilog gives the model's bits, and is much slower.
    let engine = if run.engine == Engine::Rtl { Engine::Model } else { run.engine };
    let (symbols, seed) =
        (run.effort.symbols.min(PILOT_SYMBOLS), Pilot::seed_beside(run.effort.seed));
    let (mut all, mut latest) = (vec![None; order.len()], None);
    for (at, &strength) in order {
        latest =
            run.design.link().choose_steps(&Pilot { engine, strength, symbols, seed }, latest)?;
        all[at] = latest;
    }
    Ok(all)
}

fn measure(run: &Run, steps: &[Option<Steps>]) -> Result<Curve> {
    let overrides = |steps: &Option<Steps>| steps.map(Steps::overrides).unwrap_or_default();
    let designs = steps.iter().map(|steps| run.design.with_all(&overrides(steps)));
    let designs: Vec<Design> = designs.collect::<Result<_>>()?;
    let points = designs.iter().map(Design::link).zip(run.strengths.iter().copied());
    Curve::measure_each(run.design.link(), &Vec::from_iter(points), run.engine, &run.effort)
}

fn describe(report: &mut Report, results: &Results, curves: &[Curve], values: &[&str]) {
    let (key, target) = (results.key, results.target_ber);
    let mut plotted = Vec::from_iter(
        curves.iter().zip(values).map(|(curve, value)| curve.plotted(format!("{key}={value}"))),
    );
    // Curves with one theory show it once.
    for at in (1..plotted.len()).rev() {
        if plotted[..at].iter().any(|earlier| earlier.theory == plotted[at].theory) {
            plotted[at].theory.clear();
        }
    }
    report.plot("ber", ber_plot_with_limits("Bit error ratio", curves[0].axis(), &plotted, target));

    let step = |step: Option<f64>| step.map_or("-".to_owned(), |step| format!("{step:.2e}"));
    let (mut table, mut crossings) = (Table::new(&[key]), Table::new(&[key, curves[0].axis()]));
    table.columns.extend(curves[0].table().columns);
    table.columns.extend(["Step", "In training"].map(str::to_owned));
    for ((curve, swept), value) in curves.iter().zip(&results.curves).zip(values) {
        for (counts, point) in curve.table().rows.into_iter().zip(&swept.points) {
            let steps = [point.step, point.training_step].map(step);
            table.rows.push([&[value.to_string()][..], &counts, &steps].concat());
        }
        crossings.row(&[value, &decibels(swept.sensitivity)]);
    }
    report.table("ber", table);
    if results.curves.iter().flat_map(|curve| &curve.points).any(|point| point.step.is_some()) {
        report.text(
            "Each point's steps were chosen on other noise. The JSON has them in full, for \
             equalizer.step and equalizer.training_step.",
        );
    }
    if results.curves.iter().any(|curve| curve.sensitivity.is_some()) {
        report.text(format!("A BER of {target:e} takes:")).table("sensitivity", crossings);
    }
}
