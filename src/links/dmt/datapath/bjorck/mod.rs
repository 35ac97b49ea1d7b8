//! The Björck precoder and its decoder, with one complex multiply for each output.
//!
//! Output `k` of a group is the sum over `d` of `b[d] input[k + d]`, with indices modulo the size.
//! With S the sum of the inputs whose `d` is a quadratic non-residue, and T that of them all:
//!
//! ```text
//! size = 3 mod 4:  T + (cos - 1) S + j sin S
//! size = 1 mod 4:  input[k] + cos (T - input[k]) + j sin (T - input[k] - 2 S)
//! ```

pub mod model;
pub mod rtl;

use crate::hdl::tree_stages;
use crate::numeric::Format;

/// A Björck sequence, whose length is an odd prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    pub size: usize,
}

impl Sequence {
    /// Whether the entries are 1 and one other number. Otherwise they are 1 and a conjugate pair.
    pub fn has_two_values(self) -> bool {
        self.size % 4 == 3
    }

    pub fn cosine(self) -> f64 {
        let size = self.size as f64;
        if self.has_two_values() { (1.0 - size) / (1.0 + size) } else { 1.0 / (1.0 + size.sqrt()) }
    }

    /// The phase of each entry, in units of the angle of [`cosine`](Self::cosine).
    pub fn phases(self) -> Vec<i8> {
        let (square, other) = if self.has_two_values() { (0, 1) } else { (1, -1) };
        let mut phases = vec![other; self.size];
        (1..self.size).for_each(|root| phases[root * root % self.size] = square);
        phases[0] = 0;
        phases
    }
}

/// Groups follow each other in the stream, and each begins a word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bjorck {
    pub sequence: Sequence,
    pub groups: usize,
    /// Complex values in a word.
    pub lanes: usize,
    pub word: Format,
    /// The conjugate transpose, which undoes the precoder.
    pub is_decoder: bool,
}

impl Bjorck {
    pub fn group_words(&self) -> usize {
        self.sequence.size.div_ceil(self.lanes)
    }

    /// The words from a group's first word in to its first word out.
    pub fn lag(&self) -> usize {
        self.group_words() - 1
    }

    /// The right shift of the outputs, in bits.
    pub fn shift(&self) -> i32 {
        (self.sequence.size.ilog2() as i32 + 1) / 2
    }

    /// The gain after that shift, relative to the unitary matrix.
    pub fn gain(&self) -> f64 {
        (self.sequence.size as f64).sqrt() * f64::from(-self.shift()).exp2()
    }

    /// The phase on input `k + d` for each `d`, as in [`Sequence::phases`].
    pub fn row(&self) -> Vec<i8> {
        let (phases, size) = (self.sequence.phases(), self.sequence.size);
        (0..size)
            .map(|d| if self.is_decoder { -phases[(size - d) % size] } else { phases[d] })
            .collect()
    }

    pub fn factor_frac(&self) -> i32 {
        self.word.width() as i32
    }

    /// The raw cosine and sine.
    pub fn factor(&self) -> [i64; 2] {
        let cosine = self.sequence.cosine();
        [cosine, (1.0 - cosine * cosine).sqrt()]
            .map(|it| Format::signed(62, self.factor_frac()).quantize(it))
    }

    /// The age of S and T.
    fn sum_age(&self) -> u32 {
        (1 + tree_stages(self.sequence.size / 2)).max(tree_stages(self.lanes) + 2)
    }

    /// The clocks of the sums, two for the products, and one each for operands, total and rounding.
    pub fn latency(&self) -> u32 {
        self.sum_age() + 5
    }
}
