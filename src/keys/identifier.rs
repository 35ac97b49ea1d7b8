//! Names that are safe in Verilog, Tcl and file names.

use super::Invalid;
use super::node::abridge;
use crate::verilog;

const LONGEST: usize = 48;

/// Adds the form of an identifier to the JSON Schema of its key.
pub fn constrain(schema: &mut serde_json::Value) {
    (schema["pattern"], schema["maxLength"]) = ("^[A-Za-z_][A-Za-z0-9_]*$".into(), LONGEST.into());
}

/// Checks that the value of `key` is a plain Verilog identifier.
pub fn check(key: &str, name: &str) -> Result<(), Invalid> {
    let (problem, fix) = if !verilog::is_well_formed(name) {
        let fix = "use the letters A-Z and a-z, digits and `_`, and do not begin with a digit";
        ("is not a Verilog identifier", fix.to_owned())
    } else if name.len() > LONGEST {
        ("is too long", format!("use at most {LONGEST} characters"))
    } else if verilog::is_keyword(name) {
        ("is a Verilog or SystemVerilog keyword", format!("use another, such as `my_{name}`"))
    } else {
        return Ok(());
    };
    Err(Invalid::new(key, format!("`{}` {problem}", abridge(name)), fix))
}
