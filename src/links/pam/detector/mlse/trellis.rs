//! The trellis: its sizes, its number formats, and the form in which its search is parallel.

use std::ops::Range;

use crate::links::pam::detector::Shape;
use crate::numeric::{Format, ceil_log2};

/// A *state* is the last `memory` symbols, and a *branch* is a state and the symbol that follows
/// it. Both are numbers with a digit for each symbol, the newest lowest.
///
/// A branch's *cost* is the squared distance of the soft value from the one that the branch
/// expects. The decisions are the path of least cost, [`depth`](Self::depth) symbols back.
#[derive(Clone, Copy, Debug)]
pub struct Trellis {
    pub shape: Shape,
    pub levels: usize,
    pub memory: usize,
}

/// How the add-compare-select recursion is made to take a word in each clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Look-ahead (Fettweis and Meyr): a tree of min-plus products gives the word's best path
    /// between each two states, and one step of the recursion then takes the whole word. It is
    /// exact, and its latency grows as log P; but its logic grows as the cube of the states.
    LookAhead,
    /// Sliding blocks (Black and Meng): each block of the word is searched by itself, from some
    /// symbols before it to some after it. That takes a clock for each of those symbols.
    SlidingBlocks,
}

impl Trellis {
    /// A cost, and the size of a distance: one LUT gives each bit of the square.
    pub const COST: Format = Format::unsigned(6, 0);
    /// Clocks for a distance, and for its square.
    pub const COST_LATENCY: u32 = 2;
    /// The most paths into a state, or the most states, that are compared in a clock.
    pub const MOST_WAYS: usize = 4;
    const LONGEST_BLOCK: usize = 32;

    pub fn of(shape: Shape) -> Self {
        Self { shape, levels: shape.pam.levels, memory: shape.taps }
    }

    /// The sequences of so many `symbols`.
    pub fn sequences(&self, symbols: usize) -> usize {
        self.levels.pow(symbols as u32)
    }

    pub fn states(&self) -> usize {
        self.sequences(self.memory)
    }

    pub fn branches(&self) -> usize {
        self.sequences(self.memory + 1)
    }

    /// The symbol that is `back` before the newest in a state or a branch.
    pub fn symbol(&self, sequence: usize, back: usize) -> usize {
        sequence / self.sequences(back) % self.levels
    }

    pub fn form(&self) -> Form {
        match self.sequences(self.memory.min(self.shape.lanes)) {
            ways if ways <= Self::MOST_WAYS || self.shape.lanes == 1 => Form::LookAhead,
            _ => Form::SlidingBlocks,
        }
    }

    /// The least symbols that follow one before it is decided. Near a response of 1 + D a rival
    /// path survives each symbol with the chance `1 - 1 / levels`, so more levels need more.
    /// A block pays for each with a stage, and most of its symbols have further ones behind them.
    pub fn depth(&self) -> usize {
        let symbols = 8 * self.shape.pam.bits() as usize + 4 * self.memory;
        if self.form() == Form::LookAhead { symbols } else { symbols - 8 }
    }

    /// The symbols before a block with which its search starts, from equally likely states.
    pub fn warm_up(&self) -> usize {
        self.depth()
    }

    /// The symbols in a block.
    pub fn block(&self) -> usize {
        self.shape.lanes.div_ceil(self.shape.lanes.div_ceil(Self::LONGEST_BLOCK))
    }

    /// The first lane of each block. The last may overlap the one before, and then yields to it.
    pub fn block_starts(&self) -> Vec<usize> {
        let (lanes, block) = (self.shape.lanes, self.block());
        (0..lanes).step_by(block).map(|start| start.min(lanes - block)).collect()
    }

    /// The steps of the recursion for a block.
    pub fn block_steps(&self) -> usize {
        self.warm_up() + self.block() + self.depth()
    }

    /// A soft value and an expected one. The step is about a twentieth of the decision margin.
    pub fn sample(&self) -> Format {
        let (whole, frac) = (2 + ceil_log2(self.memory + 1), 4 + self.shape.pam.bits());
        Format::signed(whole + frac, frac as i32)
    }

    /// The cost of a distance that was truncated to this `size`, and so stands for half a step more.
    pub fn cost(size: i64) -> i64 {
        Self::COST.saturate((size * (size + 1) + 32) >> Self::COST.width())
    }

    /// A path's cost, which wraps. Two paths that are compared differ by at most `2 * memory`
    /// costs, so the sign of their wrapped difference still tells the cheaper.
    pub fn metric(&self) -> Format {
        let spread = 2 * self.memory * Self::COST.max() as usize;
        Format::unsigned(ceil_log2(spread + 1) + 1, 0)
    }

    /// Clocks from the soft values to the decisions: to narrow them, for their costs, for the
    /// search, and to find the best state.
    pub fn latency(&self) -> u32 {
        let search = match self.form() {
            Form::LookAhead => ceil_log2(self.shape.lanes) + 1,
            Form::SlidingBlocks => self.block_steps() as u32,
        };
        1 + Self::COST_LATENCY + search + self.decision_latency()
    }

    /// Clocks to find the best state.
    pub fn decision_latency(&self) -> u32 {
        ceil_log2(self.states()).div_ceil(Self::MOST_WAYS.ilog2())
    }

    /// Which of two paths of equal cost wins: that with the lower sum of each symbol times its
    /// *rank*. There is one for each lane, for the symbol that leaves the state there.
    ///
    /// The look-ahead form picks the lower symbols where it joins two parts of a word, whatever
    /// lies within them. So a join's symbols outrank all those of its parts.
    pub fn ranks(&self) -> Vec<u64> {
        let mut ranks = vec![0; self.shape.lanes];
        let mut rank = |lanes: Range<usize>, outranked: u64| {
            let mut rank = outranked + 1;
            for lane in lanes.rev() {
                ranks[lane] = rank;
                rank *= self.levels as u64;
            }
            rank - 1
        };
        // Each part is its lanes, and the highest sum within it.
        let mut parts = Vec::from_iter((0..self.shape.lanes).map(|lane| (lane..lane + 1, 0)));
        while parts.len() > 1 {
            let join = |pair: &[(Range<usize>, u64)]| {
                let [(left, of_left), (right, of_right)] = pair else { return pair[0].clone() };
                let leaves = right.start.max(left.start + self.memory);
                let end = right.end.min(right.start + self.memory);
                (left.start..right.end, rank(leaves..end, of_left + of_right))
            };
            parts = parts.chunks(2).map(join).collect();
        }
        rank(0..self.memory.min(self.shape.lanes), parts[0].1);
        ranks
    }
}
