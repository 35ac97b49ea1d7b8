//! An axis fitted to its data: its ends, its ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::plot::{Axis, Kind};

const MOST_TICKS: f64 = 9.0;
/// Larger values are not shown, so that no difference of two overflows.
const LARGEST: f64 = 1e300;

/// `low`, `high` and `step` are positions: values on a linear axis, logarithms on a log axis.
#[derive(Clone, Debug)]
pub struct Scale {
    kind: Kind,
    pub low: f64,
    pub high: f64,
    /// The distance between ticks.
    step: f64,
}

impl Scale {
    pub fn fit(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let mut scale = Self { kind: axis.kind.clone(), low: -0.5, high: 0.5, step: 1.0 };
        if let Kind::Rows(rows) = &axis.kind {
            scale.low -= rows.len().saturating_sub(1) as f64;
            return scale;
        }
        let values = axis.range.map_or_else(|| values.collect(), Vec::from);
        let positions = values.iter().filter_map(|&value| scale.position(value));
        let mut low = positions.clone().reduce(f64::min).unwrap_or(0.0);
        let mut high = positions.reduce(f64::max).unwrap_or(1.0);
        if high - low <= (1e-9 * high.abs()).max(1.0 / LARGEST) {
            let margin = (0.1 * high.abs()).max(1.0);
            (low, high) = (low - margin, high + margin);
        }
        let least = (high - low) / MOST_TICKS;
        let decade = libm::exp10(libm::log10(least).floor());
        let step = match axis.kind {
            Kind::Log(_) => least.ceil(),
            _ => decade * [1.0, 2.0, 5.0].into_iter().find(|n| n * decade >= least).unwrap_or(10.0),
        };
        if axis.range.is_none() {
            (low, high) = ((low / step + 1e-9).floor() * step, (high / step - 1e-9).ceil() * step);
        }
        Self { low, high, step, ..scale }
    }

    /// Where `value` lies, inside the ends or not; nothing if it has no place on such an axis.
    pub fn position(&self, value: f64) -> Option<f64> {
        let position = match self.kind {
            Kind::Linear => value,
            Kind::Log(base) => libm::log10(value) / libm::log10(base),
            Kind::Rows(_) => -value,
        };
        (position.abs() < LARGEST).then_some(position)
    }

    /// The position of `value`, or of the end that it lies beyond.
    pub fn clamped(&self, value: f64) -> f64 {
        self.position(value).map_or(self.low, |position| position.clamp(self.low, self.high))
    }

    pub fn holds(&self, position: f64) -> bool {
        let slack = 1e-9 * (self.high - self.low);
        (self.low - slack..=self.high + slack).contains(&position)
    }

    pub fn ticks(&self) -> Vec<f64> {
        let indices = (self.low / self.step).floor() as i64..=(self.high / self.step).ceil() as i64;
        indices.map(|index| index as f64 * self.step).filter(|&tick| self.holds(tick)).collect()
    }

    pub fn label(&self, tick: f64) -> String {
        let label = match &self.kind {
            Kind::Rows(rows) => return rows.get(-tick as usize).cloned().unwrap_or_default(),
            Kind::Log(10.0) if self.low < 0.0 || self.high > 5.0 => power_of_ten(tick as i32),
            Kind::Log(base) => base.powi(tick as i32).to_string(),
            Kind::Linear if tick == 0.0 => "0".to_owned(),
            Kind::Linear if (1e-4..1e6).contains(&self.step) => {
                let decimals = (-libm::log10(self.step) - 1e-9).ceil().max(0.0) as usize;
                format!("{tick:.decimals$}")
            }
            Kind::Linear => format!("{:e}", tick as f32),
        };
        label.replace('-', "\u{2212}")
    }
}

fn power_of_ten(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |sign: char| sign.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raised)).collect()
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, (first, last): (i32, i32)) -> i32 {
        let share = ((position - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        first + (share * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if !hint.weight().allow_light_points() {
            return self.ticks();
        }
        let decades =
            if self.kind == Kind::Log(10.0) && self.step == 1.0 { self.ticks() } else { vec![] };
        let within = |decade: f64| (2..10).map(move |n| decade + libm::log10(f64::from(n)));
        decades.into_iter().flat_map(within).filter(|&line| self.holds(line)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, tick: &f64) -> String {
        self.label(*tick)
    }
}
