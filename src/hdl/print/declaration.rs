//! A module's declaration, which rust-hdl writes around our statements.
//!
//! rust-hdl fixes widths at compile time, so its traits are implemented here by hand.

use rust_hdl::core::ast::{Verilog, VerilogLiteral, Wrapper};
use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::core::block::Block;
use rust_hdl::core::constraint::PinConstraint;
use rust_hdl::core::logic::Logic;
use rust_hdl::core::module_defines::ModuleDefines;
use rust_hdl::core::probe::Probe;
use rust_hdl::core::synth::VCDValue;
use rust_hdl::core::type_descriptor::{TypeDescriptor, TypeKind};

use crate::hdl::Module;
use crate::verilog::{Direction, Port};

/// The text from `module` to `endmodule`.
pub(super) fn declared(name: &str, module: &Module, body: String) -> String {
    let mut defines = ModuleDefines::default();
    Definition { module, body }.accept(name, &mut defines);
    tidy(name, &defines.defines())
}

/// Moves the ports' declarations into the port list, and drops the comments that rust-hdl adds.
fn tidy(name: &str, verilog: &str) -> String {
    const REMARKS: [&str; 3] = ["// v-- Setting", "// Module arguments", "// Update code"];
    let (mut ports, mut lines) = (Vec::new(), Vec::new());
    for line in verilog.lines().map(str::trim_end) {
        let statement = line.trim_start();
        match statement.split_once(" wire ") {
            Some((direction @ ("input" | "output"), port)) => {
                ports.push(format!("    {direction:<6} wire {}", port.trim_matches([' ', ';'])));
            }
            _ if line.starts_with("module ") || line.starts_with("endmodule ") => {}
            _ if line.is_empty() && lines.last().is_none_or(|last: &&str| last.is_empty()) => {}
            _ if REMARKS.iter().any(|remark| statement.starts_with(remark)) => {}
            _ => lines.push(line),
        }
    }
    format!(
        "module {name} (\n{}\n);\n{}\nendmodule",
        ports.join(",\n"),
        lines.join("\n").trim_end()
    )
}

/// A module as a rust-hdl block: its ports and its statements.
struct Definition<'a> {
    module: &'a Module,
    body: String,
}

impl Logic for Definition<'_> {
    fn update(&mut self) {}

    /// A wrapper's outputs are wires, which `assign` can drive even with a constant.
    fn hdl(&self) -> Verilog {
        Verilog::Wrapper(Wrapper { code: self.body.clone(), cores: String::new() })
    }
}

/// rust-hdl's simulator is not used: Verilator and Icarus run the emitted text itself.
impl Block for Definition<'_> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        for (id, port) in self.module.ports().into_iter().enumerate() {
            let pin = Pin { port, id };
            probe.visit_atom(&pin.port.name, &pin);
        }
        probe.visit_end_scope(name, self);
    }
}

/// A port whose width is known only at run time.
struct Pin {
    port: Port,
    id: usize,
}

impl Atom for Pin {
    fn bits(&self) -> usize {
        self.port.width()
    }

    fn connected(&self) -> bool {
        true
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        match self.port.direction {
            Direction::Input => AtomKind::InputParameter,
            Direction::Output => AtomKind::OutputParameter,
        }
    }

    fn descriptor(&self) -> TypeDescriptor {
        let signed = self.port.signed && self.port.lanes == 1;
        let kind = if signed { TypeKind::Signed(self.bits()) } else { TypeKind::Bits(self.bits()) };
        TypeDescriptor { name: self.port.name.clone(), kind }
    }

    fn vcd(&self) -> VCDValue {
        false.into()
    }

    fn id(&self) -> usize {
        self.id
    }

    fn verilog(&self) -> VerilogLiteral {
        false.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}
