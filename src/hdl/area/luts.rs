//! Covers the gates with LUTs.
//!
//! Each gate gets one cut: the inputs of a LUT that would end in it. It takes in the cuts of those
//! of its own inputs that leave the least area flow, which is a cone's LUTs shared among its readers.

use super::graph::{Bit, Graph, Kind, ZERO};

pub const LUT_INPUTS: usize = 6;

#[derive(Clone, Copy)]
struct Cut {
    leaves: [Bit; LUT_INPUTS],
    count: usize,
}

impl Cut {
    const EMPTY: Self = Self { leaves: [ZERO; LUT_INPUTS], count: 0 };

    fn leaves(&self) -> &[Bit] {
        &self.leaves[..self.count]
    }

    /// With more leaves, if a LUT can take them.
    fn with(mut self, leaves: &[Bit]) -> Option<Self> {
        for leaf in leaves {
            if *leaf != ZERO && !self.leaves().contains(leaf) {
                *self.leaves.get_mut(self.count)? = *leaf;
                self.count += 1;
            }
        }
        Some(self)
    }
}

pub fn count(graph: &Graph, fanouts: &[u32], outputs: &[Bit]) -> usize {
    let is_gate = |bit: &Bit| matches!(graph[*bit].kind, Kind::Gate(_));
    let others = graph.live(fanouts).filter(|(bit, _)| !is_gate(bit));
    let read = others.flat_map(|(_, node)| node.inputs).chain(outputs.iter().copied());
    // A gate that anything but a gate reads ends a LUT, whatever the cuts are.
    let mut ends_lut = vec![false; graph.len()];
    read.for_each(|bit| ends_lut[bit.index()] = true);

    let gates: Vec<Bit> = graph.live(fanouts).map(|(bit, _)| bit).filter(is_gate).collect();
    let (mut cuts, mut flows) = (vec![Cut::EMPTY; graph.len()], vec![0.0_f32; graph.len()]);
    for &gate in &gates {
        let mut best = (f32::MAX, Cut::EMPTY);
        let inputs = &graph[gate].inputs;
        let may_take = (0..3).fold(0, |all, at| all | u8::from(is_gate(&inputs[at])) << at);
        for taken in (0..=may_take).filter(|taken| taken & !may_take == 0) {
            let cut = (0..3).try_fold(Cut::EMPTY, |cut, at| match taken >> at & 1 {
                0 => cut.with(&inputs[at..=at]),
                _ => cut.with(cuts[inputs[at].index()].leaves()),
            });
            let Some(cut) = cut else { continue };
            let flow: f32 = cut.leaves().iter().map(|leaf| flows[leaf.index()]).sum();
            if (flow, cut.count) < (best.0, best.1.count) {
                best = (flow, cut);
            }
        }
        cuts[gate.index()] = best.1;
        if !ends_lut[gate.index()] {
            flows[gate.index()] = (1.0 + best.0) / fanouts[gate.index()] as f32;
        }
    }

    let mut luts = 0;
    for gate in gates.iter().rev() {
        if ends_lut[gate.index()] {
            luts += 1;
            cuts[gate.index()].leaves().iter().for_each(|leaf| ends_lut[leaf.index()] = true);
        }
    }
    luts
}
