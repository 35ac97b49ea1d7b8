//! The fast model of the normaliser, in 32-bit arithmetic that auto-vectorises.

use super::Normalizer;
use super::model::Settings;

#[derive(Clone, Debug)]
pub struct Model {
    block: Normalizer,
    mean: i32,
    gain: i32,
    /// The normalised symbols.
    pub outputs: Vec<i64>,
}

impl Model {
    pub fn new(block: &Normalizer) -> Self {
        let gain = Normalizer::GAIN.quantize(1.0) as i32;
        Self { block: *block, mean: 0, gain, outputs: vec![0; block.lanes] }
    }

    /// Takes some symbols. New `settings` apply from the first on.
    #[inline(always)]
    pub fn run(&mut self, symbols: &[i32], settings: Option<Settings>) {
        if let Some(Settings { mean, level, inverted }) = settings {
            self.mean = mean as i32;
            self.gain = self.block.gain_for(level) as i32 * if inverted { -1 } else { 1 };
        }
        let (output, mean, gain) = (self.block.output, self.mean, self.gain);
        let dropped = self.block.estimator.sum.frac() + Normalizer::GAIN.frac() - output.frac();
        let (down, up) = (dropped.max(0), (-dropped).max(0));
        let (least, most) = (output.min() as i32, output.max() as i32);
        // Inputs beyond this saturate anyway, and clamping them keeps the product in 32 bits.
        let reach = ((-least << down) >> up) / gain.abs().max(1) + 1;
        for (output, symbol) in self.outputs.iter_mut().zip(symbols) {
            let exact = (symbol - mean).max(-reach).min(reach) * gain;
            *output = ((exact >> down) << up).max(least).min(most).into();
        }
    }

    /// Whether the signal is being inverted.
    pub fn inverted(&self) -> bool {
        self.gain < 0
    }
}
