//! The pins in an XDC or UCF file. The file is only read: no Tcl is run.

use super::Entry;
use super::vc707::Naming;

/// Whether any line begins as those of a constraint file do.
pub fn is_constraint_file(text: &str) -> bool {
    let mut starts = text.lines().filter_map(|line| line.split_whitespace().next());
    starts.any(|word| word == "set_property" || word.eq_ignore_ascii_case("net"))
}

/// The pins of the ports that are named after a leg of one of the card's signals.
pub fn read(text: &str) -> Vec<Entry> {
    let is_xdc = text.lines().any(|line| line.trim_start().starts_with("set_property"));
    let pins = if is_xdc { xdc_pins(text) } else { ucf_pins(text) };
    let entry = |(line, port, pin): &Pin| Entry::new(*line, port, pin, Naming::Fpga);
    let entries: Vec<Entry> =
        pins.iter().filter_map(entry).filter(|entry| entry.leg.is_some()).collect();
    // Ignore a pin off FMC1 if another port gives that signal on FMC1: it is another card's.
    let on_fmc1: Vec<&Entry> = entries.iter().filter(|entry| entry.place.is_ok()).collect();
    let is_namesake = |entry: &Entry| {
        let rival = on_fmc1.iter().find(|it| (it.signal, it.leg) == (entry.signal, entry.leg));
        entry.place.is_err() && rival.is_some_and(|rival| rival.name != entry.name)
    };
    entries.iter().filter(|entry| !is_namesake(entry)).cloned().collect()
}

/// A line number, a port and its pin.
type Pin = (usize, String, String);

fn xdc_pins(text: &str) -> Vec<Pin> {
    let pin = |(line, command): (usize, String)| {
        // With or without `-dict`, a value follows its property, so grouping can be dropped.
        let (properties, ports) = command.split_once("get_ports")?;
        let properties = properties.trim_start().strip_prefix("set_property")?;
        let pin = value_after(properties, &["PACKAGE_PIN", "LOC"])?;
        let ports = ports.rsplit_once(']')?.0.replace(['{', '}', '"', '\\'], "");
        let port = ports.split_whitespace().find(|word| !word.starts_with('-'))?;
        Some((line, port.to_owned(), pin.to_owned()))
    };
    tcl_commands(text).into_iter().filter_map(pin).collect()
}

/// Each command with its first line, without comments. A loop or a branch is one command.
fn tcl_commands(text: &str) -> Vec<(usize, String)> {
    let mut commands = Vec::new();
    let (mut command, mut first_line, mut depth) = (String::new(), 1, 0_usize);
    let mut in_comment = false;
    for (line, number) in text.lines().zip(1..) {
        let line = line.trim_end();
        let end = if line.ends_with('\\') { ' ' } else { '\n' };
        for character in line.trim_end_matches('\\').chars().chain([end]) {
            in_comment = (in_comment || character == '#') && character != '\n';
            match character {
                _ if in_comment => {}
                ';' | '\n' if depth == 0 => {
                    commands.push((first_line, std::mem::take(&mut command)));
                    first_line = number + usize::from(character == '\n');
                }
                _ => {
                    depth += usize::from(character == '{');
                    depth = depth.saturating_sub(usize::from(character == '}'));
                    command.push(character);
                }
            }
        }
    }
    commands
}

fn ucf_pins(text: &str) -> Vec<Pin> {
    let mut pins = Vec::new();
    let mut line = 1;
    for statement in without_ucf_comments(text).split(';') {
        let blank = &statement[..statement.len() - statement.trim_start().len()];
        let mut words = statement
            .split(|c: char| c.is_whitespace() || c == '"')
            .filter(|word| !word.is_empty());
        if words.next().is_some_and(|word| word.eq_ignore_ascii_case("net"))
            && let (Some(port), Some(pin)) = (words.next(), value_after(statement, &["LOC"]))
        {
            pins.push((line + blank.matches('\n').count(), port.to_owned(), pin.to_owned()));
        }
        line += statement.matches('\n').count();
    }
    pins
}

/// Drops `#`, `//` and `/* */` comments, and keeps their line ends.
fn without_ucf_comments(text: &str) -> String {
    let mut code = String::new();
    let mut comment_end: Option<&str> = None;
    let mut in_quotes = false;
    for (at, character) in text.char_indices() {
        let rest = &text[at..];
        comment_end = match comment_end.filter(|end| !text[..at].ends_with(end)) {
            None if in_quotes => None,
            None if rest.starts_with('#') || rest.starts_with("//") => Some("\n"),
            None if rest.starts_with("/*") => Some("*/"),
            open => open,
        };
        if comment_end.is_none() || character == '\n' {
            in_quotes = (in_quotes ^ (character == '"')) && character != '\n';
            code.push(character);
        }
    }
    code
}

/// The word that follows one of the `keys`.
fn value_after<'a>(text: &'a str, keys: &[&str]) -> Option<&'a str> {
    let words = text.split(|c: char| c.is_whitespace() || "{}[]\"=|".contains(c));
    let mut words = words.filter(|word| !word.is_empty());
    words.find(|word| keys.iter().any(|key| key.eq_ignore_ascii_case(word)))?;
    words.next()
}
