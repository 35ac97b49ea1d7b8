//! The instances and registers that generated Verilog declares.
//!
//! A mapped net has a name in every module that it passes. Only the source says which of them is
//! the register's.

use std::collections::{HashMap, HashSet};

use crate::verilog::SourceFile;

#[derive(Debug, Default)]
struct Module<'a> {
    /// The module of each instance.
    instances: HashMap<&'a str, &'a str>,
    registers: HashSet<&'a str>,
    size: Size,
}

/// The lines and multiplications in a module, with every instance expanded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub lines: usize,
    pub products: usize,
}

/// Every module of a design, by name.
#[derive(Debug)]
pub struct Outline<'a>(HashMap<&'a str, Module<'a>>);

impl<'a> Outline<'a> {
    /// Reads files that hold one module each, named as the file is, with a declaration a line.
    pub fn new(files: &'a [SourceFile]) -> Self {
        let name = |file: &'a SourceFile| file.name.trim_end_matches(".v");
        let names: HashSet<_> = files.iter().map(name).collect();
        let read = |file: &'a SourceFile| {
            let mut module = Module::default();
            let code = file.text.lines().map(|line| line.split("//").next().unwrap_or_default());
            for line in code.filter(|line| !line.trim().is_empty()) {
                module.size.lines += 1;
                module.size.products += line.matches(" * ").count();
                match identifiers(line).next().filter(|first| names.contains(first)) {
                    Some(child) => {
                        let name = outside_brackets(line).nth(1);
                        module.instances.extend(name.map(|name| (name, child)));
                    }
                    None => module.registers.extend(declared_registers(line)),
                }
            }
            (name(file), module)
        };
        Self(files.iter().map(read).collect())
    }

    pub fn size(&self, module: &str) -> Size {
        let Some(module) = self.0.get(module) else { return Size::default() };
        module.instances.values().map(|child| self.size(child)).fold(module.size, |sum, child| {
            Size { lines: sum.lines + child.lines, products: sum.products + child.products }
        })
    }

    /// Follows the instances that a dotted name starts with, Yosys's escapes aside. Returns them,
    /// the module that they lead to, and the rest of the name.
    pub fn descend<'n>(&self, top: &'a str, name: &'n str) -> (Vec<&'n str>, &'a str, &'n str) {
        let (mut instances, mut module, mut rest) = (Vec::new(), top, name);
        while let scoped = rest.trim_start_matches('\\')
            && let Some((instance, tail)) = without_scopes(scoped).split_once('.')
            && let Some(child) = self.0.get(module).and_then(|known| known.instances.get(instance))
        {
            instances.push(&scoped[..scoped.len() - tail.len() - 1]);
            (module, rest) = (child, tail);
        }
        (instances, module, rest)
    }

    /// Whether a net such as `u_pfir.u_lane0.sum_q2[3]` is declared as a register.
    pub fn is_register(&self, top: &'a str, net: &str) -> bool {
        let (_, module, local) = self.descend(top, net);
        self.0
            .get(module)
            .is_some_and(|module| module.registers.contains(without_bit(without_scopes(local))))
    }
}

/// A net's name without its bit index.
pub fn without_bit(net: &str) -> &str {
    let last = net.rfind('.').unwrap_or(0);
    net[last..].find(['[', ' ']).map_or(net, |end| &net[..last + end])
}

/// A name without the generate loops, such as `g_core[0].`, that it starts with.
fn without_scopes(mut name: &str) -> &str {
    while let Some((scope, rest)) = name.split_once('.')
        && scope.ends_with(']')
    {
        name = rest;
    }
    name
}

/// The names that a line declares with `reg`.
fn declared_registers(line: &str) -> impl Iterator<Item = &str> {
    let names = line.split_once("reg ").filter(|(before, _)| !before.ends_with(is_in_a_name));
    let names = names.and_then(|(_, names)| names.split(['=', ';']).next());
    outside_brackets(names.unwrap_or_default())
}

/// The identifiers of a line, but for those in ranges, parameters and connections.
fn outside_brackets(line: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let outside = line.split_inclusive(['(', '[', ')', ']']).filter(move |piece| {
        let was_outside = depth == 0;
        depth += i32::from(piece.ends_with(['(', '['])) - i32::from(piece.ends_with([')', ']']));
        was_outside
    });
    outside.flat_map(identifiers)
}

fn is_in_a_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

fn identifiers(line: &str) -> impl Iterator<Item = &str> {
    line.split(|letter| !is_in_a_name(letter))
        .filter(|word| word.starts_with(|first: char| !first.is_ascii_digit()) && *word != "signed")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn registers_are_told_from_their_aliases_and_instances_add_up() {
        let lane = "module lane (y);\n  reg signed [8:0] sum_q1;  // reg y\n  assign y = a * b;\n";
        let top = "module top;\n  lane u_a (\n  );\n\n  lane u_b ();\n  output reg done,\n";
        let files = [("lane.v", lane), ("top.v", top)]
            .map(|(name, text)| SourceFile { name: name.into(), text: text.into() });
        let outline = Outline::new(&files);
        let nets = ["u_b.sum_q1[3]", "done", "u_b.y[3]", "sum_q1", "u_c.sum_q1"];
        let found = nets.map(|net| outline.is_register("top", net));
        assert_eq!(found, [true, true, false, false, false]);
        assert_eq!(outline.size("top"), Size { lines: 5 + 2 * 3, products: 2 });
        assert_eq!(outline.descend("top", r"\u_a.$ff.cc:2"), (vec!["u_a"], "lane", "$ff.cc:2"));
    }
}
