//! What holds state: flip-flops, shift-register LUTs (SRLs), and memories in LUTs or block RAM.

use super::graph::{Graph, Kind, Node, ZERO};
use crate::hdl::print::MOST_LUT_RAM_WORDS;
use crate::tools::synthesis::Area;

/// The lengths of a row of registers that one SRL takes the place of.
const SHORTEST_SRL: usize = 3;
const LONGEST_SRL: usize = 32;
/// The depths and widths that a simple dual-port block RAM of 18 Kb can have.
const BLOCK_SHAPES: [(usize, usize); 6] =
    [(16_384, 1), (8192, 2), (4096, 4), (2048, 9), (1024, 18), (512, 36)];

/// A row of registers without a reset, which nothing reads but at its end, becomes SRLs.
pub fn registers(graph: &Graph, fanouts: &[u32]) -> Area {
    let is_register = |node: &Node| matches!(node.kind, Kind::Register(_));
    let is_plain = |node: &Node| is_register(node) && node.inputs[2] == ZERO;
    // The length of the row that ends in each register.
    let mut rows = vec![0; graph.len()];
    for (bit, node) in graph.live(fanouts).filter(|(_, node)| is_register(node)) {
        let [before, enable, _] = node.inputs;
        let continues = is_plain(node)
            && is_plain(&graph[before])
            && graph[before].inputs[1] == enable
            && fanouts[before.index()] == 1;
        rows[bit.index()] =
            1 + if continues { std::mem::take(&mut rows[before.index()]) } else { 0 };
    }
    let mut area = Area::default();
    for length in rows {
        match length {
            ..SHORTEST_SRL => area.flip_flops += length,
            _ => area.luts += length.div_ceil(LONGEST_SRL),
        }
    }
    area
}

pub fn memories(graph: &Graph, fanouts: &[u32]) -> Area {
    let mut area = Area::default();
    for (depth, read) in &graph.memories {
        let width = read.iter().filter(|bit| fanouts[bit.index()] > 0).count();
        if *depth > MOST_LUT_RAM_WORDS {
            area.brams += block_rams(*depth, width);
            continue;
        }
        // Four LUTs hold 32 words of 6 bits or 64 of 3, and a deeper memory needs a multiplexer.
        area.flip_flops += width;
        area.luts += match depth {
            ..=32 => 4 * width.div_ceil(6),
            33..=64 => 4 * width.div_ceil(3),
            _ => 8 * width.div_ceil(3) + width,
        };
    }
    area
}

/// The block RAMs of 18 Kb that hold `depth` words of `width` bits.
pub fn block_rams(depth: usize, width: usize) -> usize {
    let count = |(words, bits): (usize, usize)| depth.div_ceil(words) * width.div_ceil(bits);
    BLOCK_SHAPES.map(count).into_iter().min().unwrap_or(0)
}
