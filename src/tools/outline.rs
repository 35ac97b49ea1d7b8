//! The instances, registers and arrays that generated Verilog declares.
//!
//! A mapped net has a name in every module that it passes. Only the source says which of them is
//! the register's.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::loops::{self, Line};
use crate::verilog::SourceFile;

#[derive(Debug, Default)]
struct Module<'a> {
    /// The module of each instance, and the line that places it.
    instances: BTreeMap<&'a str, (&'a str, Line<'a>)>,
    registers: HashSet<&'a str>,
    arrays: Vec<Line<'a>>,
    size: Size,
}

/// The lines and multiplications in a module, with every loop and instance expanded.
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
            for line in loops::lines(&file.text) {
                let (code, copies) = (line.code, line.copies());
                module.size.lines += copies;
                module.size.products += copies * format!(" {code}").matches(" * ").count();
                if let Some(child) = identifiers(code).next().filter(|first| names.contains(first))
                {
                    module
                        .instances
                        .extend(outside_brackets(code).nth(1).map(|name| (name, (child, line))));
                    continue;
                }
                module.registers.extend(declared_registers(code));
                module.arrays.extend((!line.dimensions.is_empty()).then_some(line));
            }
            (name(file), module)
        };
        Self(files.iter().map(read).collect())
    }

    pub fn size(&self, module: &str) -> Size {
        let Some(module) = self.0.get(module) else { return Size::default() };
        module.instances.values().fold(module.size, |sum, (child, line)| {
            let (Size { lines, products }, copies) = (self.size(child), line.copies());
            Size { lines: sum.lines + copies * lines, products: sum.products + copies * products }
        })
    }

    /// The hierarchical name of every element of every array in `module` and below it.
    pub fn array_elements(&self, module: &str) -> Vec<String> {
        let Some(module) = self.0.get(module) else { return Vec::new() };
        let within = |line: &Line, names: Vec<String>| -> Vec<String> {
            let each = |scope: String| names.iter().map(move |name| format!("{scope}{name}"));
            line.scopes().into_iter().flat_map(each).collect()
        };
        let own = module.arrays.iter().flat_map(|line| {
            let name = Vec::from_iter(outside_brackets(line.code).last().map(str::to_owned));
            let elements = line.dimensions.iter().fold(name, |names, range| {
                let each = |name: String| range.clone().map(move |at| format!("{name}[{at}]"));
                names.into_iter().flat_map(each).collect()
            });
            within(line, elements)
        });
        let inner = module.instances.iter().flat_map(|(instance, (child, line))| {
            let elements = self.array_elements(child).into_iter();
            within(line, elements.map(|name| format!("{instance}.{name}")).collect())
        });
        own.chain(inner).collect()
    }

    /// Follows the instances that a dotted name starts with, Yosys's escapes aside. Returns them,
    /// the module that they lead to, and the rest of the name.
    pub fn descend<'n>(&self, top: &'a str, name: &'n str) -> (Vec<&'n str>, &'a str, &'n str) {
        let (mut instances, mut module, mut rest) = (Vec::new(), top, name);
        while let scoped = rest.trim_start_matches('\\')
            && let Some((instance, tail)) = without_scopes(scoped).split_once('.')
            && let Some((child, _)) =
                self.0.get(module).and_then(|known| known.instances.get(instance))
        {
            instances.push(&scoped[..scoped.len() - tail.len() - 1]);
            (module, rest) = (child, tail);
        }
        (instances, module, rest)
    }

    /// Whether a net such as `u_pfir.g_lane[0].u_lane.sum_q2[3]` is declared as a register.
    pub fn is_register(&self, top: &'a str, net: &str) -> bool {
        let (_, module, local) = self.descend(top, net);
        let name = without_scopes(local).split(['[', ' ']).next().unwrap_or_default();
        self.0.get(module).is_some_and(|module| module.registers.contains(name))
    }
}

/// A net's name without its bit index. An element of an array keeps its own index.
pub fn without_bit(net: &str) -> &str {
    net.rsplit_once('[').filter(|_| net.ends_with(']')).map_or(net, |(name, _)| name.trim_end())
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

    #[test]
    fn loops_multiply_their_lines_and_arrays_list_their_elements() {
        let lane = "module lane;\n  reg [3:0] term_q1 [1:2];\n  assign y = a\n    * b;\n";
        let top = "module top;
            localparam integer LANES = 2;
            wire signed [7:0] sum [0:LANES-1][0:0];
            wire [1:0] low = sum[0][0][1:0];
            generate for (i = 0; i < LANES; i = i + 1)
                begin : g_lane
                lane u_lane ();
            end endgenerate";
        let files = [("lane.v", lane), ("top.v", top)]
            .map(|(name, text)| SourceFile { name: name.into(), text: text.into() });
        let outline = Outline::new(&files);
        assert_eq!(outline.size("top"), Size { lines: 6 + 2 * (2 + 4), products: 2 });
        let of_lane = |lane| [1, 2].map(|at| format!("g_lane[{lane}].u_lane.term_q1[{at}]"));
        let own = ["sum[0][0]", "sum[1][0]"].map(String::from);
        assert_eq!(outline.array_elements("top"), [own, of_lane(0), of_lane(1)].concat());
        assert!(outline.is_register("top", "g_lane[1].u_lane.term_q1[2][3]"));
        assert_eq!(without_bit("g_lane[1].u_lane.term_q1[2] [3]"), "g_lane[1].u_lane.term_q1[2]");
    }
}
