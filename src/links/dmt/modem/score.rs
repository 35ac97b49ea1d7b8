//! Received frames against those that were sent.

use super::{Chain, Labels, Modem, Received};

/// Pre-FEC bit and error counts, and each subcarrier's signal power and error power.
#[derive(Clone, Debug)]
pub struct Score {
    pub frames: u64,
    pub bits: u64,
    pub errors: u64,
    powers: Vec<[f64; 2]>,
}

impl Modem {
    /// The pre-FEC bits in which two runs of labels differ.
    pub fn wrong_bits(&self, received: &[Labels], sent: &[Labels]) -> u64 {
        let masks: Vec<Labels> = (0..self.path.subcarriers).map(|at| self.masks(at)).collect();
        let (received, sent) = (self.unshaped(received), self.unshaped(sent));
        let axes = received
            .iter()
            .flatten()
            .zip(sent.iter().flatten())
            .zip(masks.iter().flatten().cycle());
        axes.map(|((received, sent), mask)| u64::from(((received ^ sent) & mask).count_ones()))
            .sum()
    }
}

impl Score {
    pub fn new(modem: &Modem) -> Self {
        Self { frames: 0, bits: 0, errors: 0, powers: vec![[0.0; 2]; modem.path.subcarriers] }
    }

    /// Counts the symbols that both have.
    pub fn add(&mut self, chain: &Chain, received: &Received, sent: &[Labels]) {
        let count = self.powers.len();
        self.frames += 1;
        self.bits +=
            (received.labels.len().min(sent.len()) / count * chain.modem.pre_fec_bits()) as u64;
        self.errors += chain.modem.wrong_bits(&received.labels, sent);
        for (estimates, sent) in received.estimates.chunks(count).zip(sent.chunks(count)) {
            for ((powers, estimate), point) in
                self.powers.iter_mut().zip(estimates).zip(chain.points(sent))
            {
                if point.norm_sqr() > 0.0 {
                    *powers =
                        [powers[0] + point.norm_sqr(), powers[1] + (estimate - point).norm_sqr()];
                }
            }
        }
    }

    /// Each subcarrier's SNR after all precoding is undone; NaN for one that is silent.
    pub fn snrs_db(&self) -> impl Iterator<Item = f64> {
        self.powers.iter().map(|[signal, error]| 10.0 * libm::log10(signal / error))
    }

    /// The SNR over all subcarriers, capped at 100 dB.
    pub fn snr_db(&self) -> f64 {
        let [signal, error] =
            [0, 1].map(|part| self.powers.iter().map(|powers| powers[part]).sum::<f64>());
        (10.0 * libm::log10(signal / error)).min(100.0)
    }
}
