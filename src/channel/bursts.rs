//! Bursts: the frames come one by one, each with its own amplitude, after a gap of its own.

use rand::RngExt;

use super::keys::{BurstsSpec, Order};
use super::{Random, Stage};

/// Where a signal's frames lie, in symbols.
#[derive(Clone, Copy, Debug)]
pub struct Frames {
    pub start: f64,
    pub length: usize,
}

/// Cuts its input into frames, and sends each after a dark gap. A gap is no whole number of
/// symbols or of samples, so every burst has a phase of its own.
pub struct Bursts {
    spec: BurstsSpec,
    /// The samples in a symbol, and in a frame.
    rate: f64,
    length: usize,
    /// Added to a burst before its gain, so that its lowest level is dark.
    pedestal: f64,
    random: Random,
    /// The bursts so far, and the samples that are left of the latest.
    sent: u64,
    left: usize,
    gain: f64,
    /// The share of a sample by which the latest burst is late, and what that has kept back.
    lateness: f64,
    spill: f64,
}

impl Bursts {
    /// For a signal of `rate` samples in a symbol.
    pub fn new(
        spec: BurstsSpec,
        frames: Frames,
        rate: usize,
        pedestal: f64,
        random: Random,
    ) -> Self {
        let (length, left) = (frames.length * rate, (frames.start * rate as f64) as usize);
        let rate = rate as f64;
        Self {
            spec,
            rate,
            length,
            pedestal,
            random,
            sent: 0,
            left,
            gain: 0.0,
            lateness: 0.0,
            spill: 0.0,
        }
    }

    /// Ends a burst, and sends the gap before the next.
    fn begin(&mut self, output: &mut Vec<f64>) {
        let gap = self.spec.gap + self.spec.gap_spread * self.random.random::<f64>();
        let late = self.lateness + gap * self.rate;
        output.push(std::mem::take(&mut self.spill));
        output.resize(output.len() + late as usize - 1, 0.0);
        let share = match self.spec.order {
            Order::Random => self.random.random(),
            Order::Alternating => ((self.sent + 1) % 2) as f64,
        };
        self.gain = libm::exp10(share * self.spec.range_db / 20.0);
        (self.lateness, self.left, self.sent) = (late.fract(), self.length, self.sent + 1);
    }
}

impl Stage for Bursts {
    fn push(&mut self, mut input: &[f64], output: &mut Vec<f64>) {
        while !input.is_empty() {
            if self.left == 0 {
                self.begin(output);
            }
            let (run, rest) = input.split_at(self.left.min(input.len()));
            output.extend(run.iter().map(|sample| {
                let light = self.gain * (sample + self.pedestal);
                let kept = self.lateness * light;
                light - kept + std::mem::replace(&mut self.spill, kept)
            }));
            (self.left, input) = (self.left - run.len(), rest);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    /// The start, the length and the height of each run of light, for a constant input.
    fn runs(spec: BurstsSpec) -> Vec<(f64, f64, f64)> {
        let frames = Frames { start: 10.0, length: 100 };
        let (mut stage, mut output) =
            (Bursts::new(spec, frames, 8, 1.0, Random::seed_from_u64(1)), Vec::new());
        [0.0; 8 * 20_020].chunks(77).for_each(|block| stage.push(block, &mut output));
        let (mut runs, mut at) = (Vec::new(), 0);
        for run in output.chunk_by(|a, b| (*a > 0.0) == (*b > 0.0)) {
            let height = run[run.len() / 2];
            if height > 0.0 {
                let start = at as f64 + 1.0 - run[0] / height;
                runs.push((start / 8.0, run.iter().sum::<f64>() / height / 8.0, height));
            }
            at += run.len();
        }
        runs.truncate(200);
        runs
    }

    #[test]
    fn bursts_keep_their_length_and_have_the_gaps_and_amplitudes_of_the_keys() {
        let spec =
            BurstsSpec { gap: 64.0, gap_spread: 3.0, range_db: 20.0, ..BurstsSpec::default() };
        let runs = runs(spec);
        assert!(runs.iter().all(|&(_, length, _)| (length - 100.0).abs() < 1e-9));
        let gaps = Vec::from_iter(runs.windows(2).map(|pair| pair[1].0 - pair[0].0 - 100.0));
        let heights = Vec::from_iter(runs.iter().map(|run| run.2));
        let phases = Vec::from_iter(runs.iter().map(|run| run.0.fract()));
        for (values, least, most) in [(gaps, 64.0, 67.0), (heights, 1.0, 10.0), (phases, 0.0, 1.0)]
        {
            let low = values.iter().copied().fold(f64::MAX, f64::min);
            let high = values.iter().copied().fold(f64::MIN, f64::max);
            assert!(
                least <= low && high <= most && high - low > 0.9 * (most - least),
                "{low} {high}"
            );
        }
    }

    #[test]
    fn alternating_bursts_are_the_strongest_and_the_weakest_in_turn() {
        let order = Order::Alternating;
        let runs = runs(BurstsSpec { gap: 1.0, range_db: 20.0, order, ..BurstsSpec::default() });
        for (run, height) in runs.iter().zip([10.0, 1.0].repeat(100)) {
            assert!((run.2 - height).abs() < 1e-9);
        }
    }
}
