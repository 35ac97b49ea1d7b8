//! The square-root raised cosine pulse.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

// libm, so that the taps, and with them the Verilog, are the same on every platform.
use libm::{cos, sin};

/// A pulse of unit energy for a symbol period of 1, cut to `span` symbols.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Srrc {
    /// The excess bandwidth, from 0 to 1.
    pub rolloff: f64,
    pub span: usize,
}

impl Srrc {
    /// The pulse `time` symbols from its centre, before it is cut.
    pub fn at(self, time: f64) -> f64 {
        // Within this of 0/0, the limit is nearer to the truth than the quotient is.
        const SINGULAR: f64 = 1e-8;
        let (rolloff, time) = (self.rolloff, time.abs());
        let x = 4.0 * rolloff * time;
        if time < SINGULAR {
            1.0 - rolloff + 4.0 * rolloff / PI
        } else if (x - 1.0).abs() < SINGULAR {
            let angle = PI / (4.0 * rolloff);
            rolloff
                * FRAC_1_SQRT_2
                * ((1.0 + 2.0 / PI) * sin(angle) + (1.0 - 2.0 / PI) * cos(angle))
        } else {
            let angle = PI * time;
            (sin(angle * (1.0 - rolloff)) + x * cos(angle * (1.0 + rolloff)))
                / (angle * (1.0 - x * x))
        }
    }

    /// The whole span at `per_symbol` taps to a symbol, both ends included.
    pub fn taps(self, per_symbol: usize) -> Vec<f64> {
        let last = self.span * per_symbol;
        let time = |tap: usize| (2 * tap).abs_diff(last) as f64 / (2 * per_symbol) as f64;
        (0..=last).map(|tap| self.at(time(tap))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(rolloff: f64, time: f64) -> f64 {
        Srrc { rolloff, span: 10 }.at(time)
    }

    #[test]
    fn the_usual_taps_are_the_published_ones() {
        let from_centre = [
            1.027324, 0.634233, -0.027058, -0.205115, 0.026273, 0.115726, -0.025001, -0.075165,
            0.023293, 0.051201, -0.021221,
        ];
        let taps = Srrc { rolloff: 0.1, span: 10 }.taps(2);
        assert_eq!(taps.len(), 21);
        for (distance, expected) in from_centre.into_iter().enumerate() {
            assert!((taps[10 + distance] - expected).abs() < 1e-6, "tap {distance}");
            assert_eq!(taps[10 - distance], taps[10 + distance]);
        }
    }

    #[test]
    fn a_singular_point_is_found_where_floats_miss_it() {
        for nudge in [0.0, 1e-15, -1e-12, 1e-9, 3e-8, -1e-6] {
            assert!((at(0.15, 5.0 / 3.0 + nudge) + 0.13106).abs() < 1e-5, "{nudge}");
        }
    }

    #[test]
    fn the_pulse_is_continuous_in_its_rolloff() {
        for time in (0..40).map(|eighth| f64::from(eighth) / 8.0) {
            assert!((at(0.99, time) - at(1.0, time)).abs() < 0.01, "{time}");
            assert!((at(0.0, time) - at(0.01, time)).abs() < 0.01, "{time}");
        }
    }
}
