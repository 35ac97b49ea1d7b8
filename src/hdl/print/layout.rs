//! The body of a module, in the order of its description.

use std::collections::{HashMap, HashSet};

use super::blocks::{Blocks, Driven};
use super::printer::Entry;
use super::resets::resets;
use super::roll::{Element, Node, Process, roll};
use super::signals::{DeclarationId, Kind};
use super::statements::Statements;
use super::wrap::wrapped;
use crate::hdl::netlist::{Item, Module, NetId};

/// The text between a module's ports and its end.
pub(super) struct Body {
    pub text: String,
    pub is_clocked: bool,
    pub has_arrays: bool,
    pub has_register_array: bool,
}

/// A part of a section: a declaration, or the statements for some of its elements.
enum Step {
    Declare(DeclarationId),
    Drive(DeclarationId),
}

/// The steps of a section, with an array's statements at the place of its last element's.
#[derive(Default)]
struct Section {
    steps: Vec<Step>,
    elements: HashMap<DeclarationId, (usize, Vec<Element>)>,
}

struct Layout<'a> {
    statements: Statements<'a>,
    blocks: Blocks,
    declared: HashSet<DeclarationId>,
    /// The statements that stand where they are first needed.
    waiting: HashMap<DeclarationId, Vec<Entry>>,
}

/// `prefix` starts the name of each module that `module` instantiates.
pub(super) fn body(module: &Module, prefix: &str) -> Body {
    let mut layout = Layout::new(Statements::of(module, prefix));
    let mut instances = std::mem::take(&mut layout.statements.instances).into_iter();
    let sections = module.items.chunk_by(|_, next| !matches!(next, Item::Comment(_)));
    let mut sections: Vec<_> =
        sections.map(|items| layout.section(items, &mut instances)).collect();
    let mut outputs = Section::default();
    let entries = std::mem::take(&mut layout.statements.outputs);
    entries.into_iter().for_each(|(_, entries)| layout.add(&mut outputs, entries));
    sections.push(layout.lines(outputs));

    let Layout { statements, blocks, declared, .. } = &mut layout;
    let unused = unused(statements);
    let printer = &mut statements.printer;
    let mut paragraphs = vec![printer.localparams.lines(&printer.signals)];
    paragraphs.extend(printer.functions.paragraphs(&mut printer.names));
    paragraphs.push(blocks.genvars());
    if module.is_free_running {
        paragraphs.push(vec![format!("wire {} = 1'b1;", module.enable)]);
    }
    paragraphs.push(resets(&statements.reset_ages, &module.enable));
    paragraphs.extend(sections.into_iter().chain([unused]));

    let paragraphs = paragraphs.iter().filter(|lines| !lines.is_empty());
    let text = paragraphs.map(|lines| lines.iter().map(|line| wrapped(line)).collect::<String>());
    Body {
        text: text.collect::<Vec<_>>().join("\n"),
        is_clocked: statements.uses_clock,
        has_arrays: declared.iter().any(|&id| {
            let declaration = &printer.signals[id];
            !declaration.axes.is_empty() && declaration.kind != Kind::Instance
        }),
        has_register_array: printer.signals.has_register_array(),
    }
}

impl<'a> Layout<'a> {
    fn new(mut statements: Statements<'a>) -> Self {
        let mut waiting = std::mem::take(&mut statements.printer.shared);
        let signals = &statements.printer.signals;
        for net in (0..statements.printer.module.nets.len()).map(NetId) {
            let id = signals.declaration_of(net);
            if signals[id].kind == Kind::Lanes {
                waiting
                    .entry(id)
                    .or_default()
                    .extend(statements.nets.remove(&net).into_iter().flatten());
            }
        }
        Self { statements, blocks: Blocks::default(), declared: HashSet::new(), waiting }
    }

    fn section(
        &mut self,
        items: &[Item],
        instances: &mut impl Iterator<Item = Vec<Entry>>,
    ) -> Vec<String> {
        let mut section = Section::default();
        for item in items {
            let entries = match item {
                Item::Declare(net) if self.statements.nets.contains_key(net) => {
                    vec![Entry::Needs(self.statements.printer.signals.declaration_of(*net))]
                }
                Item::Comment(_) | Item::Declare(_) => continue,
                Item::Drive(net) => self.statements.nets.remove(net).unwrap_or_default(),
                Item::Instance(_) => instances.next().unwrap_or_default(),
            };
            self.add(&mut section, entries);
        }
        let is_here =
            |net| items.iter().any(|item| matches!(item, &Item::Declare(id) if id == net));
        let outputs =
            self.statements.outputs.extract_if(.., |(beside, _)| beside.is_some_and(is_here));
        let outputs = outputs.flat_map(|(_, entries)| entries).collect();
        self.add(&mut section, outputs);
        let mut lines = self.lines(section);
        if let (Some(Item::Comment(comment)), false) = (items.first(), lines.is_empty()) {
            lines.insert(0, format!("// {comment}"));
        }
        lines
    }

    fn add(&mut self, section: &mut Section, entries: Vec<Entry>) {
        for entry in entries {
            let (Entry::Needs(id) | Entry::Drives(id, ..)) = entry;
            if self.declared.insert(id) {
                section.steps.push(Step::Declare(id));
                let waiting = self.waiting.remove(&id).unwrap_or_default();
                self.add(section, waiting);
            }
            if let Entry::Drives(_, index, nodes) = entry {
                let (last, elements) = section.elements.entry(id).or_default();
                *last = section.steps.len();
                elements.push((index, nodes));
                section.steps.push(Step::Drive(id));
            }
        }
    }

    /// Loops wait for the next single signal or instance, so that those over one range can merge.
    /// Registers outside loops wait for the section's end, to share their `always` blocks.
    fn lines(&mut self, mut section: Section) -> Vec<String> {
        let (mut lines, mut pending, mut clocked) = (Vec::new(), Vec::new(), Vec::new());
        // A wire is declared by its assignment if nothing between the two reads it.
        let mut inline = HashSet::new();
        for (at, step) in section.steps.iter().enumerate() {
            let printer = &mut self.statements.printer;
            let id = match *step {
                Step::Declare(id) => {
                    let is_next =
                        matches!(section.steps.get(at + 1), Some(&Step::Drive(next)) if next == id);
                    let declaration = &printer.signals[id];
                    let is_wire = declaration.is_named_value
                        || (is_next
                            && declaration.kind == Kind::Wire
                            && declaration.axes.is_empty());
                    match section.elements.get(&id).map(|(_, elements)| &elements[..]) {
                        Some([(_, nodes)])
                            if is_wire && matches!(nodes[..], [Node::Statement(..)]) =>
                        {
                            inline.insert(id);
                        }
                        _ => lines.extend(self.declaration(id, None)),
                    }
                    continue;
                }
                Step::Drive(id)
                    if section.elements.get(&id).is_some_and(|(last, _)| *last == at) =>
                {
                    id
                }
                Step::Drive(_) => continue,
            };
            let declaration = &printer.signals[id];
            let elements = section.elements.remove(&id).unwrap_or_default().1;
            let (stem, keeps_label) =
                (declaration.stem.clone(), declaration.kind == Kind::Instance);
            let (is_single, nodes) =
                (declaration.axes.is_empty(), roll(elements, &declaration.axes));
            let is_single = is_single && nodes.len() == 1;
            for node in nodes {
                match node {
                    Node::Statement(Process::Continuous | Process::Scoped, ref code)
                        if is_single =>
                    {
                        let text = code.text(&[], |number| number);
                        lines.extend(self.block(std::mem::take(&mut pending)));
                        match text.split_once(" = ").filter(|_| inline.contains(&id)) {
                            Some((_, source)) => lines.extend(self.declaration(id, Some(source))),
                            None => lines.extend(text.lines().map(str::to_owned)),
                        }
                    }
                    Node::Statement(Process::Continuous | Process::Scoped, _) | Node::Loop(_) => {
                        pending.push(Driven { stem: stem.clone(), keeps_label, node });
                    }
                    node => clocked.push(Driven { stem: stem.clone(), keeps_label, node }),
                }
            }
        }
        lines.extend(self.block(pending));
        lines.extend(self.block(clocked));
        lines
    }

    fn block(&mut self, driven: Vec<Driven>) -> Vec<String> {
        self.blocks.lines(&mut self.statements.printer, driven)
    }

    /// The line that declares `id`, if it is no port. `source` is its value, up to the semicolon.
    fn declaration(&mut self, id: DeclarationId, source: Option<&str>) -> Option<String> {
        let printer = &mut self.statements.printer;
        let declaration = &printer.signals[id];
        let keyword = match declaration.kind {
            Kind::Wire | Kind::Lanes => "wire",
            Kind::Register => "reg",
            Kind::Input | Kind::Output | Kind::Instance | Kind::Constant => return None,
        };
        let note = declaration.note.as_ref().map(|note| format!("  // {note}")).unwrap_or_default();
        let (name, element, is_vector) =
            (declaration.name.clone(), declaration.element, declaration.is_vector);
        let (axes, used) = (declaration.axes.clone(), declaration.used.clone());
        let mut ranges = axes.iter().map(|axis| match &used {
            Some(used) if axes.len() == 1 && !is_vector => {
                (*used.start(), printer.last_index(axis, used.end() + 1))
            }
            _ => (0, printer.last_index(axis, axis.size)),
        });
        let declared = match is_vector {
            true => format!("[{}:0] {name}", ranges.next()?.1),
            false => {
                let ranges: String =
                    ranges.map(|(first, last)| format!("[{first}:{last}]")).collect();
                format!("{} {ranges}", element.declare(&name)).trim_end().to_owned()
            }
        };
        let end = source.map_or(";".to_owned(), |source| format!(" = {source}"));
        Some(format!("{keyword} {declared}{end}{note}"))
    }
}

fn unused(statements: &Statements) -> Vec<String> {
    let (module, mut parts) = (statements.printer.module, Vec::new());
    if !statements.uses_clock {
        parts.extend(["clk".to_owned(), module.enable.clone()]);
    }
    if module.has_state && statements.reset_ages.is_empty() {
        parts.push("rst".to_owned());
    }
    parts.extend(statements.printer.signals.unread());
    if parts.is_empty() {
        return parts;
    }
    vec![
        "// Bits that are dropped on purpose, named here so that lint stays strict.".to_owned(),
        format!("wire unused = &{{1'b0, {}}};", parts.join(", ")),
    ]
}
