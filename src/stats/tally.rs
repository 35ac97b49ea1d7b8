//! Error counts that add up over trials, and their confidence interval.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

/// The standard normal quantile of a two-sided 95% interval.
const Z: f64 = 1.959_963_984_540_054;

/// The counts of some trials. All are integers, so the order of adding does not matter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    #[serde(rename = "bursts")]
    pub trials: u64,
    pub frames: u64,
    /// Frames that were not delivered, or broke off.
    pub frames_lost: u64,
    /// Payload bits sent, delivered or not.
    pub bits: u64,
    pub bits_lost: u64,
    /// Wrong bits, and half of those that were lost.
    #[serde(rename = "bit_errors")]
    pub errors: u64,
    /// The sums over trials of errors x errors, errors x bits and bits x bits.
    #[serde(with = "as_text")]
    products: [u128; 3],
}

/// Numbers this large would be rounded by many readers of JSON.
mod as_text {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(sums: &[u128; 3], to: S) -> Result<S::Ok, S::Error> {
        sums.map(|sum| sum.to_string()).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<[u128; 3], D::Error> {
        let texts = <[String; 3]>::deserialize(from)?;
        let [errors, mixed, bits] = texts.map(|text| text.parse().map_err(D::Error::custom));
        Ok([errors?, mixed?, bits?])
    }
}

impl Tally {
    /// One trial, in which `wrong` of the delivered bits were wrong.
    pub fn of_trial(frames: u64, frames_lost: u64, bits: u64, bits_lost: u64, wrong: u64) -> Self {
        Self::of_counts([frames, frames_lost, bits, bits_lost, wrong + bits_lost.div_ceil(2)])
    }

    /// The five counts that fully describe a single trial.
    pub fn counts(&self) -> [u64; 5] {
        [self.frames, self.frames_lost, self.bits, self.bits_lost, self.errors]
    }

    /// The trial that has these [`counts`](Self::counts).
    pub fn of_counts([frames, frames_lost, bits, bits_lost, errors]: [u64; 5]) -> Self {
        let pairs = [(errors, errors), (errors, bits), (bits, bits)];
        let products = pairs.map(|(a, b)| u128::from(a) * u128::from(b));
        Self { trials: 1, frames, frames_lost, bits, bits_lost, errors, products }
    }

    /// Whether `part` can be some of these trials: the remainder must be a possible tally.
    pub fn may_include(&self, part: &Self) -> bool {
        let sums = |it: &Self| {
            let counts = it.counts().into_iter().chain([it.trials]).map(u128::from);
            counts.chain(it.products)
        };
        let rest = sums(self).zip(sums(part)).map(|(all, part)| all.checked_sub(part));
        let rest: Vec<u128> = rest.flatten().collect();
        let [frames, frames_lost, bits, bits_lost, errors, trials, errors_squared, _, bits_squared] =
            rest[..]
        else {
            return false;
        };
        // The Cauchy-Schwarz inequality; with no trials left, it forces the sums to zero.
        let is_spread = |sum: u128, squares: u128| {
            (squares..=squares.saturating_mul(trials)).contains(&(sum * sum))
        };
        frames_lost <= frames
            && bits_lost <= bits
            && is_spread(errors, errors_squared)
            && is_spread(bits, bits_squared)
    }

    /// The bit error ratio; NaN before the first bit.
    pub fn ber(&self) -> f64 {
        self.errors as f64 / self.bits as f64
    }

    /// Wilson's 95% interval, on the effective number of independent bits in the trials.
    pub fn interval(&self) -> (f64, f64) {
        let (ber, weight) = (self.ber(), Z * Z * self.inflation() / self.bits as f64);
        let reach = (weight * ber * (1.0 - ber) + weight * weight / 4.0).sqrt();
        let high = (ber + weight / 2.0 + reach) / (1.0 + weight);
        // From the product of the two roots, which is exactly 0 without errors.
        (ber * ber / ((1.0 + weight) * high), high.min(1.0))
    }

    /// The variance of the count over that of independent bits. Trials differ in sampling phase and
    /// lose whole frames. The excess is an estimate, so it is widened by Student's t.
    fn inflation(&self) -> f64 {
        let (ber, trials) = (self.ber(), self.trials as f64);
        let binomial = self.errors as f64 * (1.0 - ber);
        if self.trials < 2 || binomial == 0.0 {
            return 1.0;
        }
        let [errors, mixed, bits] = self.products.map(|sum| sum as f64);
        let scatter = (errors - 2.0 * ber * mixed + ber * ber * bits) * trials / (trials - 1.0);
        1.0 + (student(self.trials - 1) / Z).powi(2) * (scatter / binomial - 1.0).max(0.0)
    }
}

/// The two-sided 95% quantile of Student's t, by its series in `1 / degrees`: good to 1%.
pub fn student(degrees: u64) -> f64 {
    let series = [1.589, 2.556, 2.822, 2.372, Z].into_iter();
    if degrees == 1 { 12.706 } else { series.fold(0.0, |sum, term| sum / degrees as f64 + term) }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.trials += other.trials;
        self.frames += other.frames;
        self.frames_lost += other.frames_lost;
        self.bits += other.bits;
        self.bits_lost += other.bits_lost;
        self.errors += other.errors;
        self.products.iter_mut().zip(other.products).for_each(|(sum, term)| *sum += term);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::Binomial;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn one_trial_has_the_textbook_wilson_interval() {
        let (low, high) = Tally::of_trial(1, 0, 100, 0, 10).interval();
        assert!((low - 0.05523).abs() < 1e-5 && (high - 0.17437).abs() < 1e-5, "{low} {high}");
    }

    #[test]
    fn a_tally_may_include_its_own_trials_but_no_outlier() {
        let trial = |lost, wrong| Tally::of_trial(4, lost, 1000, 250 * lost, wrong);
        let mut tally = trial(0, 20);
        assert!(tally.may_include(&trial(0, 20)) && !tally.may_include(&trial(0, 19)));
        (21..30).for_each(|wrong| tally += trial(0, wrong));
        assert!((20..30).all(|wrong| tally.may_include(&trial(0, wrong))));
        assert!([trial(0, 10), trial(0, 40), trial(1, 0)].iter().all(|it| !tally.may_include(it)));
    }

    #[test]
    fn no_errors_give_a_bound() {
        let mut tally = Tally::of_trial(1, 0, 400_000, 0, 0);
        tally += Tally::of_trial(1, 0, 600_000, 0, 0);
        let (low, high) = tally.interval();
        assert_eq!((tally.ber(), low), (0.0, 0.0));
        assert!((high - 3.8414e-6).abs() < 1e-9, "{high}");
    }

    #[test]
    fn the_interval_holds_the_truth_whether_or_not_trials_differ() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for (trials, spread) in [(1, 0.0), (30, 0.0), (4, 0.5), (30, 0.5)] {
            let holds = |_: &u32| {
                let mut tally = Tally::default();
                for _ in 0..trials {
                    let ber = 1e-3 * (1.0 + spread * random.random_range(-1.0..1.0));
                    let wrong = random.sample(Binomial::new(500_000, ber).unwrap());
                    tally += Tally::of_trial(1, 0, 500_000, 0, wrong);
                }
                let (low, high) = tally.interval();
                (low..high).contains(&1e-3)
            };
            let held = (0..2000).filter(holds).count();
            assert!((1830..1960).contains(&held), "{held} of 2000 at {trials}, {spread}");
        }
    }
}
