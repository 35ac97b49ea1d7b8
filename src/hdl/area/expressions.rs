//! The bits of a module's expressions.

use super::arithmetic::resized;
use super::flatten::Flattener;
use super::graph::{Bit, Graph, ONE, ZERO};
use crate::hdl::value::{Op, Value};
use crate::numeric::Format;

impl Flattener<'_> {
    pub fn lanes(&mut self, scope: usize, lanes: &[Value], format: Format) -> Vec<Bit> {
        lanes.iter().flat_map(|lane| self.word(scope, lane, format.width())).collect()
    }

    pub fn bit(&mut self, scope: usize, flag: &Value) -> Bit {
        self.value(scope, flag)[0]
    }

    pub fn word(&mut self, scope: usize, value: &Value, width: u32) -> Vec<Bit> {
        resized(self.value(scope, value), value.format().is_signed(), width as usize)
    }

    /// Two words of one width, at which both are signed.
    fn signed(&mut self, scope: usize, values: [&Value; 2]) -> [Vec<Bit>; 2] {
        let width = values[0].format().width().max(values[1].format().width()) + 1;
        values.map(|value| self.word(scope, value, width))
    }

    /// The bits of `value`, as many as its format has.
    pub fn value(&mut self, scope: usize, value: &Value) -> Vec<Bit> {
        let (format, width) = (value.format(), value.format().width());
        let word = match value.op() {
            Op::Net(id) => self.net(scope, *id).to_vec(),
            Op::Constant(raw) => (0..width).map(|at| Bit::of(raw >> at & 1 == 1)).collect(),
            Op::Named(..) => unreachable!("it only spells a constant"),
            Op::Retype(a) => self.word(scope, a, width),
            Op::Modular("+" | "-", ..) | Op::Prefix("-", _) => {
                let (mut rows, mut carries) = (Vec::new(), Vec::new());
                self.terms((scope, width), value, false, (&mut rows, &mut carries));
                rows.extend(rows.is_empty().then(|| vec![ZERO; width as usize]));
                self.graph.total(rows, carries)
            }
            Op::Modular(symbol, a, b) => {
                let [a, b] = [a, b].map(|it| self.word(scope, it, width));
                let gate = match *symbol {
                    "&" => Graph::and,
                    "|" => Graph::or,
                    _ => Graph::xor,
                };
                a.into_iter().zip(b).map(|(a, b)| gate(&mut self.graph, a, b)).collect()
            }
            Op::OrderedSum(a, b, carry) => {
                let ([a, b], carry) =
                    ([a, b].map(|it| self.word(scope, it, width)), self.bit(scope, carry));
                self.graph.adder(&a, &b, carry)
            }
            Op::Prefix(_, a) | Op::Not(a) => {
                let a = self.word(scope, a, width);
                self.graph.inverted(&a)
            }
            Op::Multiply(a, b) => {
                let [a, b] = self.signed(scope, [a, b]);
                self.graph.product([&a, &b], width as usize)
            }
            Op::Compare(symbol, a, b) => {
                let [a, b] = self.signed(scope, [a, b]);
                let (found, holds) = match *symbol {
                    "==" => (self.graph.differs(&a, &b), false),
                    "<" | ">=" => (self.graph.is_less(&a, &b), *symbol == "<"),
                    _ => (self.graph.is_less(&b, &a), *symbol == ">"),
                };
                vec![if holds { found } else { self.graph.not(found) }]
            }
            Op::Select(flag, a, b) => {
                let (flag, [a, b]) =
                    (self.bit(scope, flag), [a, b].map(|it| self.word(scope, it, width)));
                self.graph.selected(flag, &a, &b)
            }
            Op::ShiftLeft(a, bits) => {
                [vec![ZERO; *bits as usize], self.word(scope, a, width)].concat()
            }
            Op::Field(a, lowest) => self.word(scope, a, lowest + width).split_off(*lowest as usize),
            Op::Saturate(exact) => {
                let exact = self.word(scope, exact, exact.format().width().max(width) + 1);
                self.graph.saturated(&exact, format.is_signed(), width as usize)
            }
            Op::Join(parts) => parts.iter().flat_map(|part| self.value(scope, part)).collect(),
            Op::Lookup(table, key) => {
                let key = self.word(scope, key, table.key().width());
                self.graph.lookup(table, &key)
            }
            Op::Reduce(symbol, parts) => {
                let bits = parts.iter().flat_map(|part| self.value(scope, part)).collect();
                let is_or = *symbol == "|";
                vec![
                    self.graph.reduced(bits, |[a, b, c]| if is_or { a | b | c } else { a ^ b ^ c }),
                ]
            }
        };
        resized(word, format.is_signed(), width as usize)
    }

    /// Adds the terms of a sum to `rows`, and its single bits to `carries`. Synthesis makes one
    /// adder of all the sums in an expression.
    fn terms(
        &mut self,
        (scope, width): (usize, u32),
        value: &Value,
        is_taken: bool,
        (rows, carries): (&mut Vec<Vec<Bit>>, &mut Vec<Bit>),
    ) {
        match value.untyped().op() {
            Op::Modular(symbol @ ("+" | "-"), a, b) => {
                self.terms((scope, width), a, is_taken, (rows, carries));
                self.terms((scope, width), b, is_taken != (*symbol == "-"), (rows, carries));
            }
            Op::Prefix("-", a) => self.terms((scope, width), a, !is_taken, (rows, carries)),
            _ if is_taken => {
                let word = self.word(scope, value, width);
                rows.push(self.graph.inverted(&word));
                carries.push(ONE);
            }
            _ if value.bounds() == (0, 1) => carries.push(self.bit(scope, value)),
            _ => rows.push(self.word(scope, value, width)),
        }
    }
}
