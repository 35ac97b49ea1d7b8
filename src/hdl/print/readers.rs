//! How often each net of a module is read.

use std::collections::HashSet;

use crate::hdl::netlist::{Connection, Driver, Module, NetId};
use crate::hdl::value::{Op, Value};

/// For each net, the operations and drivers that read it. A bus counts those of its busiest lane.
#[derive(Debug)]
pub(super) struct Readers(Vec<usize>);

impl Readers {
    pub fn of(module: &Module) -> Self {
        let mut values: Vec<&Value> =
            module.nets.iter().flat_map(|net| net.driver.sources()).collect();
        values.extend(module.data_ports.iter().flat_map(|port| port.source.iter().flatten()));
        for instance in module.instances() {
            values.extend(&instance.gate);
            for connection in &instance.connections {
                if let Connection::Input(lanes) = connection {
                    values.extend(lanes);
                }
            }
        }
        let (mut counts, mut seen) = (vec![0; module.nets.len()], HashSet::new());
        while let Some(value) = values.pop() {
            match value.untyped().op() {
                Op::Net(net) => counts[net.0] += 1,
                op if seen.insert(std::ptr::from_ref(op)) => values.extend(op.operands()),
                _ => {}
            }
        }
        for (at, net) in module.nets.iter().enumerate() {
            if let Driver::Lane { bus, .. } = net.driver {
                counts[bus.0] = counts[bus.0].max(counts[at]);
            }
        }
        Self(counts)
    }

    pub fn is_read_once(&self, net: NetId) -> bool {
        self.0[net.0] == 1
    }
}
