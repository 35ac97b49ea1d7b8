//! The hardware of a delay line that is tapped in a few places, and is a RAM in between.

use std::collections::BTreeSet;

use crate::hdl::{Builder, Value, Write};
use crate::numeric::Format;

/// A gap of fewer words than this stays in flip-flops.
const LEAST_RAM_WORDS: usize = 4;

/// Which samples of a stream are kept in view: some runs of whole words.
#[derive(Clone, Debug)]
pub struct Line {
    word: usize,
    /// The newest and the oldest word of each run, counted back from the present; newest run first.
    runs: Vec<[usize; 2]>,
}

impl Line {
    /// For words of `word` samples, with the present one and those that lie `back` samples before
    /// its newest in view.
    pub fn new(word: usize, back: impl Iterator<Item = usize>) -> Self {
        let words = BTreeSet::from_iter(back.map(|back| back / word).chain([0]));
        let words = Vec::from_iter(words);
        let runs = words.chunk_by(|newer, older| older - newer < LEAST_RAM_WORDS);
        Self { word, runs: runs.map(|run| [run[0], run[run.len() - 1]]).collect() }
    }

    /// Where the sample so far `back` is among those that [`Self::build`] gives.
    pub fn place(&self, back: usize) -> usize {
        let length = |&[newest, oldest]: &[usize; 2]| (oldest + 1 - newest) * self.word;
        let run = self.runs.partition_point(|&[_, oldest]| oldest < back / self.word);
        let before: usize = self.runs[..run].iter().map(length).sum();
        before + (self.runs[run][1] + 1) * self.word - 1 - back
    }

    /// The samples in view with a `word` of `age`, run by run. Those from before a reset are zeros.
    pub fn build(&self, m: &mut Builder, name: &str, word: &[Value], age: u32) -> Vec<Value> {
        let (mut seen, mut last) = (Vec::new(), (0, word.to_vec()));
        for &[newest, oldest] in &self.runs {
            let name = format!("{name}_from{newest}");
            let word =
                if newest == 0 { last.1 } else { delay(m, &name, &last.1, newest - last.0, age) };
            let run =
                m.window(&format!("{name}[sample]"), &word, (oldest - newest) * self.word, age);
            last = (oldest, run[..self.word].to_vec());
            seen.extend(run);
        }
        seen
    }
}

/// What `word` was so many `words` ago, by way of a ring buffer.
fn delay(m: &mut Builder, name: &str, word: &[Value], words: usize, age: u32) -> Vec<Value> {
    // The RAM's read and the register that clears it until it has filled are two of the words.
    const REGISTERS: u32 = 2;
    let (depth, always) = (words - REGISTERS as usize, Value::from(1));
    let format = word.iter().map(Value::format).fold(word[0].format(), Format::union);
    let [slot, _] = m.modulo_counter(&format!("{name}_slot"), depth, 0, &always, age);
    let write = Write { enable: &always, address: &slot, lanes: word };
    let stored = m.memory(&format!("{name}_ring"), format, depth, write, &slot);
    let is_filled = m.after_words(&format!("{name}_filled"), depth, age + 1);
    let stored = stored.iter().map(|sample| is_filled.select(sample, 0));
    let stored = m.each_lane(&format!("{name}_stored[sample]"), stored, Builder::cleared_register);

    let late = m.feedback(&format!("{name}_late[sample]"), format, word.len(), age);
    let lanes = late.lanes.clone();
    m.close(late, &stored, REGISTERS);
    lanes
}
