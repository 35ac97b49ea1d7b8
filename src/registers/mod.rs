//! The receiver's AXI4-Lite registers. One description, [`map`], yields the Verilog, the C header
//! and the manual's page.

mod block;
mod description;
pub mod map;
#[cfg(test)]
mod tests;
mod verilog;

use askama::Template;
pub use block::Block;
pub use description::{Access, Field, Register};
pub use verilog::{package, wrap};

use crate::verilog::SourceFile;

#[derive(Template)]
#[template(path = "registers/registers.h")]
struct Header<'a> {
    name: &'a str,
}

#[derive(Template)]
#[template(path = "registers/registers.md")]
struct Page<'a> {
    name: &'a str,
}

/// The C header for a design of this `name`.
pub fn header(name: &str) -> SourceFile {
    file(format!("{name}_registers.h"), &Header { name })
}

/// The Markdown page for a design of this `name`.
pub fn page(name: &str) -> SourceFile {
    file(format!("{name}_registers.md"), &Page { name })
}

fn file(name: String, template: &impl Template) -> SourceFile {
    SourceFile { name, text: format!("{template}\n") }
}
