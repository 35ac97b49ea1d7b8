//! Schalkwijk-Kailath coding in fixed point: what its encoder and its decoder share.

use crate::numeric::Format;

/// One code for each axis of each lane.
///
/// Word `t` on the line is round `t mod N` of its messages, and their next round is word
/// `t + round_trip`. The round trip is one more than a multiple of N, so every word is used.
#[derive(Clone, Debug, PartialEq)]
pub struct Scheme {
    /// QAM symbols in a word.
    pub lanes: usize,
    /// N, the channel uses for each message.
    pub rounds: usize,
    /// The bits that an axis carries with each word. A message gathers those of N words.
    pub axis_bits: u32,
    pub round_trip: usize,
    /// Amplitudes in the encoder, on the forward path and on the return path. Mean power is 1.
    pub word: Format,
    pub converter: Format,
    pub echo: Format,
    /// The distance between two levels in the first round.
    pub spacing: f64,
    /// The factors on the previous round and on its noise, with `factor_frac` fractional bits.
    pub beta: i64,
    pub correction: i64,
    pub factor_frac: i32,
    /// The decoder's weight for each round. The weighted sum counts levels from the middle.
    pub weights: Vec<i64>,
}

impl Scheme {
    /// The integer bits of an amplitude, with the sign, so full scale is 8 times the RMS.
    pub const WHOLE_BITS: u32 = 4;
    pub const WEIGHT_FRAC: i32 = 11;
    /// The fractional bits of the decoder's sum.
    pub const SUM_FRAC: i32 = 10;

    /// I, then Q, of each lane.
    pub fn axes(&self) -> usize {
        2 * self.lanes
    }

    /// A lane's bits in one word, those of I lowest.
    pub fn symbol(&self) -> Format {
        Format::unsigned(2 * self.axis_bits, 0)
    }

    /// A message is its level's Gray code, whose lowest bits are those of the earliest word.
    pub fn message(&self) -> Format {
        Format::unsigned(self.rounds as u32 * self.axis_bits, 0)
    }

    pub fn levels(&self) -> i64 {
        1 << self.message().width()
    }

    /// The raw amplitude of `level` in the first round.
    pub fn amplitude(&self, level: i64) -> i64 {
        self.word.quantize(self.spacing * (level as f64 - (self.levels() - 1) as f64 / 2.0))
    }

    /// The words on the line before the first that completes a message.
    pub fn wait(&self) -> usize {
        (self.rounds - 1) * self.round_trip
    }
}

#[cfg(test)]
pub mod tests {
    use super::Scheme;
    use crate::design::Load;
    use crate::links::sk::SkDesign;

    #[test]
    fn the_weights_turn_each_noise_free_message_back_into_its_level() {
        for scheme in schemes() {
            let beta = scheme.beta as f64 * f64::from(-scheme.factor_frac).exp2();
            let weight =
                |round: usize| scheme.weights[round] as f64 / f64::from(1 << Scheme::WEIGHT_FRAC);
            for level in 0..scheme.levels() {
                // Without noise, each round is the one before it times beta.
                let first = scheme.word.real(scheme.amplitude(level));
                let sum: f64 =
                    (0..scheme.rounds).map(|at| weight(at) * first * beta.powi(at as i32)).sum();
                let from_middle = level as f64 - (scheme.levels() - 1) as f64 / 2.0;
                assert!((sum - from_middle).abs() < 0.05, "level {level}: {sum} in {scheme:?}");
            }
        }
    }

    /// Small schemes of every number of rounds, with and without noise on the return path.
    pub fn schemes() -> impl Iterator<Item = Scheme> {
        [(1, 16, 0.0), (2, 4, 0.1), (3, 16, 0.001), (4, 4, 0.0)].into_iter().map(
            |(rounds, qam, noise)| {
                let keys = format!(
                    "feedback={{rounds: {rounds}, qam: {qam}, noise: {noise}, fiber_km: 0.004}}"
                );
                SkDesign::load("feedback", &["lanes=2", "fec=none", &keys]).unwrap().cores.scheme
            },
        )
    }
}
