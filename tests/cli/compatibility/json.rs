//! The keys that `--json` prints, and their types.

use serde_json::Value;

use super::record::{self, Subject};

/// Objects whose keys are the names of inner modules, which are not stable.
const MAPS: [&str; 1] = ["blocks"];

#[test]
fn the_commands_that_need_no_tool_keep_their_keys() {
    record::check("json", printed_keys);
}

#[test]
fn the_studies_keep_their_keys() {
    record::check("json-studies", printed_keys);
}

#[test]
#[ignore = "these commands take long even at their smallest"]
fn the_slow_commands_keep_their_keys() {
    record::check("json-slow", printed_keys);
}

#[cfg(unix)]
#[test]
fn cosim_and_synth_keep_their_keys() {
    record::check("json-tools", |subject, arguments| {
        subject.sandbox.write_program("build/route/bin/nextpnr-ecp5", include_str!("router.sh"));
        printed_keys(subject, arguments)
    });
}

/// A command that is to fail ends with `, exit N`.
pub fn printed_keys(subject: &Subject, command: &str) -> Vec<String> {
    let (arguments, status) = command.split_once(", exit ").unwrap_or((command, "0"));
    let mut facts = Vec::new();
    let printed = subject.exits(status.parse().unwrap(), &format!("{arguments} --json"));
    add_keys(&mut facts, "", &printed.json());
    facts
}

/// A null has no type, so any value may take its place. A number may become whole.
fn add_keys(facts: &mut Vec<String>, path: &str, value: &Value) {
    let kind = match value {
        Value::Null => "",
        Value::Bool(_) => " boolean",
        Value::Number(number) if number.is_f64() => " number",
        Value::Number(_) => " number whole",
        Value::String(_) => " string",
        Value::Array(_) => " array",
        Value::Object(_) => " object",
    };
    let fact = format!("{path}{kind}");
    if !path.is_empty() && !facts.contains(&fact) {
        facts.push(fact);
    }
    for item in value.as_array().into_iter().flatten() {
        add_keys(facts, &format!("{path}[]"), item);
    }
    for (key, value) in value.as_object().into_iter().flatten() {
        let key = if MAPS.contains(&path) { "*" } else { key };
        add_keys(facts, format!("{path}.{key}").trim_start_matches('.'), value);
    }
}
