//! Printing a module. rust-hdl writes its declaration around our statements, and checks nothing.
//!
//! rust-hdl fixes widths at compile time, so its traits are implemented here by hand.

use std::rc::Rc;

use askama::Template;
use rust_hdl::core::ast::{Verilog, VerilogLiteral, Wrapper};
use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::core::block::Block;

use rust_hdl::core::constraint::PinConstraint;
use rust_hdl::core::logic::Logic;
use rust_hdl::core::module_defines::ModuleDefines;
use rust_hdl::core::probe::Probe;
use rust_hdl::core::synth::VCDValue;
use rust_hdl::core::type_descriptor::{TypeDescriptor, TypeKind};

use super::netlist::{Fault, Module};
use super::statements::{body, wrapping};
use crate::verilog::{self, Direction, Port, Rtl, SourceFile};

impl Module {
    /// The Verilog of this module and its submodules, one file each. Module names start with
    /// `prefix`, and each header quotes `regenerate` as the command that remakes the file.
    ///
    /// # Errors
    ///
    /// If two modules share a name, or a name is no Verilog identifier.
    pub fn emit(self: &Rc<Self>, prefix: &str, regenerate: &str) -> Result<Rtl, Fault> {
        let mut modules = Vec::new();
        gather(self, &mut modules)?;
        let files = modules.iter().map(|module| module.file(prefix, regenerate));
        let files = files.collect::<Result<_, _>>()?;
        Ok(Rtl { top: format!("{prefix}_{}", self.name), ports: self.ports(), files })
    }

    fn file(&self, prefix: &str, regenerate: &str) -> Result<SourceFile, Fault> {
        let name = format!("{prefix}_{}", self.name);
        if !verilog::is_well_formed(&name) || verilog::is_keyword(&name) {
            return Err(self.fault(&format!("`{name}` is no Verilog identifier, or is a keyword")));
        }
        let block = Definition { module: self, body: body(self, prefix) };

        let mut defines = ModuleDefines::default();
        block.accept(&name, &mut defines);

        let comment = |text| textwrap::fill(text, wrapping("// ", "// "));
        let file = ModuleFile {
            name: &name,
            purpose: comment(&self.purpose),
            regenerate: &verilog::one_line(regenerate),
            module: self,
            verilog: tidy(&defines.defines()),
        };
        let text = file.render().map_err(|error| self.fault(&error.to_string()))?;
        Ok(SourceFile { name: format!("{name}.v"), text: text + "\n" })
    }

    pub(super) fn fault(&self, problem: &str) -> Fault {
        Fault { module: self.name.clone(), problem: problem.to_owned() }
    }
}

/// Lists each definition once, after those that it instantiates.
fn gather(module: &Rc<Module>, modules: &mut Vec<Rc<Module>>) -> Result<(), Fault> {
    match modules.iter().find(|known| known.name == module.name) {
        Some(known) if Rc::ptr_eq(known, module) => return Ok(()),
        Some(_) => return Err(module.fault("two definitions share this name")),
        None => {}
    }
    for instance in module.instances() {
        gather(&instance.module, modules)?;
    }
    modules.push(module.clone());
    Ok(())
}

#[derive(Template)]
#[template(path = "module.v")]
struct ModuleFile<'a> {
    name: &'a str,
    purpose: String,
    /// Left on one line, however long, so that it can be pasted into a shell.
    regenerate: &'a str,
    module: &'a Module,
    verilog: String,
}

/// Drops the comments that rust-hdl adds, and evens out its spacing.
fn tidy(verilog: &str) -> String {
    const REMARKS: [&str; 3] = ["// v-- Setting", "// Module arguments", "// Update code"];
    let mut lines: Vec<String> = Vec::new();
    for line in verilog.lines().map(str::trim_end) {
        let statement = line.trim_start();
        let repeats_blank = line.is_empty() && lines.last().is_none_or(String::is_empty);
        if repeats_blank || REMARKS.iter().any(|remark| statement.starts_with(remark)) {
            continue;
        }
        lines.push(if line.starts_with("module ") {
            line.replace('(', " (\n    ").replace(',', ",\n    ").replace(')', "\n)")
        } else if statement.starts_with("input ") || statement.starts_with("output ") {
            line.replace("wire  ", "wire ")
        } else if line.starts_with("endmodule ") {
            // A comment that began with the design's name could read as a tool's directive.
            "endmodule".to_owned()
        } else {
            line.to_owned()
        });
    }
    lines.join("\n")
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
