//! Statements as `generate for` loops and `always` blocks.

use std::collections::BTreeMap;

use super::printer::Printer;
use super::roll::{Axis, Loop, Node, Process};
use super::signals::Type;
use super::statements::reset_name;
use crate::hdl::arrays::size_of;
use crate::hdl::value::Op;

/// The names of loop variables where no dimension gives one, from the outermost loop inwards.
const PLAIN_INDICES: [&str; 4] = ["i", "j", "k", "l"];

/// A statement of this length fits on the line of its `always`.
const SHORT_STATEMENT: usize = 48;

/// A statement or loop, with the signal that it drives.
pub(super) struct Driven {
    pub stem: String,
    /// It is an array of instances, whose loop's name is a part of theirs.
    pub keeps_label: bool,
    pub node: Node,
}

/// Loops over the same range, as one.
struct Merged {
    /// What the variable counts, its first value, and the one after its last.
    range: (String, usize, usize),
    axis: Axis,
    body: Vec<Driven>,
}

/// The loops of one module.
#[derive(Default)]
pub(super) struct Blocks {
    /// The `genvar` for each index.
    genvars: Vec<(String, String)>,
    /// The indices of the loops around the text in hand, and their `genvar`s.
    indices: Vec<String>,
    variables: Vec<String>,
}

impl Blocks {
    pub fn genvars(&self) -> Vec<String> {
        let names: Vec<&str> = self.genvars.iter().map(|(_, name)| name.as_str()).collect();
        Vec::from_iter((!names.is_empty()).then(|| format!("genvar {};", names.join(", "))))
    }

    /// The loops among `driven`, then the other continuous statements, then the `always` blocks.
    /// Within a loop, the inner loops keep their places among the continuous statements.
    pub fn lines(&mut self, printer: &mut Printer, driven: Vec<Driven>) -> Vec<String> {
        let mut loops: Vec<(usize, Merged)> = Vec::new();
        let (mut numbers, mut continuous) = (Vec::<(String, String)>::new(), Vec::new());
        let mut processes: BTreeMap<Process, Vec<String>> = BTreeMap::new();
        for Driven { stem, keeps_label, node } in driven {
            match node {
                Node::Loop(inner) => {
                    self.merge(printer, &mut loops, (stem, keeps_label), inner, continuous.len())
                }
                Node::Statement(process, code) => {
                    let text = code.text(&self.variables, |number| {
                        if numbers.iter().all(|(known, _)| *known != number) {
                            let name =
                                printer.names.fresh(&format!("{}_NUMBER", stem.to_uppercase()), "");
                            numbers.push((number.clone(), name));
                        }
                        numbers
                            .iter()
                            .filter(|(known, _)| *known == number)
                            .map(|(_, name)| name.clone())
                            .collect()
                    });
                    match process {
                        Process::Continuous | Process::Scoped => continuous.push(text),
                        _ => processes.entry(process).or_default().push(text),
                    }
                }
            }
        }

        let number = |(number, name)| format!("localparam integer {name} = {number};");
        let mut lines: Vec<String> = numbers.into_iter().map(number).collect();
        let mut loops = loops.into_iter().peekable();
        if self.variables.is_empty() {
            lines.extend(loops.by_ref().flat_map(|(_, inner)| self.one_loop(printer, inner)));
        }
        for at in 0..=continuous.len() {
            while let Some((_, inner)) = loops.next_if(|(place, _)| *place == at) {
                lines.extend(self.one_loop(printer, inner));
            }
            lines.extend(
                continuous.get(at).into_iter().flat_map(|text| text.lines()).map(str::to_owned),
            );
        }
        for (process, registers) in processes {
            lines.extend(always_block(process, &registers, &printer.module.enable));
        }
        lines
    }

    /// Adds a loop's body to a loop of the same range, or else starts a new one at `place`.
    fn merge(
        &self,
        printer: &Printer,
        loops: &mut Vec<(usize, Merged)>,
        (stem, keeps_label): (String, bool),
        Loop { axis, first, turns, body }: Loop,
        place: usize,
    ) {
        let counted =
            printer.index_of(&axis, first + turns).filter(|it| !self.indices.contains(it));
        let plain = PLAIN_INDICES.iter().find(|&it| self.indices.iter().all(|outer| outer != it));
        let index = counted
            .unwrap_or_else(|| plain.map_or(format!("i{}", self.indices.len()), |&it| it.into()));
        let range = (index, first, first + turns);
        let body = body.into_iter().map(|node| Driven { stem: stem.clone(), keeps_label, node });
        let is_free = |it: &Merged| !keeps_label || it.body.iter().all(|other| !other.keeps_label);
        match loops.iter_mut().find(|(_, it)| it.range == range && is_free(it)) {
            Some((_, merged)) => merged.body.extend(body),
            None => loops.push((place, Merged { range, axis, body: body.collect() })),
        }
    }

    fn one_loop(
        &mut self,
        printer: &mut Printer,
        Merged { range, axis, body }: Merged,
    ) -> Vec<String> {
        let (index, first, end) = range;
        let known = self.genvars.iter().find(|(known, _)| *known == index);
        let variable = known.map(|(_, name)| name.clone()).unwrap_or_else(|| {
            let name = printer.names.fresh_index(&index);
            self.genvars.push((index.clone(), name.clone()));
            name
        });
        let label = match (
            body.iter().find(|it| it.keeps_label),
            body[body.len() - 1].stem.trim_end_matches("_bus"),
        ) {
            (Some(instances), _) if first == 0 => format!("g_{}", instances.stem),
            (_, stem) if self.variables.is_empty() => printer.names.fresh(&format!("g_{stem}"), ""),
            (_, stem) => printer.names.fresh(&format!("g_{stem}_{index}"), ""),
        };
        let end = printer.size(&axis, end).unwrap_or_else(|| end.to_string());
        let opening = format!(
            "for ({variable} = {first}; {variable} < {end}; {variable} = {variable} + 1) begin : {label}"
        );
        self.indices.push(index);
        self.variables.push(variable);
        let lines = self.lines(printer, body);
        self.indices.pop();
        self.variables.pop();
        match self.variables.is_empty() {
            true => nested(&format!("generate {opening}"), lines, "end endgenerate"),
            false => nested(&opening, lines, "end"),
        }
    }
}

impl Printer<'_> {
    /// What a loop up to `end` along `axis` counts: as it was said, or the dimension of that size.
    fn index_of(&self, axis: &Axis, end: usize) -> Option<String> {
        let of_size = |size| self.module.dimensions.iter().find(|(_, count)| *count == size);
        let inferred = || of_size(end).or(of_size(axis.size)).map(|(index, _)| index.clone());
        axis.name.as_deref().map(str::to_owned).or_else(inferred)
    }

    /// The constant, such as `LANES`, that a range along `axis` ends at.
    fn size(&mut self, axis: &Axis, end: usize) -> Option<String> {
        let index = self.index_of(axis, end)?;
        let size =
            self.module.dimensions.contains(&(index.clone(), end)).then(|| size_of(&index, end))?;
        let Some(Op::Named(constants, _)) = size.spelling() else { return None };
        let signal =
            self.localparams.signal((constants, 0), Type::BIT, &mut self.signals, &mut self.names);
        Some(self.signals[signal.declaration].name.clone())
    }

    /// The last index of a range along `axis` that ends before `end`.
    pub fn last_index(&mut self, axis: &Axis, end: usize) -> String {
        self.size(axis, end).map_or_else(|| (end - 1).to_string(), |size| format!("{size}-1"))
    }
}

fn nested(opening: &str, lines: impl IntoIterator<Item = String>, closing: &str) -> Vec<String> {
    let inner = lines.into_iter().map(|line| format!("    {line}"));
    [opening.to_owned()].into_iter().chain(inner).chain([closing.to_owned()]).collect()
}

/// `registers` has each one's statements. If the process has a reset, the first line is for that.
fn always_block(process: Process, registers: &[String], enable: &str) -> Vec<String> {
    const EDGE: &str = "always @(posedge clk)";
    let lines = |range: std::ops::Range<usize>| -> Vec<String> {
        let of_each =
            registers.iter().flat_map(|text| text.lines().take(range.end).skip(range.start));
        of_each.map(str::to_owned).collect()
    };
    let (clear, load) = match process {
        Process::State(age) => (reset_name(age), format!("else if ({enable})")),
        Process::Strobe(age) => (format!("{} || !{enable}", reset_name(age)), "else".to_owned()),
        _ => {
            return match registers {
                [only] if only.len() <= SHORT_STATEMENT => {
                    vec![format!("{EDGE} if ({enable}) {only}")]
                }
                _ => nested(&format!("{EDGE} if ({enable}) begin"), registers.to_vec(), "end"),
            };
        }
    };
    let (on_reset, on_word) = (lines(0..1), lines(1..usize::MAX));
    let body = match &on_word[..] {
        [only] if !only.starts_with("if (") => {
            vec![format!("if ({clear}) {}", on_reset[0]), format!("{load} {only}")]
        }
        _ => {
            let reset = nested(&format!("if ({clear}) begin"), on_reset, "");
            [&reset[..reset.len() - 1], &nested(&format!("end {load} begin"), on_word, "end")]
                .concat()
        }
    };
    nested(&format!("{EDGE} begin"), body, "end")
}
