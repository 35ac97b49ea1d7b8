//! Commands, flags and the values that they take.

use super::record::{self, Subject};

#[test]
fn commands_keep_their_flags() {
    record::check("flags", help);
}

#[test]
fn each_sample_format_keeps_its_meaning() {
    record::check("formats", |subject, arguments| {
        let report = subject.run(&format!("{arguments} --json")).json();
        vec![format!("{} samples from {}", report["samples"], report["first"])]
    });
}

/// What the short help of a command offers, without its prose.
fn help(subject: &Subject, arguments: &str) -> Vec<String> {
    // An entry's text may stand on the next line, further in.
    let page = subject.run(arguments).stdout.replace("\n          ", "  ");
    let (mut facts, mut section, mut positionals) = (Vec::new(), "", 0);
    for line in page.lines().filter(|line| !line.trim().is_empty()) {
        if !line.starts_with(' ') {
            section = line;
            continue;
        }
        let (usage, text) = line.trim().split_once("  ").unwrap_or((line.trim(), ""));
        let words: Vec<&str> = usage.split([' ', ',']).collect();
        let name = match words.iter().find(|word| word.starts_with("--")) {
            Some(flag) => flag.to_string(),
            None if section == "Commands:" => format!("command {usage}"),
            None => {
                positionals += 1;
                format!("argument {positionals}")
            }
        };
        facts.push(match name.starts_with("--") {
            true if usage.contains('<') => format!("{name} takes a value"),
            true => format!("{name} is a switch"),
            false => name.clone(),
        });
        facts.extend(usage.split_once(", ").map(|(short, _)| format!("{name} is also {short}")));
        let note = |label| Some(text.split_once(label)?.1.split_once(']')?.0);
        let values = note("[possible values: ").into_iter().flat_map(|list| list.split(", "));
        facts.extend(values.map(|value| format!("{name} accepts {value}")));
        let default = note("[default: ").filter(|default| !default.contains(' '));
        facts.extend(default.map(|value| format!("{name} defaults to {value}")));
    }
    facts
}
