//! The fast model of the phase selector.

use super::PhaseSelector;
use crate::numeric::Tape;

#[derive(Clone, Debug)]
pub struct Model {
    block: PhaseSelector,
    coarse: Tape<i32>,
    /// The size of the step to each sum of the batch from the one a symbol before.
    sizes: Vec<i32>,
    averages: Vec<i32>,
    /// The best phase after each word of the batch.
    pub choices: Vec<usize>,
}

impl Model {
    pub fn new(block: &PhaseSelector) -> Self {
        let (coarse, averages) = (Tape::new(block.phases, 0), vec![0; block.phases]);
        Self { block: *block, coarse, sizes: Vec::new(), averages, choices: Vec::new() }
    }

    /// Takes a sum for each sample of a batch.
    #[inline(always)]
    pub fn run(&mut self, sums: &[i32]) {
        let (PhaseSelector { lanes, phases, sum }, leak) = (self.block, self.block.leak_shift());
        let dropped = sum.frac() - self.block.coarse_frac();
        for (coarse, sum) in self.coarse.advance(sums.len()).iter_mut().zip(sums) {
            *coarse = sum >> dropped;
        }
        let coarse = self.coarse.all();
        let steps = coarse[phases..].iter().zip(coarse).map(|(now, before)| now - before);
        self.sizes.clear();
        self.sizes.extend(steps.map(|step| step ^ (step >> 31)));

        self.choices.clear();
        for word in self.sizes.chunks_exact(lanes * phases) {
            let (watched, mut best) = (&word[..self.block.watched() * phases], (0, -1));
            for (phase, average) in self.averages.iter_mut().enumerate() {
                *average +=
                    watched[phase..].iter().step_by(phases).sum::<i32>() - (*average >> leak);
                best = if *average > best.1 { (phase, *average) } else { best };
            }
            self.choices.push(best.0);
        }
    }
}
