//! The body of a module as Verilog statements, in the order of its description.
//!
//! Only what an output or an instance depends on is printed.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::expression::{Printer, Signal, literal, part_select};
use super::netlist::{Connection, Driver, Instance, Item, Memory, Module, NetId};
use super::table::Table;

/// Leaves room for the indent of a module's body within 100 columns.
const LINE_LENGTH: usize = 96;
/// Deeper memories go into block RAM.
const MOST_LUT_RAM_WORDS: usize = 128;

/// The text that one net needs.
#[derive(Default)]
struct NetText {
    declaration: Vec<String>,
    /// Statements at the place where the net is driven.
    drive: Vec<String>,
    clocked: Option<Clocked>,
}

struct Clocked {
    process: Process,
    on_reset: String,
    on_word: String,
}

/// Registers of one kind share an `always` block; state and strobes give their age.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Process {
    Pipeline,
    State(u32),
    Strobe(u32),
}

struct Body<'a> {
    module: &'a Module,
    printer: Printer<'a>,
    /// The ages at which something waits in reset for its first word.
    reset_ages: BTreeSet<u32>,
    uses_clock: bool,
}

/// The statements of `module`; `prefix` starts the name of each module that it instantiates.
pub(super) fn body(module: &Module, prefix: &str) -> String {
    let printer = Printer::new(module);
    let mut body = Body { module, printer, reset_ages: BTreeSet::new(), uses_clock: false };
    let outputs = body.outputs();
    let instances: Vec<_> = module.instances().map(|child| body.instance(child, prefix)).collect();
    let nets = body.nets();

    let mut paragraphs: Vec<Vec<String>> = body.printer.tables.values().map(function).collect();
    if module.is_free_running {
        paragraphs.push(vec![format!("wire {} = 1'b1;", module.enable)]);
    }
    paragraphs.push(body.resets());
    paragraphs.extend(body.sections(nets, instances));
    paragraphs.extend([outputs, body.unused()]);

    let paragraphs = paragraphs.iter().filter(|lines| !lines.is_empty());
    let text = paragraphs.map(|lines| lines.iter().map(|line| wrapped(line)).collect::<String>());
    text.collect::<Vec<_>>().join("\n")
}

impl Body<'_> {
    fn outputs(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for port in &self.module.data_ports {
            let Some(source) = &port.source else { continue };
            self.printer.begin(&port.name, None);
            let text = self.printer.packed(source, port.format.width());
            lines.extend(self.printer.end());
            lines.push(format!("assign {} = {text};", port.name));
        }
        lines
    }

    fn instance(&mut self, instance: &Instance, prefix: &str) -> Vec<String> {
        let child = &instance.module;
        self.uses_clock = true;
        let mut pins = vec![".clk(clk)".to_owned()];
        if child.has_state {
            pins.push(format!(".rst({})", self.reset_at(instance.age)));
        }
        self.printer.begin(&instance.name, None);
        let gate = instance.gate.as_ref().map(|gate| self.printer.assigned(gate, 1));
        let gate = gate.map_or(String::new(), |gate| format!(" & {gate}"));
        pins.push(format!(".{}({}{gate})", child.enable, self.module.enable));
        for (port, connection) in child.data_ports.iter().zip(&instance.connections) {
            let text = match connection {
                Connection::Input(lanes) => self.printer.packed(lanes, port.format.width()),
                Connection::Output(bus) => self.printer.net(*bus).name,
            };
            pins.push(format!(".{}({text})", port.name));
        }

        let mut lines = self.printer.end();
        lines.push(format!("{prefix}_{} {} (", child.name, instance.name));
        let last = pins.len() - 1;
        let comma = |index| if index == last { "" } else { "," };
        lines.extend(
            pins.iter().enumerate().map(|(index, pin)| format!("    {pin}{}", comma(index))),
        );
        lines.push(");".to_owned());
        lines
    }

    /// Prints every net that is read, which may read further nets in turn.
    fn nets(&mut self) -> HashMap<NetId, NetText> {
        for (index, net) in self.module.nets.iter().enumerate() {
            if matches!(net.driver, Driver::Input) {
                self.printer.net(NetId(index));
            }
        }
        let mut texts = HashMap::new();
        while let Some(id) = self.printer.wanted.pop() {
            texts.insert(id, self.net(id));
        }
        texts
    }

    fn net(&mut self, id: NetId) -> NetText {
        let net = &self.module.nets[id.0];
        let signal = self.printer.net(id);
        let (name, width, declared) = (&signal.name, signal.width, signal.declaration());
        let note =
            if net.format.frac() == 0 { String::new() } else { format!("  // {}", net.format) };
        // The words that update a register are one age younger than the register.
        let input_age = net.age.unwrap_or(0).saturating_sub(1);
        let mut text = NetText::default();

        let (process, next, initial) = match &net.driver {
            Driver::Open | Driver::Input => return text,
            Driver::Instance => {
                text.declaration.push(format!("wire {declared};{note}"));
                return text;
            }
            Driver::Lane { bus, index } => {
                let lane = self.printer.bus_lanes(*bus, *index, 1);
                text.declaration.push(format!("wire {declared} = {lane};{note}"));
                return text;
            }
            Driver::Wire(value) | Driver::Feedback(value) => {
                self.printer.begin(&net.stem, net.age);
                let source = self.printer.assigned(value, width);
                text.drive = self.printer.end();
                if matches!(net.driver, Driver::Wire(_)) {
                    text.drive.push(format!("wire {declared} = {source};{note}"));
                } else {
                    text.declaration.push(format!("wire {declared};{note}"));
                    text.drive.push(format!("assign {name} = {source};"));
                }
                return text;
            }
            Driver::Memory(memory) => {
                text.declaration.push(format!("reg {declared};{note}"));
                text.drive = self.memory(&signal, net.format.width(), memory);
                return text;
            }
            Driver::Register(next) => (Process::Pipeline, next, 0),
            Driver::State { next, initial } => (Process::State(input_age), next, *initial),
            Driver::Strobe(next) => (Process::Strobe(input_age), next, 0),
        };
        self.uses_clock = true;
        if process != Process::Pipeline {
            self.reset_ages.insert(input_age);
        }
        self.printer.begin(&net.stem, Some(input_age));
        let on_word = format!("{name} <= {};", self.printer.assigned(next, width));
        let on_reset = format!("{name} <= {};", literal(initial, width));
        text.declaration.push(format!("reg {declared};{note}"));
        text.drive = self.printer.end();
        text.clocked = Some(Clocked { process, on_reset, on_word });
        text
    }

    /// The cells behind the register `read`, in the form from which synthesis infers a RAM.
    fn memory(&mut self, read: &Signal, lane_width: u32, memory: &Memory) -> Vec<String> {
        let (name, last) = (&read.name, memory.depth - 1);
        self.uses_clock = true;
        self.printer.begin(name, None);
        let [to, from] = [&memory.write_address, &memory.read_address]
            .map(|address| self.printer.assigned(address, last.ilog2() + 1));
        let mut conditions =
            Vec::from_iter((!memory.is_setting).then(|| self.module.enable.clone()));
        if memory.enable.as_constant() != Some(1) {
            conditions.push(format!("({})", self.printer.assigned(&memory.enable, 1)));
        }
        let written = self.printer.packed(&memory.written, lane_width);
        let style = if memory.depth > MOST_LUT_RAM_WORDS { "block" } else { "distributed" };
        let cell = Signal { name: format!("{name}_cells"), width: read.width, signed: false };
        let mut lines = self.printer.end();
        lines.extend([
            format!("(* ram_style = \"{style}\" *) reg {} [0:{last}];", cell.declaration()),
            "always @(posedge clk) begin".to_owned(),
            format!("    if ({}) {name}_cells[{to}] <= {written};", conditions.join(" && ")),
            format!("    if ({}) {name} <= {name}_cells[{from}];", self.module.enable),
            "end".to_owned(),
        ]);
        lines
    }

    fn reset_at(&mut self, age: u32) -> String {
        self.reset_ages.insert(age);
        reset_name(age)
    }

    fn resets(&self) -> Vec<String> {
        let Some(&oldest @ 1..) = self.reset_ages.last() else { return Vec::new() };
        let filling = Signal { name: "filling".to_owned(), width: oldest, signed: false };
        let mut lines = vec![
            "// State stays in reset until the first word has reached its age.".to_owned(),
            format!("reg {};", filling.declaration()),
            "always @(posedge clk) begin".to_owned(),
            format!("    if (rst) filling <= {{{oldest}{{1'b1}}}};"),
            format!("    else if ({}) filling <= filling << 1;", self.module.enable),
            "end".to_owned(),
        ];
        lines.extend(self.reset_ages.range(1..).map(|&age| {
            format!(
                "wire {} = rst | {};",
                reset_name(age),
                part_select("filling", oldest, age - 1, 1)
            )
        }));
        lines
    }

    /// A paragraph for each section: its comment, its signals, then its `always` blocks.
    fn sections(
        &self,
        mut nets: HashMap<NetId, NetText>,
        instances: Vec<Vec<String>>,
    ) -> Vec<Vec<String>> {
        let mut instances = instances.into_iter();
        let sections = self.module.items.chunk_by(|_, next| !matches!(next, Item::Comment(_)));
        let paragraph = |items: &[Item]| {
            let mut lines = Vec::new();
            let mut processes: BTreeMap<Process, Vec<Clocked>> = BTreeMap::new();
            for item in items {
                match item {
                    Item::Comment(_) => {}
                    Item::Instance(_) => lines.extend(instances.next().into_iter().flatten()),
                    Item::Declare(id) => {
                        lines.extend(
                            nets.get_mut(id).into_iter().flat_map(|net| net.declaration.drain(..)),
                        );
                    }
                    Item::Drive(id) => {
                        let NetText { drive, clocked, .. } = nets.remove(id).unwrap_or_default();
                        lines.extend(drive);
                        if let Some(clocked) = clocked {
                            processes.entry(clocked.process).or_default().push(clocked);
                        }
                    }
                }
            }
            for (process, registers) in processes {
                lines.extend(always_block(process, &registers, &self.module.enable));
            }
            if let (Some(Item::Comment(comment)), false) = (items.first(), lines.is_empty()) {
                lines.insert(0, format!("// {comment}"));
            }
            lines
        };
        sections.map(paragraph).collect()
    }

    fn unused(&self) -> Vec<String> {
        let mut parts: Vec<String> = Vec::new();
        if !self.uses_clock {
            parts.extend(["clk".to_owned(), self.module.enable.clone()]);
        }
        if self.module.has_state && self.reset_ages.is_empty() {
            parts.push("rst".to_owned());
        }
        for (name, bits) in &self.printer.read_bits {
            let mut lowest = 0;
            for run in bits.chunk_by(|a, b| a == b) {
                if !run[0] {
                    parts.push(part_select(name, bits.len() as u32, lowest, run.len() as u32));
                }
                lowest += run.len() as u32;
            }
        }
        if parts.is_empty() {
            return parts;
        }
        vec![
            "// Bits that are dropped on purpose, named here so that lint stays strict.".to_owned(),
            format!("wire unused = &{{1'b0, {}}};", parts.join(", ")),
        ]
    }
}

fn reset_name(age: u32) -> String {
    if age == 0 { "rst".to_owned() } else { format!("rst_q{age}") }
}

fn always_block(process: Process, registers: &[Clocked], enable: &str) -> Vec<String> {
    let mut lines = vec!["always @(posedge clk) begin".to_owned()];
    let (clear, load) = match process {
        Process::Pipeline => (None, format!("    if ({enable}) begin")),
        Process::State(age) => (Some(reset_name(age)), format!("    end else if ({enable}) begin")),
        Process::Strobe(age) => {
            (Some(format!("{} || !{enable}", reset_name(age))), "    end else begin".to_owned())
        }
    };
    if let Some(clear) = clear {
        lines.push(format!("    if ({clear}) begin"));
        lines.extend(registers.iter().map(|register| format!("        {}", register.on_reset)));
    }
    lines.push(load);
    lines.extend(registers.iter().map(|register| format!("        {}", register.on_word)));
    lines.extend(["    end".to_owned(), "end".to_owned()]);
    lines
}

fn function(table: &Table) -> Vec<String> {
    let (name, format, key_width) = (table.name(), table.format(), table.key().width());
    let result =
        Signal { name: name.to_owned(), width: format.width(), signed: format.is_signed() };
    let key = Signal { name: "key".to_owned(), width: key_width, signed: table.key().is_signed() };
    let mut lines = vec![
        format!("function {}(input {});  // {format}", result.declaration(), key.declaration()),
        "    (* rom_style = \"logic\" *) case (key)".to_owned(),
    ];
    let mut rows = table.rows().peekable();
    while let Some((key, entry)) = rows.next() {
        let label =
            if rows.peek().is_some() { literal(key, key_width) } else { "default".to_owned() };
        lines.push(format!("        {label}: {name} = {};", literal(entry, result.width)));
    }
    lines.extend(["    endcase".to_owned(), "endfunction".to_owned()]);
    lines
}

/// Breaks a long statement or comment at spaces, and ends it with a line break.
fn wrapped(line: &str) -> String {
    let indent = " ".repeat(line.len() - line.trim_start().len());
    if let Some(comment) = line.trim_start().strip_prefix("// ") {
        let lead = format!("{indent}// ");
        return textwrap::fill(comment, wrapping(&lead, &lead)) + "\n";
    }
    let (code, note) = line.split_at(line.find("  // ").unwrap_or(line.len()));
    textwrap::fill(code.trim_start(), wrapping(&indent, &format!("{indent}    "))) + note + "\n"
}

/// Wraps at spaces only: Verilog has no other safe place.
pub(super) fn wrapping<'a>(first: &'a str, rest: &'a str) -> textwrap::Options<'a> {
    textwrap::Options::new(LINE_LENGTH)
        .initial_indent(first)
        .subsequent_indent(rest)
        .break_words(false)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit)
}
