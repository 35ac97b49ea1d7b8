//! What other designs and programs build on: top modules, ports, registers and pins.

use serde_json::Value;

use super::record::{self, Subject};

/// Where a manifest names a top module.
const TOPS: [&str; 6] =
    ["", "/transmitter", "/registers", "/board", "/trellis/shaper", "/trellis/syndrome_former"];

fn generate(subject: &Subject, arguments: &str) -> Value {
    subject.run(&format!("{arguments} -o out --json")).json()
}

#[test]
fn top_modules_keep_their_ports_and_no_latency_rises() {
    record::check("ports", |subject, arguments| {
        let (manifest, mut facts) = (generate(subject, arguments), Vec::new());
        for (place, core) in TOPS.iter().filter_map(|&at| Some((at, manifest.pointer(at)?))) {
            let top = core["top"].as_str().unwrap();
            let mut files = core["files"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
            let file = files.find(|file| file.ends_with(&format!("/{top}.v"))).unwrap();
            let ports = ports(&subject.sandbox.read(&format!("out/{file}")), top);
            for port in core["ports"].as_array().into_iter().flatten() {
                let [direction, name] =
                    ["direction", "name"].map(|key| port[key].as_str().unwrap());
                let listed = format!("{direction} {name} {}", port["width"]);
                assert!(ports.contains(&listed), "{top} lacks the manifest's {listed}");
            }
            // A further input would be left floating in the designs that are built on this one.
            let inputs = ports.iter().filter(|port| port.starts_with("input ")).count();
            facts.push(format!("{place}/top is {top} in {file} with {inputs} inputs"));
            facts.extend(ports.iter().map(|port| format!("{top} {port}")));
        }
        for key in ["latency_cycles", "counter_latency_cycles"] {
            facts.extend(manifest[key].as_u64().map(|cycles| format!("{key} <= {cycles}")));
        }
        facts
    });
}

/// The direction, name and width of each port of `top`, declared in its list or after it.
fn ports(verilog: &str, top: &str) -> Vec<String> {
    let (_, module) = verilog.split_once(&format!("\nmodule {top} ")).unwrap();
    let port = |line: &str| {
        let code = crate::sandbox::code_of(line).split(['=', ',', ';']).next()?;
        let words: Vec<&str> = code.split_whitespace().collect();
        let direction = words.first().filter(|it| ["input", "output", "inout"].contains(it))?;
        let highest = code.split_once('[').and_then(|(_, range)| range.split_once(':'));
        let width = highest.map_or(1, |(bit, _)| bit.trim().parse::<u32>().unwrap() + 1);
        Some(format!("{direction} {} {width}", words.last()?))
    };
    module.lines().filter_map(port).collect()
}

#[test]
fn registers_keep_their_addresses_fields_and_access() {
    record::check("registers", |subject, arguments| {
        let header = generate(subject, arguments)["registers"]["header"].clone();
        let text = subject.sandbox.read(&format!("out/{}", header.as_str().unwrap()));
        let is_access = |line: &&str| {
            ["read */", "write */", "write 1 */"].iter().any(|access| {
                line.split_once(": ")
                    .is_some_and(|(_, said)| said.trim_start_matches("read, ") == *access)
            })
        };
        let facts = text.lines().filter(|line| line.starts_with("#define") || is_access(line));
        facts.map(|line| line.trim_start_matches("#define ").to_owned()).collect()
    });
}

#[test]
fn stored_pin_maps_give_the_same_pins() {
    record::check("pins", |subject, arguments| {
        let manifest = generate(subject, arguments);
        let files = manifest["project_files"].as_array().unwrap().iter();
        let constraints = files.filter_map(Value::as_str).filter(|file| file.ends_with(".xdc"));
        let text: String =
            constraints.map(|it| subject.sandbox.read(&format!("out/{it}"))).collect();
        let pin = |line: &str| {
            let pin = line.split_once("PACKAGE_PIN ")?.1.split(' ').next()?;
            Some(format!("{}={pin}", line.split_once("get_ports {")?.1.split_once('}')?.0))
        };
        text.lines().filter_map(pin).collect()
    });
}
