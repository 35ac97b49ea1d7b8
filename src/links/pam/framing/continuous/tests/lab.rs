//! A pattern generator, a cable and an ADC, written from the patterns' definitions alone.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

/// Each pattern's name, and the stages whose parity is fed back.
pub const PATTERNS: [(&str, &[usize]); 9] = [
    ("prbs7", &[5, 6]),
    ("prbs9", &[4, 8]),
    ("prbs11", &[8, 10]),
    ("prbs13", &[0, 1, 11, 12]),
    ("prbs15", &[13, 14]),
    ("prbs23", &[17, 22]),
    ("prbs31", &[27, 30]),
    ("prbs13q", &[0, 1, 11, 12]),
    ("prbs31q", &[27, 30]),
];
pub const CABLE: &[f64] = &[0.08, 1.0, 0.2, 0.03];

pub struct Lab {
    pub random: Xoshiro256PlusPlus,
    pub levels: u8,
    pub response: &'static [f64],
    pub snr_db: f64,
    pub ppm: f64,
    /// Negative for an inverted signal.
    pub swing: f64,
    pub offset: f64,
    pub is_complement: bool,
}

impl Lab {
    /// The `seed` sets the clock's offset, the polarity and all noise.
    pub fn new(seed: u64, levels: u8) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let ppm = [-100.0, 100.0, random.random_range(-100.0..100.0)][seed as usize % 3];
        let (swing, is_complement) =
            (if seed.is_multiple_of(2) { 0.6 } else { -0.6 }, seed % 4 > 1);
        let (response, snr_db, offset) = (CABLE, 28.0, 0.05);
        Self { random, levels, response, snr_db, ppm, swing, offset, is_complement }
    }

    /// Levels from any point of a pattern.
    pub fn pattern(&mut self, stages: &[usize], symbols: usize) -> Vec<u8> {
        let seed = self.random.random_range(1..2 << stages[stages.len() - 1]);
        self.pattern_from(stages, seed, symbols)
    }

    /// Levels from the shift `register`, whose lowest bit is S0.
    pub fn pattern_from(&self, stages: &[usize], mut register: u64, symbols: usize) -> Vec<u8> {
        let mut bit = || {
            let fed_back = stages.iter().fold(0, |parity, stage| parity ^ (register >> stage) & 1);
            register = register << 1 | fed_back;
            fed_back as usize ^ usize::from(self.is_complement)
        };
        let level =
            |_| if self.levels == 2 { bit() as u8 } else { [0, 1, 3, 2][2 * bit() + bit()] };
        (0..symbols).map(level).collect()
    }

    /// Codes of 10 bits at 4 samples per symbol, each the mean over its period, from any phase.
    pub fn codes(&mut self, levels: &[u8]) -> Vec<i64> {
        let amplitude = |level: &u8| 2.0 * f64::from(*level) / f64::from(self.levels - 1) - 1.0;
        let sum: f64 = self.response.iter().map(|tap| tap.abs()).sum();
        let received = |last: usize| -> f64 {
            let sent = levels[..=last].iter().rev().map(amplitude);
            self.response.iter().zip(sent).map(|(tap, x)| tap * x * self.swing / sum).sum()
        };
        let held: Vec<f64> = (0..levels.len()).map(received).collect();
        let power = held.iter().map(|x| x * x).sum::<f64>() / held.len() as f64;
        let deviation = (4.0 * power / 10f64.powf(self.snr_db / 10.0)).sqrt();
        let (step, phase) = (0.25 / (1.0 + self.ppm * 1e-6), self.random.random::<f64>());
        let sample = |index: usize| {
            let start = phase + index as f64 * step;
            let early = ((1.0 - start.fract()) / step).min(1.0);
            let clean = early * held[start as usize] + (1.0 - early) * held[start as usize + 1];
            self.offset + clean + deviation * self.random.sample::<f64, _>(StandardNormal)
        };
        (0..((levels.len() - 3) as f64 / step) as usize).map(sample).map(code).collect()
    }

    /// Gaussian noise with this share of full scale, for so many symbols.
    pub fn noise(&mut self, deviation: f64, symbols: usize) -> Vec<i64> {
        let sample = |_| deviation * self.random.sample::<f64, _>(StandardNormal);
        (0..4 * symbols).map(sample).map(code).collect()
    }

    /// A tone of so many `cycles` in a symbol, with a little noise.
    pub fn tone(&mut self, cycles: f64, symbols: usize) -> Vec<i64> {
        let tone = |at: usize| code(0.6 * (std::f64::consts::TAU * cycles * at as f64 / 4.0).sin());
        self.noise(0.01, symbols).iter().enumerate().map(|(at, noise)| tone(at) + noise).collect()
    }
}

pub fn code(sample: f64) -> i64 {
    ((512.0 * sample).round() as i64).clamp(-512, 511)
}

/// Whether the Gray `codes` are an unbroken part of `levels`, upright or upside down.
pub fn is_part_of(codes: &[u8], levels: &[u8], count: u8) -> bool {
    let received: Vec<u8> = codes.iter().map(|code| code ^ code >> 1).collect();
    let mirrored: Vec<u8> = received.iter().map(|level| count - 1 - level).collect();
    !codes.is_empty() && levels.windows(codes.len()).any(|run| run == received || run == mirrored)
}
