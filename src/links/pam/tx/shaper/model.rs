//! The golden model of the Nyquist shaper.

use super::Shaper;
use crate::dsp::Window;
use crate::numeric::Rounding;

/// The shaper after reset, as if the lowest level had been sent until then.
#[derive(Clone, Debug)]
pub struct Model {
    block: Shaper,
    entries: Vec<Vec<i64>>,
    window: Window<u8>,
    /// The DAC codes of the latest word.
    pub samples: Vec<i64>,
}

impl Model {
    pub fn new(block: &Shaper) -> Self {
        Self {
            block: *block,
            entries: block.entries(),
            window: Window::new(block.lanes, block.pulse.span),
            samples: vec![0; block.word_samples()],
        }
    }

    /// Takes one word of levels.
    pub fn step(&mut self, levels: &[u8]) {
        let block = &self.block;
        let (up, down) =
            (block.samples_per_symbol.numerator(), block.samples_per_symbol.denominator());
        let dropped = block.entry_frac() - block.sample().frac();
        let window = self.window.step(levels);
        for (index, sample) in self.samples.iter_mut().enumerate() {
            let (lane, phase) = (index * down / up, index * down % up);
            let newest_first = window[..=block.pulse.span + lane].iter().rev();
            let taps = self.entries[phase..].iter().step_by(up);
            let terms = taps.zip(newest_first).map(|(tap, &level)| tap[usize::from(level)]);
            *sample = Rounding::NearestEven.shift(terms.sum(), dropped);
        }
    }
}
