//! From a hierarchy of modules to one graph of bits.

use super::graph::{Bit, Control, Graph, Kind, Node, ONE, ZERO};
use crate::hdl::netlist::{Connection, Driver, Instance, Item, Memory, Module, NetId};
use crate::hdl::print::{LEAST_RESTARTED_BITS, MOST_SHIFTED, restart};
use crate::hdl::value::{Op, Value};
use crate::numeric::Format;
use crate::tools::synthesis::xilinx::Mapping;

/// The graph of a top module, and its outputs. Unless the `mapping` is flat, its instances are left
/// out: what they give is unknown, and what they take counts among the outputs.
pub fn flatten(top: &Module, mapping: Mapping) -> (Graph, Vec<Bit>) {
    let mut graph = Graph::new();
    let enable = if top.is_free_running { ONE } else { graph.fresh() };
    let reset = graph.fresh();
    let mut all = Flattener { graph, mapping, scopes: Vec::new() };
    let scope = all.open(top, None);
    all.scopes[scope].control = Some(Control { enable, reset });
    all.sweep(scope);
    let mut outputs = Vec::new();
    for port in &top.data_ports {
        outputs.extend(all.lanes(scope, port.source.as_deref().unwrap_or_default(), port.format));
    }
    for instance in top.instances().filter(|_| mapping != Mapping::Flat) {
        let Control { enable, reset } = all.control_of(scope, instance);
        outputs.extend([enable, if instance.module.has_state { reset } else { ZERO }]);
        for (port, connection) in instance.module.data_ports.iter().zip(&instance.connections) {
            if let Connection::Input(values) = connection {
                outputs.extend(all.lanes(scope, values, port.format));
            }
        }
    }
    (all.graph, outputs)
}

pub struct Flattener<'a> {
    pub graph: Graph,
    mapping: Mapping,
    scopes: Vec<Scope<'a>>,
}

/// One placed copy of a module. It is known by its index.
struct Scope<'a> {
    module: &'a Module,
    /// The scope and the instance that place it.
    parent: Option<(usize, &'a Instance)>,
    children: Vec<usize>,
    control: Option<Control>,
    /// For each age from 1, the register that is set until the first word has reached it.
    filling: Vec<Bit>,
    nets: Vec<Net<'a>>,
}

#[derive(Clone)]
enum Net<'a> {
    Unvisited,
    /// A port that joins two scopes: it has these values of the other one.
    Port(usize, &'a [Value]),
    Known(Vec<Bit>),
}

impl<'a> Flattener<'a> {
    /// Makes the scopes of `module` and of all that is in it, and joins their outputs to it.
    fn open(&mut self, module: &'a Module, parent: Option<(usize, &'a Instance)>) -> usize {
        let (scope, nets) = (self.scopes.len(), vec![Net::Unvisited; module.nets.len()]);
        let (children, filling) = (Vec::new(), Vec::new());
        self.scopes.push(Scope { module, parent, children, control: None, filling, nets });
        let is_flat = self.mapping == Mapping::Flat;
        for instance in module.instances().filter(|_| is_flat) {
            for copy in 0..instance.copies() {
                let child = self.open(&instance.module, Some((scope, instance)));
                self.scopes[scope].children.push(child);
                self.connect((scope, child), instance, copy);
            }
        }
        scope
    }

    fn connect(&mut self, (outer, inner): (usize, usize), instance: &'a Instance, copy: usize) {
        // A module declares the nets of its inputs in the order of their ports.
        let nets = instance.module.nets.iter().enumerate();
        let mut inputs = nets.filter(|(_, net)| matches!(net.driver, Driver::Input));
        for (port, connection) in instance.module.data_ports.iter().zip(&instance.connections) {
            match connection {
                Connection::Output(buses) => {
                    let source = port.source.as_deref().unwrap_or_default();
                    self.scopes[outer].nets[buses[copy].0] = Net::Port(inner, source);
                }
                Connection::Input(values) => {
                    let first = if values.len() == port.lanes { 0 } else { copy * port.lanes };
                    let (net, _) = inputs.next().expect("each input has a net");
                    self.scopes[inner].nets[net] = Net::Port(outer, &values[first..][..port.lanes]);
                }
            }
        }
    }

    /// Visits the nets in the order of the description, which keeps the recursion shallow.
    fn sweep(&mut self, scope: usize) {
        let mut children = self.scopes[scope].children.clone().into_iter();
        for item in &self.scopes[scope].module.items {
            match item {
                Item::Drive(net) => self.drive(scope, *net),
                Item::Instance(instance) => {
                    children.by_ref().take(instance.copies()).for_each(|child| self.sweep(child));
                }
                Item::Comment(_) | Item::Declare(_) => {}
            }
        }
    }

    /// The enable of a scope, and the reset of its state at `age`.
    fn control(&mut self, scope: usize, age: u32) -> Control {
        let own = self.scopes[scope].control.unwrap_or_else(|| {
            let (outer, instance) = self.scopes[scope].parent.expect("the top has its control");
            self.control_of(outer, instance)
        });
        self.scopes[scope].control = Some(own);
        // The counter that serves later ages is about as large as the whole shift register.
        let Some(at) = (age.min(MOST_SHIFTED) as usize).checked_sub(1) else { return own };
        let filling = &mut self.scopes[scope].filling;
        while filling.len() <= at {
            filling.push(self.graph.register(filling.last().copied().unwrap_or(ZERO), own, ONE));
        }
        Control { reset: self.graph.or(own.reset, filling[at]), ..own }
    }

    /// The enable and the reset that `scope` gives to one of its instances.
    fn control_of(&mut self, scope: usize, instance: &Instance) -> Control {
        let Control { enable, reset } = self.control(scope, instance.age);
        let gate = instance.gate.as_ref().map_or(ONE, |gate| self.bit(scope, gate));
        Control { enable: self.graph.and(enable, gate), reset }
    }

    pub fn net(&mut self, scope: usize, id: NetId) -> &[Bit] {
        let net = &self.scopes[scope].module.nets[id.0];
        let bits = match (&self.scopes[scope].nets[id.0], &net.driver) {
            (Net::Known(_), _) => None,
            (&Net::Port(other, values), _) => Some(self.lanes(other, values, net.format)),
            (_, &Driver::Lane { bus, index }) => {
                let width = net.width() as usize;
                Some(self.net(scope, bus)[index * width..][..width].to_vec())
            }
            (_, Driver::Wire(lanes) | Driver::Feedback(lanes)) => {
                Some(self.lanes(scope, lanes, net.format))
            }
            (_, Driver::Register(lanes) | Driver::Follower(_, lanes)) => {
                Some(self.pipeline_register(scope, lanes, net.format))
            }
            // Ports; and state, which every loop passes, and so is defined only when it is driven.
            _ => Some((0..net.width()).map(|_| self.graph.fresh()).collect()),
        };
        let slot = &mut self.scopes[scope].nets[id.0];
        bits.into_iter().for_each(|bits| *slot = Net::Known(bits));
        if let Net::Known(bits) = slot { bits } else { &[] }
    }

    /// A choice of a constant ahead of a register uses the flip-flops' own set and reset.
    fn pipeline_register(&mut self, scope: usize, lanes: &[Value], format: Format) -> Vec<Bit> {
        let mut control = Control { reset: ZERO, ..self.control(scope, 0) };
        let constant = match lanes {
            [only] if matches!(only.untyped().op(), Op::Select(..)) => {
                only.untyped().op().operands().into_iter().find(|it| it.as_constant().is_some())
            }
            _ => None,
        };
        let (next, initial) = match constant.and_then(|it| Some((restart(&lanes[0], it)?, it))) {
            Some(((flag, otherwise), constant)) => {
                let flag = self.bit(scope, &flag);
                control.reset = self.graph.and(flag, control.enable);
                (
                    self.lanes(scope, &[otherwise], format),
                    self.word(scope, constant, format.width()),
                )
            }
            None => (self.lanes(scope, lanes, format), vec![ZERO]),
        };
        let bits = next.iter().zip(initial.iter().cycle());
        bits.map(|(&next, &initial)| self.graph.register(next, control, initial)).collect()
    }

    fn drive(&mut self, scope: usize, id: NetId) {
        let (net, bits) = (&self.scopes[scope].module.nets[id.0], self.net(scope, id).to_vec());
        let (age, format) = (net.age.map_or(0, |age| age.saturating_sub(1)), net.format);
        let (next, control, initial) = match &net.driver {
            Driver::State { next, initial } => {
                let control = self.control(scope, age);
                let (next, control) = match &next[..] {
                    [next] => self.state((scope, id), next, initial, control),
                    lanes => (self.lanes(scope, lanes, format), control),
                };
                (next, control, self.word(scope, initial, format.width()))
            }
            Driver::Strobe(next) => {
                let Control { enable, reset } = self.control(scope, age);
                let reset = self.graph.select(enable, reset, ONE);
                (self.lanes(scope, next, format), Control { enable: ONE, reset }, vec![ZERO])
            }
            Driver::Memory(memory) => return self.memory(scope, memory, format, bits),
            _ => return,
        };
        for ((&bit, next), &initial) in bits.iter().zip(next).zip(initial.iter().cycle()) {
            self.graph.define_register(bit, next, control, initial);
        }
    }

    /// The input of a state register, once its restart has joined the reset and its holding the enable.
    fn state(
        &mut self,
        (scope, id): (usize, NetId),
        next: &Value,
        initial: &Value,
        Control { enable, mut reset }: Control,
    ) -> (Vec<Bit>, Control) {
        let width = self.scopes[scope].module.nets[id.0].width();
        let restart = restart(next, initial).filter(|_| width >= LEAST_RESTARTED_BITS);
        if let Some((flag, _)) = &restart {
            let flag = self.bit(scope, flag);
            reset = self.graph.gate([reset, enable, flag], |[a, b, c]| a | b & c);
        }
        let next = restart.as_ref().map_or(next, |(_, otherwise)| otherwise);
        let (loads, word) = self.loaded((scope, id), next, width).unwrap_or((ZERO, Vec::new()));
        (word, Control { enable: self.graph.and(enable, loads), reset })
    }

    /// When `next` is not the register's own value, and what it is then; nothing if that is never.
    fn loaded(&mut self, own: (usize, NetId), next: &Value, width: u32) -> Option<(Bit, Vec<Bit>)> {
        let Op::Select(flag, then, otherwise) = next.untyped().op() else {
            let holds = matches!(next.untyped().op(), &Op::Net(id) if id == own.1);
            return (!holds).then(|| (ONE, self.word(own.0, next, width)));
        };
        let flag = self.bit(own.0, flag);
        let (loads, word) = match [then, otherwise].map(|it| self.loaded(own, it, width)) {
            [Some((a, then)), Some((b, other))] => {
                ([a, b], self.graph.selected(flag, &then, &other))
            }
            [Some((a, then)), None] => ([a, ZERO], then),
            [None, other] => other.map(|(b, other)| ([ZERO, b], other))?,
        };
        Some((self.graph.select(flag, loads[0], loads[1]), word))
    }

    fn memory(&mut self, scope: usize, memory: &Memory, format: Format, read: Vec<Bit>) {
        let (enable, writes) = (self.control(scope, 0).enable, self.bit(scope, &memory.enable));
        let mut pins = vec![self.graph.and(writes, if memory.is_setting { ONE } else { enable })];
        for address in [&memory.write_address, &memory.read_address] {
            pins.extend(self.value(scope, address));
        }
        let pins = self.graph.bundle(&pins);
        for (&bit, written) in read.iter().zip(self.lanes(scope, &memory.written, format)) {
            self.graph[bit] = Node { kind: Kind::Free(0), inputs: [written, pins, enable] };
        }
        self.graph.memories.push((memory.depth, read));
    }
}
