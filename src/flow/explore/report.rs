//! What `deeplane explore` reports: the front as a table and two plots, and the best design's file.

use serde::Serialize;
use serde_json::Value;

use super::finals::{Finals, Variant};
use super::search::Search;
use crate::contract::decode::AIDS_HEADING;
use crate::keys::yaml;
use crate::report::{Axis, Plot, Point, Report, Series, Table};

const BEST_FILE: &str = "best.yaml";
/// A variant that meets the target in under this share of the best one's area is pointed out.
const LEANER: f64 = 0.8;

#[derive(Serialize)]
struct Results<'a> {
    target_ber: f64,
    reached: bool,
    best: &'a Variant,
    front: &'a [Variant],
    /// The variants that there are, and those of them that were tried and received.
    variants: usize,
    tried: usize,
    kept: &'a [String],
    aids: &'a [String],
}

pub fn of(search: &Search, Finals { best, front, warning }: &Finals) -> Report {
    let (variants, target) = (search.variants, search.target);
    let results = Results {
        target_ber: target,
        reached: best.meets(target),
        best,
        front,
        variants: variants.count(),
        tried: search.tried().count(),
        kept: &variants.kept,
        aids: &best.aids,
    };
    let name = variants.draft.origins.name();
    let title = format!("The smallest variant of {name} for a BER of {target:e}");
    let mut report = Report::new("explore", title, &results);
    report.warn(warning.iter().chain(&best.warnings).cloned()).warn(best.design.warnings());

    let subject = match results.reached {
        true => "The best variant",
        false => "The target is out of reach. The nearest variant",
    };
    let verdict = format!("{subject} {}", summary(best));
    let keys = best
        .keys
        .iter()
        .map(|(key, value)| format!("{key}={}", value.to_string().replace('"', "")));
    report.text(format!("{verdict} It has {}.", Vec::from_iter(keys).join(", ")));
    report.table("front", table(front, best));
    let rows =
        (1..).zip(front).filter(|(_, it)| it.meets(target) && it.share() < LEANER * best.share());
    if let Some((row, leanest)) = rows.min_by(|a, b| a.1.share().total_cmp(&b.1.share())) {
        report.text(format!(
            "Counting LUTs too, variant {row} takes less of the device. It {}",
            summary(leanest)
        ));
    }
    let of_dsps = plot(&results, Axis::log2("DSP slices"), |it| it.dsps.max(1) as f64);
    let of_latency =
        plot(&results, Axis::linear("Latency (clocks)"), |it| it.latency_cycles.into());
    report.plot("front", of_dsps).plot("latency", of_latency);
    report.text(format!(
        "Of {} variants, {} were tried and received. {}",
        results.variants,
        results.tried,
        search.judge.method()
    ));
    if !variants.kept.is_empty() {
        report.text(format!("Kept as set: {}.", variants.kept.join(", ")));
    }
    report.list(&format!("{AIDS_HEADING}; --as-built searches without:"), &best.aids);
    report.attach(BEST_FILE, file(best, &format!("The target was {target:e}. {verdict}")));
    for (row, variant) in (1..).zip(front) {
        let heading = format!("Variant {row} of the front {}", summary(variant));
        report.attach(&format!("front/{row}.yaml"), file(variant, &heading));
    }
    report
}

fn file(variant: &Variant, heading: &str) -> String {
    yaml::comment(&format!("From `deeplane explore`. {heading}")) + &variant.design.to_yaml()
}

fn summary(variant: &Variant) -> String {
    let Variant { dsps, luts, latency_cycles, .. } = variant;
    format!(
        "has a BER of {}, with {dsps} DSP slices, about {luts} LUTs and a latency of \
         {latency_cycles} clocks.",
        ber_text(variant)
    )
}

fn ber_text(variant: &Variant) -> String {
    format!("{}{:.2e}", if variant.bit_errors == 0 { "< " } else { "" }, variant.shown_ber())
}

/// The keys that all of the front share are left out, and a list is given by its ends.
fn table(front: &[Variant], best: &Variant) -> Table {
    let differs = |key: &&String| front.iter().any(|it| it.keys[*key] != best.keys[*key]);
    let keys: Vec<&String> = best.keys.keys().filter(differs).collect();
    let mut table = Table::new(&["variant", "BER", "in the search", "DSPs", "LUTs", "clocks"]);
    table.columns.extend(keys.iter().map(|key| key.trim_start_matches("equalizer.").to_owned()));
    let text = |value: &Value| match value {
        Value::String(text) => text.clone(),
        Value::Array(list) if list.len() > 2 => format!("[{}..{}]", list[0], list[list.len() - 1]),
        other => other.to_string(),
    };
    for (row, variant) in (1..).zip(front) {
        let Variant { dsps, luts, latency_cycles, search_ber, .. } = variant;
        let mark = if variant.keys == best.keys { format!("best: {row}") } else { row.to_string() };
        table.row(&[
            &mark,
            &ber_text(variant),
            &format!("{search_ber:.2e}"),
            dsps,
            luts,
            latency_cycles,
        ]);
        table.rows.last_mut().into_iter().for_each(|row| {
            row.extend(keys.iter().map(|&key| text(&variant.keys[key])));
        });
    }
    table
}

/// The variants that are worth their cost along `axis`, and the best.
fn plot(results: &Results, axis: Axis, cost: fn(&Variant) -> f64) -> Plot {
    let point = |it: &Variant| Point {
        x: cost(it),
        y: it.shown_ber(),
        interval: (it.bit_errors > 0).then_some([it.ber_low, it.ber_high]),
        is_upper_bound: it.bit_errors == 0,
    };
    let mut points = Vec::from_iter(results.front.iter().map(point));
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    points.dedup_by(|later, kept| later.y >= kept.y);
    let span = [points[0].x, points[points.len() - 1].x];
    Plot::new("The front of the search", axis, Axis::log("Bit error ratio"))
        .with(Series::marked("front", points))
        .with(Series::marked("best", [point(results.best)]))
        .with(Series::limit(format!("target, {:e}", results.target_ber), span, results.target_ber))
}
