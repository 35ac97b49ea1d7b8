//! Unitary precoders in floating point. Each evens out the noise within a group of subcarriers.

use std::f64::consts::PI;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::links::dmt::datapath::bjorck::Sequence;

/// The matrix that mixes a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Precoder {
    None,
    Dft,
    /// The orthogonal circulant matrix transform (OCT), from a Zadoff-Chu sequence.
    Oct,
    /// The circulant matrix of a Björck sequence.
    Bjorck,
}

impl Precoder {
    /// The first row of a circulant matrix, whose entries have a magnitude of 1.
    pub fn row(self, size: usize) -> Option<Vec<Complex64>> {
        let angles: Vec<f64> = match self {
            Self::None | Self::Dft => return None,
            Self::Oct => (0..size)
                .map(|at| -PI * (at * (at + size % 2) % (2 * size)) as f64 / size as f64)
                .collect(),
            Self::Bjorck => {
                let sequence = Sequence { size };
                sequence
                    .phases()
                    .into_iter()
                    .map(|phase| f64::from(phase) * libm::acos(sequence.cosine()))
                    .collect()
            }
        };
        Some(
            angles
                .into_iter()
                .map(|angle| Complex64::new(libm::cos(angle), libm::sin(angle)))
                .collect(),
        )
    }
}

/// A precoder on some groups of subcarriers.
#[derive(Clone)]
pub struct Mixer(Vec<Group>);

#[derive(Clone)]
struct Group {
    members: Vec<usize>,
    /// Forward, then inverse.
    transforms: [Arc<dyn Fft<f64>>; 2],
    /// Of a circulant matrix, which a DFT makes diagonal.
    eigenvalues: Option<Vec<Complex64>>,
}

impl Mixer {
    pub fn new(precoder: Precoder, groups: impl IntoIterator<Item = Vec<usize>>) -> Self {
        let mut planner = FftPlanner::new();
        let group = |members: Vec<usize>| {
            let size = members.len();
            let transforms = [planner.plan_fft_forward(size), planner.plan_fft_inverse(size)];
            let eigenvalues = precoder.row(size).map(|mut row| {
                transforms[1].process(&mut row);
                row.into_iter().map(|value| value / (size as f64).sqrt()).collect()
            });
            Group { members, transforms, eigenvalues }
        };
        Self(groups.into_iter().filter(|_| precoder != Precoder::None).map(group).collect())
    }

    /// Groups of `size` that each span the band, so that all have about the same noise.
    pub fn interleaved(precoder: Precoder, subcarriers: usize, size: usize) -> Self {
        let count = subcarriers / size;
        Self::new(precoder, (0..count).map(|first| (first..subcarriers).step_by(count).collect()))
    }

    pub fn encode(&self, values: &mut [Complex64]) {
        self.apply(values, false);
    }

    pub fn decode(&self, values: &mut [Complex64]) {
        self.apply(values, true);
    }

    fn apply(&self, values: &mut [Complex64], is_inverse: bool) {
        for Group { members, transforms, eigenvalues } in &self.0 {
            let mut group: Vec<Complex64> = members.iter().map(|&at| values[at]).collect();
            let mut scale = (members.len() as f64).sqrt();
            if let Some(eigenvalues) = eigenvalues {
                transforms[0].process(&mut group);
                for (value, factor) in group.iter_mut().zip(eigenvalues) {
                    *value *= if is_inverse { factor.conj() } else { *factor };
                }
                scale *= scale;
            }
            transforms[usize::from(is_inverse || eigenvalues.is_some())].process(&mut group);
            members.iter().zip(group).for_each(|(&at, value)| values[at] = value / scale);
        }
    }

    /// The unbiased MMSE weights for subcarriers with this `noise` at unit gain, and the error
    /// variance after the decoder. With them, a spectral null costs its group little.
    pub fn weigh(&self, noise: &[f64]) -> [Vec<f64>; 2] {
        let (mut gains, mut errors) = (vec![1.0; noise.len()], noise.to_vec());
        for Group { members, .. } in &self.0 {
            let mean = |of: fn(f64) -> f64| {
                members.iter().map(|&at| of(noise[at])).sum::<f64>() / members.len() as f64
            };
            let (kept, lost) =
                (mean(|noise| 1.0 / (1.0 + noise)), mean(|noise| noise / (1.0 + noise)));
            for &at in members {
                (gains[at], errors[at]) = (1.0 / ((1.0 + noise[at]) * kept), lost / kept);
            }
        }
        [gains, errors]
    }
}
