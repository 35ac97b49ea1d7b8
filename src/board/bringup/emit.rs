//! Splits rust-hdl's output into one file for each module, prefixed with the design's name.

use askama::Template;
use rust_hdl::prelude::{Block, ModuleDefines};

use super::instruction::Instruction;
use super::sequencer::Sequencer;
use super::sizing::sized;
use crate::verilog::SourceFile;

/// Stands for `<name>_bringup_` in module names until they are written out.
pub const PREFIX: &str = "@@";

/// Each module written in rust-hdl, after those that it instantiates, and its purpose.
const MODULES: [(&str, &str); 4] = [
    ("sequencer_timer", "Divides the clock into ticks, and ticks into milliseconds."),
    ("sequencer_rom", "The program of bring-up: one instruction a row."),
    (
        "sequencer_i2c",
        "An I2C master for messages of up to four bytes, at four ticks a bit. It waits up to 31 ms \
         for a stretched clock, and frees a held SDA with up to nine pulses before each START.",
    ),
    (
        "sequencer",
        "Runs the program of bring-up, retries SYNC and training, and stops at any other failure.",
    ),
];

#[derive(Template)]
#[template(path = "board/bringup_native.v")]
struct Native<'a> {
    name: &'a str,
    part: &'a str,
    purpose: String,
    verilog: &'a str,
}

#[derive(Template)]
#[template(path = "board/bringup_register.v")]
struct Register<'a> {
    name: &'a str,
}

#[derive(Template)]
#[template(path = "board/bringup.v")]
struct Wrapper<'a> {
    name: &'a str,
}

/// `<name>_bringup` and the modules below it, each after those that it instantiates.
pub fn emit(name: &str, program: Vec<Instruction>) -> Vec<SourceFile> {
    let file = |part: &str, text: String| SourceFile {
        name: format!("{name}_bringup{part}.v"),
        text: text + "\n",
    };
    let mut defines = ModuleDefines::default();
    Sequencer::new(program).accept(&format!("{PREFIX}sequencer"), &mut defines);
    let text = defines.defines().replace(PREFIX, &format!("{name}_bringup_"));

    let mut files = vec![file("_register", Register { name }.to_string())];
    for (part, purpose) in MODULES {
        let verilog =
            &tidy(&sized(definition(&text, &format!("{name}_bringup_{}", part.replace('_', "$")))));
        let purpose = textwrap::fill(purpose, 97).replace('\n', "\n// ");
        let native = Native { name, part, purpose, verilog };
        files.push(file(&format!("_{part}"), native.to_string()));
    }
    files.push(file("", Wrapper { name }.to_string()));
    files
}

/// Replaces `$` in names with `_`, as Tcl reads it as a variable, and puts each port on a line.
fn tidy(verilog: &str) -> String {
    let line = |line: &str| match line.starts_with("module ") {
        true => line.replace('(', " (\n    ").replace(',', ",\n    ").replace(')', "\n)"),
        false => line.trim_end().replace("wire  ", "wire ").replace("reg  ", "reg "),
    };
    verilog.replace('$', "_").lines().map(line).collect::<Vec<_>>().join("\n")
}

fn definition<'a>(text: &'a str, module: &str) -> &'a str {
    let start = text.find(&format!("module {module}(")).expect("the module is a block's field");
    let length = text[start..].find("endmodule").expect("rust-hdl ends each module");
    &text[start..start + length + "endmodule".len()]
}
