//! White Gaussian noise, a block at a time.
//!
//! It is the Box-Muller transform, with no branch and no table, so that it compiles to vectors.
//! It uses only operations that IEEE 754 rounds exactly, so every path gives the same bits.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4, LN_2};

use rand::RngExt;

use super::Random;
use crate::simd::{Path, end_pass};

/// Generators that run side by side.
const STREAMS: usize = 64;
/// Pairs of values in a block.
const PAIRS: usize = 4 * STREAMS;

/// Standard normal values. The radius has 62 random bits, so the tails reach 9.3 deviations.
pub struct Gaussian {
    path: Path,
    /// The four words of each stream's xoshiro128++.
    state: [[u32; STREAMS]; 4],
    /// The random words of each pair: two for its radius, and one for its angle.
    draws: [[u32; PAIRS]; 3],
    block: [[f32; PAIRS]; 2],
    used: usize,
}

impl Gaussian {
    pub fn new(random: &mut Random, path: Path) -> Self {
        let state = [(); 4].map(|()| [(); STREAMS].map(|()| random.random()));
        Self { path, state, draws: [[0; PAIRS]; 3], block: [[0.0; PAIRS]; 2], used: 2 * PAIRS }
    }

    /// Replaces each sample by `mix(sample, noise)`.
    pub fn mix_into(&mut self, mut samples: &mut [f64], mix: impl Fn(f64, f64) -> f64) {
        self.path.run(
            #[inline(always)]
            move || {
                while !samples.is_empty() {
                    if self.used == 2 * PAIRS {
                        self.refill();
                    }
                    let noise = &self.block.as_flattened()[self.used..];
                    let (now, later) = samples.split_at_mut(noise.len().min(samples.len()));
                    for (sample, &noise) in now.iter_mut().zip(noise) {
                        *sample = mix(*sample, noise.into());
                    }
                    self.used += now.len();
                    samples = later;
                }
            },
        );
    }

    /// Each step is a loop of its own: a processor overlaps short passes better than long ones.
    #[inline(always)]
    fn refill(&mut self) {
        let ([a, b, c, d], [cosines, sines]) = (&mut self.state, &mut self.block);
        for first in (0..PAIRS).step_by(STREAMS) {
            for stream in 0..STREAMS {
                let mut state = [a[stream], b[stream], c[stream], d[stream]];
                for draws in &mut self.draws {
                    draws[first + stream] = xoshiro(&mut state);
                }
                [a[stream], b[stream], c[stream], d[stream]] = state;
            }
        }
        let [highs, lows, angles] = &self.draws;
        for at in 0..PAIRS {
            (cosines[at], sines[at]) = reduced(highs[at], lows[at]);
        }
        end_pass();
        for at in 0..PAIRS {
            cosines[at] = squared_radius((cosines[at], sines[at]));
        }
        end_pass();
        for at in 0..PAIRS {
            let (radius, (cosine, sine)) = (cosines[at].sqrt(), direction(angles[at]));
            (cosines[at], sines[at]) = (radius * cosine, radius * sine);
        }
        self.used = 0;
    }
}

/// Blackman and Vigna's xoshiro128++.
#[inline(always)]
fn xoshiro(state: &mut [u32; 4]) -> u32 {
    let [a, b, c, d] = *state;
    *state = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 9), (b ^ d).rotate_left(11)];
    a.wrapping_add(d).rotate_left(7).wrapping_add(a)
}

/// The `s` and `r` for which `2 ln u = 4 artanh(s) + r`, where the uniform `u` in 0..1 is made of 31
/// bits of each word.
#[inline(always)]
fn reduced(high: u32, low: u32) -> (f32, f32) {
    const UNIT: f32 = 1.0 / (1u32 << 31) as f32;
    let top = |word: u32| (word >> 1) as i32 as f32;
    let uniform = (top(high) + (top(low) + 0.5) * UNIT) * UNIT;
    // As 2^exponent times a mantissa near 1, where the series of artanh is short.
    let bits = uniform.to_bits() as i32;
    let exponent = bits.wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits(bits.wrapping_sub(exponent << 23) as u32);
    ((mantissa - 1.0) / (mantissa + 1.0), exponent as f32 * (2.0 * LN_2))
}

/// `-2 ln u`, from those two.
#[inline(always)]
fn squared_radius((s, r): (f32, f32)) -> f32 {
    let z = s * s;
    s * (-4.0 + z * (-4.0 / 3.0 + z * (-4.0 / 5.0 + z * (-4.0 / 7.0)))) - r
}

/// A point on the unit circle. Two bits choose a quarter, and the rest an angle within it.
#[inline(always)]
fn direction(word: u32) -> (f32, f32) {
    let x = ((word << 2) | 2) as i32 as f32 * (FRAC_PI_4 / (1u32 << 31) as f32);
    let z = x * x;
    let sine = x * (1.0 + z * (-1.0 / 6.0 + z * (1.0 / 120.0 + z * (-1.0 / 5040.0))));
    let cosine = 1.0 + z * (-0.5 + z * (1.0 / 24.0 + z * (-1.0 / 720.0 + z * (1.0 / 40320.0))));
    let cosine = f32::from_bits(cosine.to_bits() ^ (word & (1 << 31)));
    if word & (1 << 30) == 0 { (cosine, sine) } else { (sine, cosine) }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro128PlusPlus;

    use super::*;

    fn noise(path: Path, count: usize, cut: usize) -> Vec<f64> {
        let mut gaussian = Gaussian::new(&mut Random::seed_from_u64(1), path);
        let mut samples = vec![0.0; count];
        samples.chunks_mut(cut).for_each(|part| gaussian.mix_into(part, |_, noise| noise));
        samples
    }

    #[test]
    fn neither_the_path_nor_the_cut_changes_a_bit() {
        for path in Path::available() {
            assert_eq!(noise(path, 50_000, 777), noise(Path::Portable, 50_000, 50_000));
        }
    }

    #[test]
    fn the_generator_is_xoshiro() {
        let mut known = Xoshiro128PlusPlus::from_seed([7; 16]);
        let mut state = [0x0707_0707; 4];
        assert!((0..100).all(|_| xoshiro(&mut state) == known.next_u32()));
    }

    #[test]
    fn the_transform_is_accurate_to_the_end_of_the_tail() {
        let radius = |high, low| squared_radius(reduced(high, low)).sqrt();
        let mut random = Random::seed_from_u64(2);
        for shift in (0..=62).cycle().take(20_000) {
            let bits = random.next_u64() >> 2 >> shift;
            let exact = -2.0 * ((bits as f64 + 0.5) / 62f64.exp2()).ln();
            let radius = f64::from(radius(((bits >> 31) << 1) as u32, (bits << 1) as u32));
            assert!((radius * radius - exact).abs() < 1e-6 * (1.0 + exact), "{bits}");

            let word = random.next_u32() >> 2;
            let angle = f64::from((word << 2) as i32) * std::f64::consts::PI / 33f64.exp2();
            let (cosine, sine) = direction(word);
            assert!((f64::from(cosine) - angle.cos()).hypot(f64::from(sine) - angle.sin()) < 1e-6);
        }
        assert!(radius(0, 0) > 9.3 && radius(u32::MAX, u32::MAX) == 0.0);
    }

    #[test]
    fn the_noise_is_white_and_both_tails_are_gaussian() {
        let samples = noise(Path::chosen(), 1 << 23, 4096);
        let count = samples.len() as f64;
        for limit in [-4.5, -4.0, -3.0, -2.0, -1.0, 0.1, 0.5, 1.0, 2.0, 3.0, 4.0, 4.5f64] {
            let expected = count * libm::erfc(limit.abs() / 2f64.sqrt()) / 2.0;
            let found = samples.iter().filter(|&&x| x / limit > 1.0).count() as f64;
            assert!((found - expected).abs() < 4.0 * expected.sqrt(), "{limit}: {found}");
        }
        for lag in [1, 2, STREAMS, PAIRS, 2 * PAIRS] {
            let mean = |of: fn(f64) -> f64| {
                samples.iter().zip(&samples[lag..]).map(|(&a, &b)| of(a) * of(b)).sum::<f64>()
                    / count
            };
            assert!(mean(|x| x).abs() < 4.0 / count.sqrt(), "{lag}");
            assert!(mean(|x| x * x - 1.0).abs() < 8.0 / count.sqrt(), "{lag}");
        }
    }
}
