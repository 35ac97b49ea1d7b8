//! A finished module: its nets, how each is driven, and its ports.

use std::rc::Rc;

use super::value::Value;
use crate::error::Error;
use crate::numeric::Format;
use crate::verilog::{Direction, Port};

/// A mistake in the description of a module. No design file can cause one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("module `{module}`: {problem}")]
pub struct Fault {
    pub(super) module: String,
    pub(super) problem: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NetId(pub usize);

/// A place along one dimension of an array.
#[derive(Clone, Debug)]
pub(super) struct Position {
    /// What the dimension counts, such as `tap`. The printer infers a missing name from its size.
    pub name: Option<Rc<str>>,
    pub at: usize,
}

/// A named signal, or one element of the array that all nets of its name form.
#[derive(Debug)]
pub(super) struct Net {
    /// The name without its age.
    pub stem: String,
    /// The age in the name; ports and instance outputs have none.
    pub age: Option<u32>,
    /// Its place in its array, outermost dimension first; empty outside an array.
    pub index: Vec<Position>,
    pub format: Format,
    /// More than one for a packed bus, which only its lanes read.
    pub lanes: usize,
    pub driver: Driver,
    /// Whether it has a defined value from reset, before any word has reached it.
    pub resets: bool,
}

impl Net {
    /// Its own name, or that of its array.
    pub fn name(&self) -> String {
        self.age.map_or_else(|| self.stem.clone(), |age| format!("{}_q{age}", self.stem))
    }

    /// The name with its index, such as `sum_q2[3]`.
    pub fn label(&self) -> String {
        self.index.iter().fold(self.name(), |name, position| format!("{name}[{}]", position.at))
    }

    pub fn width(&self) -> u32 {
        self.format.width() * self.lanes as u32
    }

    /// A flag on a bus needs no name of its own: the bus's bit serves.
    pub fn is_bit_of_bus(&self) -> bool {
        matches!(self.driver, Driver::Lane { .. }) && self.format.is_flag()
    }
}

/// What drives a net. Each list has one value for each of the net's lanes.
#[derive(Debug)]
pub(super) enum Driver {
    /// Declared, and still waiting for its update or its feedback.
    Open,
    Input,
    Instance,
    Lane {
        bus: NetId,
        index: usize,
    },
    Wire(Vec<Value>),
    Feedback(Vec<Value>),
    Register(Vec<Value>),
    /// A register that only delays another net, whose lanes are given too.
    Follower(NetId, Vec<Value>),
    /// `initial` is a constant: the whole net's bits after a reset.
    State {
        next: Vec<Value>,
        initial: Value,
    },
    /// Holds its source for the one clock after an enabled clock, and zero otherwise.
    Strobe(Vec<Value>),
    /// The read register of a memory.
    Memory(Memory),
}

impl Driver {
    pub fn is_clocked(&self) -> bool {
        let is_plain = matches!(self, Self::Register(_) | Self::Follower(..) | Self::Memory(_));
        is_plain || matches!(self, Self::State { .. } | Self::Strobe(_))
    }

    /// The values that it reads.
    pub fn sources(&self) -> Vec<&Value> {
        match self {
            Self::Open | Self::Input | Self::Instance | Self::Lane { .. } => Vec::new(),
            Self::Wire(lanes)
            | Self::Feedback(lanes)
            | Self::Register(lanes)
            | Self::Follower(_, lanes)
            | Self::State { next: lanes, .. }
            | Self::Strobe(lanes) => lanes.iter().collect(),
            Self::Memory(Memory { enable, write_address, written, read_address, .. }) => {
                [enable, write_address, read_address].into_iter().chain(written).collect()
            }
        }
    }
}

/// A simple dual-port RAM.
#[derive(Debug)]
pub(super) struct Memory {
    pub depth: usize,
    pub enable: Value,
    /// It is written whatever the clock enable is.
    pub is_setting: bool,
    pub write_address: Value,
    pub written: Vec<Value>,
    pub read_address: Value,
}

/// A place in the module's text.
#[derive(Debug)]
pub(super) enum Item {
    Comment(String),
    Declare(NetId),
    Drive(NetId),
    Instance(Instance),
}

#[derive(Debug)]
pub(super) struct Instance {
    /// The name without its `u_`.
    pub stem: String,
    /// For an array of instances, the place of the last.
    pub last: Option<Position>,
    pub module: Rc<Module>,
    /// The parent's age of the child's age 0.
    pub age: u32,
    /// The child runs only on the words for which this is set.
    pub gate: Option<Value>,
    /// One for each of the child's data ports, in order.
    pub connections: Vec<Connection>,
}

impl Instance {
    /// How many times it places its module.
    pub fn copies(&self) -> usize {
        self.last.as_ref().map_or(1, |last| last.at + 1)
    }
}

#[derive(Debug)]
pub(super) enum Connection {
    /// The port's lanes, or those of each instance of an array in turn.
    Input(Vec<Value>),
    /// A bus for each instance.
    Output(Vec<NetId>),
}

#[derive(Debug)]
pub(super) struct DataPort {
    pub name: String,
    pub meaning: String,
    pub format: Format,
    pub lanes: usize,
    /// What its lanes count, if that was said.
    pub index: Option<Rc<str>>,
    pub age: u32,
    /// What drives an output; nothing for an input.
    pub source: Option<Vec<Value>>,
    pub resets: bool,
}

impl DataPort {
    /// Such as `8 x Q3.13`.
    pub fn shape(&self) -> String {
        let format =
            if self.format == Format::BIT { "bit".to_owned() } else { self.format.to_string() };
        if self.lanes == 1 { format } else { format!("{} x {format}", self.lanes) }
    }

    pub fn port(&self) -> Port {
        Port {
            name: self.name.clone(),
            direction: if self.source.is_some() { Direction::Output } else { Direction::Input },
            lanes: self.lanes,
            lane_width: self.format.width(),
            signed: self.format.is_signed(),
        }
    }
}

/// A checked module, ready to be instantiated or emitted.
#[derive(Debug, Default)]
pub struct Module {
    pub(super) name: String,
    pub(super) purpose: String,
    pub(super) parameters: Vec<(String, String)>,
    /// Each named index, such as `lane`, with its number of values.
    pub(super) dimensions: Vec<(String, usize)>,
    /// The name of the clock enable.
    pub(super) enable: String,
    /// The enable is always high, and is no port.
    pub(super) is_free_running: bool,
    pub(super) has_state: bool,
    pub(super) data_ports: Vec<DataPort>,
    pub(super) nets: Vec<Net>,
    pub(super) items: Vec<Item>,
}

impl Module {
    /// The age of a data port: it holds word `n` after `n + age` enabled clocks.
    pub fn port_age(&self, name: &str) -> Option<u32> {
        self.data_ports.iter().find(|port| port.name == name).map(|port| port.age)
    }

    /// Each output's name, format and meaning.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = (&str, Format, &str)> {
        let outputs = self.data_ports.iter().filter(|port| port.source.is_some());
        outputs.map(|port| (port.name.as_str(), port.format, port.meaning.as_str()))
    }

    /// Clock, reset where there is state, and enable.
    pub(super) fn control_ports(&self) -> Vec<&str> {
        let ports = [("clk", true), ("rst", self.has_state), (&self.enable, !self.is_free_running)];
        ports.into_iter().filter_map(|(name, exists)| exists.then_some(name)).collect()
    }

    pub(crate) fn ports(&self) -> Vec<Port> {
        let control = self.control_ports().into_iter().map(|name| Port {
            name: name.to_owned(),
            direction: Direction::Input,
            lanes: 1,
            lane_width: 1,
            signed: false,
        });
        control.chain(self.data_ports.iter().map(DataPort::port)).collect()
    }

    pub(super) fn instances(&self) -> impl Iterator<Item = &Instance> {
        self.items.iter().filter_map(|item| match item {
            Item::Instance(instance) => Some(instance),
            _ => None,
        })
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let fix =
            "correct the module; if it is one of deeplane's own, please report it with the design";
        Self::check(format!("the hardware description is inconsistent: {fault}"), fix)
    }
}
