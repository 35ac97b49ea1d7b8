//! The plot of bit error ratios.

use super::{Axis, Plot, Point, Series};

/// The BER of independent errors that each code brings down to 1e-15.
const FEC_LIMITS: [(&str, f64); 2] = [("RS(544,514)", 2.3e-4), ("RS(255,239)", 8.3e-5)];

/// A measured ratio with its confidence interval. At a `ber` of 0, `high` is drawn as a bound.
#[derive(Clone, Copy, Debug)]
pub struct BerPoint {
    pub x: f64,
    pub ber: f64,
    pub low: f64,
    pub high: f64,
}

#[derive(Clone, Debug)]
pub struct BerCurve {
    pub name: String,
    pub points: Vec<BerPoint>,
    /// `(x, BER)` in fine steps, drawn dashed in the curve's colour; it may be empty.
    pub theory: Vec<(f64, f64)>,
}

/// Curves against `x_label`, such as "SNR (dB)". The measurements alone set the BER's range,
/// since the theoretical curve has no floor.
pub fn ber_plot(title: impl Into<String>, x_label: &str, curves: &[BerCurve]) -> Plot {
    reaching(1e-2, title.into(), x_label, curves)
}

/// [`ber_plot`] with a line at the `target` and at each code's limit.
pub fn ber_plot_with_limits(title: &str, x_label: &str, curves: &[BerCurve], target: f64) -> Plot {
    let limits = || [("target", target)].into_iter().chain(FEC_LIMITS);
    let lowest = limits().map(|(_, ber)| ber).fold(1.0, f64::min);
    let xs = || curves.iter().flat_map(|curve| &curve.points).map(|point| point.x);
    let span = [xs().fold(f64::MAX, f64::min), xs().fold(f64::MIN, f64::max)];
    let lines = limits().zip(curves.len()..).map(|((name, ber), colour)| {
        Series::limit(format!("{name}, {ber:e}"), span, ber).colour(colour)
    });
    lines.fold(reaching(lowest, title.to_owned(), x_label, curves), Plot::with)
}

/// A plot whose BER axis goes down to `lowest` at least.
fn reaching(lowest: f64, title: String, x_label: &str, curves: &[BerCurve]) -> Plot {
    let shown = |&BerPoint { x, ber, low, high }: &BerPoint| match ber > 0.0 {
        true => Point { x, y: ber, interval: Some([low, high]), is_upper_bound: false },
        false => Point { x, y: high, interval: None, is_upper_bound: true },
    };
    let ratios = curves.iter().flat_map(|curve| &curve.points).map(|point| shown(point).y);
    let least = ratios.filter(|&ber| ber > 0.0).fold(lowest, f64::min);
    let floor = libm::exp10(libm::log10(least / 1.5).floor());
    let mut plot =
        Plot::new(title, Axis::linear(x_label), Axis::log("Bit error ratio").range(floor, 1.0));
    for (index, BerCurve { name, points, theory }) in curves.iter().enumerate() {
        plot = plot.with(Series::marked(name, points.iter().map(shown)).colour(index));
        if !theory.is_empty() {
            let name = format!("{name}, theory");
            plot = plot.with(Series::dashed(name, theory.iter().copied()).colour(index));
        }
    }
    if curves.iter().flat_map(|curve| &curve.points).any(|point| shown(point).is_upper_bound) {
        plot = plot.with(Series::bound_key("upper bound"));
    }
    plot
}
