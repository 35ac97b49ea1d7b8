//! The area of a module, counted on its netlist with no outside tool.
//!
//! It takes the steps of synthesis, roughly. `flatten` turns the hierarchy into a `graph` of single
//! bits, in which constants fold and equal logic is shared. `dsp` moves registers and adders into
//! the DSP slices, `luts` covers the gates that are left, and `storage` counts what holds state.

mod arithmetic;
mod dsp;
mod expressions;
mod flatten;
mod graph;
mod luts;
mod storage;
#[cfg(test)]
mod tests;

pub use storage::block_rams;

use super::Module;
use crate::tools::synthesis::xilinx::Mapping;
use crate::tools::synthesis::{Area, Device};
use graph::Kind;

impl Module {
    /// About what synthesis with this `mapping` makes of it and its submodules, on `device`.
    pub(crate) fn area(&self, device: Device, mapping: Mapping) -> Area {
        let mut area = self.own_area(device, mapping);
        for instance in self.instances().filter(|_| mapping != Mapping::Flat) {
            let each = instance.module.area(device, mapping);
            (0..instance.copies()).for_each(|_| area += each);
        }
        area
    }

    /// Its nets, with those of every instance.
    pub(crate) fn net_count(&self) -> usize {
        let inner = self.instances().map(|it| it.copies() * it.module.net_count());
        self.nets.len() + inner.sum::<usize>()
    }

    fn own_area(&self, device: Device, mapping: Mapping) -> Area {
        let (mut graph, outputs) = flatten::flatten(self, mapping);
        dsp::pack(&mut graph, &outputs, device);
        let fanouts = graph.fanouts(&outputs);
        let slices = graph.live(&fanouts).map(|(_, node)| match node.kind {
            Kind::Multiplier(widths) => device.slices_for(widths.map(u32::from)),
            _ => 0,
        });
        let (luts, dsps) = (luts::count(&graph, &fanouts, &outputs), slices.sum());
        let mut area = Area { luts, dsps, ..Area::default() };
        area += storage::registers(&graph, &fanouts);
        area += storage::memories(&graph, &fanouts);
        area
    }
}
