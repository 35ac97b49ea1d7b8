//! Linear-feedback shift registers (LFSRs) of any polynomial.

use std::fmt;

/// Each bit is the parity of some earlier ones. Bit `k` of the mask selects the one `k + 1` back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recurrence(u64);

impl Recurrence {
    /// The parity of the bits that lie these `delays` back.
    pub fn of(delays: &[u32]) -> Self {
        Self(delays.iter().map(|delay| 1 << (delay - 1)).sum())
    }

    /// The bits of its state.
    pub fn order(self) -> u32 {
        self.0.ilog2() + 1
    }

    /// The mask of `order + 1` consecutive bits, the newest lowest, whose parity is always even.
    pub fn parity_check(self) -> u64 {
        self.0 << 1 | 1
    }

    /// The recurrence that holds even if some bits are flipped in every symbol of `bits` bits. It
    /// is this one's polynomial times `x^bits + 1`, which cancels anything of that period.
    pub fn in_any_polarity(self, bits: u32) -> Self {
        Self((self.parity_check() ^ self.parity_check() << bits) >> 1)
    }

    /// The bit that follows a `state`, whose newest bit is the lowest.
    pub fn next(self, state: u64) -> u64 {
        u64::from((state & self.0).count_ones() % 2)
    }

    /// For the bits of a state, oldest first, and `count` more: the state's bits whose parity each is.
    pub fn masks(self, count: usize) -> Vec<u64> {
        let mut masks: Vec<u64> = (0..self.order()).rev().map(|bit| 1 << bit).collect();
        for _ in 0..count {
            let earlier = masks.iter().rev().zip(0..self.order());
            let selected = earlier.filter(|&(_, back)| self.0 >> back & 1 == 1);
            masks.push(selected.fold(0, |mask, (other, _)| mask ^ other));
        }
        masks
    }
}

impl fmt::Display for Recurrence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let powers = (1..=self.order()).rev().filter(|power| self.0 >> (power - 1) & 1 == 1);
        powers.into_iter().try_for_each(|power| write!(f, "x^{power} + "))?;
        f.write_str("1")
    }
}

/// A place in a maximal-length sequence, read as symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lfsr {
    pub recurrence: Recurrence,
    /// The latest bits, the newest lowest.
    pub state: u64,
    /// The bits that are flipped in each symbol's code.
    pub flipped: u8,
}

impl Lfsr {
    pub fn new(recurrence: Recurrence, state: u64) -> Self {
        Self { recurrence, state: state & ((1 << recurrence.order()) - 1), flipped: 0 }
    }

    pub fn flipping(self, flipped: u8) -> Self {
        Self { flipped, ..self }
    }

    /// The generator that has just given `latest`: `order + bits` bits that end with a symbol of
    /// `bits` bits, the newest lowest. Exactly one choice of flipped bits explains any of them.
    pub fn seeded(recurrence: Recurrence, bits: u32, latest: u64) -> Self {
        let restored = |flipped: u8| {
            let repeats = (0..u64::BITS / bits).map(|symbol| u64::from(flipped) << (symbol * bits));
            latest ^ repeats.sum::<u64>()
        };
        let obeys = |&flipped: &u8| {
            let plain = restored(flipped);
            (0..bits).all(|back| recurrence.next(plain >> (back + 1)) == plain >> back & 1)
        };
        let flipped = (0..1 << bits).find(obeys).expect("a primitive polynomial has odd weight");
        Self::new(recurrence, restored(flipped)).flipping(flipped)
    }

    /// Whether it gives one code for ever, as it does if it was seeded from a constant.
    pub fn is_stuck(&self) -> bool {
        self.state == 0
    }

    /// Whether the signal is upside down. That flips only the highest of a symbol's `bits`, whereas
    /// a generator that sends the complement flips them all.
    pub fn is_inverted(&self) -> bool {
        self.flipped.count_ones() % 2 == 1
    }

    /// The next `bits` bits as a symbol's code, the first highest.
    #[inline]
    pub fn next_code(&mut self, bits: u32) -> u8 {
        for _ in 0..bits {
            self.state = self.state << 1 | self.recurrence.next(self.state);
        }
        let code = self.state as u8 & ((1 << bits) - 1);
        self.state &= (1 << self.recurrence.order()) - 1;
        code ^ self.flipped & ((1 << bits) - 1)
    }

    /// Moves on by so many `bits`, or back if that is negative, by squaring the step's matrix.
    pub fn jump(&mut self, bits: i64) {
        let order = self.recurrence.order();
        let image = |columns: &[u64], state: u64| {
            let selected = columns.iter().enumerate().filter(|&(bit, _)| state >> bit & 1 == 1);
            selected.fold(0, |sum, (_, column)| sum ^ column)
        };
        let step = |state: u64| (state << 1 | self.recurrence.next(state)) & ((1 << order) - 1);
        let mut columns: Vec<u64> = (0..order).map(|bit| step(1 << bit)).collect();
        let distance = bits.rem_euclid((1 << order) - 1);
        for power in 0..order {
            if distance >> power & 1 == 1 {
                self.state = image(&columns, self.state);
            }
            columns = columns.iter().map(|&column| image(&columns, column)).collect();
        }
    }
}
