//! Placing one module inside another.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Index;
use std::rc::Rc;

use super::arrays::split_index;
use super::builder::Builder;
use super::netlist::{Connection, DataPort, Driver, Instance, Item, Module, Position};
use super::value::Value;
use crate::numeric::Format;

/// The outputs of an instance; indexing by a port's name gives its lanes.
///
/// A name that the module lacks gives zeros, and is a fault that [`Builder::finish`] reports.
#[derive(Debug)]
pub struct Outputs {
    instance: String,
    ports: BTreeMap<String, Vec<Value>>,
    /// The stand-in for an unknown port, with as many lanes as the widest.
    zeros: Vec<Value>,
    fault: Rc<OnceCell<String>>,
}

impl Outputs {
    /// The value of a port with one lane.
    pub fn one(&self, port: &str) -> &Value {
        let lanes = &self[port];
        if lanes.len() != 1 {
            let (instance, count) = (&self.instance, lanes.len());
            self.fault
                .get_or_init(|| format!("`{port}` of `{instance}` has {count} lanes, not one"));
        }
        lanes.first().unwrap_or(&self.zeros[0])
    }
}

impl Index<&str> for Outputs {
    type Output = [Value];

    fn index(&self, port: &str) -> &[Value] {
        self.ports.get(port).unwrap_or_else(|| {
            self.fault.get_or_init(|| {
                no_port(&format!("`{}`", self.instance), "output", port, self.ports.keys())
            });
            &self.zeros
        })
    }
}

/// What an input port can be connected to: one value, or a value for each lane.
pub trait Lanes {
    /// The values, lane 0 first.
    fn lanes(&self) -> &[Value];
}

impl Lanes for Value {
    fn lanes(&self) -> &[Value] {
        std::slice::from_ref(self)
    }
}

impl Lanes for Vec<Value> {
    fn lanes(&self) -> &[Value] {
        self
    }
}

impl Lanes for &[Value] {
    fn lanes(&self) -> &[Value] {
        self
    }
}

impl Builder {
    /// Instantiates `module`, whose age 0 is `age` in this one. Each input must be connected, fit
    /// its port's format, and arrive at `age` plus its port's age.
    pub fn instance(
        &mut self,
        name: impl Display,
        module: &Rc<Module>,
        age: u32,
        inputs: &[(&str, &dyn Lanes)],
    ) -> Outputs {
        self.place((name.to_string(), None), module, age, None, inputs)
    }

    /// An array of `count` instances, the one at `i` being `g_NAME[i].u_NAME`. An input with its
    /// port's number of lanes goes to all of them. One with `count` times as many is shared out,
    /// and each output has the lanes of every instance in turn.
    pub fn instances(
        &mut self,
        name: &str,
        count: usize,
        module: &Rc<Module>,
        age: u32,
        inputs: &[(&str, &dyn Lanes)],
    ) -> Outputs {
        let (name, index) = split_index(name);
        if count == 0 {
            self.fail(format!("`{name}` is an array of no instances"));
        }
        let last = Position { name: index, at: count.saturating_sub(1) };
        self.place((name.to_owned(), Some(last)), module, age, None, inputs)
    }

    /// As [`instance`](Self::instance), and each output of `module` becomes one of ours.
    pub(crate) fn final_instance(
        &mut self,
        name: &str,
        module: &Rc<Module>,
        age: u32,
        inputs: &[(&str, &dyn Lanes)],
    ) {
        let outputs = self.instance(name, module, age, inputs);
        self.forward(module, &outputs, |_, own_age| Some(age + own_age));
    }

    /// Makes some `outputs` of an instance of `module` ours. `age_of` takes a port's name and its
    /// age in that module, and gives its age here, or `None` to leave it out.
    pub(crate) fn forward(
        &mut self,
        module: &Module,
        outputs: &Outputs,
        age_of: impl Fn(&str, u32) -> Option<u32>,
    ) {
        for port in module.data_ports.iter().filter(|port| port.source.is_some()) {
            if let Some(age) = age_of(&port.name, port.age) {
                self.outputs(&port.name, port.format, &outputs[&port.name], age, &port.meaning);
            }
        }
    }

    /// Instantiates `module` so that it takes only the words for which `gate` is set.
    ///
    /// Its ages then count its own words. To us it is one piece of state: its inputs have `age`,
    /// and its outputs, one age older, show where the latest word that it took has left them.
    pub(crate) fn gated_instance(
        &mut self,
        name: &str,
        module: &Rc<Module>,
        age: u32,
        gate: &Value,
        inputs: &[(&str, &dyn Lanes)],
    ) -> Outputs {
        self.expect(name, gate, Format::BIT, age);
        if module.data_ports.iter().any(|port| port.source.is_some() == (port.age == 0)) {
            self.fail(format!("`{name}` is gated, so its inputs and they alone must have age 0"));
        }
        let gate = self.wire(format!("{name}_gate"), gate);
        self.place((name.to_owned(), None), module, age, Some(gate), inputs)
    }

    fn place(
        &mut self,
        (name, last): (String, Option<Position>),
        module: &Rc<Module>,
        age: u32,
        gate: Option<Value>,
        inputs: &[(&str, &dyn Lanes)],
    ) -> Outputs {
        let age_of = |port: &DataPort| age + if gate.is_some() { 1 } else { port.age };
        let count = last.as_ref().map_or(1, |last| last.at + 1);
        if !self.scope.is_empty() {
            self.fail(format!("`{name}` is placed within `each`; use `instances`"));
        }
        if module.is_free_running && (gate.is_some() || !self.module.is_free_running) {
            self.fail(format!(
                "`{name}` has no clock enable, so it must get a word on every clock"
            ));
        }
        self.module.has_state |= module.has_state;
        let names =
            || module.data_ports.iter().filter(|port| port.source.is_none()).map(|port| &port.name);
        if let Some((port, _)) = inputs.iter().find(|(given, _)| names().all(|port| port != given))
        {
            self.fail(no_port(&format!("`{name}`"), "input", port, names()));
        }
        if inputs.len() != names().count() {
            self.fail(format!("`{name}` is not given each input of `{}` once", module.name));
        }

        let (mut connections, mut ports) = (Vec::new(), BTreeMap::new());
        for port in &module.data_ports {
            let stem = format!("{name}_{}", port.name);
            if port.source.is_some() {
                let output = |m: &mut Self, _| {
                    let shape = (port.format, port.lanes);
                    let bus = m.declare_bus(&stem, None, shape, Driver::Instance, port.resets);
                    (bus, m.unpack(bus, &stem, port.index.clone(), age_of(port)))
                };
                let (buses, lanes): (Vec<_>, Vec<_>) = match &last {
                    Some(last) => self.each_along(last.name.clone(), 0..count, output),
                    None => vec![output(self, 0)],
                }
                .into_iter()
                .unzip();
                connections.push(Connection::Output(buses));
                ports.insert(port.name.clone(), lanes.concat());
                continue;
            }
            let given = inputs.iter().find(|(input, _)| *input == port.name);
            let values = given.map_or(&[][..], |(_, values)| values.lanes());
            if values.len() != port.lanes && values.len() != count * port.lanes {
                self.fail(format!("`{stem}` has {} lanes, not {}", port.lanes, values.len()));
            }
            for value in values {
                self.expect(&stem, value, port.format, age + port.age);
            }
            connections.push(Connection::Input(values.to_vec()));
        }

        self.claim(&format!("u_{name}"));
        let (stem, module) = (name.clone(), module.clone());
        let instance = Instance { stem, last, module, age, gate, connections };
        self.module.items.push(Item::Instance(instance));
        let zeros = vec![0.into(); ports.values().map(Vec::len).fold(1, usize::max)];
        Outputs { ports, instance: name, zeros, fault: self.fault.clone() }
    }
}

/// The message for an unknown `port`, which lists the `known` ones.
pub(super) fn no_port<'a>(
    owner: &str,
    kind: &str,
    port: &str,
    known: impl Iterator<Item = &'a String>,
) -> String {
    let known: Vec<String> = known.map(|name| format!("`{name}`")).collect();
    format!("{owner} has no {kind} `{port}`; its {kind}s are {}", known.join(", "))
}
