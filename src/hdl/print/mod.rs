//! Printing a module. rust-hdl writes its declaration around our statements, and checks nothing.
//!
//! `statements` gives every net its statement, `roll` finds the loops among those of an array, and
//! `layout` puts them in the order of the description.

mod blocks;
mod code;
mod declaration;
mod expression;
mod functions;
mod layout;
mod localparams;
mod names;
mod packing;
mod printer;
mod readers;
mod resets;
mod roll;
mod signals;
mod statements;
#[cfg(test)]
mod tests;
mod wrap;

use std::rc::Rc;

use askama::Template;

use super::netlist::{DataPort, Fault, Module};
use crate::verilog::{self, Rtl, SourceFile};
use layout::Body;
pub(super) use resets::MOST_SHIFTED;
pub(super) use statements::{LEAST_RESTARTED_BITS, MOST_LUT_RAM_WORDS, restart};
use wrap::{LINE_LENGTH, filled};

impl Module {
    /// The Verilog of this module and its submodules, one file each. Module names start with
    /// `prefix`, and this one's header quotes `regenerate` as the command that remakes them. The
    /// others leave it out, so that a change of design touches only the files that it concerns.
    ///
    /// # Errors
    ///
    /// If two modules share a name, or a name is no Verilog identifier.
    pub fn emit(self: &Rc<Self>, prefix: &str, regenerate: &str) -> Result<Rtl, Fault> {
        let mut modules = Vec::new();
        gather(self, &mut modules)?;
        let files = modules
            .iter()
            .map(|module| module.file(prefix, Rc::ptr_eq(module, self).then_some(regenerate)));
        let files = files.collect::<Result<_, _>>()?;
        Ok(Rtl { top: format!("{prefix}_{}", self.name), ports: self.ports(), files })
    }

    fn file(&self, prefix: &str, regenerate: Option<&str>) -> Result<SourceFile, Fault> {
        let name = format!("{prefix}_{}", self.name);
        if !verilog::is_well_formed(&name) || verilog::is_keyword(&name) {
            return Err(self.fault(&format!("`{name}` is no Verilog identifier, or is a keyword")));
        }
        let mut body = layout::body(self, prefix);
        let file = ModuleFile {
            name: &name,
            purpose: filled(&self.purpose, "// ", "// ", LINE_LENGTH),
            regenerate: regenerate.map(verilog::one_line),
            module: self,
            verilog: declaration::declared(&name, self, std::mem::take(&mut body.text)),
            body,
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
    regenerate: Option<String>,
    module: &'a Module,
    body: Body,
    verilog: String,
}

impl ModuleFile<'_> {
    /// A row of one of the header's tables, whose last column may run over several lines.
    fn row(&self, columns: &str, last: &str) -> String {
        let lead = format!("//   {columns} ");
        filled(last, &lead, &format!("//{}", " ".repeat(lead.len() - 2)), LINE_LENGTH)
    }

    fn parameters(&self) -> Vec<String> {
        let row = |(name, value): &(String, String)| self.row(&format!("{name:<26}"), value);
        self.module.parameters.iter().map(row).collect()
    }

    fn ports(&self) -> Vec<String> {
        let row = |port: &DataPort| {
            let columns = format!("{:<18} {:<13} {:>3} ", port.name, port.shape(), port.age);
            self.row(&columns, &port.meaning)
        };
        self.module.data_ports.iter().map(row).collect()
    }

    fn has_bus(&self) -> bool {
        self.module.data_ports.iter().any(|port| port.lanes > 1)
    }

    fn has_lanes(&self) -> bool {
        self.module.dimensions.iter().any(|(index, count)| index == "lane" && *count > 1)
    }
}
