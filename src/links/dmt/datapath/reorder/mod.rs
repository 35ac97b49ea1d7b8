//! The reordering memory: moves the complex values of each symbol to other lanes and words.

pub mod rtl;
#[cfg(test)]
mod tests;

use crate::numeric::Format;

/// Any fixed permutation, with one RAM a lane. Slot `s` is lane `s % lanes` of word `s / lanes`.
#[derive(Clone, Debug)]
pub struct Reorder {
    pub lanes: usize,
    pub word: Format,
    /// For each output slot, the input slot that it takes, each at most once; `None` gives zero.
    pub sources: Vec<Option<usize>>,
}

/// One value's input slot and output slot.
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

    /// The fewest words from a symbol's first word in to its first word out.
    pub fn lag(&self) -> usize {
        let wait = |Move { from, to }| (from / self.lanes + 1).saturating_sub(to / self.lanes);
        self.moves().map(wait).max().unwrap_or(0)
    }

    /// For each RAM bank, the move that it writes with each word, and the one that it reads.
    ///
    /// A bank has one write and one read a word: an edge colouring of a bipartite graph, in as many
    /// colours as its degree. Swaps along alternating paths always find one (König's theorem).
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
