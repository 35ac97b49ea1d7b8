//! Pseudo-random binary sequences.

/// The recurrence `bit[n] = bit[n - order] ^ bit[n - tap]`, written `x^order + x^tap + 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Polynomial {
    pub order: u32,
    pub tap: u32,
}

impl Polynomial {
    /// The usual test pattern of an order, if there is one here.
    pub fn of_order(order: u32) -> Option<Self> {
        let tap = match order {
            15 => 14,
            23 => 18,
            31 => 28,
            _ => return None,
        };
        Some(Self { order, tap })
    }

    /// For `count` bits from bit `first` after a state, the state's bits whose parity each is.
    pub fn masks(self, first: usize, count: usize) -> Vec<u32> {
        let (order, tap) = (self.order as usize, self.tap as usize);
        let mut masks: Vec<u32> = (0..order).rev().map(|bit| 1 << bit).collect();
        while masks.len() < first + count {
            masks.push(masks[masks.len() - order] ^ masks[masks.len() - tap]);
        }
        masks[first..first + count].to_vec()
    }
}

/// A table that splits `4 * BITS` bits into four codes.
const fn spread<const BITS: u32>() -> [[u8; 4]; 1 << 12] {
    let (mut table, mut index) = ([[0; 4]; 1 << 12], 0);
    while index < 4 << 12 {
        let (group, code) = (index / 4, index % 4);
        table[group][code] = (group >> ((3 - code) * BITS as usize)) as u8 & ((1 << BITS) - 1);
        index += 1;
    }
    table
}

/// A place in a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    polynomial: Polynomial,
    /// The next `order` bits; the first to come is the highest.
    upcoming: u32,
}

impl Sequence {
    /// The first bits are the top of this word. Starting from all ones, as is common, would
    /// open the training with thousands of poorly mixed bits.
    const SEED: u32 = 0x9E37_79B9;

    /// The start of the sequence.
    pub fn new(polynomial: Polynomial) -> Self {
        Self { polynomial, upcoming: Self::SEED >> (32 - polynomial.order) }
    }

    pub fn polynomial(self) -> Polynomial {
        self.polynomial
    }

    /// The next `order` bits; the first to come is the highest.
    pub fn upcoming(self) -> u32 {
        self.upcoming
    }

    /// The next `bits` bits, at most 8, as one symbol's Gray code; the first is the highest.
    #[inline]
    pub fn next_code(&mut self, bits: u32) -> u8 {
        self.next_bits(bits) as u8
    }

    /// Goes back by one bit.
    pub fn rewind(&mut self) {
        let Polynomial { order, tap } = self.polynomial;
        let earlier = (self.upcoming ^ (self.upcoming >> tap)) & 1;
        self.upcoming = (self.upcoming >> 1) | (earlier << (order - 1));
    }

    /// The next codes of `bits` bits each, at most 3.
    pub fn fill(&mut self, bits: u32, codes: &mut [u8]) {
        match bits {
            1 => self.fill_by_fours::<1>(codes),
            2 => self.fill_by_fours::<2>(codes),
            _ => self.fill_by_fours::<3>(codes),
        }
    }

    fn fill_by_fours<const BITS: u32>(&mut self, codes: &mut [u8]) {
        let spread = |group: u32| const { &spread::<BITS>() }[group as usize % (1 << (4 * BITS))];
        let (mut fours, rest) = codes.as_chunks_mut();
        // Each step waits for the last, so it makes as many bits as it can.
        if 8 * BITS <= self.polynomial.tap {
            let eights;
            (eights, fours) = fours.as_chunks_mut();
            for eight in eights {
                let groups = self.next_bits(8 * BITS);
                *eight = [spread(groups >> (4 * BITS)), spread(groups)];
            }
        }
        fours.fill_with(|| spread(self.next_bits(4 * BITS)));
        rest.fill_with(|| self.next_code(BITS));
    }

    /// At most `tap` bits.
    #[inline]
    fn next_bits(&mut self, bits: u32) -> u32 {
        let Polynomial { order, tap } = self.polynomial;
        let next = self.upcoming >> (order - bits);
        let fresh = (next ^ (self.upcoming >> (tap - bits))) & ((1 << bits) - 1);
        self.upcoming = ((self.upcoming << bits) | fresh) & ((1 << order) - 1);
        next
    }
}
