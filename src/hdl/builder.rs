//! Describing a module: ports, wires, registers, state and loops.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::rc::Rc;

use super::arrays::split_index;
use super::netlist::{DataPort, Driver, Fault, Item, Module, Net, NetId, Position};
use super::table::Table;
use super::value::{Age, Op, Value};
use crate::numeric::Format;
use crate::verilog::{self, one_line};

/// A module under construction.
#[derive(Debug)]
pub struct Builder {
    pub(super) module: Module,
    /// Every name in use, and the label of every element of an array.
    names: HashSet<String>,
    /// The first element of each array.
    arrays: HashMap<String, NetId>,
    /// The index that new nets get: a position for each [`Builder::each`] that is running.
    pub(super) scope: Vec<Position>,
    /// The tables of each array's elements.
    pub(super) tables: HashMap<String, Vec<Table>>,
    /// The lanes of each bus.
    pub(super) lanes_of: HashMap<NetId, Vec<Value>>,
    /// The register after each net, so that all alignments of one net share one delay line.
    pub(super) followers: HashMap<(NetId, u32), Value>,
    /// The first fault, which an instance's outputs can report too.
    pub(super) fault: Rc<OnceCell<String>>,
}

/// A register with a reset value, waiting for its [`Builder::update`].
#[derive(Debug)]
#[must_use = "state needs an update"]
pub struct State {
    net: NetId,
    initial: Value,
    /// The register's output: the value that earlier words left, at the age of the updating word.
    pub previous: Value,
}

/// Values fed back from later in the pipeline, until [`Builder::close`] gives their source.
#[derive(Debug)]
#[must_use = "a loop must be closed"]
pub struct Feedback {
    bus: NetId,
    age: u32,
    /// One value a lane.
    pub lanes: Vec<Value>,
}

impl Feedback {
    /// The value of a loop with one lane.
    pub fn value(&self) -> &Value {
        &self.lanes[0]
    }
}

impl Builder {
    /// Starts a module. `purpose` becomes the first paragraph of its Verilog file's header.
    pub fn new(name: &str, purpose: &str) -> Self {
        let (name, purpose, enable) = (name.to_owned(), one_line(purpose), "ce".to_owned());
        Self {
            module: Module { name, purpose, enable, ..Module::default() },
            names: HashSet::new(),
            arrays: HashMap::new(),
            scope: Vec::new(),
            tables: HashMap::new(),
            lanes_of: HashMap::new(),
            followers: HashMap::new(),
            fault: Rc::default(),
        }
    }

    /// Renames the clock enable, which is `ce` otherwise.
    pub(crate) fn enable_as(&mut self, name: &str) {
        name.clone_into(&mut self.module.enable);
    }

    /// Takes a word on every clock, with no enable. So must any module that it is placed in.
    pub(crate) fn run_freely(&mut self) {
        self.module.is_free_running = true;
    }

    /// Lists a parameter in the header comment. It makes no Verilog `parameter`.
    pub fn parameter(&mut self, name: &str, value: impl Display) {
        self.module.parameters.push((one_line(name), one_line(&value.to_string())));
    }

    /// Opens a commented section of the module's text.
    pub fn section(&mut self, comment: &str) {
        self.module.items.push(Item::Comment(one_line(comment)));
    }

    /// Declares an input port of `lanes` numbers at `age`. `meaning` describes it in the header.
    /// A name such as `weights[tap]` says what the numbers count.
    pub fn inputs(
        &mut self,
        name: &str,
        format: Format,
        lanes: usize,
        age: u32,
        meaning: &str,
    ) -> Vec<Value> {
        let ((name, index), meaning) = (split_index(name), one_line(meaning));
        let bus = self.declare_bus(name, None, (format, lanes), Driver::Input, false);
        self.module.data_ports.push(DataPort {
            name: name.to_owned(),
            meaning,
            format,
            lanes,
            index: index.clone(),
            age,
            source: None,
            resets: false,
        });
        self.unpack(bus, name, index, age)
    }

    /// An input of one number at `age`.
    pub fn input(&mut self, name: &str, format: Format, age: u32, meaning: &str) -> Value {
        self.inputs(name, format, 1, age, meaning).swap_remove(0)
    }

    /// Declares a quasi-static input. It has no age, so like a constant it combines with any value.
    pub fn settings(
        &mut self,
        name: &str,
        format: Format,
        lanes: usize,
        meaning: &str,
    ) -> Vec<Value> {
        self.inputs(name, format, lanes, 0, meaning).iter().map(Value::timeless).collect()
    }

    /// As [`settings`](Self::settings), for one number.
    pub fn setting(&mut self, name: &str, format: Format, meaning: &str) -> Value {
        self.settings(name, format, 1, meaning).swap_remove(0)
    }

    /// Declares an output port, one value a lane. Each must fit `format` and have exactly `age`.
    pub fn outputs(
        &mut self,
        name: &str,
        format: Format,
        lanes: &[Value],
        age: u32,
        meaning: &str,
    ) {
        let (name, index) = split_index(name);
        self.claim(name);
        for value in lanes {
            self.expect(name, value, format, age);
        }
        self.module.data_ports.push(DataPort {
            name: name.to_owned(),
            meaning: one_line(meaning),
            format,
            lanes: lanes.len(),
            index,
            age,
            source: Some(lanes.to_vec()),
            resets: lanes.iter().all(|value| self.resets(value)),
        });
    }

    /// An output of one number.
    pub fn output(&mut self, name: &str, format: Format, value: &Value, age: u32, meaning: &str) {
        self.outputs(name, format, std::slice::from_ref(value), age, meaning);
    }

    /// Names a value as a Verilog wire. Its age stays the same.
    pub fn wire(&mut self, name: impl Display, value: impl Into<Value>) -> Value {
        self.name_value(name, value.into(), 0, Driver::Wire)
    }

    /// A pipeline register: the same value, one age older.
    pub fn register(&mut self, name: impl Display, value: impl Into<Value>) -> Value {
        self.name_value(name, value.into(), 1, Driver::Register)
    }

    /// A pipeline register that resets to zero, as a status output or a feedback source needs.
    pub fn cleared_register(&mut self, name: impl Display, value: impl Into<Value>) -> Value {
        self.resetting(name, value.into(), |next| Driver::State { next, initial: 0.into() })
    }

    /// A pipeline register behind deep logic and ahead of a multiplier. It resets to -1, which keeps
    /// it out of the DSP48E1, whose setup time is 0.3 ns longer. `value` must be signed.
    pub(crate) fn register_outside_dsp(&mut self, name: impl Display, value: Value) -> Value {
        let initial = Value::constant(-1, value.format().frac());
        self.resetting(name, value, |next| Driver::State { next, initial })
    }

    /// A register that holds `value` for one clock after each word, and zero after an idle clock.
    pub fn strobe(&mut self, name: impl Display, value: impl Into<Value>) -> Value {
        self.resetting(name, value.into(), Driver::Strobe)
    }

    /// A [`strobe`](Self::strobe) that is set by every word of `age`.
    pub(crate) fn each_word(&mut self, name: &str, age: u32) -> Value {
        let state = self.state(name, Format::BIT, 0, age);
        self.drive(state.net, Driver::Strobe(vec![1.into()]));
        self.read(state.net, age + 1)
    }

    /// Declares a state register, such as an accumulator, that the words of `age` read and update.
    /// It resets to the raw integer `initial`.
    pub fn state(&mut self, name: impl Display, format: Format, initial: i64, age: u32) -> State {
        let (name, initial) = (name.to_string(), Value::constant(initial, format.frac()));
        let meaning = format!("{name} after a reset");
        let initial = initial.named_if_large(&format!("{}_RESET", name.to_uppercase()), &meaning);
        self.state_from(name, format, &initial, age)
    }

    /// As [`state`](Self::state), from a constant of at most as many fractional bits.
    pub(crate) fn state_from(
        &mut self,
        name: impl Display,
        format: Format,
        initial: &Value,
        age: u32,
    ) -> State {
        self.module.has_state = true;
        let net = self.declare_one(name, format, age + 1, Driver::Open, true);
        let initial = initial.padded(format.frac());
        if initial.as_constant().is_none() || !format.holds(initial.format()) {
            let (name, raw) = (self.module.nets[net.0].label(), initial.format().min());
            self.fail(format!("`{name}` is {format} and cannot start at {raw}"));
        }
        State { net, initial, previous: self.read(net, age) }
    }

    /// Sets the next value of `state`, which must fit its format. Returns it, one age older.
    pub fn update(&mut self, state: State, next: impl Into<Value>) -> Value {
        let net = &self.module.nets[state.net.0];
        let (name, format, age) = (net.label(), net.format, net.age.unwrap_or(1));
        let next = next.into().padded(format.frac());
        self.expect(&name, &next, format, age - 1);
        self.drive(state.net, Driver::State { next: vec![next], initial: state.initial });
        self.read(state.net, age)
    }

    /// A register that loads `value` when `load` is set. It resets to the raw integer `initial`.
    pub fn hold(&mut self, name: &str, load: &Value, value: &Value, initial: i64) -> Value {
        // `load` may have turned out to be a constant.
        let age = self.age_of(name, load).or_else(|| self.age_of(name, value)).unwrap_or(0);
        let start = Value::constant(initial, value.format().frac());
        let held = self.state(name, value.format().union(start.format()), initial, age);
        let next = load.select(value, &held.previous);
        self.update(held, next)
    }

    /// Opens a feedback loop: `lanes` values, read at `age`, that a later stage will drive.
    pub fn feedback(&mut self, name: &str, format: Format, lanes: usize, age: u32) -> Feedback {
        let (bus, lanes) = self.open_bus(split_index(name), (format, lanes), age, true);
        Feedback { bus, age, lanes }
    }

    /// Closes a loop, so that word `n` reads what word `n - lag` produced. The `sources` must have
    /// a reset, and be `lag` ages older than the loop's values.
    pub fn close(&mut self, feedback: Feedback, sources: &[Value], lag: u32) {
        let (lanes, given) = (feedback.lanes.len(), sources.len());
        if lanes != given {
            self.fail(format!("a loop is closed with {given} lanes, not its {lanes}"));
        }
        let bus = &self.module.nets[feedback.bus.0];
        let (name, format) = (bus.label(), bus.format);
        for source in sources {
            self.expect(&name, source, format, feedback.age + lag);
            if !self.resets(source) {
                self.fail(format!("`{name}` is fed back from a value that has no reset"));
            }
        }
        self.drive(feedback.bus, Driver::Feedback(sources.to_vec()));
    }

    /// Checks the module and returns it.
    ///
    /// # Errors
    ///
    /// The first fault in its description.
    pub fn finish(mut self) -> Result<Rc<Module>, Fault> {
        for port in self.module.control_ports().into_iter().map(str::to_owned).collect::<Vec<_>>() {
            self.claim(&port);
        }
        if let Some(net) = self.module.nets.iter().find(|net| matches!(net.driver, Driver::Open)) {
            self.fail(format!("`{}` is never driven", net.label()));
        }
        self.check_arrays();
        match self.fault.get().cloned() {
            Some(problem) => Err(Fault { module: self.module.name, problem }),
            None => Ok(Rc::new(self.module)),
        }
    }

    /// An array is all wires or all registers.
    fn check_arrays(&mut self) {
        let nets = &self.module.nets;
        let differs = |net: &&Net| {
            let first = self.arrays.get(&net.name()).filter(|_| !net.is_bit_of_bus());
            first.is_some_and(|first| nets[first.0].driver.is_clocked() != net.driver.is_clocked())
        };
        if let Some(net) = nets.iter().find(differs) {
            self.fail(format!("`{}` names both wires and registers", net.name()));
        }
    }

    fn name_value(
        &mut self,
        name: impl Display,
        value: Value,
        delay: u32,
        driver: fn(Vec<Value>) -> Driver,
    ) -> Value {
        let Some(age) = self.age_of(&name, &value) else { return value };
        let resets = delay == 0 && self.resets(&value);
        let net = self.declare_one(name, value.format(), age + delay, Driver::Open, resets);
        self.drive(net, driver(vec![value]));
        self.read(net, age + delay)
    }

    fn resetting(
        &mut self,
        name: impl Display,
        value: Value,
        driver: impl FnOnce(Vec<Value>) -> Driver,
    ) -> Value {
        let Some(age) = self.age_of(&name, &value) else { return value };
        let format = value.format().union(Format::index(1));
        let state = self.state(name, format, 0, age);
        self.drive(state.net, driver(vec![value]));
        self.read(state.net, age + 1)
    }

    fn declare_one(
        &mut self,
        name: impl Display,
        format: Format,
        age: u32,
        driver: Driver,
        resets: bool,
    ) -> NetId {
        self.declare_bus(name, Some(age), (format, 1), driver, resets)
    }

    pub(super) fn declare_bus(
        &mut self,
        name: impl Display,
        age: Option<u32>,
        (format, lanes): (Format, usize),
        driver: Driver,
        resets: bool,
    ) -> NetId {
        let (stem, index) = (name.to_string(), self.scope.clone());
        let net = Net { stem, age, index, format, lanes, driver, resets };
        let id = NetId(self.module.nets.len());
        if !net.is_bit_of_bus() {
            self.claim_net(&net, id);
        }
        self.module.nets.push(net);
        self.module.items.push(Item::Declare(id));
        id
    }

    /// The elements of an array share its name, and must be alike enough to share a declaration.
    fn claim_net(&mut self, net: &Net, id: NetId) {
        if net.index.is_empty() {
            return self.claim(&net.name());
        }
        let first = *self.arrays.entry(net.name()).or_insert(id);
        if first == id {
            self.claim(&net.name());
        }
        let shape = |net: &Net| (net.index.len(), net.lanes);
        let is_alike = self.module.nets.get(first.0).is_none_or(|first| shape(first) == shape(net));
        if !is_alike || !self.names.insert(net.label()) {
            self.fail(format!("`{}` is named twice", net.label()));
        }
    }

    pub(super) fn drive(&mut self, net: NetId, driver: Driver) {
        self.module.nets[net.0].driver = driver;
        self.module.items.push(Item::Drive(net));
    }

    pub(super) fn read(&self, net: NetId, age: u32) -> Value {
        Value::aged(Op::Net(net), self.module.nets[net.0].format, Age::At(age))
    }

    fn resets(&self, value: &Value) -> bool {
        match value.op() {
            Op::Constant(_) => true,
            Op::Net(net) => self.module.nets[net.0].resets,
            Op::Retype(inner) | Op::Field(inner, _) => self.resets(inner),
            _ => false,
        }
    }

    /// The age of `value`, which is about to be called `name`; a constant has none.
    pub(super) fn age_of(&mut self, name: impl Display, value: &Value) -> Option<u32> {
        match value.age() {
            Age::Timeless => None,
            Age::At(age) => Some(age),
            Age::MissingKey => {
                self.fail(format!("`{name}` looks up a key that its table lacks; narrow the key"));
                Some(0)
            }
            Age::Mixed(a, b) => {
                self.fail(format!("`{name}` joins values of ages {a} and {b}; align them first"));
                Some(a.max(b))
            }
        }
    }

    pub(super) fn expect(&mut self, name: &str, value: &Value, format: Format, age: u32) {
        if let Some(actual) = self.age_of(name, value).filter(|&actual| actual != age) {
            self.fail(format!("`{name}` is declared at age {age} but given age {actual}"));
        }
        if !format.holds(value.format()) {
            let given = value.format();
            self.fail(format!("`{name}` is {format} and cannot hold the {given} given; narrow it"));
        }
    }

    pub(super) fn check_identifier(&mut self, name: &str) {
        if !verilog::is_well_formed(name) || verilog::is_keyword(name) {
            self.fail(format!("`{name}` is no Verilog identifier, or is a keyword"));
        }
    }

    pub(super) fn claim(&mut self, name: &str) {
        self.check_identifier(name);
        if !self.names.insert(name.to_owned()) {
            self.fail(format!("`{name}` is named twice"));
        }
    }

    pub(super) fn fail(&mut self, problem: String) {
        self.fault.get_or_init(|| problem);
    }
}
