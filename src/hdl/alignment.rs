//! Delay lines, which bring values to a later age.

use super::Builder;
use super::netlist::{Driver, NetId};
use super::value::{Age, Op, Value};

impl Builder {
    /// Delays a port, wire or register until it has `age`. Name an expression first.
    pub fn align(&mut self, value: &Value, age: u32) -> Value {
        match (value.op(), value.age()) {
            (_, Age::Timeless) => value.clone(),
            (_, Age::At(now)) if now == age => value.clone(),
            (&Op::Net(id), Age::At(now)) if now < age => {
                if !self.followers.contains_key(&(id, now)) {
                    self.add_follower(id, value, now);
                }
                let follower = self.followers[&(id, now)].clone();
                self.align(&follower, age)
            }
            _ => {
                self.fail(format!("only a named value of age {age} or less aligns to age {age}"));
                value.clone()
            }
        }
    }

    /// Puts a register after the net `id`, which gives `value` at `age`. It takes the net's place
    /// in an array one age older. A lane of a bus takes the whole bus along, as one vector.
    fn add_follower(&mut self, id: NetId, value: &Value, age: u32) {
        let net = &self.module.nets[id.0];
        let tense = if net.age.is_some_and(|own| own != age) { "_previous" } else { "" };
        let (name, mut scope) = (format!("{}{tense}", net.stem), net.index.clone());
        let (source, lanes, index) = match net.driver {
            Driver::Lane { bus, .. } => {
                (bus, self.lanes_of[&bus].clone(), scope.pop().and_then(|position| position.name))
            }
            _ => (id, vec![value.clone()], None),
        };
        let outer = std::mem::replace(&mut self.scope, scope);
        let (bus, later) =
            self.open_bus((&name, index), (value.format(), lanes.len()), age + 1, false);
        self.scope = outer;
        for (lane, later) in lanes.iter().zip(later) {
            if let &Op::Net(id) = lane.op() {
                self.followers.insert((id, age), later);
            }
        }
        self.drive(bus, Driver::Follower(source, lanes));
    }

    /// As [`align`](Self::align), for a value that feeds deep logic. The last register has a reset,
    /// which keeps it out of an SRL (shift-register LUT), whose output is a nanosecond slower.
    pub(crate) fn align_outside_srl(&mut self, name: &str, value: &Value, age: u32) -> Value {
        if !matches!(value.age(), Age::At(now) if now < age) {
            return self.align(value, age);
        }
        let waited = self.align(value, age - 1);
        self.cleared_register(name, waited)
    }

    /// Delays every lane until it has `age`.
    pub fn align_all(&mut self, lanes: &[Value], age: u32) -> Vec<Value> {
        lanes.iter().map(|value| self.align(value, age)).collect()
    }
}
