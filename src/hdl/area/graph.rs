//! A circuit of single bits. A node that equals an earlier one is that one.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

/// The output of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

pub const ZERO: Bit = Bit(0);
pub const ONE: Bit = Bit(1);

/// The truth table of each of a gate's inputs alone.
const PATTERNS: [u8; 3] = [0xaa, 0xcc, 0xf0];
const INVERTER: Kind = Kind::Gate(!PATTERNS[0]);

impl Bit {
    pub fn of(is_set: bool) -> Self {
        Self(is_set.into())
    }

    pub fn is_constant(self) -> bool {
        self <= ONE
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// What takes neither a LUT nor a flip-flop: a port, a carry chain, the inside of a DSP slice
    /// or of a memory. The number tells apart those that have the same inputs.
    Free(u8),
    /// With its truth table.
    Gate(u8),
    /// With its value after a reset. Its inputs are the next value, the enable and the reset.
    Register(bool),
    /// With the signed widths of its factors, the wider first.
    Multiplier([u8; 2]),
}

/// Inputs that it does not use are [`ZERO`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub kind: Kind,
    pub inputs: [Bit; 3],
}

impl Node {
    /// A free node that depends on `bit` alone.
    pub fn after(bit: Bit) -> Self {
        Self { kind: Kind::Free(0), inputs: [bit, ZERO, ZERO] }
    }
}

/// When a register loads, and when it resets.
#[derive(Clone, Copy, Debug)]
pub struct Control {
    pub enable: Bit,
    pub reset: Bit,
}

/// A multiplication. All words here have their lowest bit first.
#[derive(Debug)]
pub struct Product {
    pub multiplier: Bit,
    pub factors: [Vec<Bit>; 2],
    pub result: Vec<Bit>,
}

/// An addition of two words, which a DSP slice may take in.
#[derive(Debug)]
pub struct Sum {
    pub terms: [Vec<Bit>; 2],
    pub result: Vec<Bit>,
}

#[derive(Debug)]
pub struct Graph {
    nodes: Vec<Node>,
    known: FxHashMap<Node, Bit>,
    pub products: Vec<Product>,
    pub sums: Vec<Sum>,
    /// Each memory's depth, and the bits that are read from it.
    pub memories: Vec<(usize, Vec<Bit>)>,
}

impl Graph {
    pub fn new() -> Self {
        Self {
            nodes: vec![Node::after(ZERO); 2],
            known: FxHashMap::default(),
            products: Vec::new(),
            sums: Vec::new(),
            memories: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// A bit like no other: a port, or one that is defined later.
    pub fn fresh(&mut self) -> Bit {
        self.nodes.push(Node::after(ZERO));
        Bit(self.nodes.len() as u32 - 1)
    }

    pub fn add(&mut self, kind: Kind, inputs: [Bit; 3]) -> Bit {
        let (node, next) = (Node { kind, inputs }, Bit(self.nodes.len() as u32));
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            next
        })
    }

    /// One node that depends on all of `bits`.
    pub fn bundle(&mut self, bits: &[Bit]) -> Bit {
        let join =
            |all, pair: &[Bit]| self.add(Kind::Free(0), [all, pair[0], pair[pair.len() - 1]]);
        bits.chunks(2).fold(ZERO, join)
    }

    pub fn register(&mut self, next: Bit, Control { enable, reset }: Control, initial: Bit) -> Bit {
        if next.is_constant() && (reset == ZERO || next == initial) {
            return next;
        }
        self.add(Kind::Register(initial == ONE), [next, enable, reset])
    }

    /// Makes a [`fresh`](Self::fresh) `bit` a register, unless it is constant or the twin of one.
    pub fn define_register(&mut self, bit: Bit, next: Bit, control: Control, initial: Bit) {
        let inputs = [next, control.enable, control.reset];
        let node = Node { kind: Kind::Register(initial == ONE), inputs };
        if next != initial {
            let first = *self.known.entry(node).or_insert(bit);
            self[bit] = if first == bit { node } else { Node::after(first) };
        }
    }

    /// A gate whose `function` is applied to the truth tables of its `inputs`. It absorbs their
    /// inverters, and keeps only those that it depends on.
    pub fn gate(&mut self, inputs: [Bit; 3], function: impl Fn([u8; 3]) -> u8) -> Bit {
        let literals = inputs.map(|bit| match self[bit] {
            Node { kind: INVERTER, inputs } => (inputs[0], u8::MAX),
            _ if bit == ONE => (ZERO, u8::MAX),
            _ => (bit, 0),
        });
        let mut variables = literals.map(|(bit, _)| bit);
        loop {
            variables.sort_unstable_by(|a, b| b.cmp(a));
            let table = function(literals.map(|(bit, inversion)| {
                let at = variables.iter().position(|&it| it == bit && bit != ZERO);
                at.map_or(0, |at| PATTERNS[at]) ^ inversion
            }));
            let is_idle = |&at: &usize| {
                variables[at] != ZERO
                    && (table & PATTERNS[at]) >> (1 << at) == table & !PATTERNS[at]
            };
            match (0..3).find(is_idle) {
                Some(at) => variables[at] = ZERO,
                None if variables[0] == ZERO => return Bit::of(table != 0),
                None if table == PATTERNS[0] => return variables[0],
                None => return self.add(Kind::Gate(table), variables),
            }
        }
    }

    pub fn not(&mut self, bit: Bit) -> Bit {
        self.gate([bit, ZERO, ZERO], |[a, ..]| !a)
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        self.gate([a, b, ZERO], |[a, b, _]| a & b)
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        self.gate([a, b, ZERO], |[a, b, _]| a | b)
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        self.gate([a, b, ZERO], |[a, b, _]| a ^ b)
    }

    pub fn select(&mut self, flag: Bit, then: Bit, otherwise: Bit) -> Bit {
        self.gate([flag, then, otherwise], |[flag, a, b]| flag & a | !flag & b)
    }

    /// For each bit, how many of the nodes that `outputs` depend on read it. An output counts too.
    pub fn fanouts(&self, outputs: &[Bit]) -> Vec<u32> {
        let (mut fanouts, mut waiting) = (vec![0; self.len()], outputs.to_vec());
        while let Some(bit) = waiting.pop() {
            fanouts[bit.index()] += 1;
            if fanouts[bit.index()] == 1 {
                waiting.extend(self[bit].inputs.iter().filter(|it| !it.is_constant()));
            }
        }
        fanouts
    }

    /// Every node, in the order in which they were made: a gate comes after its inputs.
    pub fn nodes(&self) -> impl Iterator<Item = (Bit, &Node)> {
        (0..).map(Bit).zip(&self.nodes)
    }

    /// Those that something reads.
    pub fn live<'a>(&'a self, fanouts: &'a [u32]) -> impl Iterator<Item = (Bit, &'a Node)> {
        self.nodes().filter(|(bit, _)| fanouts[bit.index()] > 0)
    }
}

impl Index<Bit> for Graph {
    type Output = Node;

    fn index(&self, bit: Bit) -> &Node {
        &self.nodes[bit.index()]
    }
}

impl IndexMut<Bit> for Graph {
    fn index_mut(&mut self, bit: Bit) -> &mut Node {
        &mut self.nodes[bit.index()]
    }
}
