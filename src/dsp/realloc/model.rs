//! The golden model of re-allocation.

/// The latest samples of a stream, oldest first. They start as zeros.
#[derive(Clone, Debug)]
pub struct Window<T = i64> {
    samples: Vec<T>,
}

impl<T: Copy + Default> Window<T> {
    /// Keeps `history` samples before each word of `lanes`.
    pub fn new(lanes: usize, history: usize) -> Self {
        Self { samples: vec![T::default(); history + lanes] }
    }

    /// The window that the last word ended.
    pub fn latest(&self) -> &[T] {
        &self.samples
    }

    /// Takes in a word and gives the window that ends with it.
    pub fn step(&mut self, word: &[T]) -> &[T] {
        let history = self.samples.len() - word.len();
        self.samples.copy_within(word.len().., 0);
        self.samples[history..].copy_from_slice(word);
        &self.samples
    }
}
