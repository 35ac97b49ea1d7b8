//! Expressions that know their format and age, and the primitive operations on them.

use std::ops;
use std::rc::Rc;

use super::constants::Constants;
use super::netlist::NetId;
use super::table::Table;
use crate::numeric::Format;

/// A fixed-point signal, constant or expression in a module. Cloning is cheap.
///
/// `+`, `-` and `*` are exact, `&`, `|` and `^` are bitwise, and `!` negates a one-bit flag.
#[derive(Clone, Debug)]
pub struct Value(Rc<Node>);

#[derive(Debug)]
struct Node {
    op: Op,
    format: Format,
    age: Age,
    /// How a constant is written if it has a name, or is made from constants that have one.
    spelling: Option<Rc<Op>>,
}

/// How many registers a value's word has passed since it entered the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Age {
    /// A constant, which joins any age.
    Timeless,
    At(u32),
    /// The fault of joining two ages. It is reported where the value gets a name.
    Mixed(u32, u32),
    /// The fault of looking up a key that may be outside its table, which is reported likewise.
    MissingKey,
}

impl Age {
    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::At(a), Self::At(b)) if a != b => Self::Mixed(a, b),
            (Self::Timeless, age) | (_, age @ (Self::Mixed(..) | Self::MissingKey)) | (age, _) => {
                age
            }
        }
    }
}

/// An operation on raw integers; the operands' binary points are already aligned.
#[derive(Debug)]
pub(super) enum Op {
    Net(NetId),
    Constant(i128),
    /// One of some named constants. It is only ever a constant's spelling.
    Named(Rc<Constants>, usize),
    /// The same integer in another format.
    Retype(Value),
    /// An operator whose low result bits depend on low operand bits alone: `+ - & | ^`.
    Modular(&'static str, Value, Value),
    /// Two operands and a carry, in an order that synthesis keeps.
    OrderedSum(Value, Value, Value),
    /// `-` or `~`.
    Prefix(&'static str, Value),
    Not(Value),
    Multiply(Value, Value),
    Compare(&'static str, Value, Value),
    Select(Value, Value, Value),
    ShiftLeft(Value, u32),
    /// As many bits as the format has, from this bit up.
    Field(Value, u32),
    /// Clamps to the format, which spans all of its bits.
    Saturate(Value),
    /// The first part is the lowest.
    Join(Vec<Value>),
    Lookup(Table, Value),
    /// `|` or `^` over all bits of the parts.
    Reduce(&'static str, Vec<Value>),
}

impl Op {
    pub(super) fn operands(&self) -> Vec<&Value> {
        match self {
            Self::Net(_) | Self::Constant(_) | Self::Named(..) => Vec::new(),
            Self::Retype(a)
            | Self::Prefix(_, a)
            | Self::Not(a)
            | Self::ShiftLeft(a, _)
            | Self::Field(a, _)
            | Self::Saturate(a)
            | Self::Lookup(_, a) => vec![a],
            Self::Modular(_, a, b) | Self::Multiply(a, b) | Self::Compare(_, a, b) => vec![a, b],
            Self::Select(a, b, c) | Self::OrderedSum(a, b, c) => vec![a, b, c],
            Self::Join(parts) | Self::Reduce(_, parts) => parts.iter().collect(),
        }
    }

    /// Whether its constant result is better written as this operation, which shows a name.
    fn spells(&self) -> bool {
        match self {
            Self::Named(..) => true,
            Self::ShiftLeft(a, _) | Self::Prefix("-", a) => a.spelling().is_some(),
            Self::Modular("+" | "-", a, b) => a.spelling().or(b.spelling()).is_some(),
            _ => false,
        }
    }
}

impl Value {
    /// The number `raw / 2^frac`.
    pub fn constant(raw: impl Into<i128>, frac: i32) -> Self {
        Self::spelled(raw.into(), frac, None)
    }

    fn spelled(raw: i128, frac: i32, spelling: Option<Rc<Op>>) -> Self {
        let format = Format::range(raw, raw, frac);
        Self(Rc::new(Node { op: Op::Constant(raw), format, age: Age::Timeless, spelling }))
    }

    pub(super) fn new(op: Op, format: Format) -> Self {
        let age = op.operands().into_iter().map(Self::age).fold(Age::Timeless, Age::join);
        Self::aged(op, format, age)
    }

    /// A range of a single number folds to a constant, so a choice among one makes no logic.
    pub(super) fn aged(op: Op, format: Format, age: Age) -> Self {
        if format.min() == format.max() {
            return Self::spelled(format.min(), format.frac(), op.spells().then(|| Rc::new(op)));
        }
        Self(Rc::new(Node { op, format, age, spelling: None }))
    }

    /// The same net, without an age.
    pub(super) fn timeless(&self) -> Self {
        match self.op() {
            &Op::Net(net) => Self::aged(Op::Net(net), self.format(), Age::Timeless),
            _ => self.clone(),
        }
    }

    /// Its fixed-point format: the range that it can take, and its fractional bits.
    pub fn format(&self) -> Format {
        self.0.format
    }

    pub(super) fn op(&self) -> &Op {
        &self.0.op
    }

    pub(super) fn spelling(&self) -> Option<&Op> {
        self.0.spelling.as_deref()
    }

    /// The value under any changes of format.
    pub(super) fn untyped(&self) -> &Self {
        if let Op::Retype(inner) = self.op() { inner.untyped() } else { self }
    }

    pub(super) fn age(&self) -> Age {
        self.0.age
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub(super) fn as_constant(&self) -> Option<i128> {
        if let Op::Constant(raw) = self.op() { Some(*raw) } else { None }
    }

    pub(super) fn bounds(&self) -> (i128, i128) {
        (self.format().min(), self.format().max())
    }

    pub(super) fn retype(&self, format: Format) -> Self {
        match self.op() {
            Op::Constant(raw) => Self::spelled(*raw, format.frac(), self.0.spelling.clone()),
            _ if format == self.format() => self.clone(),
            _ => Self::new(Op::Retype(self.clone()), format),
        }
    }

    /// Multiplies by `2^exponent` by moving the binary point: no bit is lost and no logic is made.
    pub fn scaled(&self, exponent: i32) -> Self {
        self.retype(self.format().with_frac(self.format().frac() - exponent))
    }

    /// The same number with at least `frac` bits after the point.
    pub(super) fn padded(&self, frac: i32) -> Self {
        let Ok(bits @ 1..) = u32::try_from(frac - self.format().frac()) else {
            return self.clone();
        };
        let (min, max) = self.bounds();
        Self::new(Op::ShiftLeft(self.clone(), bits), Format::range(min << bits, max << bits, frac))
    }

    fn on_one_scale(&self, other: impl Into<Self>) -> (Self, Self) {
        let other = other.into();
        (self.padded(other.format().frac()), other.padded(self.format().frac()))
    }

    /// A multiplexer: `then` if this one-bit flag is set, else `otherwise`.
    pub fn select(&self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        let (then, otherwise) = then.into().on_one_scale(otherwise);
        match self.as_constant() {
            Some(0) => otherwise,
            Some(_) => then,
            None if then.as_constant().is_some() && then.bounds() == otherwise.bounds() => then,
            None => {
                let format = then.format().union(otherwise.format());
                Self::new(Op::Select(self.clone(), then, otherwise), format)
            }
        }
    }

    /// A comparison, or a constant if the ranges decide it. `holds` tests `self - other`.
    fn compare(&self, symbol: &'static str, other: Self, holds: fn(i128) -> bool) -> Self {
        let (a, b) = self.on_one_scale(other);
        let (least, most) = (&a - &b).bounds();
        let outcomes = [least, 0.clamp(least, most), most].map(holds);
        if outcomes == [outcomes[0]; 3] {
            return Self::constant(outcomes[0], 0);
        }
        Self::new(Op::Compare(symbol, a, b), Format::BIT)
    }

    /// A flag: whether this is less than `other`.
    pub fn less_than(&self, other: impl Into<Self>) -> Self {
        self.compare("<", other.into(), |difference| difference < 0)
    }

    /// A flag: whether this is no more than `other`.
    pub fn at_most(&self, other: impl Into<Self>) -> Self {
        self.compare("<=", other.into(), |difference| difference <= 0)
    }

    /// A flag: whether this is more than `other`.
    pub fn more_than(&self, other: impl Into<Self>) -> Self {
        self.compare(">", other.into(), |difference| difference > 0)
    }

    /// A flag: whether this is no less than `other`.
    pub fn at_least(&self, other: impl Into<Self>) -> Self {
        self.compare(">=", other.into(), |difference| difference >= 0)
    }

    /// A flag: whether this equals `other`.
    pub fn equals(&self, other: impl Into<Self>) -> Self {
        self.compare("==", other.into(), |difference| difference == 0)
    }

    fn plus(&self, other: Self) -> Self {
        let (a, b) = self.on_one_scale(other);
        match (a.as_constant(), b.as_constant()) {
            (Some(0), _) => b,
            (_, Some(0)) => a,
            (None, Some(..0)) if b.spelling().is_none() => a - -b,
            _ => {
                let ((a_min, a_max), (b_min, b_max)) = (a.bounds(), b.bounds());
                let format = Format::range(a_min + b_min, a_max + b_max, a.format().frac());
                Self::new(Op::Modular("+", a, b), format)
            }
        }
    }

    fn minus(&self, other: Self) -> Self {
        let (a, b) = self.on_one_scale(other);
        match (a.as_constant(), b.as_constant()) {
            (Some(0), _) => -b,
            (_, Some(0)) => a,
            (None, Some(..0)) if b.spelling().is_none() => a + -b,
            _ => {
                let ((a_min, a_max), (b_min, b_max)) = (a.bounds(), b.bounds());
                let format = Format::range(a_min - b_max, a_max - b_min, a.format().frac());
                Self::new(Op::Modular("-", a, b), format)
            }
        }
    }

    fn times(&self, other: Self) -> Self {
        let frac = self.format().frac() + other.format().frac();
        let ((a_min, a_max), (b_min, b_max)) = (self.bounds(), other.bounds());
        let corners = [a_min * b_min, a_min * b_max, a_max * b_min, a_max * b_max];
        let point = |corner| Format::range(corner, corner, frac);
        let format = corners.into_iter().map(point).fold(point(corners[0]), Format::union);
        Self::new(Op::Multiply(self.clone(), other), format)
    }

    fn bitwise(&self, symbol: &'static str, other: Self, apply: fn(i128, i128) -> i128) -> Self {
        let (a, b) = self.on_one_scale(other);
        let format = a.format().union(b.format()).full();
        let (known, unknown) = match (a.as_constant(), b.as_constant()) {
            (Some(a), Some(b)) => return Self::constant(apply(a, b), format.frac()),
            (Some(known), None) if format == Format::BIT && a.spelling().is_none() => (known, b),
            (None, Some(known)) if format == Format::BIT && b.spelling().is_none() => (known, a),
            _ => return Self::new(Op::Modular(symbol, a, b), format),
        };
        match (apply(known, 0), apply(known, 1)) {
            (0, 1) => unknown,
            (1, 0) => !unknown,
            (fixed, _) => Self::constant(fixed, 0),
        }
    }
}

impl From<&Value> for Value {
    fn from(value: &Value) -> Self {
        value.clone()
    }
}

impl From<i32> for Value {
    fn from(whole: i32) -> Self {
        Self::constant(whole, 0)
    }
}

impl From<i64> for Value {
    fn from(whole: i64) -> Self {
        Self::constant(whole, 0)
    }
}

impl From<usize> for Value {
    fn from(whole: usize) -> Self {
        Self::constant(whole as u64, 0)
    }
}

macro_rules! binary_operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $body:expr) => {
        impl<T: Into<Value>> ops::$trait<T> for &Value {
            type Output = Value;
            fn $method(self, other: T) -> Value {
                let ($a, $b) = (self, other.into());
                $body
            }
        }

        impl<T: Into<Value>> ops::$trait<T> for Value {
            type Output = Value;
            fn $method(self, other: T) -> Value {
                ops::$trait::$method(&self, other)
            }
        }
    };
}

binary_operator!(Add, add, |a, b| a.plus(b));
binary_operator!(Sub, sub, |a, b| a.minus(b));
binary_operator!(Mul, mul, |a, b| a.times(b));
binary_operator!(BitAnd, bitand, |a, b| a.bitwise("&", b, ops::BitAnd::bitand));
binary_operator!(BitOr, bitor, |a, b| a.bitwise("|", b, ops::BitOr::bitor));
binary_operator!(BitXor, bitxor, |a, b| a.bitwise("^", b, ops::BitXor::bitxor));

macro_rules! unary_operator {
    ($trait:ident, $method:ident, |$a:ident| $body:expr) => {
        impl ops::$trait for &Value {
            type Output = Value;
            fn $method(self) -> Value {
                let $a = self;
                $body
            }
        }

        impl ops::$trait for Value {
            type Output = Value;
            fn $method(self) -> Value {
                ops::$trait::$method(&self)
            }
        }
    };
}

unary_operator!(Neg, neg, |a| {
    let (min, max) = a.bounds();
    Value::new(Op::Prefix("-", a.clone()), Format::range(-max, -min, a.format().frac()))
});
unary_operator!(Not, not, |flag| {
    let (min, max) = flag.bounds();
    Value::new(Op::Not(flag.clone()), Format::range(1 - max, 1 - min, 0))
});
