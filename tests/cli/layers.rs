//! The imports of `src/`, against the layers that `docs/architecture.md` lists.
//!
//! Code that only tests compile is left out, since a test may load a whole design.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The code of each module, by its path from the crate's root.
type Sources = BTreeMap<Vec<String>, String>;

/// Reads the module `path`, and those that it declares, without comments and tests.
fn read(path: Vec<String>, sources: &mut Sources) {
    let stem = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(path.join("/"));
    let files = [stem.join("lib.rs"), stem.join("mod.rs"), stem.with_extension("rs")];
    let text = files.iter().find_map(|file| fs::read_to_string(file).ok()).unwrap();
    let (mut code, mut lines) = (String::new(), text.lines());
    while let Some(line) = lines.next() {
        if line == "#[cfg(test)]" {
            lines.find(|line| *line == "}" || !line.starts_with(' ') && line.ends_with(';'));
        } else if !line.trim_start().starts_with("//") {
            let declared = line.trim_start_matches("pub ").strip_prefix("mod ");
            if let Some(name) = declared.and_then(|rest| rest.strip_suffix(';')) {
                read([path.clone(), vec![name.to_owned()]].concat(), sources);
            }
            code = code + line + "\n";
        }
    }
    sources.insert(path, code);
}

fn sources() -> Sources {
    let mut sources = Sources::new();
    read(Vec::new(), &mut sources);
    assert!(sources.len() > 300);
    sources
}

/// Adds each path that the use tree or the plain path at the start of `text` spells.
fn spell<'a>(mut text: &'a str, mut path: Vec<String>, paths: &mut Vec<Vec<String>>) -> &'a str {
    loop {
        if let Some(mut rest) = text.strip_prefix('{') {
            while !rest.trim_start().starts_with('}') {
                rest = spell(rest.trim_start(), path.clone(), paths);
                rest = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
            }
            return &rest.trim_start()[1..];
        }
        let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap();
        match &text[..end] {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            name => path.push(name.to_owned()),
        }
        let Some(rest) = text[end..].strip_prefix("::") else {
            paths.push(path);
            return &text[end..];
        };
        text = rest;
    }
}

/// Each module with each path in the crate that its code names.
fn imports(sources: &Sources) -> Vec<(&[String], Vec<String>)> {
    let mut imports = Vec::new();
    for (module, code) in sources.iter().filter(|(module, _)| !module.is_empty()) {
        let (mut rest, mut paths) = (code.as_str(), Vec::new());
        while let Some(at) = ["crate::", "super::"].iter().filter_map(|root| rest.find(root)).min()
        {
            rest = spell(&rest[at..], module.clone(), &mut paths);
        }
        imports.extend(paths.into_iter().map(|path| (module.as_slice(), path)));
    }
    imports
}

/// The top-level modules that lie on a cycle, or that import one.
fn cyclic(sources: &Sources) -> BTreeSet<String> {
    let mut edges: Vec<_> = imports(sources).into_iter().map(|(from, to)| (&from[0], to)).collect();
    edges.retain(|(from, to)| **from != to[0]);
    loop {
        let importers: BTreeSet<String> = edges.iter().map(|edge| edge.0.clone()).collect();
        let before = edges.len();
        edges.retain(|(_, to)| importers.contains(&to[0]));
        if edges.len() == before {
            return importers;
        }
    }
}

/// The row of the manual's table that lists each top-level module.
fn layers() -> BTreeMap<&'static str, usize> {
    let (_, table) =
        include_str!("../../docs/architecture.md").split_once("| In `src/` |").unwrap();
    let rows = table.lines().skip(2).map_while(|row| row.split('|').nth(1)).enumerate();
    rows.flat_map(|(row, cell)| cell.split('`').skip(1).step_by(2).map(move |it| (it, row)))
        .collect()
}

/// Each import that does not point down the table, or that reaches into a link from where it may not.
fn violations(sources: &Sources) -> Vec<String> {
    let layers = layers();
    let is_allowed = |from: &[String], to: &[String]| {
        let link = to.get(1).filter(|name| to[0] == "links" && *name != "KINDS");
        let may_name = |link| match from[0].as_str() {
            "links" => from.get(1).is_none_or(|own| own == link),
            top => ["studies", "bench"].contains(&top),
        };
        let points_down =
            layers.get(from[0].as_str()).unwrap() < layers.get(to[0].as_str()).unwrap_or(&0);
        (from[0] == to[0] || points_down) && link.is_none_or(may_name)
    };
    let wrong = imports(sources).into_iter().filter(|(from, to)| !is_allowed(from, to));
    wrong.map(|(from, to)| format!("{} -> {}", from.join("::"), to.join("::"))).collect()
}

fn naming(sources: &Sources, holds: impl Fn(&str) -> bool) -> Vec<String> {
    sources.iter().filter(|(_, code)| holds(code)).map(|(module, _)| module.join("::")).collect()
}

#[test]
fn imports_point_down_the_documented_layers() {
    let sources = sources();
    let modules: Vec<_> = sources.keys().filter(|it| it.len() == 1).map(|it| &it[0]).collect();
    assert_eq!(modules, layers().into_keys().collect::<Vec<_>>());
    assert_eq!(violations(&sources), [""; 0]);
    assert_eq!(cyclic(&sources), BTreeSet::new());
}

#[test]
fn a_wrong_import_is_found_however_it_is_written() {
    for (module, line, found, makes_cycle) in [
        ("numeric", "use super::hdl::Value;", "numeric -> hdl::Value", true),
        ("dsp", "use crate::{\n hdl::{A, B},\n fec::rs as r,\n};", "dsp -> fec::rs", true),
        ("flow::tx", "f(crate::links::dmt::X);", "flow::tx -> links::dmt::X", false),
        ("links::sk::ber", "use super::super::pam;", "links::sk::ber -> links::pam", false),
    ] {
        let mut sources = sources();
        *sources.get_mut(&module.split("::").map(str::to_owned).collect::<Vec<_>>()).unwrap() +=
            line;
        assert_eq!(violations(&sources), [found]);
        assert_eq!(!cyclic(&sources).is_empty(), makes_cycle, "{line}");
    }
}

#[test]
fn one_file_names_all_links() {
    let sources = sources();
    let links = sources.keys().filter(|module| module.len() == 2 && module[0] == "links");
    let links: Vec<String> = links.map(|module| format!("{}::", module[1])).collect();
    assert_eq!(naming(&sources, |code| links.iter().all(|link| code.contains(link))), ["links"]);
}

#[test]
fn clap_and_serde_yaml_each_stay_in_one_place() {
    let sources = sources();
    let with_clap = naming(&sources, |code| code.contains("clap::"));
    assert!(
        !with_clap.is_empty() && with_clap.iter().all(|it| it.starts_with("cli")),
        "{with_clap:?}"
    );
    assert_eq!(naming(&sources, |code| code.contains("serde_yaml::")), ["keys::yaml"]);
}
