//! Values as Verilog expressions.
//!
//! Verilog sizes and signs an expression from its context, and one unsigned operand changes all
//! of it. To leave nothing to those rules, every operand is extended or cut by hand to the width
//! of its result. Only a product keeps its operands' own widths, so that it maps to one DSP.

use std::collections::{BTreeMap, HashSet};

use super::netlist::{Driver, Module, NetId};
use super::table::Table;
use super::value::{Op, Value};
use crate::numeric::Format;

/// A declared signal, whose bits can be selected.
#[derive(Clone, Debug)]
pub(super) struct Signal {
    pub name: String,
    pub width: u32,
    pub signed: bool,
}

/// An expression, and its outermost operator if it needs brackets as an operand.
struct Text(String, Option<&'static str>);

impl Text {
    fn primary(text: String) -> Self {
        Self(text, None)
    }

    fn bracketed(self) -> String {
        if self.1.is_some() { format!("({})", self.0) } else { self.0 }
    }

    /// With a unary operator before it. Verilog allows no second one without brackets.
    fn prefixed(self, symbol: &str) -> String {
        match self.bracketed() {
            text if text.starts_with('!') => format!("{symbol}({text})"),
            text => format!("{symbol}{text}"),
        }
    }
}

/// Prints the expressions of one module and keeps account of what they use.
#[derive(Debug)]
pub(super) struct Printer<'a> {
    module: &'a Module,
    /// Nets that were read and whose own drivers are still to be printed.
    pub wanted: Vec<NetId>,
    pub tables: BTreeMap<String, Table>,
    /// For each signal, which of its bits something reads.
    pub read_bits: BTreeMap<String, Vec<bool>>,
    /// The name of the signal being assigned: its stem, and its age suffix such as `_q2`.
    subject: (String, String),
    /// Wires that the statement needs first, since Verilog selects bits of names only.
    helpers: Vec<(Value, Signal, String)>,
    helper_names: HashSet<String>,
}

impl<'a> Printer<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self {
            module,
            wanted: Vec::new(),
            tables: BTreeMap::new(),
            read_bits: BTreeMap::new(),
            subject: Default::default(),
            helpers: Vec::new(),
            helper_names: HashSet::new(),
        }
    }

    /// Starts a statement whose helper wires are named after `stem`.
    pub fn begin(&mut self, stem: &str, age: Option<u32>) {
        self.subject = (stem.to_owned(), age.map(|age| format!("_q{age}")).unwrap_or_default());
    }

    /// Ends the statement, and gives the declarations that must come before it.
    pub fn end(&mut self) -> Vec<String> {
        self.helpers.drain(..).map(|(_, _, declaration)| declaration).collect()
    }

    /// The right-hand side of an assignment to `width` bits.
    pub fn assigned(&mut self, value: &Value, width: u32) -> String {
        match value.op() {
            Op::Retype(inner) => self.assigned(inner, width),
            Op::Multiply(a, b) if width == signal_width(value) => self.product(a, b),
            _ => self.sized(value, width).0,
        }
    }

    /// `lanes` packed at `width` bits each. Neighbours on a bus stay one part-select.
    pub fn packed(&mut self, lanes: &[Value], width: u32) -> String {
        let mut parts = Vec::new();
        let mut rest = lanes;
        while let [first, ..] = rest {
            let place = |value: &Value| self.place_on_bus(value, width);
            let run = place(first).map(|(bus, start)| {
                let follows =
                    |&(step, value): &(usize, _)| place(value) == Some((bus, start + step));
                (bus, start, rest.iter().enumerate().take_while(follows).count())
            });
            let (text, count) = match run {
                Some((bus, start, count @ 2..)) => (self.bus_lanes(bus, start, count), count),
                _ => (self.sized(first, width).0, 1),
            };
            parts.push(text);
            rest = &rest[count..];
        }
        concatenation(parts)
    }

    /// The part-select of `count` lanes of a bus.
    pub fn bus_lanes(&mut self, bus: NetId, first: usize, count: usize) -> String {
        let width = self.module.nets[bus.0].format.width();
        let bus = self.net(bus);
        self.select(&bus, first as u32 * width, count as u32 * width)
    }

    fn place_on_bus(&self, value: &Value, width: u32) -> Option<(NetId, usize)> {
        let Op::Net(id) = value.op() else { return None };
        let net = &self.module.nets[id.0];
        match net.driver {
            Driver::Lane { bus, index } if net.width() == width => Some((bus, index)),
            _ => None,
        }
    }

    /// The signal of a net, which from now on counts as part of the module.
    pub fn net(&mut self, id: NetId) -> Signal {
        let net = &self.module.nets[id.0];
        let signal = Signal { name: net.name(), width: net.width(), signed: net.is_signed() };
        if !self.read_bits.contains_key(&signal.name) {
            self.wanted.push(id);
            self.read_bits.insert(signal.name.clone(), vec![false; signal.width as usize]);
        }
        signal
    }

    /// The low `width` bits of `value`, as an expression of exactly that width.
    fn sized(&mut self, value: &Value, width: u32) -> Text {
        let format = value.format();
        match value.op() {
            Op::Constant(raw) => {
                let text = literal(*raw, width);
                let operator = text.starts_with('-').then_some("negate");
                Text(text, operator)
            }
            Op::Retype(inner) => self.sized(inner, width),
            Op::Modular(symbol, a, b) => {
                let left = self.sized(a, width);
                let chains = left.1 == Some(symbol)
                    || (matches!(*symbol, "+" | "-") && matches!(left.1, Some("+" | "-")));
                let left = if chains { left.0 } else { left.bracketed() };
                Text(format!("{left} {symbol} {}", self.sized(b, width).bracketed()), Some(symbol))
            }
            Op::Prefix(symbol, a) => Text(self.sized(a, width).prefixed(symbol), Some("negate")),
            Op::Select(flag, a, b) => {
                let flag = self.sized(flag, 1).bracketed();
                let (a, b) = (self.sized(a, width).bracketed(), self.sized(b, width).bracketed());
                Text(format!("{flag} ? {a} : {b}"), Some("?"))
            }
            Op::ShiftLeft(_, bits) if *bits >= width => Text::primary(literal(0, width)),
            Op::ShiftLeft(a, bits) => {
                Text::primary(concatenation(vec![literal(0, *bits), self.sized(a, width - bits).0]))
            }
            Op::Field(a, 0) if width <= format.width() => self.sized(a, width),
            Op::Field(a, lowest) => {
                let source = self.signal(a);
                self.field(&source, *lowest, format, width)
            }
            Op::Net(_) | Op::Multiply(..) => {
                let source = self.signal(value);
                self.field(&source, 0, format, width)
            }
            _ if width == format.width() => self.self_sized(value),
            _ if width > format.width() && !format.is_signed() => {
                let zeros = literal(0, width - format.width());
                Text::primary(concatenation(vec![self.self_sized(value).0, zeros]))
            }
            _ => {
                let source = self.signal(value);
                self.field(&source, 0, format, width)
            }
        }
    }

    /// An operation that has a width of its own: that of its format.
    fn self_sized(&mut self, value: &Value) -> Text {
        match value.op() {
            Op::Not(flag) => Text::primary(self.sized(flag, 1).prefixed("!")),
            Op::Compare(symbol, a, b) => {
                let common = a.format().union(b.format());
                let (a, b) = (self.comparand(a, common), self.comparand(b, common));
                Text(format!("{a} {symbol} {b}"), Some(symbol))
            }
            Op::Join(parts) => {
                let parts = parts.iter().map(|part| self.sized(part, part.format().width()).0);
                Text::primary(concatenation(parts.collect()))
            }
            Op::Lookup(table, key) => {
                self.tables.insert(table.name().to_owned(), table.clone());
                Text::primary(format!(
                    "{}({})",
                    table.name(),
                    self.sized(key, table.key().width()).0
                ))
            }
            Op::Saturate(a) => self.saturated(a, value.format()),
            _ => self.sized(value, value.format().width()),
        }
    }

    fn comparand(&mut self, value: &Value, common: Format) -> String {
        let width = common.width();
        match value.op() {
            _ if !common.is_signed() => self.sized(value, width).bracketed(),
            Op::Constant(raw @ 0..) => format!("{width}'sd{raw}"),
            Op::Constant(raw) => literal(*raw, width),
            Op::Net(_) if value.format().full() == common.full() => self.sized(value, width).0,
            _ => format!("$signed({})", self.sized(value, width).0),
        }
    }

    fn product(&mut self, a: &Value, b: &Value) -> String {
        let signed = a.format().is_signed() || b.format().is_signed();
        let [a, b] = [a, b].map(|factor| {
            let source = self.signal(factor);
            let bits = self.select(&source, 0, source.width);
            if signed && !source.signed { format!("$signed({{1'b0, {bits}}})") } else { bits }
        });
        format!("{a} * {b}")
    }

    /// Tests the bits above the result, which is cheaper than two comparisons.
    fn saturated(&mut self, value: &Value, format: Format) -> Text {
        let (source, width) = (self.signal(value), format.width());
        let kept = self.field(&source, 0, value.format(), width).0;
        let (min, max) = (literal(format.min(), width), literal(format.max(), width));
        let first_spare = (width - u32::from(format.is_signed())).min(source.width - 1);
        let spare = self.select(&source, first_spare, source.width - first_spare);
        let fits = if source.signed && format.is_signed() {
            format!("(&{spare} || ~|{spare})")
        } else {
            format!("(~|{spare})")
        };
        let limit = if source.signed {
            format!("({} ? {min} : {max})", self.select(&source, source.width - 1, 1))
        } else {
            max
        };
        Text(format!("{fits} ? {kept} : {limit}"), Some("?"))
    }

    /// A name for `value`: its net's, or that of a new helper wire.
    fn signal(&mut self, value: &Value) -> Signal {
        let role = match value.op() {
            Op::Net(id) => return self.net(*id),
            Op::Retype(inner) if inner.bounds() == value.bounds() => return self.signal(inner),
            Op::Multiply(..) => "product",
            Op::Lookup(..) => "entry",
            Op::Field(..) => "rounded",
            Op::Saturate(_) => "limited",
            _ => "exact",
        };
        if let Some((_, signal, _)) = self.helpers.iter().find(|(known, ..)| known.is(value)) {
            return signal.clone();
        }
        let width = signal_width(value);
        let text = self.assigned(value, width);
        let (stem, age) = &self.subject;
        let mut name = format!("{stem}_{role}{age}");
        for count in 2.. {
            if self.helper_names.insert(name.clone()) {
                break;
            }
            name = format!("{stem}_{role}{count}{age}");
        }
        let signal = Signal { name, width, signed: value.format().is_signed() };
        self.read_bits.insert(signal.name.clone(), vec![false; width as usize]);
        self.helpers.push((
            value.clone(),
            signal.clone(),
            format!("wire {} = {text};", signal.declaration()),
        ));
        signal
    }

    /// The number of `format` that starts at bit `lowest` of `source`, cut or extended to `width`.
    fn field(&mut self, source: &Signal, lowest: u32, format: Format, width: u32) -> Text {
        if lowest >= source.width && !source.signed {
            return Text::primary(literal(0, width));
        }
        let lowest = lowest.min(source.width - 1);
        let own = format.width().min(width);
        let taken = own.min(source.width - lowest);
        let mut parts = vec![self.select(source, lowest, taken)];
        // The source's sign fills the field, and the field's own sign fills the result.
        let (signs, zeros) = match (source.signed || taken == own, format.is_signed()) {
            (true, true) => (width - taken, 0),
            (true, false) => (own - taken, width - own),
            (false, _) => (0, width - taken),
        };
        if signs > 0 {
            let sign = self.select(source, lowest + taken - 1, 1);
            parts.push(if signs == 1 { sign } else { format!("{{{signs}{{{sign}}}}}") });
        }
        if zeros > 0 {
            parts.push(literal(0, zeros));
        }
        Text::primary(concatenation(parts))
    }

    fn select(&mut self, source: &Signal, lowest: u32, count: u32) -> String {
        if let Some(bits) = self.read_bits.get_mut(&source.name) {
            bits[lowest as usize..(lowest + count) as usize].fill(true);
        }
        part_select(&source.name, source.width, lowest, count)
    }
}

impl Signal {
    /// Such as `signed [7:0] name`.
    pub fn declaration(&self) -> String {
        let signed = if self.signed { "signed " } else { "" };
        let range = if self.width > 1 { format!("[{}:0] ", self.width - 1) } else { String::new() };
        format!("{signed}{range}{}", self.name)
    }
}

/// The width of a wire that holds `value`. A product is never narrower than its factors.
fn signal_width(value: &Value) -> u32 {
    match value.op() {
        Op::Multiply(a, b) => value.format().union(a.format()).union(b.format()).width(),
        _ => value.format().width(),
    }
}

/// `count` bits of a signal of `width` bits, from `lowest` up.
pub(super) fn part_select(name: &str, width: u32, lowest: u32, count: u32) -> String {
    match count {
        _ if count == width => name.to_owned(),
        1 => format!("{name}[{lowest}]"),
        _ => format!("{name}[{}:{lowest}]", lowest + count - 1),
    }
}

/// The low `width` bits of `raw`.
pub(super) fn literal(raw: i128, width: u32) -> String {
    match width {
        1 => format!("1'b{}", raw & 1),
        _ if raw < 0 && Format::signed(width, 0).min() <= raw => format!("-{width}'sd{}", -raw),
        _ => format!("{width}'d{}", raw & Format::unsigned(width, 0).max()),
    }
}

/// Joins parts that are listed from the lowest up.
fn concatenation(mut parts: Vec<String>) -> String {
    parts.reverse();
    if parts.len() == 1 { parts.swap_remove(0) } else { format!("{{{}}}", parts.join(", ")) }
}
