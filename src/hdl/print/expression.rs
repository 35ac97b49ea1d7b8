//! Values as Verilog expressions.
//!
//! Verilog sizes and signs an expression from its context, and one unsigned operand changes all
//! of it. To leave nothing to those rules, the operands of each operator are given one type, and
//! every change of sign is a cast. Only a product, and a sum of two like signals, grows by itself.

use super::code::{Code, Form, code, literal};
use super::printer::Printer;
use super::signals::{Signal, Type};
use crate::hdl::netlist::Driver;
use crate::hdl::value::{Op, Value};
use crate::numeric::Format;

/// An expression, and its outermost operator if it needs brackets as an operand.
struct Text {
    code: Code,
    operator: Option<&'static str>,
    signed: bool,
}

impl Text {
    fn primary(code: Code, signed: bool) -> Self {
        Self { code, operator: None, signed }
    }

    fn bracketed(self) -> Code {
        if self.operator.is_some() { code!["(", self.code, ")"] } else { self.code }
    }

    /// With a unary operator before it. Verilog allows no second one without brackets.
    fn prefixed(self, symbol: &str) -> Code {
        match self.bracketed() {
            code if code.starts_with('!') => code![symbol, "(", code, ")"],
            code => code![symbol, code],
        }
    }

    fn cast(self, signed: bool) -> Self {
        if self.signed == signed {
            return self;
        }
        Self::primary(code![if signed { "$signed(" } else { "$unsigned(" }, self.code, ")"], signed)
    }
}

impl Printer<'_> {
    /// The right-hand side of an assignment to a signal of type `to`.
    pub fn assigned(&mut self, value: &Value, to: Type) -> Code {
        let (value, product) = (value.untyped(), signal_type(value.untyped()));
        match value.op() {
            Op::Multiply(a, b) if to.signed == product.signed && to.width >= product.width => {
                self.product(a, b)
            }
            Op::Modular(symbol @ ("+" | "-"), a, b)
                if (to.signed || *symbol == "+")
                    && [a, b].iter().all(|it| self.grows_into(it, to)) =>
            {
                let [a, b] =
                    [a, b].map(|it| self.typed(it, Type { width: to.width - 1, ..to }).code);
                code![a, " ", symbol, " ", b]
            }
            _ => self.typed(value, to).code,
        }
    }

    /// An operand of type `to`, in brackets if it needs them.
    pub fn operand(&mut self, value: &Value, to: Type) -> Code {
        self.typed(value, to).bracketed()
    }

    /// The low `width` bits of `value` as a part of a concatenation, where its sign is of no matter.
    pub fn bits(&mut self, value: &Value, width: u32) -> (Code, bool) {
        let is_negative = value.as_constant().is_some_and(|raw| raw < 0);
        let signed =
            self.natural_sign(value, width).unwrap_or(is_negative || value.format().is_signed());
        (self.typed(value, Type { width, signed }).code, signed)
    }

    /// Whether `value` is a signal one bit narrower than `sum`, which Verilog can extend by itself.
    fn grows_into(&self, value: &Value, sum: Type) -> bool {
        let own = Type { width: sum.width - 1, ..sum };
        let &Op::Net(id) = value.untyped().op() else { return false };
        Type::of(self.module.nets[id.0].format) == own
            && self.natural_sign(value, own.width) == Some(own.signed)
            && !self.is_unregistered_sum(value)
    }

    /// Yosys merges a sum that only the next one reads into a compressor with twice the LUTs, unless
    /// the next is unsigned and repeats its sign bit.
    fn is_unregistered_sum(&self, value: &Value) -> bool {
        let &Op::Net(id) = value.untyped().op() else { return false };
        let Driver::Wire(source) = &self.module.nets[id.0].driver else { return false };
        matches!(source[0].untyped().op(), Op::Modular("+" | "-", ..))
            && self.readers.is_read_once(id)
    }

    /// The signedness in which `width` bits of `value` need the fewest casts; a constant takes any.
    fn natural_sign(&self, value: &Value, width: u32) -> Option<bool> {
        let whole = Some(Type::of(value.format()) == Type { width, signed: true });
        let either = |a, b| self.natural_sign(a, width).max(self.natural_sign(b, width));
        match value.op() {
            Op::Constant(_) => None,
            Op::Retype(a) | Op::Prefix(_, a) => self.natural_sign(a, width),
            Op::Field(a, 0) if width <= value.format().width() => self.natural_sign(a, width),
            Op::Modular("+" | "-", a, b)
                if [a, b]
                    .iter()
                    .any(|it| self.is_unregistered_sum(it) && it.format().width() < width) =>
            {
                Some(false)
            }
            Op::Modular(_, a, b) | Op::Select(_, a, b) => either(a, b),
            Op::Net(id) if whole == Some(true) => {
                Some(self.signals.reads_as_signed(self.signals.declaration_of(*id), width))
            }
            Op::OrderedSum(..) if width <= value.format().width() => {
                Some(value.format().is_signed())
            }
            Op::Multiply(..) | Op::Lookup(..) | Op::Saturate(_) => whole,
            _ => Some(false),
        }
    }

    /// The low bits of `value`, as an expression of exactly the type `to`.
    fn typed(&mut self, value: &Value, to: Type) -> Text {
        let (format, width) = (value.format(), to.width);
        let own = || Type { width, signed: self.natural_sign(value, width).unwrap_or(to.signed) };
        let text = match value.spelling().unwrap_or(value.op()) {
            Op::Constant(raw) => number(*raw, to),
            Op::Named(constants, at) => {
                let source = self.localparams.signal(
                    (constants, *at),
                    to,
                    &mut self.signals,
                    &mut self.names,
                );
                // A number that is not negative can take zeros before it, whatever its type.
                let own = Type {
                    signed: source.own.signed && constants.format().is_signed(),
                    ..source.own
                };
                self.field(&Signal { own, ..source }, 0, own, width)
            }
            Op::Retype(inner) => self.typed(inner, to),
            Op::Modular(symbol, a, b) => {
                let own = own();
                let left = self.typed(a, own);
                let chains = left.operator == Some(symbol)
                    || (matches!(*symbol, "+" | "-") && matches!(left.operator, Some("+" | "-")));
                let left = if chains { left.code } else { left.bracketed() };
                let code = code![left, " ", symbol, " ", self.operand(b, own)];
                Text { code, operator: Some(symbol), signed: own.signed }
            }
            Op::Prefix(symbol, a) => {
                let own = own();
                Text {
                    code: self.typed(a, own).prefixed(symbol),
                    operator: Some("negate"),
                    signed: own.signed,
                }
            }
            Op::OrderedSum(a, b, carry) if width <= format.width() => {
                let own = own();
                let [a, b] = [a, b].map(|it| self.typed(it, own).code);
                let carry = self.typed(carry, Type::BIT).code;
                let name = self.functions.adder(own, &mut self.names);
                Text::primary(code![name, "(", a, ", ", b, ", ", carry, ")"], own.signed)
            }
            Op::Select(flag, a, b) => {
                let (flag, a) = (self.operand(flag, Type::BIT), self.operand(a, to));
                let code = code![flag, " ? ", a, " : ", self.operand(b, to)];
                Text { code, operator: Some("?"), signed: to.signed }
            }
            Op::ShiftLeft(_, bits) if *bits >= width => number(0, to),
            Op::ShiftLeft(a, bits) => {
                let parts = vec![zeros(*bits), self.bits(a, width - bits).0];
                Text::primary(Code::concatenation(parts), false)
            }
            Op::Field(a, 0) if width <= format.width() => self.typed(a, to),
            Op::Field(a, 0) if matches!(a.op(), Op::Prefix("~", _)) && !format.is_signed() => {
                let parts = vec![self.bits(a, format.width()).0, zeros(width - format.width())];
                Text::primary(Code::concatenation(parts), false)
            }
            Op::Field(a, lowest) => {
                let source = self.signal(a);
                self.field(&source, *lowest, Type::of(format), width)
            }
            Op::Net(_) | Op::Multiply(..) => self.extended(value, width),
            _ if width == format.width() => self.self_sized(value),
            _ if width > format.width() && !format.is_signed() => {
                let parts = vec![self.self_sized(value).code, zeros(width - format.width())];
                Text::primary(Code::concatenation(parts), false)
            }
            _ => self.extended(value, width),
        };
        text.cast(to.signed)
    }

    /// An operation that has a type of its own: that of its format.
    fn self_sized(&mut self, value: &Value) -> Text {
        let own = Type::of(value.format());
        let call =
            |name: String, argument| Text::primary(code![name, "(", argument, ")"], own.signed);
        match value.op() {
            Op::Not(flag) => Text::primary(self.typed(flag, Type::BIT).prefixed("!"), false),
            Op::Compare(symbol, a, b) => {
                let common = Type::of(a.format().union(b.format()));
                let [a, b] = [a, b].map(|side| match self.typed(side, common) {
                    text @ Text { operator: Some("negate" | "+" | "-"), .. } => text.code,
                    text => text.bracketed(),
                });
                Text { code: code![a, " ", symbol, " ", b], operator: Some(symbol), signed: false }
            }
            Op::Join(parts) => Text::primary(self.concatenation(parts), false),
            Op::Reduce(symbol, parts) => {
                let bits = match &parts[..] {
                    [only] => self.operand(only, Type::unsigned(only.format().width())),
                    _ => self.packed("flags", parts, Format::BIT, None),
                };
                Text { code: code![symbol, bits], operator: Some("reduce"), signed: false }
            }
            Op::Lookup(table, key) => {
                let key = self.assigned(key, Type::of(table.key()));
                call(self.functions.table(table, &mut self.names), key)
            }
            Op::Saturate(exact) => {
                let from = Type::of(exact.format());
                let exact = match exact.untyped().op() {
                    Op::Modular(..) => self.extended(exact, from.width).code,
                    _ => self.assigned(exact, from),
                };
                call(self.functions.saturation(from, own, &mut self.names), exact)
            }
            _ => self.typed(value, own),
        }
    }

    /// Both factors have the type of the wider, which may be much narrower than the product. So
    /// synthesis sees what fits a DSP slice.
    fn product(&mut self, a: &Value, b: &Value) -> Code {
        let common = Type::of(a.format().union(b.format()));
        let [a, b] = [a, b].map(|factor| match factor.spelling().unwrap_or(factor.op()) {
            // A minus sign would be an operator of the product's width.
            Op::Constant(0..) | Op::Named(..) => self.operand(factor, common),
            _ => self.extended(factor, common.width).cast(common.signed).code,
        });
        code![a, " * ", b]
    }

    /// `value` by name, cut or extended to `width`.
    fn extended(&mut self, value: &Value, width: u32) -> Text {
        let source = self.signal(value);
        self.field(&source, 0, Type::of(value.format()), width)
    }

    /// A name for `value`, since Verilog selects bits of names only: its net's, or a new wire's.
    fn signal(&mut self, value: &Value) -> Signal {
        let role = match value.op() {
            Op::Net(id) => return self.net(*id),
            Op::Retype(inner) if Type::of(inner.format()) == Type::of(value.format()) => {
                return self.signal(inner);
            }
            Op::Multiply(..) => "product",
            Op::Lookup(..) => "entry",
            Op::Field(..) => "rounded",
            Op::Saturate(_) => "limited",
            _ => "exact",
        };
        if let Some((_, signal)) = self.helpers.iter().find(|(known, _)| known.is(value)) {
            return signal.clone();
        }
        let own = signal_type(value);
        let source = self.assigned(value, own);
        let signal = self.helper(&format!("{}_{role}", self.subject.stem), self.subject.age, own);
        self.drive(&signal, vec![self.assignment(&signal, (0, own.width), source)]);
        self.helpers.push((value.clone(), signal.clone()));
        signal
    }

    /// The number of type `own` that starts at bit `lowest` of `source`, cut or extended to `width`.
    fn field(&mut self, source: &Signal, lowest: u32, own: Type, width: u32) -> Text {
        let Type { width: available, signed: has_sign } = source.own;
        if lowest >= available && !has_sign {
            return Text::primary(zeros(width), false);
        }
        let lowest = lowest.min(available - 1);
        let kept = own.width.min(width);
        let taken = kept.min(available - lowest);
        let mut parts = vec![self.signals.select(source, lowest, taken)];
        // The source's sign fills the field, and the field's own sign fills the result.
        let (signs, padding) = match (has_sign || taken == kept, own.signed) {
            (true, true) => (width - taken, 0),
            (true, false) => (kept - taken, width - kept),
            (false, _) => (0, width - taken),
        };
        if signs > 0 {
            let sign = self.signals.select(source, lowest + taken - 1, 1);
            parts.push(if signs == 1 { sign } else { code![format!("{{{signs}{{"), sign, "}}"] });
        }
        if padding > 0 {
            parts.push(zeros(padding));
        }
        let signed = parts.len() == 1 && self.signals.reads_as_signed(source.declaration, taken);
        Text::primary(Code::concatenation(parts), signed)
    }
}

/// The low bits of `raw` as a literal. A negative number is written as one, whatever the type.
fn number(raw: i128, to: Type) -> Text {
    let (width, spare) = (to.width, i128::BITS.saturating_sub(to.width));
    let signed = to.signed || (raw < 0 && raw == raw << spare >> spare);
    let raw =
        if signed { raw << spare >> spare } else { ((raw as u128) << spare >> spare) as i128 };
    Text::primary(Code::hole(Form::Literal { width, signed }, raw), signed)
}

fn zeros(width: u32) -> Code {
    literal(0, width, false).into()
}

/// The type of a wire that holds `value`. A product is never narrower than its factors.
fn signal_type(value: &Value) -> Type {
    match value.op() {
        Op::Multiply(a, b) => Type::of(value.format().union(a.format()).union(b.format())),
        _ => Type::of(value.format()),
    }
}
