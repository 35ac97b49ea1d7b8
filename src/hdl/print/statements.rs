//! The statements that drive each net, instance and output of a module.

use std::collections::{BTreeSet, HashMap};

use super::code::{Code, code};
use super::localparams::Types;
use super::printer::{Entry, Printer, Subject};
use super::roll::{Axis, Node, Process};
use super::signals::{Declaration, Kind, Signal, Type};
use crate::hdl::netlist::{Connection, DataPort, Driver, Instance, Memory, Module, NetId};
use crate::hdl::value::{Op, Value};
use crate::numeric::Format;

/// Deeper memories go into block RAM.
pub const MOST_LUT_RAM_WORDS: usize = 128;
/// A narrower register gains too little from a [`restart`] to be worth a block of its own.
pub const LEAST_RESTARTED_BITS: u32 = 12;

/// Everything that an output or an instance depends on. A net that nothing reads is left out.
pub(super) struct Statements<'a> {
    pub printer: Printer<'a>,
    pub nets: HashMap<NetId, Vec<Entry>>,
    /// In the order of the module's items.
    pub instances: Vec<Vec<Entry>>,
    /// Each output's, with the net that it is best read beside: the last of the array that it packs.
    pub outputs: Vec<(Option<NetId>, Vec<Entry>)>,
    /// The ages at which something waits in reset for its first word.
    pub reset_ages: BTreeSet<u32>,
    pub uses_clock: bool,
}

impl<'a> Statements<'a> {
    /// `prefix` starts the name of each module that `module` instantiates.
    pub fn of(module: &'a Module, prefix: &str) -> Self {
        let trial = Self::with_types(module, prefix, Types::new());
        match trial.printer.localparams.best_types() {
            types if types.is_empty() => trial,
            types => Self::with_types(module, prefix, types),
        }
    }

    fn with_types(module: &'a Module, prefix: &str, types: Types) -> Self {
        let mut all = Self {
            printer: Printer::new(module, types),
            nets: HashMap::new(),
            instances: Vec::new(),
            outputs: Vec::new(),
            reset_ages: BTreeSet::new(),
            uses_clock: false,
        };
        for instance in module.instances() {
            all.instance(instance, prefix);
            all.instances.push(std::mem::take(&mut all.printer.entries));
        }
        module.data_ports.iter().for_each(|port| all.output(port));
        for (at, _) in
            module.nets.iter().enumerate().filter(|(_, net)| matches!(net.driver, Driver::Input))
        {
            all.printer.signals.net(NetId(at));
        }
        while let Some(id) = all.printer.signals.next_wanted() {
            all.net(id);
            all.nets.insert(id, std::mem::take(&mut all.printer.entries));
        }
        all
    }

    fn output(&mut self, port: &DataPort) {
        let (Some(source), printer) = (&port.source, &mut self.printer) else { return };
        let whole = Type::of_bus(port.format, port.lanes);
        let id = printer.signals.add(Declaration::new(
            port.name.clone(),
            &port.name,
            Kind::Output,
            whole,
            Vec::new(),
        ));
        let target = printer.signals.element(id, &[]);
        printer.begin(Subject::named(&port.name));
        printer.fill(&target, source, port.format, port.index.clone());
        let entries = std::mem::take(&mut printer.entries);
        let is_loop = |entry: &Entry| matches!(entry, Entry::Drives(.., nodes) if matches!(nodes[..], [Node::Loop(_)]));
        let net = |lane: &Value| if let Op::Net(id) = lane.op() { Some(*id) } else { None };
        let nets: Option<Vec<NetId>> = source.iter().map(net).collect();
        let last = nets.into_iter().flatten().max_by_key(|net| net.0);
        self.outputs.push((last.filter(|_| entries.iter().any(is_loop)), entries));
    }

    fn instance(&mut self, instance: &Instance, prefix: &str) {
        let (child, stem) = (&instance.module, &instance.stem);
        self.uses_clock = true;
        let mut pins = vec![("clk", code!["clk"])];
        if child.has_state {
            self.reset_ages.insert(instance.age);
            pins.push(("rst", reset_name(instance.age).into()));
        }
        let printer = &mut self.printer;
        printer.begin(Subject::named(stem));
        let gate =
            instance.gate.as_ref().map(|gate| code![" & ", printer.operand(gate, Type::BIT)]);
        if !child.is_free_running {
            pins.push((&child.enable, code![&printer.module.enable, gate.unwrap_or_default()]));
        }

        let axes = Vec::from_iter(instance.last.iter().map(|last| Axis {
            name: last.name.clone(),
            size: last.at + 1,
            is_relative: false,
        }));
        let mut pins_of_each = vec![pins; axes.first().map_or(1, |axis| axis.size)];
        for (port, connection) in child.data_ports.iter().zip(&instance.connections) {
            let sources = self.connect(stem, port, connection, &axes);
            let each = pins_of_each.iter_mut().zip(sources.iter().cycle());
            each.for_each(|(pins, source)| pins.push((&port.name, source.clone())));
        }

        let marker = Declaration::new(format!("u_{stem}"), stem, Kind::Instance, Type::BIT, axes);
        let (id, is_array) = (self.printer.signals.add(marker), instance.last.is_some());
        for (at, pins) in pins_of_each.into_iter().enumerate() {
            let pins =
                pins.into_iter().map(|(name, source)| code!["    .", name, "(", source, ")"]);
            let opening = format!("{prefix}_{} u_{stem} (\n", child.name);
            let node =
                Node::Statement(Process::Scoped, code![opening, Code::joined(pins, ",\n"), "\n);"]);
            self.printer.entries.push(Entry::Drives(
                id,
                Vec::from_iter(is_array.then_some(at)),
                vec![node],
            ));
        }
    }

    /// What a port is joined to: one expression for all instances along `axes`, or one for each.
    /// Their own inputs are always an array, so that one loop holds every instance.
    fn connect(
        &mut self,
        stem: &str,
        port: &DataPort,
        connection: &Connection,
        axes: &[Axis],
    ) -> Vec<Code> {
        let (printer, subject) =
            (&mut self.printer, Subject::named(&format!("{stem}_{}", port.name)));
        match connection {
            Connection::Output(buses) => {
                let output = |&bus| {
                    let bus = printer.signals.net(bus);
                    printer.signals.target(&bus, 0, bus.own.width)
                };
                buses.iter().map(output).collect()
            }
            Connection::Input(lanes) if lanes.len() == port.lanes => {
                printer.begin(subject.clone());
                let source = printer.packed("bus", lanes, port.format, port.index.clone());
                if !source.starts_with('$') {
                    return vec![source];
                }
                // A cast in a port's connection makes Yosys abort.
                let whole = Type::of_bus(port.format, port.lanes);
                let wire = printer.helper(&subject.stem, None, whole);
                printer.drive(&wire, vec![printer.assignment(&wire, (0, whole.width), source)]);
                vec![printer.read(&wire)]
            }
            Connection::Input(lanes) => {
                let input = |(at, lanes)| {
                    printer.begin(subject.along(axes[0].name.clone(), (at, axes[0].size)));
                    let wire =
                        printer.helper(&subject.stem, None, Type::of_bus(port.format, port.lanes));
                    printer.fill(&wire, lanes, port.format, port.index.clone());
                    printer.read(&wire)
                };
                lanes.chunks(port.lanes).enumerate().map(input).collect()
            }
        }
    }

    fn net(&mut self, id: NetId) {
        let (module, printer) = (self.printer.module, &mut self.printer);
        let (net, signal) = (&module.nets[id.0], printer.signals.net(id));
        let declaration = &printer.signals[signal.declaration];
        let (whole, index) = (declaration.element, net.index.iter().map(|it| it.at).collect());
        // The words that update a register are one age younger than the register.
        let age = net.age.map(|age| age - u32::from(net.driver.is_clocked()));
        printer.begin(Subject {
            stem: net.stem.clone(),
            age,
            index,
            axes: declaration.axes.clone(),
        });

        let (process, next, initial) = match &net.driver {
            Driver::Open | Driver::Input | Driver::Instance => return,
            Driver::Lane { .. } => {
                let lane = printer.signals.on_bus(id);
                let bits = printer.read(&lane);
                let source = if whole.signed { code!["$signed(", bits, ")"] } else { bits };
                return printer
                    .drive(&signal, vec![printer.assignment(&signal, (0, whole.width), source)]);
            }
            Driver::Wire(lanes) | Driver::Feedback(lanes) => {
                return printer.fill(&signal, lanes, net.format, None);
            }
            Driver::Memory(memory) => return self.memory(&signal, net.format, memory),
            Driver::Follower(..) if self.delay_line(id, &signal) => return,
            Driver::Register(next) | Driver::Follower(_, next) => (Process::Pipeline, next, None),
            Driver::State { next, initial } => {
                (Process::State(age.unwrap_or(0)), next, Some(initial.clone()))
            }
            Driver::Strobe(next) => (Process::Strobe(age.unwrap_or(0)), next, Some(0.into())),
        };
        let printer = &mut self.printer;
        self.uses_clock = true;
        let target = printer.signals.target(&signal, 0, whole.width);
        let load = |source| code![target.clone(), " <= ", source, ";"];
        let restart = match (&net.driver, &next[..]) {
            (Driver::State { initial, .. }, [next]) if whole.width >= LEAST_RESTARTED_BITS => {
                restart(next, initial)
            }
            _ => None,
        };
        let mut lines = Vec::from_iter(initial.map(|it| {
            if net.lanes == 1 || it.as_constant() == Some(0) {
                return load(printer.assigned(&it, whole));
            }
            let each = printer.assigned(&it, Type::of(net.format));
            load(code![format!("{{{}{{", net.lanes), each, "}}"])
        }));
        self.reset_ages.extend(age.filter(|_| !lines.is_empty()));
        match (process, &next[..]) {
            (Process::State(_), [next]) => {
                let next = restart.as_ref().map_or(next, |(_, otherwise)| otherwise);
                for (at, (condition, source)) in priorities(next, id).into_iter().enumerate() {
                    let test =
                        condition.map(|it| code!["if (", printer.assigned(&it, Type::BIT), ") "]);
                    let lead = if at == 0 { "" } else { "else " };
                    lines.push(code![
                        lead,
                        test.unwrap_or_default(),
                        load(printer.assigned(&source, whole))
                    ]);
                }
            }
            (_, [next]) => lines.push(load(printer.assigned(next, whole))),
            (_, lanes) => lines.push(load(printer.packed("next", lanes, net.format, None))),
        }
        let Some((flag, _)) = restart else {
            return printer
                .drive(&signal, vec![Node::Statement(process, Code::joined(lines, "\n"))]);
        };
        let (enable, flag) = (&module.enable, printer.operand(&flag, Type::BIT));
        let opening = format!("    if ({} || ({enable} && ", reset_name(age.unwrap_or(0)));
        let mut lines = lines.into_iter();
        let mut block = vec![
            code!["always @(posedge clk) begin"],
            code![opening, flag, ")) begin"],
            code!["        ", lines.next().unwrap_or_default()],
            code![format!("    end else if ({enable}) begin")],
        ];
        block.extend(lines.map(|line| code!["        ", line]));
        block.extend([code!["    end"], code!["end"]]);
        printer.drive(&signal, vec![Node::Statement(Process::Scoped, Code::joined(block, "\n"))]);
    }

    /// Drives the register `last` as the end of a shift register, if it ends a long enough row of
    /// delays that nothing else reads. Those are one vector, such as `NAME_q3to6`.
    fn delay_line(&mut self, id: NetId, last: &Signal) -> bool {
        let printer = &mut self.printer;
        let (nets, mut first, mut hidden) = (&printer.module.nets, id, 0);
        while let Driver::Follower(source, _) = nets[first.0].driver
            && matches!(nets[source.0].driver, Driver::Follower(..))
            && printer.readers.is_read_once(source)
        {
            (first, hidden) = (source, hidden + 1);
        }
        let (net, whole) = (&nets[first.0], printer.signals[last.declaration].element);
        let (Driver::Follower(_, lanes), Some(age), 3..) = (&net.driver, net.age, hidden) else {
            return false;
        };
        let source = match &lanes[..] {
            [only] => printer.bits(only, whole.width).0,
            _ => printer.packed("first", lanes, net.format, None),
        };
        let (ages, width) = (format!("_q{age}to{}", age + hidden - 1), hidden * whole.width);
        let line = printer.helper_of(Kind::Register, (&net.stem, &ages), Type::unsigned(width));
        printer.entries.push(Entry::Needs(line.declaration));
        let (line, target) = (printer.read(&line), printer.signals.target(last, 0, whole.width));
        let shift = code!["{", target, ", ", line.clone(), "} <= {", line, ", ", source, "};"];
        printer.drive(last, vec![Node::Statement(Process::Pipeline, shift)]);
        self.uses_clock = true;
        true
    }

    /// The cells behind the register `read`, in the form from which synthesis infers a RAM.
    fn memory(&mut self, read: &Signal, format: Format, memory: &Memory) {
        self.uses_clock = true;
        let (printer, last) = (&mut self.printer, memory.depth - 1);
        let (enable, cells) = (&printer.module.enable, format!("{}_cells", printer.subject.stem));
        let [to, from] = [&memory.write_address, &memory.read_address]
            .map(|address| printer.assigned(address, Type::unsigned(last.ilog2() + 1)));
        let mut conditions = Vec::from_iter((!memory.is_setting).then(|| code![enable]));
        if memory.enable.as_constant() != Some(1) {
            conditions.push(printer.operand(&memory.enable, Type::BIT));
        }
        let written = printer.packed("written", &memory.written, format, None);
        let style = if memory.depth > MOST_LUT_RAM_WORDS { "block" } else { "distributed" };
        let (cell, target) =
            (read.own.declare(&cells), printer.signals.target(read, 0, read.own.width));
        let lines = [
            code![format!("(* ram_style = \"{style}\", nomem2reg *) reg {cell} [0:{last}];")],
            code!["always @(posedge clk) begin"],
            code![
                "    if (",
                Code::joined(conditions, " && "),
                ") ",
                &cells,
                "[",
                to,
                "] <= ",
                written,
                ";"
            ],
            code!["    if (", enable, ") ", target, " <= ", &cells, "[", from, "];"],
            code!["end"],
        ];
        printer.drive(read, vec![Node::Statement(Process::Scoped, Code::joined(lines, "\n"))]);
    }
}

/// If a flag takes a register back to its `initial` value: that flag, and the `next` value without
/// it. As a part of the reset it uses the flip-flops' own pin, and saves a LUT for each bit.
pub fn restart(next: &Value, initial: &Value) -> Option<(Value, Value)> {
    let Op::Select(flag, then, otherwise) = next.untyped().op() else { return None };
    let is_initial = |value: &Value| value.as_constant() == initial.as_constant();
    match (is_initial(then), is_initial(otherwise)) {
        (true, false) => Some((flag.clone(), otherwise.clone())),
        (false, true) => Some((!flag, then.clone())),
        _ => None,
    }
}

/// The next value of the register `own` as a chain of `if` and `else`: each source with its
/// condition. Where none holds, the register keeps its value.
fn priorities(next: &Value, own: NetId) -> Vec<(Option<Value>, Value)> {
    let keeps = |value: &Value| matches!(value.untyped().op(), &Op::Net(id) if id == own);
    let chooses = |value: &Value| matches!(value.untyped().op(), Op::Select(..));
    let (mut chain, mut rest) = (Vec::new(), next.clone());
    while let Op::Select(flag, then, otherwise) = rest.untyped().op() {
        let (condition, source, other) = match flag.op() {
            _ if keeps(otherwise) || (chooses(otherwise) && !keeps(then)) => {
                (flag.clone(), then, otherwise)
            }
            _ if !keeps(then) && !chooses(then) && chain.is_empty() => break,
            _ if !keeps(then) && !chooses(then) => (flag.clone(), then, otherwise),
            Op::Not(flag) => (flag.clone(), otherwise, then),
            _ => (!flag, otherwise, then),
        };
        chain.push((Some(condition), source.clone()));
        rest = other.clone();
    }
    if chain.is_empty() || !keeps(&rest) {
        chain.push((None, rest));
    }
    chain
}

pub(super) fn reset_name(age: u32) -> String {
    if age == 0 { "rst".to_owned() } else { format!("rst_q{age}") }
}
