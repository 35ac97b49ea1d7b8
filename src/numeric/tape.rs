//! A buffer for block processing: the current block, after the last values of earlier ones.

/// It allocates only for a block that is longer than any before.
#[derive(Clone, Debug)]
pub struct Tape<T> {
    values: Vec<T>,
    history: usize,
    length: usize,
}

impl<T: Copy> Tape<T> {
    /// Keeps `history` values before each block. They start as `initial`.
    pub fn new(history: usize, initial: T) -> Self {
        Self { values: vec![initial; history + 1], history, length: 0 }
    }

    /// Moves on to a block of `length`, and gives it to be filled in.
    #[inline]
    pub fn advance(&mut self, length: usize) -> &mut [T] {
        self.values.copy_within(self.length..self.length + self.history, 0);
        self.length = length;
        if self.values.len() < self.history + length {
            self.values.resize(self.history + length, self.values[0]);
        }
        &mut self.values[self.history..][..length]
    }

    /// Shortens the block to its first `length` values.
    pub fn truncate(&mut self, length: usize) {
        self.length = length;
    }

    /// The history, and then the block.
    #[inline]
    pub fn all(&self) -> &[T] {
        &self.values[..self.history + self.length]
    }

    #[inline]
    pub fn all_mut(&mut self) -> &mut [T] {
        &mut self.values[..self.history + self.length]
    }
}
