//! The path that a signal takes through a network: S21 of two ports, and SDD21 of four.

use std::path::Path;

use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::network::Network;
use super::spectrum::Spectrum;
use crate::error::{Error, Result};

/// The ways in which four ports can form two lines, each from one port to another, from 0.
const PORT_ORDERS: [[(usize, usize); 2]; 3] =
    [[(0, 1), (2, 3)], [(0, 2), (1, 3)], [(0, 3), (1, 2)]];
/// The lines are told from crosstalk in this share of the points, the lowest, where loss is least.
const JUDGED_SHARE: f64 = 0.1;
/// The lines are clear if they carry this many times the power of any other order.
const CLEAR_RATIO: f64 = 4.0;

/// A BER shard stores it as it is here, so that shards merge where the file is not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Through {
    pub ports: usize,
    /// Which parameter it is, in words.
    pub parameter: String,
    /// Each frequency in hertz, in rising order, with the real and the imaginary part there.
    pub points: Vec<[f64; 3]>,
    /// Why it may be the wrong path.
    pub doubts: Vec<String>,
}

impl Through {
    pub(super) fn of(path: &Path, network: &Network) -> Result<Self> {
        let (file, mut doubts) = (path.display(), Vec::new());
        let (parameter, values): (String, Vec<Complex64>) = match network.ports {
            _ if !network.modes.is_empty() => {
                let (from, to) = differential_rows(network).ok_or_else(|| {
                    let cause = format!("{file} is mixed-mode, and lacks two differential ports");
                    Error::input(cause, "export single-ended S-parameters")
                })?;
                ("SDD21".into(), network.parameter(to, from).collect())
            }
            2 => ("S21".into(), network.parameter(1, 0).collect()),
            _ => {
                let [(plus, plus_end), (minus, minus_end)] = port_order(network, &mut doubts);
                let difference = |end| {
                    network
                        .parameter(end, plus)
                        .zip(network.parameter(end, minus))
                        .map(|(a, b)| a - b)
                };
                let values =
                    difference(plus_end).zip(difference(minus_end)).map(|(a, b)| (a - b) / 2.0);
                let [a, b, c, d] = [plus, plus_end, minus, minus_end].map(|port| port + 1);
                (format!("SDD21 of the lines {a}-{b} and {c}-{d}"), values.collect())
            }
        };
        let point = |((hertz, _), value): (&(f64, _), Complex64)| [*hertz, value.re, value.im];
        let points = network.points.iter().zip(values).map(point).collect();
        let through = Self { ports: network.ports, parameter, points, doubts };
        match through.is_usable() {
            true => Ok(through),
            false => Err(Error::input(
                format!("{file} lets no signal through: its {} is zero", through.parameter),
                "measure from port 1 to port 2",
            )),
        }
    }

    pub fn is_usable(&self) -> bool {
        self.points.iter().any(|point| point[1].hypot(point[2]).is_normal())
    }

    /// Whether it gives a magnitude alone. A flat one needs no phase.
    pub fn lacks_phase(&self) -> bool {
        let is_flat = self.points.iter().all(|point| point[1] == self.points[0][1]);
        !is_flat && self.points.iter().all(|&[_, re, im]| re >= 0.0 && im == 0.0)
    }

    /// The lowest and the highest frequency.
    pub fn span_hz(&self) -> (f64, f64) {
        (self.points[0][0], self.points[self.points.len() - 1][0])
    }

    /// The insertion loss at a frequency up to the highest; negative for gain.
    pub fn loss_db(&self, hertz: f64) -> f64 {
        let spectrum = Spectrum::of(self);
        // Adding zero turns -0 into 0.
        -20.0 * libm::log10(spectrum.peak * spectrum.magnitude(hertz)) + 0.0
    }
}

/// The rows of the near and the far differential port. The near one has the lowest port number.
fn differential_rows(network: &Network) -> Option<(usize, usize)> {
    let rows = (0..network.ports).filter(|_| network.modes.len() == network.ports);
    match Vec::from_iter(rows.filter(|&row| network.modes[row].starts_with('d')))[..] {
        [first, second] if network.modes[second].contains('1') => Some((second, first)),
        [first, second] => Some((first, second)),
        _ => None,
    }
}

/// The two lines of a four-port. The format does not say which they are, so the data must.
fn port_order(network: &Network, doubts: &mut Vec<String>) -> [(usize, usize); 2] {
    let judged = 1 + (JUDGED_SHARE * network.points.len() as f64) as usize;
    // A second point, in case the first is a DC that the channel blocks.
    let power =
        |(from, to)| network.parameter(to, from).take(judged.max(2)).map(|it| it.norm_sqr());
    let mut orders =
        PORT_ORDERS.map(|lines| (lines.into_iter().flat_map(power).sum::<f64>(), lines));
    orders.sort_by(|a, b| b.0.total_cmp(&a.0));
    if network.speaks_of_modes {
        let doubt = "the file's comments speak of mixed-mode parameters, and its data are read as \
                     single-ended; if they are mixed-mode, export SDD as a two-port";
        doubts.push(doubt.to_owned());
    }
    if orders[0].0 < CLEAR_RATIO * orders[1].0 {
        let doubt = "no two paths of the four-port stand out as its lines, so the strongest are \
                     taken; to choose, export the wanted path as a two-port";
        doubts.push(doubt.to_owned());
    }
    orders[0].1
}
