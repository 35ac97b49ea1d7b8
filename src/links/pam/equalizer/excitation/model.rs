//! The golden model of the excitation monitor.

use super::Excitation;

#[derive(Clone, Debug)]
pub struct Model {
    block: Excitation,
    /// The latest signs, the newest lowest.
    signs: u64,
}

impl Model {
    pub fn new(block: &Excitation) -> Self {
        Self { block: *block, signs: 0 }
    }

    /// Takes whether each symbol of a word is positive, and says whether the signs repeat.
    pub fn step(&mut self, signs: impl IntoIterator<Item = bool>) -> bool {
        self.signs = signs.into_iter().fold(self.signs, |all, sign| (all << 1) | u64::from(sign));
        let (span, most) = ((1 << self.block.span()) - 1, self.block.most_changes() as u32);
        self.block
            .lags()
            .any(|lag| ((self.signs ^ (self.signs >> lag)) & span).count_ones() <= most)
    }
}
