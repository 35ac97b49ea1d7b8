//! The fast model of the timing error detector.

use super::TimingErrorDetector;
use crate::numeric::Tape;

#[derive(Clone, Debug)]
pub struct Model {
    lanes: usize,
    reach: usize,
    /// The bits that a value and a guide lose.
    shifts: [i32; 2],
    values: Tape<i32>,
    guides: Tape<i32>,
    products: Vec<i32>,
}

impl Model {
    pub fn new(block: &TimingErrorDetector) -> Self {
        let shifts = [block.sample, block.guide()]
            .map(|format| format.frac() - TimingErrorDetector::coarse(format).frac());
        let [values, guides] = [block.wait(), block.reach()].map(|history| Tape::new(history, 0));
        Self {
            lanes: block.lanes,
            reach: block.reach(),
            shifts,
            values,
            guides,
            products: Vec::new(),
        }
    }

    /// Takes a value and a guide for each symbol of some words, and gives each word's error.
    #[inline(always)]
    pub fn run(
        &mut self,
        pairs: impl ExactSizeIterator<Item = (i32, i32)>,
    ) -> impl Iterator<Item = i64> {
        let (count, [value_shift, guide_shift]) = (pairs.len(), self.shifts);
        let slots = self.values.advance(count).iter_mut().zip(self.guides.advance(count));
        for ((to_value, to_guide), (value, guide)) in slots.zip(pairs) {
            (*to_value, *to_guide) = (value >> value_shift, guide >> guide_shift);
        }
        let guides = self.guides.all();
        let falls = guides.iter().zip(&guides[self.reach..]).map(|(before, after)| before - after);
        self.products.clear();
        self.products.extend(falls.zip(self.values.all()).map(|(fall, value)| fall * value));
        self.products.chunks_exact(self.lanes).map(|word| word.iter().sum::<i32>().into())
    }
}
