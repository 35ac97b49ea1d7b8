//! What the printing of one module's statements shares: its names, and the statements so far.

use std::collections::HashMap;
use std::rc::Rc;

use super::code::{Code, code};
use super::functions::Functions;
use super::localparams::{Localparams, Types};
use super::names::Names;
use super::readers::Readers;
use super::roll::{Axis, Node, Process};
use super::signals::{Declaration, DeclarationId, Kind, Signal, Signals, Type};
use crate::hdl::Value;
use crate::hdl::netlist::{Module, NetId};

/// A step in the text of a module.
#[derive(Debug)]
pub(super) enum Entry {
    /// What follows needs this declared.
    Needs(DeclarationId),
    /// The statements of one element of a declaration.
    Drives(DeclarationId, Vec<usize>, Vec<Node>),
}

/// The signal being assigned, after which helper wires are named and indexed.
#[derive(Clone, Debug, Default)]
pub(super) struct Subject {
    pub stem: String,
    /// The age of its inputs.
    pub age: Option<u32>,
    pub index: Vec<usize>,
    pub axes: Vec<Axis>,
}

#[derive(Debug)]
pub(super) struct Printer<'a> {
    pub module: &'a Module,
    pub signals: Signals<'a>,
    pub readers: Readers,
    pub names: Names,
    pub functions: Functions,
    pub localparams: Localparams,
    pub entries: Vec<Entry>,
    pub subject: Subject,
    /// The helper wires of the statement in hand, with the values that they hold.
    pub helpers: Vec<(Value, Signal)>,
    /// The helper wires of all elements of an array form arrays too.
    helper_arrays: HashMap<(String, Type, Vec<usize>), DeclarationId>,
    /// The vectors that lists of nets have been packed into.
    pub vectors: HashMap<(Vec<NetId>, u32), Signal>,
    /// The statements of those vectors, which stand where they are first needed.
    pub shared: HashMap<DeclarationId, Vec<Entry>>,
}

impl<'a> Printer<'a> {
    pub fn new(module: &'a Module, types: Types) -> Self {
        Self {
            module,
            signals: Signals::new(module),
            readers: Readers::of(module),
            names: Names::of(module),
            functions: Functions::default(),
            localparams: Localparams::with_types(types),
            entries: Vec::new(),
            subject: Subject::default(),
            helpers: Vec::new(),
            helper_arrays: HashMap::new(),
            vectors: HashMap::new(),
            shared: HashMap::new(),
        }
    }

    /// Starts a statement.
    pub fn begin(&mut self, subject: Subject) {
        self.helpers.clear();
        self.subject = subject;
    }

    /// Reads a net.
    pub fn net(&mut self, id: NetId) -> Signal {
        let signal = self.signals.net(id);
        if self.signals[signal.declaration].kind == Kind::Lanes {
            self.entries.push(Entry::Needs(signal.declaration));
        }
        signal
    }

    /// A wire that the statement in hand needs first, for the caller to drive.
    pub fn helper(&mut self, stem: &str, age: Option<u32>, element: Type) -> Signal {
        let suffix = age.map(|age| format!("_q{age}")).unwrap_or_default();
        self.helper_of(Kind::Wire, (stem, &suffix), element)
    }

    /// The same for any kind of signal, and any end to its name.
    pub fn helper_of(&mut self, kind: Kind, (stem, suffix): (&str, &str), element: Type) -> Signal {
        let axes = &self.subject.axes;
        let mut key = (format!("{stem}{suffix}"), element, axes.iter().map(|it| it.size).collect());
        // Another signal of the same stem may have taken this element.
        while self
            .helper_arrays
            .get(&key)
            .is_some_and(|&id| !self.signals.claim(id, &self.subject.index))
        {
            key.0.push('+');
        }
        let id = *self.helper_arrays.entry(key).or_insert_with(|| {
            let name = self.names.fresh(stem, suffix);
            let id = self.signals.add(Declaration::new(name, stem, kind, element, axes.clone()));
            self.signals.claim(id, &self.subject.index);
            id
        });
        self.signals.element(id, &self.subject.index)
    }

    /// All bits of a signal.
    pub fn read(&mut self, signal: &Signal) -> Code {
        self.signals.select(signal, 0, signal.own.width)
    }

    /// The continuous assignment of `source` to `count` bits of `signal`.
    pub fn assignment(&self, signal: &Signal, (lowest, count): (u32, u32), source: Code) -> Node {
        let target = self.signals.target(signal, lowest, count);
        Node::Statement(Process::Continuous, code!["assign ", target, " = ", source, ";"])
    }

    /// Adds the statements that drive `signal`.
    pub fn drive(&mut self, signal: &Signal, nodes: Vec<Node>) {
        let is_vector = self.signals[signal.declaration].is_vector;
        let index = if is_vector { vec![signal.lowest as usize] } else { signal.index.clone() };
        self.entries.push(Entry::Drives(signal.declaration, index, nodes));
    }
}

impl Subject {
    pub fn named(stem: &str) -> Self {
        Self { stem: stem.to_owned(), ..Self::default() }
    }

    /// The same at place `at` of one more axis.
    pub fn along(&self, name: Option<Rc<str>>, (at, size): (usize, usize)) -> Self {
        let mut inner = self.clone();
        inner.index.push(at);
        inner.axes.push(Axis { name, size, is_relative: false });
        inner
    }
}
