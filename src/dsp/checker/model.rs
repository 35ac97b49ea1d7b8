//! The golden model of the pattern checker. It finds which bits are flipped, and then runs the
//! pattern's own generator a symbol at a time.

use super::Checker;
use crate::dsp::pattern::Lfsr;
use crate::numeric::Delay;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    /// Seed the generator afresh.
    Load,
    /// So many words in a row have been predicted.
    Verifying(usize),
    /// With the raw [`Checker::EXCESS`].
    Synchronized(i64),
}

#[derive(Clone, Debug)]
pub struct Model {
    block: Checker,
    generator: Lfsr,
    /// The latest received bits, the newest lowest.
    latest: u64,
    verdict: Verdict,
    verdicts: Delay<Verdict>,
    /// The Gray codes that the latest word should have held.
    pub expected: Vec<u8>,
    /// They can be trusted.
    pub synchronized: bool,
    /// They are, and the signal is upside down.
    pub inverted: bool,
}

impl Model {
    pub fn new(block: &Checker) -> Self {
        Self {
            block: *block,
            generator: Lfsr::new(block.recurrence, 0),
            latest: 0,
            verdict: Verdict::Verifying(0),
            verdicts: Delay::new(block.lag(), Verdict::Verifying(0)),
            expected: vec![0; block.lanes],
            synchronized: false,
            inverted: false,
        }
    }

    /// Takes one word of Gray codes.
    pub fn step(&mut self, received: &[u8]) {
        let (block, bits, earlier) = (self.block, self.block.pam.bits(), *self.verdicts.oldest());
        self.synchronized = matches!(earlier, Verdict::Synchronized(_));
        self.inverted = self.synchronized && self.generator.is_inverted();
        self.expected.fill_with(|| self.generator.next_code(bits));
        self.latest = received.iter().fold(self.latest, |all, &code| all << bits | u64::from(code));

        self.verdict = if earlier == Verdict::Load {
            self.generator = Lfsr::seeded(block.recurrence, bits, self.latest);
            Verdict::Verifying(0)
        } else {
            self.judge(received)
        };
        self.verdicts.shift(self.verdict);
    }

    fn judge(&self, received: &[u8]) -> Verdict {
        let (block, full) = (&self.block, Checker::EXCESS.max() as i64);
        let words = match self.verdict {
            Verdict::Synchronized(excess) if excess == full => return Verdict::Verifying(0),
            Verdict::Synchronized(excess) => {
                let wrong = received.iter().zip(&self.expected).map(|(a, b)| (a ^ b).count_ones());
                let change = 4 * i64::from(wrong.sum::<u32>()) - block.word_bits() as i64;
                return Verdict::Synchronized((excess + change).clamp(0, full));
            }
            Verdict::Verifying(words) => words + 1,
            Verdict::Load => 1,
        };
        let lanes = ..block.verified_lanes();
        if self.generator.is_stuck() || received[lanes] != self.expected[lanes] {
            Verdict::Load
        } else if words == block.verified_words() {
            Verdict::Synchronized(0)
        } else {
            Verdict::Verifying(words)
        }
    }
}
