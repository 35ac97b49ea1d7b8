//! The reordering memory: moves the complex values of each symbol to other lanes and words.

pub mod rtl;
#[cfg(test)]
mod tests;

use crate::numeric::Format;

/// Any fixed order, from one memory for each lane. Slot `s` is lane `s mod lanes` of word `s / lanes`.
#[derive(Clone, Debug)]
pub struct Reorder {
    pub lanes: usize,
    pub word: Format,
    /// For each slot that goes out, the one that came in, each at most once; or none, for zero.
    pub sources: Vec<Option<usize>>,
}

/// One value's way through a memory.
#[derive(Clone, Copy, Debug)]
struct Move {
    from: usize,
    to: usize,
}

impl Reorder {
    /// The age of the outputs.
    pub const LATENCY: u32 = 3;

    fn moves(&self) -> impl Iterator<Item = Move> {
        self.sources.iter().enumerate().filter_map(|(to, from)| Some(Move { from: (*from)?, to }))
    }

    /// The fewest words from a symbol's first going in to its first coming out.
    pub fn lag(&self) -> usize {
        let wait = |Move { from, to }| (from / self.lanes + 1).saturating_sub(to / self.lanes);
        self.moves().map(wait).max().unwrap_or(0)
    }

    /// For each memory, the move that it takes in with each word, and the one that it gives.
    ///
    /// No memory may have two moves in one word. That is a colouring of the edges of a bipartite
    /// graph with as many colours as its degree, which Koenig's swaps along a path always find.
    fn banks(&self) -> Vec<[Vec<Option<Move>>; 2]> {
        let words_of = |Move { from, to }| [from / self.lanes, to / self.lanes];
        let words = self.moves().flat_map(words_of).max().unwrap_or(0) + 1;
        let mut banks = vec![[vec![None; words], vec![None; words]]; self.lanes];
        for new in self.moves() {
            let free = |side: usize| {
                banks.iter().position(|bank| bank[side][words_of(new)[side]].is_none())
            };
            let [mut into, mut other] =
                [0, 1].map(|side| free(side).expect("a word has no more moves than lanes"));
            let (mut homeless, mut side) = (Some(new), 1);
            while let Some(moved) = homeless {
                homeless = banks[into][side][words_of(moved)[side]];
                for (placed, content) in
                    homeless.map(|it| (it, None)).into_iter().chain([(moved, Some(moved))])
                {
                    for (end, word) in words_of(placed).into_iter().enumerate() {
                        banks[into][end][word] = content;
                    }
                }
                (into, other, side) = (other, into, 1 - side);
            }
        }
        banks
    }
}
