//! The published link, and what is measured on one block of its symbols.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustfft::num_complex::Complex64;

use crate::channel::coherent::{Amplifier, Fiber, Field, Grid, Ofdm, Span, watts};
use crate::links::dmt::modem::Labels;
use crate::links::dmt::trellis::{Trellis, level, model};

pub const SUBCARRIERS: usize = 256;
pub const AXIS_BITS: u32 = 2;
/// The mean power of 16-QAM on odd levels.
const POINT_POWER: f64 = 10.0;
const PREFIX: usize = 32;
const OVERSAMPLING: usize = 4;
/// 56 Gbit/s in each polarisation.
const BANDWIDTH_GHZ: f64 = 14.0;
const NOISE_FIGURE_DB: f64 = 5.0;
pub const FIBER: Fiber = Fiber {
    length_km: 80.0,
    loss_db_km: 0.2,
    dispersion_ps_nm_km: 16.0,
    slope_ps_nm2_km: 0.057,
    gamma_per_w_km: 1.3,
};
/// The symbols of each polarisation in a block, which is longer than 60 spans' delay spread.
pub const BLOCK_SYMBOLS: usize = 4;
pub const MOST_SPANS: usize = 60;

pub fn trellis(window: usize) -> Trellis {
    Trellis { subcarriers: SUBCARRIERS, window, axis_bits: AXIS_BITS }
}

pub fn grid() -> Grid {
    let samples = BLOCK_SYMBOLS * (SUBCARRIERS + PREFIX) * OVERSAMPLING;
    Grid::new(samples, BANDWIDTH_GHZ * OVERSAMPLING as f64)
}

/// How uneven the power of one symbol is.
#[derive(Clone, Copy)]
pub struct Envelope {
    pub papr_db: f64,
    /// The power's variance, over the square of its mean.
    pub variance: f64,
}

impl Envelope {
    fn of(samples: &[Complex64]) -> Self {
        let (mut sum, mut squares, mut peak) = (0.0, 0.0, 0.0_f64);
        for power in samples.iter().map(Complex64::norm_sqr) {
            (sum, squares, peak) = (sum + power, squares + power * power, peak.max(power));
        }
        let (count, mean) = (samples.len() as f64, sum / samples.len() as f64);
        Self {
            papr_db: 10.0 * libm::log10(peak / mean),
            variance: squares / count / (mean * mean) - 1.0,
        }
    }
}

/// The subcarriers' values in each polarisation. A seed gives the same payload and noise for every
/// window, so that most of the sampling error drops out of a comparison.
pub struct Block {
    values: [Vec<Complex64>; 2],
    random: Xoshiro256PlusPlus,
}

impl Block {
    /// A `window` of 0 does not shape.
    pub fn new(window: usize, seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut symbol = |_| {
            let point = |_| [(); 2].map(|()| random.random_range(0..1 << AXIS_BITS));
            let payload: Vec<Labels> = (0..SUBCARRIERS).map(point).collect();
            if window == 0 { payload } else { model::shape(&trellis(window), &payload).labels }
        };
        let value = |[i, q]: Labels| Complex64::new(level(i) as f64, level(q) as f64);
        let values =
            [(); 2].map(|()| (0..BLOCK_SYMBOLS).flat_map(&mut symbol).map(value).collect());
        Self { values, random }
    }
}

pub struct Bench<'a> {
    grid: &'a Grid,
    ofdm: Ofdm,
    span: Span<'a>,
    span_dispersion: Vec<Complex64>,
    /// The dispersion compensation after 1 span, after 2, and so on.
    compensations: Vec<Vec<Complex64>>,
}

impl<'a> Bench<'a> {
    pub fn new(grid: &'a Grid, spans: usize, steps: usize) -> Self {
        let dispersion = |spans: f64| FIBER.dispersion(grid, spans * FIBER.length_km);
        Self {
            grid,
            ofdm: Ofdm::new(SUBCARRIERS, PREFIX, OVERSAMPLING),
            span: Span::new(&FIBER, grid, steps),
            span_dispersion: dispersion(1.0),
            compensations: (1..=spans).map(|spans| dispersion(-(spans as f64))).collect(),
        }
    }

    /// With `dbm` in both polarisations together.
    fn launch(&self, block: &Block, dbm: f64) -> Field {
        let scale = (watts(dbm) / 2.0 / POINT_POWER).sqrt();
        let scaled = |values| self.ofdm.modulate(values).into_iter().map(|it| it * scale).collect();
        [scaled(&block.values[0]), scaled(&block.values[1])]
    }

    /// Each symbol's envelope at the transmitter, and after each of `spans` of dispersion alone.
    pub fn envelopes(&self, block: &Block, spans: usize) -> Vec<Vec<Envelope>> {
        let mut field = self.launch(block, 0.0);
        let after = |span: usize| {
            if span > 0 {
                self.grid.filter(&mut field, &self.span_dispersion);
            }
            let symbols = field.iter().flat_map(|it| it.chunks(self.ofdm.symbol_samples()));
            symbols.map(Envelope::of).collect()
        };
        (0..=spans).map(after).collect()
    }

    /// The error's power over the signal's after each span.
    pub fn errors(&self, block: &Block, dbm: f64) -> Vec<f64> {
        let amplifier = Amplifier { gain_db: FIBER.loss_db(), noise_figure_db: NOISE_FIGURE_DB };
        let (mut field, mut random) = (self.launch(block, dbm), block.random.clone());
        let after = |compensation: &Vec<Complex64>| {
            self.span.carry(&mut field);
            amplifier.amplify(self.grid, &mut field, &mut random);
            let mut received = field.clone();
            self.grid.filter(&mut received, compensation);
            let both = received.iter().zip(&block.values);
            both.map(|(samples, sent)| self.ofdm.error_share(samples, sent) / 2.0).sum()
        };
        self.compensations.iter().map(after).collect()
    }
}
