//! The golden model of the shaper and the syndrome former, a symbol at a time. Nothing is rounded.

use rustfft::num_complex::Complex;

use super::{BRANCHES, STATES, STEP, Trellis, level, negates};
use crate::links::dmt::modem::Labels;

type Point = Complex<i64>;

/// One path through the trellis.
#[derive(Clone, Default)]
struct Survivor {
    points: Vec<Point>,
    /// The points' autocorrelation, from lag 1.
    correlation: Vec<Point>,
    /// The path metric: the sum of the autocorrelation's squared magnitudes.
    metric: i64,
}

impl Survivor {
    /// The path extended by the `new` points, which add a few products to each lag's correlation.
    fn extended(&self, new: impl Iterator<Item = Point>, window: usize) -> Self {
        let (known, mut metric) = (self.points.len(), self.metric);
        let points: Vec<Point> = self.points.iter().copied().chain(new).collect();
        let at_lag = |lag: usize| {
            let change: Point =
                (known.max(lag)..points.len()).map(|at| points[at] * points[at - lag].conj()).sum();
            let before = self.correlation.get(lag - 1).copied().unwrap_or_default();
            metric += change.norm_sqr() + 2 * (before.re * change.re + before.im * change.im);
            before + change
        };
        let correlation = (1..=window.min(points.len() - 1)).map(at_lag).collect();
        Self { points, correlation, metric }
    }
}

pub struct Shaped {
    pub labels: Vec<Labels>,
    /// The winner's path metric, as the recursion added it up.
    #[cfg(test)]
    pub metric: i64,
    /// The complex multiplies of a stored correlation by its change. The others are of points by
    /// points, which a table could hold.
    pub multiplies: usize,
}

/// The labels for the line, from those of one symbol's `payload`.
pub fn shape(block: &Trellis, payload: &[Labels]) -> Shaped {
    let unshaped = inverse_syndrome(payload);
    let points: Vec<Point> =
        unshaped.iter().map(|&[i, q]| Point::new(level(i), level(q))).collect();
    let (mut survivors, mut multiplies) = (vec![Survivor::default()], 0);
    for step in points.chunks(STEP) {
        let mut next: Vec<Survivor> = Vec::new();
        for branch in 0..BRANCHES.min(2 * survivors.len()) {
            let signed = |(place, &point): (usize, &Point)| {
                if negates(branch, place) { -point } else { point }
            };
            let before = &survivors[branch / 2];
            multiplies += before.correlation.len();
            let path = before.extended(step.iter().enumerate().map(signed), block.window);
            match next.get_mut(branch % STATES) {
                Some(rival) if path.metric < rival.metric => *rival = path,
                Some(_) => {}
                None => next.push(path),
            }
        }
        survivors = next;
    }
    let best = survivors.iter().min_by_key(|it| it.metric).expect("a path always survives");
    let sent = |(labels, (point, chosen)): (&Labels, (&Point, &Point))| {
        labels.map(|label| label ^ u8::from(point != chosen))
    };
    Shaped {
        labels: unshaped.iter().zip(points.iter().zip(&best.points)).map(sent).collect(),
        #[cfg(test)]
        metric: best.metric,
        multiplies,
    }
}

/// One of the symbols that carry `payload`: that with the all-zero codeword.
pub fn inverse_syndrome(payload: &[Labels]) -> Vec<Labels> {
    let point = |(at, &[i, q]): (usize, &Labels)| {
        let i = if at % STEP == 0 { i & !1 } else { i };
        [i, q ^ i & 1]
    };
    payload.iter().enumerate().map(point).collect()
}

/// The payload of one symbol's `labels`, whichever codeword they have.
pub fn syndrome(labels: &[Labels]) -> Vec<Labels> {
    let mut branch = 0;
    let point = |(at, &[i, q]): (usize, &Labels)| {
        if at % STEP == 0 {
            branch = (2 * branch + usize::from(i & 1)) % BRANCHES;
        }
        [i ^ u8::from(negates(branch, at % STEP)), q ^ i & 1]
    };
    labels.iter().enumerate().map(point).collect()
}
