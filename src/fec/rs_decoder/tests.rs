use rand::RngExt;
use rand::seq::index::sample;

use super::model::{Model, Word};
use super::rtl;
use crate::fec::rs::{self, Code};
use crate::hdl::Harness;
use crate::tools::Simulator;

/// One byte a symbol, so that errors can be placed.
const CODE: Code = Code { lanes: 2, bits: 8 };

/// Sends block after block, and knows what must become of each.
#[derive(Clone, Default)]
struct Sender {
    blocks: usize,
    /// The rest of the block, last word first.
    words: Vec<Vec<u8>>,
    /// The data that is due, and whether each of its bytes must be flagged.
    due: std::collections::VecDeque<(Vec<u8>, Vec<bool>)>,
}

impl Sender {
    fn compose(&mut self, word: &mut crate::hdl::Word) {
        let data: Vec<u8> = (0..CODE.data()).map(|_| word.random.random()).collect();
        let mut block = data.clone();
        CODE.encode(&mut block);
        let counts = [0, 1].map(|byte| match (2 * self.blocks + byte) % 12 {
            11 => 100,
            count => count,
        });
        for (byte, count) in counts.into_iter().enumerate() {
            // Scattered, or in a burst at either end.
            let places: Vec<usize> = match self.blocks / 6 % 4 {
                1 if byte == 0 => (0..count).collect(),
                1 => (rs::LENGTH - count..rs::LENGTH).collect(),
                _ => sample(&mut word.random, rs::LENGTH, count).into_vec(),
            };
            for place in places {
                block[2 * place + byte] ^= word.random.random_range(1..=255);
            }
        }
        let failed = counts.map(|count| count > rs::CORRECTABLE);
        for (sent, came) in data.chunks(2).zip(block.chunks(2)) {
            let bytes = [0, 1].map(|byte| if failed[byte] { came[byte] } else { sent[byte] });
            self.due.push_back((bytes.to_vec(), failed.to_vec()));
        }
        self.words = block.chunks(2).rev().map(<[u8]>::to_vec).collect();
        self.blocks += 1;
    }
}

fn run(harness: Harness, blocks: usize) {
    let start = (Model::new(CODE), Sender::default());
    harness.run(blocks * 280, start, |(model, sender), word| {
        // The opening words are a block that breaks off.
        let is_stray = word.index < 40;
        let valid = word.flag("valid", if sender.blocks % 3 == 2 { 0.8 } else { 1.0 });
        let taken = valid.then(|| {
            let first = !is_stray && sender.words.is_empty() && sender.blocks % 2 == 0;
            if !is_stray && sender.words.is_empty() {
                sender.compose(word);
            }
            let codes = sender.words.pop().unwrap_or(vec![7, 9]);
            let last = !is_stray && sender.words.is_empty() && sender.blocks % 2 == 0;
            word.give("codes", &codes);
            word.give("first", &[first]);
            word.give("last", &[last]);
            Word { codes, first, last }
        });
        let given = model.step(taken.as_ref());
        word.expect("data_valid", &[given.is_some()]);
        word.expect("corrected_count", &[model.counts.corrected]);
        word.expect("uncorrectable_count", &[model.counts.uncorrectable]);
        if let Some(Word { codes, first, last }) = given {
            assert_eq!((codes.clone(), model.failed.clone()), sender.due.pop_front().unwrap());
            word.expect("data", &codes);
            word.expect("failed", &model.failed);
            word.expect("data_first", &[first]);
            word.expect("data_last", &[last]);
            word.goal("a frame's end", last);
        }
        word.goal("every count of errors", model.counts.uncorrectable >= 3);
    });
}

#[test]
fn the_verilog_corrects_up_to_eight_bytes_and_flags_more() {
    run(Harness::of(rtl::build(CODE)), 7);
}

#[test]
fn it_does_so_on_a_thousand_codewords() {
    run(Harness::of(rtl::build(CODE)).in_simulators(&[Simulator::Verilator]), 250);
}
