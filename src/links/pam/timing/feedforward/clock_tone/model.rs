//! The golden model of the clock tone: the band-edge filter in direct form.

use super::ClockTone;
use crate::numeric::{Delay, Rounding, Tape};

/// The sums over the window, in the order of [`PORTS`](super::PORTS).
pub type Tone = [i64; 3];

#[derive(Clone, Debug)]
pub struct Model {
    /// The filter and the mixer together: each sample's weight in each part, the oldest first.
    weights: [Vec<i32>; 2],
    /// The bits that a part loses.
    dropped: i32,
    hop_samples: usize,
    samples: Tape<i32>,
    words: Delay<Tone>,
    tone: Tone,
}

impl Model {
    pub fn new(block: &ClockTone) -> Self {
        let taps = filter_taps();
        let (mixer, mixer_frac) = match block.mixer() {
            Some(mixer) => (mixer, ClockTone::WEIGHT_FRAC),
            None => ([vec![1, 0], vec![0, 1]], 0),
        };
        let weights = mixer.map(|mixer| {
            let of_phase = |phase: usize| match phase % block.stride {
                0 => mixer[phase / block.stride] as i32,
                _ => 0,
            };
            taps.iter()
                .flat_map(|tap| (0..block.phases).map(move |at| tap * of_phase(at)))
                .collect()
        });
        let frac = block.sample().frac() + 2 * ClockTone::SPACINGS.len() as i32 + mixer_frac;
        Self {
            weights,
            dropped: frac - ClockTone::EDGE_FRAC,
            hop_samples: ClockTone::HOP * block.phases,
            samples: Tape::new(block.history() * block.phases, 0),
            words: Delay::new(block.window_words() as u32, [0; 3]),
            tone: [0; 3],
        }
    }

    /// Takes one word of samples.
    #[inline(always)]
    pub fn step<T: Copy + Into<i64>>(&mut self, word: &[T]) -> Tone {
        for (sample, &code) in self.samples.advance(word.len()).iter_mut().zip(word) {
            *sample = code.into() as i32;
        }
        let mut sums = [0; 3];
        for run in self.samples.all().windows(self.weights[0].len()).step_by(self.hop_samples) {
            let [i, q] = self.weights.each_ref().map(|weights| {
                // No weight, times a sample of 16 bits, overflows; nor does their sum.
                let exact: i64 = run.iter().zip(weights).map(|(x, w)| i64::from(x * w)).sum();
                Rounding::Floor.shift(exact, self.dropped)
            });
            for (sum, product) in sums.iter_mut().zip([i * i, q * q, i * q]) {
                *sum += product >> (2 * ClockTone::EDGE_FRAC - ClockTone::PRODUCT_FRAC);
            }
        }
        let leaving = self.words.shift(sums);
        self.tone = std::array::from_fn(|at| self.tone[at] + sums[at] - leaving[at]);
        self.tone
    }
}

/// The band-edge filter's taps, that of the oldest symbol first.
pub fn filter_taps() -> Vec<i32> {
    // The cascade comes to a triangle, with every second tap negative.
    let length = ClockTone::length() as i32;
    (0..length).map(|at| (at + 1).min(length - at) * if at % 2 == 0 { 1 } else { -1 }).collect()
}
