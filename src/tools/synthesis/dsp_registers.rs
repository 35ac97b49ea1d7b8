//! Moves the register behind each ECP5 multiplier into the multiplier's own output register.
//!
//! Yosys does this for the DSP48E1, but not for the MULT18X18D. Left in the fabric, the register
//! puts a long wire to a multiplier and another from it into one clock.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use crate::error::Result;
use crate::tools::yosys::unexpected;

/// The same Yosys JSON `netlist`, with every such register moved that can be.
pub fn absorb(netlist: &str, top: &str) -> Result<String> {
    let mut design: Value =
        serde_json::from_str(netlist).map_err(|it| unexpected(&it.to_string()))?;
    let cells = design.pointer_mut(&format!("/modules/{top}/cells")).and_then(Value::as_object_mut);
    let cells = cells.ok_or_else(|| unexpected("a netlist without cells"))?;
    let readers = readers(cells);
    let multipliers = cells.iter().filter(|(_, cell)| cell["type"] == "MULT18X18D");
    let moves: Vec<_> = multipliers
        .filter_map(|(name, cell)| Some((name.clone(), registers_behind(cell, cells, &readers)?)))
        .collect();

    for (name, registers) in moves {
        for (port, register) in registers {
            let pins = cells.swap_remove(&register).unwrap_or_default()["connections"].take();
            let multiplier = &mut cells[&name];
            multiplier["parameters"]["REG_OUTPUT_CLK"] = "CLK0".into();
            multiplier["connections"][port] = pins["Q"].clone();
            let controls = [("CLK0", &pins["CLK"]), ("CE0", &pins["CE"]), ("RST0", &json!(["0"]))];
            for (control, net) in controls {
                multiplier["connections"][control] = net.clone();
                multiplier["port_directions"][control] = "input".into();
            }
        }
    }
    Ok(design.to_string())
}

/// For each net, the cells and ports that read it.
type Readers = HashMap<u64, Vec<(String, String)>>;

fn readers(cells: &Map<String, Value>) -> Readers {
    let mut readers = Readers::new();
    for (name, cell) in cells {
        for (port, net) in nets(cell, "input") {
            readers.entry(net).or_default().push((name.clone(), port.clone()));
        }
    }
    readers
}

/// Each port of `cell` in this `direction`, with each of its nets that is no constant.
fn nets<'a>(cell: &'a Value, direction: &'a str) -> impl Iterator<Item = (&'a String, u64)> {
    let ports = cell["connections"].as_object().into_iter().flatten();
    ports.filter(move |(port, _)| cell["port_directions"][port] == direction).flat_map(
        |(port, bits)| {
            bits.as_array().into_iter().flatten().filter_map(move |bit| Some((port, bit.as_u64()?)))
        },
    )
}

/// Each output of the `multiplier` that is read, with its flip-flop. `None` unless each goes to one
/// flip-flop alone, and all of those have the same clock and enable, and no reset.
fn registers_behind(
    multiplier: &Value,
    cells: &Map<String, Value>,
    readers: &Readers,
) -> Option<Vec<(String, String)>> {
    let (mut registers, mut shared) = (Vec::new(), None);
    for (port, read) in
        nets(multiplier, "output").filter_map(|(port, net)| Some((port, readers.get(&net)?)))
    {
        let [(name, input)] = &read[..] else { return None };
        let (cell, pins) = (&cells[name], &cells[name]["connections"]);
        let is_plain = cell["type"] == "TRELLIS_FF"
            && input == "DI"
            && cell["parameters"]["CLKMUX"] == "CLK"
            && cell["parameters"]["CEMUX"] == "CE"
            && pins["LSR"] == json!(["0"]);
        let controls = (&pins["CLK"], &pins["CE"]);
        if !is_plain || *shared.get_or_insert(controls) != controls {
            return None;
        }
        registers.push((port.clone(), name.clone()));
    }
    Some(registers)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A multiplier whose bits 10 and 11 go to flip-flops, after a `change` to those cells.
    fn absorbed(change: fn(&mut Value)) -> Value {
        let flip_flop = |from: u64, to: u64| {
            json!({
                "type": "TRELLIS_FF",
                "parameters": {"CLKMUX": "CLK", "CEMUX": "CE"},
                "port_directions": {"CLK": "input", "CE": "input", "DI": "input", "LSR": "input", "Q": "output"},
                "connections": {"CLK": [2], "CE": [3], "DI": [from], "LSR": ["0"], "Q": [to]},
            })
        };
        let multiplier = json!({
            "type": "MULT18X18D",
            "parameters": {},
            "port_directions": {"P0": "output", "P1": "output", "P2": "output"},
            "connections": {"P0": [10], "P1": [11], "P2": [12]},
        });
        let mut cells = json!({"m": multiplier, "a": flip_flop(10, 20), "b": flip_flop(11, 21)});
        change(&mut cells);
        let netlist = json!({"modules": {"top": {"cells": cells}}}).to_string();
        absorb(&netlist, "top").unwrap().parse::<Value>().unwrap()["modules"]["top"]["cells"].take()
    }

    #[test]
    fn a_plain_register_moves_with_its_clock_and_enable() {
        let cells = absorbed(|_| {});
        assert_eq!(Vec::from_iter(cells.as_object().unwrap().keys()), ["m"]);
        assert_eq!(cells["m"]["parameters"], json!({"REG_OUTPUT_CLK": "CLK0"}));
        let pins =
            json!({"P0": [20], "P1": [21], "P2": [12], "CLK0": [2], "CE0": [3], "RST0": ["0"]});
        assert_eq!(cells["m"]["connections"], pins);
    }

    #[test]
    fn any_other_register_stays() {
        let changes: [fn(&mut Value); 5] = [
            |cells| cells["b"]["connections"]["LSR"] = json!([4]),
            |cells| cells["b"]["connections"]["CE"] = json!([4]),
            |cells| cells["b"]["connections"]["DI"] = json!([10]),
            |cells| cells["b"]["parameters"]["CEMUX"] = "INV".into(),
            |cells| cells["b"]["type"] = "LUT4".into(),
        ];
        for change in changes {
            let cells = absorbed(change);
            assert_eq!(
                (cells.as_object().unwrap().len(), &cells["m"]["parameters"]),
                (3, &json!({}))
            );
        }
    }
}
