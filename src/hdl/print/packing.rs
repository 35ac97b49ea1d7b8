//! Lists of values as packed vectors: part-selects where they are neighbours, and else a loop.

use std::rc::Rc;

use super::code::{Code, code};
use super::printer::{Entry, Printer};
use super::roll::{Axis, roll};
use super::signals::{Signal, Type};
use crate::hdl::netlist::NetId;
use crate::hdl::value::{Op, Value};
use crate::numeric::Format;

/// A longer concatenation is written as a loop.
const MOST_PARTS: usize = 3;

/// Some neighbours in a list.
enum Part<'v> {
    /// Bits that lie side by side in one signal.
    Slice(Signal),
    Other(&'v Value, u32),
}

impl Part<'_> {
    fn width(&self) -> u32 {
        match self {
            Self::Slice(signal) => signal.own.width,
            Self::Other(_, width) => *width,
        }
    }
}

impl Printer<'_> {
    /// The bits of `values`, each at its own width, the first lowest.
    pub fn concatenation(&mut self, values: &[Value]) -> Code {
        let parts = self.parts(values.iter().map(|value| (value, value.format().width())));
        self.concatenated(&parts)
    }

    /// `lanes` as one expression, at the width of `format` each. A long list goes through a vector
    /// that is named after its source, or else after its `role`.
    pub fn packed(
        &mut self,
        role: &str,
        lanes: &[Value],
        format: Format,
        index: Option<Rc<str>>,
    ) -> Code {
        if let [only] = lanes {
            return self.assigned(only, Type::of(format));
        }
        if lanes.iter().all(|lane| lane.is(&lanes[0])) {
            return code![
                format!("{{{}{{", lanes.len()),
                self.bits(&lanes[0], format.width()).0,
                "}}"
            ];
        }
        let parts = self.parts(lanes.iter().map(|lane| (lane, format.width())));
        if parts.len() <= MOST_PARTS {
            return self.concatenated(&parts);
        }
        let net = |lane: &Value| if let Op::Net(id) = lane.op() { Some(*id) } else { None };
        let nets: Option<Vec<NetId>> = lanes.iter().map(net).collect();
        let key = nets.filter(|_| self.subject.index.is_empty()).map(|nets| (nets, format.width()));
        if let Some(vector) = key.as_ref().and_then(|key| self.vectors.get(key)).cloned() {
            self.entries.push(Entry::Needs(vector.declaration));
            return self.read(&vector);
        }
        let (stem, age) = match key.as_ref().and_then(|(nets, _)| self.array_of(nets)) {
            Some((stem, age)) => (format!("{stem}_bus"), age),
            None => (format!("{}_{role}", self.subject.stem), self.subject.age),
        };
        let vector = self.helper(&stem, age, Type::of_bus(format, lanes.len()));
        let earlier = std::mem::take(&mut self.entries);
        self.fill(&vector, lanes, format, index);
        let own = std::mem::replace(&mut self.entries, earlier);
        match key {
            Some(key) => {
                self.vectors.insert(key, vector.clone());
                self.shared.insert(vector.declaration, own);
                self.entries.push(Entry::Needs(vector.declaration));
            }
            None => self.entries.extend(own),
        }
        self.read(&vector)
    }

    /// Drives `target` with `lanes`, at the width of `format` each.
    pub fn fill(
        &mut self,
        target: &Signal,
        lanes: &[Value],
        format: Format,
        index: Option<Rc<str>>,
    ) {
        let whole = self.signals[target.declaration].element;
        if let [only] = lanes {
            let source = self.assigned(only, whole);
            return self.drive(target, vec![self.assignment(target, (0, whole.width), source)]);
        }
        let parts = self.parts(lanes.iter().map(|lane| (lane, format.width())));
        if parts.len() <= MOST_PARTS || lanes.iter().all(|lane| lane.is(&lanes[0])) {
            let source = self.packed("lanes", lanes, format, None);
            return self.drive(target, vec![self.assignment(target, (0, whole.width), source)]);
        }
        let (outer, size, mut lowest) = (self.subject.clone(), parts.len(), 0);
        let name = index.filter(|_| size == lanes.len());
        let mut elements = Vec::new();
        for (at, part) in parts.iter().enumerate() {
            self.begin(outer.along(name.clone(), (at, size)));
            let source = self.unsigned(part);
            elements
                .push((vec![at], vec![self.assignment(target, (lowest, part.width()), source)]));
            lowest += part.width();
        }
        self.begin(outer);
        self.drive(target, roll(elements, &[Axis { name, size, is_relative: true }]));
    }

    /// The stem and age of the array that all `nets` are in.
    fn array_of(&self, nets: &[NetId]) -> Option<(&str, Option<u32>)> {
        let array = |&net: &NetId| self.signals.declaration_of(net);
        let first = &self.module.nets[nets[0].0];
        nets.iter().all(|net| array(net) == array(&nets[0])).then_some((&first.stem, first.age))
    }

    fn concatenated(&mut self, parts: &[Part]) -> Code {
        match parts {
            [Part::Other(value, width)] => self.operand(value, Type::unsigned(*width)),
            [only] => self.unsigned(only),
            _ => Code::concatenation(parts.iter().map(|part| self.part(part).0).collect()),
        }
    }

    fn unsigned(&mut self, part: &Part) -> Code {
        match (part, self.is_signed(part)) {
            (Part::Other(value, width), false) => self.assigned(value, Type::unsigned(*width)),
            _ => match self.part(part) {
                (code, true) => code!["$unsigned(", code, ")"],
                (code, false) => code,
            },
        }
    }

    fn is_signed(&self, part: &Part) -> bool {
        matches!(part, Part::Other(value, _) if value.format().is_signed())
    }

    /// A part's expression, and whether that is signed.
    fn part(&mut self, part: &Part) -> (Code, bool) {
        match part {
            Part::Slice(bits) => {
                (self.read(bits), self.signals.reads_as_signed(bits.declaration, bits.own.width))
            }
            Part::Other(value, width) => self.bits(value, *width),
        }
    }

    /// Merges the `values`, each with its width, that are neighbouring bits of one signal.
    fn parts<'v>(&mut self, values: impl Iterator<Item = (&'v Value, u32)>) -> Vec<Part<'v>> {
        let mut parts = Vec::new();
        for (value, width) in values {
            match (parts.last_mut(), self.slice(value, width)) {
                (Some(Part::Slice(last)), Some(next))
                    if (last.declaration, &last.index) == (next.declaration, &next.index)
                        && last.lowest + last.own.width == next.lowest =>
                {
                    last.own.width += width;
                }
                (_, Some(next)) => parts.push(Part::Slice(next)),
                (_, None) => parts.push(Part::Other(value, width)),
            }
        }
        parts
    }

    /// The low `width` bits of `value`, if a signal holds them as they are.
    fn slice(&mut self, value: &Value, width: u32) -> Option<Signal> {
        let value = value.untyped();
        let (source, lowest) = match value.op() {
            Op::Field(source, lowest) if width <= value.format().width() => (source, *lowest),
            _ => (value, 0),
        };
        let &Op::Net(id) = source.untyped().op() else { return None };
        let available = source.format().width().min(self.module.nets[id.0].width());
        (lowest + width <= available).then(|| {
            let signal = self.signals.on_bus(id);
            Signal { lowest: signal.lowest + lowest, own: Type::unsigned(width), ..signal }
        })
    }
}
