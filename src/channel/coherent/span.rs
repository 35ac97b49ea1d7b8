//! A fibre by the split-step method, and the amplifier after it.

use std::f64::consts::{LN_10, TAU};

use rand::RngExt;
use rand_distr::StandardNormal;
use rustfft::num_complex::Complex64;

use super::{Field, Grid, LIGHT_SPEED, WAVELENGTH_NM};
use crate::channel::Random;

const PLANCK: f64 = 6.626_070_15e-34;
/// The Manakov factor: the Kerr effect averaged over fast random changes of polarisation.
const MANAKOV: f64 = 8.0 / 9.0;

#[derive(Clone, Copy, Debug)]
pub struct Fiber {
    pub length_km: f64,
    pub loss_db_km: f64,
    pub dispersion_ps_nm_km: f64,
    pub slope_ps_nm2_km: f64,
    pub gamma_per_w_km: f64,
}

impl Fiber {
    pub fn loss_db(&self) -> f64 {
        self.loss_db_km * self.length_km
    }

    /// The frequency response of `km` of dispersion; a negative length compensates it.
    pub fn dispersion(&self, grid: &Grid, km: f64) -> Vec<Complex64> {
        let scale = WAVELENGTH_NM * WAVELENGTH_NM / (TAU * LIGHT_SPEED);
        let beta2 = -scale * self.dispersion_ps_nm_km;
        let beta3 =
            scale * scale * (self.slope_ps_nm2_km + 2.0 * self.dispersion_ps_nm_km / WAVELENGTH_NM);
        grid.tabulate(|omega| {
            Complex64::cis(km * omega * omega * (beta2 / 2.0 - beta3 * omega / 6.0))
        })
    }

    /// The effective length, and the distance by which a `share` of the Kerr phase has built up.
    fn kerr_profile(&self, share: f64) -> [f64; 2] {
        let alpha = self.loss_db_km * LN_10 / 10.0;
        if alpha == 0.0 {
            return [self.length_km, share * self.length_km];
        }
        let lost = -libm::expm1(-alpha * self.length_km);
        [lost / alpha, -libm::log1p(-share * lost) / alpha]
    }
}

/// A fibre cut into steps of equal Kerr phase, which are short where the power is high. Each step's
/// phase is applied at one point, where half of it has built up.
pub struct Span<'a> {
    grid: &'a Grid,
    /// The linear response of the fibre before each of those points, and after the last.
    stretches: Vec<Vec<Complex64>>,
    /// One step's Kerr phase per launched watt. It allows for the loss, which is applied last.
    radians_per_watt: f64,
}

impl<'a> Span<'a> {
    pub fn new(fiber: &Fiber, grid: &'a Grid, steps: usize) -> Self {
        let middles =
            (0..steps).map(|step| fiber.kerr_profile((step as f64 + 0.5) / steps as f64)[1]);
        let places: Vec<f64> = [0.0].into_iter().chain(middles).chain([fiber.length_km]).collect();
        let mut stretches: Vec<_> =
            places.windows(2).map(|ends| fiber.dispersion(grid, ends[1] - ends[0])).collect();
        let kept = libm::exp10(-fiber.loss_db() / 20.0);
        stretches[steps].iter_mut().for_each(|factor| *factor *= kept);
        let [effective_km, _] = fiber.kerr_profile(0.0);
        let radians_per_watt = MANAKOV * fiber.gamma_per_w_km * effective_km / steps as f64;
        Self { grid, stretches, radians_per_watt }
    }

    pub fn carry(&self, field: &mut Field) {
        self.grid.filter(field, &self.stretches[0]);
        for stretch in &self.stretches[1..] {
            let [x, y] = &mut *field;
            for (x, y) in x.iter_mut().zip(y) {
                let turn = Complex64::cis(self.radians_per_watt * (x.norm_sqr() + y.norm_sqr()));
                (*x, *y) = (*x * turn, *y * turn);
            }
            self.grid.filter(field, stretch);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Amplifier {
    pub gain_db: f64,
    pub noise_figure_db: f64,
}

impl Amplifier {
    /// Its spontaneous emission is white over the whole `grid`.
    pub fn amplify(&self, grid: &Grid, field: &mut Field, random: &mut Random) {
        let [gain, figure] = [self.gain_db, self.noise_figure_db].map(|db| libm::exp10(db / 10.0));
        let photon = PLANCK * LIGHT_SPEED / WAVELENGTH_NM * 1e12;
        let watts_per_polarisation =
            (gain * figure - 1.0) * photon / 2.0 * grid.sample_rate_ghz * 1e9;
        let (gain, deviation) = (gain.sqrt(), (watts_per_polarisation / 2.0).sqrt());
        for sample in field.iter_mut().flatten() {
            let noise =
                Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal));
            *sample = *sample * gain + noise * deviation;
        }
    }
}
