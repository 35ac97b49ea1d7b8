//! A low-pass line and a free-running sampler that share no code with deeplane's own channel.

use std::f64::consts::{PI, SQRT_2, TAU};

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The pulse's samples on each side, and the rows of its table in a sample.
const REACH: usize = 64;
const ROWS: usize = 128;

/// Times are in the DAC's samples, and frequencies in cycles for each.
#[derive(Clone, Copy, Debug)]
pub struct LabLine {
    /// That of a second-order Butterworth.
    pub corner: f64,
    pub delay: f64,
    /// The sampler's nominal rate, and how much faster it runs.
    pub rate: f64,
    pub ppm: f64,
    /// The signal's power over that of all the noise.
    pub snr_db: f64,
}

impl LabLine {
    /// The low-passes of `dmt-bjorck` and `dmt-entropy`.
    pub const BJORCK: Self =
        Self { corner: 60.0 / 256.0, delay: 333.4, rate: 1.0, ppm: 0.0, snr_db: 40.0 };
    pub const ENTROPY: Self = Self { corner: 13.0 / 88.0, ..Self::BJORCK };

    /// The response to one DAC sample, up to half of the lower rate.
    fn pulse(&self, time: f64) -> f64 {
        const STEPS: usize = 256;
        let step = self.rate.min(1.0) / 2.0 / STEPS as f64;
        let at = |index: usize| {
            let frequency = (index as f64 + 0.5) * step;
            let (x, (sin, cos)) = (frequency / self.corner, (TAU * frequency * time).sin_cos());
            ((1.0 - x * x) * cos + SQRT_2 * x * sin) / (1.0 + x.powi(4))
        };
        let window = (PI * time / (2 * REACH) as f64).cos().powi(2);
        2.0 * step * window * (0..STEPS).map(at).sum::<f64>()
    }

    pub fn carry(&self, sent: &[f64]) -> Vec<f64> {
        let time_of = |row: usize| row as f64 / ROWS as f64 - REACH as f64;
        let table = Vec::from_iter((0..=2 * REACH * ROWS).map(|row| self.pulse(time_of(row))));
        let sample = |index: usize| {
            let time = index as f64 / self.rate / (1.0 + 1e-6 * self.ppm) - self.delay;
            let (whole, place) = (time.floor() as isize, (time - time.floor()) * ROWS as f64);
            let term = |back: usize| {
                let input =
                    sent.get(usize::try_from(whole + REACH as isize - back as isize).ok()?)?;
                let row = &table[back * ROWS + place as usize..];
                Some(input * (row[0] + place.fract() * (row[1] - row[0])))
            };
            (0..2 * REACH).filter_map(term).sum::<f64>()
        };
        let count = (sent.len() as f64 * 1.002 + self.delay + 200.0) * self.rate;
        let clean = Vec::from_iter((0..count as usize).map(sample));
        let power = clean.iter().map(|it| it * it).sum::<f64>() / self.rate / sent.len() as f64;
        let (deviation, mut random) = (
            (power / 10_f64.powf(self.snr_db / 10.0)).sqrt(),
            Xoshiro256PlusPlus::seed_from_u64(1),
        );
        clean.iter().map(|it| it + deviation * random.sample::<f64, _>(StandardNormal)).collect()
    }

    /// The same from one text file's content to another's.
    pub fn carry_text(&self, file: &str) -> String {
        let sent: Vec<f64> = file.lines().map(|line| line.parse().unwrap()).collect();
        self.carry(&sent).iter().map(|value| format!("{value:.6}\n")).collect()
    }
}
