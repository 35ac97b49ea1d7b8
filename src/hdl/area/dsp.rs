//! Moves the registers and adders around each multiplier into its DSP slice.
//!
//! A slice has two registers ahead of each factor, a pre-adder on the wider, a register behind the
//! multiplier, a post-adder with a register for its other term, and a register at the output.

use rustc_hash::FxHashMap;

use super::arithmetic::trimmed;
use super::graph::{Bit, Graph, Kind, Node, Product, Sum, ZERO};
use crate::tools::synthesis::Device;

const INPUT_REGISTERS: usize = 2;

/// Rewires `graph` so that what the slices hold is either free, or no longer read by them.
pub fn pack(graph: &mut Graph, outputs: &[Bit], device: Device) {
    let (products, sums) = (std::mem::take(&mut graph.products), std::mem::take(&mut graph.sums));
    let mut packer = Packer {
        fanouts: graph.fanouts(outputs),
        register_after: vec![ZERO; graph.len()],
        sum_of_term: FxHashMap::default(),
        sum_of_result: FxHashMap::default(),
        graph,
    };
    for (bit, node) in packer.graph.nodes().filter(|(_, node)| node.kind == Kind::Register(false)) {
        packer.register_after[node.inputs[0].index()] = bit;
    }
    for sum in &sums {
        packer.sum_of_term.extend(sum.terms.iter().map(|term| (term[0], sum)));
        packer.sum_of_result.insert(top(&sum.result), sum);
    }
    // The outputs come first: a register between two slices goes into the earlier one.
    let addends: Vec<_> = products.iter().map(|it| packer.take_outputs(it, device)).collect();
    for (product, addend) in products.iter().zip(addends) {
        packer.take_inputs(product, addend.unwrap_or_default());
    }
}

fn top(word: &[Bit]) -> Bit {
    word[word.len() - 1]
}

struct Packer<'a> {
    graph: &'a mut Graph,
    /// As they were before any packing.
    fanouts: Vec<u32>,
    /// For each bit, a register that loads it, or [`ZERO`].
    register_after: Vec<Bit>,
    /// Each sum by the lowest bit of either term, and by the highest of its result.
    sum_of_term: FxHashMap<Bit, &'a Sum>,
    sum_of_result: FxHashMap<Bit, &'a Sum>,
}

impl<'a> Packer<'a> {
    fn fanout(&self, bit: Bit) -> u32 {
        self.fanouts[bit.index()]
    }

    /// Takes what follows the multiplier, and gives the other term of any adder among that.
    fn take_outputs(&mut self, product: &Product, device: Device) -> Option<&'a [Bit]> {
        let slices = device.slices_for(product.factors.each_ref().map(|it| it.len() as u32));
        // Several slices use their adders on each other, and the last gives only the high bits.
        if slices > 1 {
            let low = (Device::PART_BITS * slices.ilog2()) as usize;
            self.take_register(product, product.result.iter().skip(low).copied().collect());
            return None;
        }
        let word = self.take_register(product, product.result.clone());
        let (word, addend) = match self.take_adder(product, &word) {
            Some((sum, addend)) => (sum.to_vec(), Some(addend)),
            None => (word, None),
        };
        self.take_register(product, word);
        addend
    }

    /// The result and the other term of an adder that alone reads `word`.
    fn take_adder(&mut self, product: &Product, word: &[Bit]) -> Option<(&'a [Bit], &'a [Bit])> {
        let sum = *self.sum_of_term.get(&word[0])?;
        let own = sum.terms.iter().position(|term| term[0] == word[0])?;
        // The adder reads a bit through its LUT, and one of its first term directly too.
        let is_only_reader = self.fanout(word[word.len() / 2]) <= 2 - own as u32;
        if !is_only_reader || self.sum_of_result.remove(&top(&sum.result)).is_none() {
            return None;
        }
        // Its low bits may be those of a term, which stay as they are.
        let is_own = |bit: &Bit| !bit.is_constant() && !sum.terms.iter().any(|it| it.contains(bit));
        self.give_to(product, sum.result.iter().copied().filter(is_own));
        Some((&sum.result, &sum.terms[1 - own]))
    }

    /// The outputs of a register that alone reads `word`, from its lowest bit up; or else `word`.
    fn take_register(&mut self, product: &Product, mut word: Vec<Bit>) -> Vec<Bit> {
        let used = word.iter().rposition(|&bit| self.fanout(bit) > 0);
        word.truncate(used.map_or(word.len(), |top| top + 1));
        let after = |bit: &Bit| self.register_after[bit.index()];
        let is_only_reader = |bit: &Bit| {
            let readers = u32::from(self.fanout(after(bit)) > 0);
            after(bit) != ZERO && self.fanout(*bit) == readers
        };
        if !word.iter().all(is_only_reader) {
            return word;
        }
        let registers: Vec<Bit> = word.iter().map(after).collect();
        self.give_to(product, registers.iter().copied());
        registers
    }

    fn give_to(&mut self, product: &Product, bits: impl Iterator<Item = Bit>) {
        bits.for_each(|bit| self.graph[bit] = Node::after(product.multiplier));
    }

    fn take_inputs(&mut self, product: &Product, addend: &[Bit]) {
        let [wide, narrow] = &product.factors;
        let before = self.ahead_of_registers(wide, 1);
        let has_sole_reader =
            |sum: &&&Sum| before[0] == sum.result[0] && self.fanout(before[before.len() / 2]) == 1;
        let wide = match self.sum_of_result.get(&top(&before)).filter(has_sole_reader) {
            Some(sum) => {
                sum.terms.each_ref().map(|it| self.ahead_of_registers(trimmed(it), 1)).concat()
            }
            None => self.ahead_of_registers(wide, INPUT_REGISTERS),
        };
        let others = [(&narrow[..], INPUT_REGISTERS), (addend, 1)];
        let [narrow, addend] = others.map(|(word, most)| self.ahead_of_registers(word, most));
        let inputs = [wide, narrow, addend].map(|word| self.graph.bundle(&word));
        self.graph[product.multiplier].inputs = inputs;
    }

    /// `word` as it is ahead of its last registers, at `most` so many. They must reset to zero.
    fn ahead_of_registers(&self, word: &[Bit], most: usize) -> Vec<Bit> {
        let mut word = word.to_vec();
        while word.last() == Some(&ZERO) {
            word.pop();
        }
        for _ in 0..most {
            let nodes = || word.iter().map(|&bit| self.graph[bit]);
            let is_alike = |node: Node| node.inputs[1..] == self.graph[word[0]].inputs[1..];
            if nodes().all(|node| node.kind == Kind::Register(false) && is_alike(node)) {
                word = nodes().map(|node| node.inputs[0]).collect();
            }
        }
        word
    }
}
