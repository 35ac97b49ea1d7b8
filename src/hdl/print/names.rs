//! The names that the printer makes up: for helper wires, functions, loops and their variables.

use std::collections::HashSet;

use crate::hdl::netlist::{Module, Net};
use crate::verilog::is_keyword;

/// The names in use in one module.
#[derive(Debug)]
pub(super) struct Names(HashSet<String>);

impl Names {
    pub fn of(module: &Module) -> Self {
        let ports = module.ports().into_iter().map(|port| port.name);
        let instances =
            module.instances().flat_map(|it| ["u", "g"].map(|kind| format!("{kind}_{}", it.stem)));
        Self(module.nets.iter().map(Net::name).chain(ports).chain(instances).collect())
    }

    /// A new name: `stem` and `suffix`, with a number between them if that is taken.
    pub fn fresh(&mut self, stem: &str, suffix: &str) -> String {
        let mut name = format!("{stem}{suffix}");
        for count in 2.. {
            if !is_keyword(&name) && self.0.insert(name.clone()) {
                break;
            }
            name = format!("{stem}_{count}{suffix}");
        }
        name
    }

    /// A new name for an index: its own, unless a port has that.
    pub fn fresh_index(&mut self, index: &str) -> String {
        let is_free = !self.0.contains(index) && !is_keyword(index);
        self.fresh(index, if is_free { "" } else { "_index" })
    }
}

/// A key that sorts `tap2` before `tap10`.
pub(super) fn natural_order(name: &str) -> (&str, usize, &str) {
    (name.split(|letter: char| letter.is_ascii_digit()).next().unwrap_or(name), name.len(), name)
}
