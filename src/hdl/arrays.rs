//! Lanes: arrays of signals, packed buses and delay lines.
//!
//! Each element of an array is a net of its own, with its own range and checks. The printer finds
//! the loops that describe them.

use std::rc::Rc;

use super::builder::{Builder, State};
use super::constants::{Constants, Kind};
use super::netlist::{Driver, Net, NetId, Position};
use super::value::Value;
use crate::numeric::Format;
use crate::verilog::is_well_formed;

/// A slice has two flip-flops for each LUT, and designs use fewer, so a short delay is cheaper there.
const MOST_WORDS_IN_FLIP_FLOPS: u32 = 4;

/// An array of state registers, waiting for its [`Builder::update_all`].
#[derive(Debug)]
#[must_use = "state needs an update"]
pub(crate) struct States {
    states: Vec<State>,
    /// Each register's output: the value that earlier words left.
    pub previous: Vec<Value>,
}

/// Parts a name such as `weight[tap]` into that of the array and that of its index.
pub(super) fn split_index(name: &str) -> (&str, Option<Rc<str>>) {
    let parts = name.strip_suffix(']').and_then(|name| name.split_once('['));
    match parts.filter(|(_, index)| is_well_formed(index)) {
        Some((name, index)) => (name, Some(index.into())),
        None => (name, None),
    }
}

/// Every `step`th of `values`, from the one at `first`.
pub(crate) fn strided(values: &[Value], first: usize, step: usize) -> Vec<Value> {
    values.iter().skip(first).step_by(step).cloned().collect()
}

/// The first of each list, then the second of each, and so on.
pub(crate) fn interleaved(lists: &[impl AsRef<[Value]>]) -> Vec<Value> {
    let length = lists.first().map_or(0, |list| list.as_ref().len());
    (0..length).flat_map(|at| lists.iter().map(move |list| list.as_ref()[at].clone())).collect()
}

/// The `localparam` that holds the size of a dimension.
pub(super) fn size_of(index: &str, count: usize) -> Value {
    let name = format!("{}S", index.to_uppercase());
    Constants::values(&name, vec![count as i128], 0, Kind::Size, "").swap_remove(0)
}

impl Builder {
    /// Says that an `index`, such as `lane`, takes `count` values. Returns that number as the
    /// constant `LANES`, which also bounds the arrays and loops of that size. The header lists it.
    pub fn dimension(&mut self, index: &str, count: usize) -> Value {
        self.check_identifier(index);
        self.parameter(&format!("{index}s"), count);
        self.module.dimensions.push((index.to_owned(), count));
        size_of(index, count)
    }

    /// Calls `make` for each item. A signal that it names in call `i` is element `i` of the array
    /// of that name, and `index` names the loop over them. Nested calls give more dimensions.
    ///
    /// ```
    /// use deeplane::hdl::{Builder, Format};
    ///
    /// let mut m = Builder::new("power", "The square of each sample.");
    /// m.dimension("lane", 64);
    /// let samples = m.inputs("samples", Format::signed(8, 0), 64, 0, "consecutive samples");
    /// let squares = m.each("lane", &samples, |m, sample| m.register("square", sample.squared()));
    /// m.outputs("squares", squares[0].format(), &squares, 1, "their squares");
    /// let verilog = &m.finish()?.emit("lab", "cargo run")?.files[0].text;
    /// assert!(verilog.contains("for (lane = 0; lane < LANES; lane = lane + 1) begin"));
    /// assert!(verilog.contains("square_q1[lane] <= "));
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn each<T, R>(
        &mut self,
        index: &str,
        items: impl IntoIterator<Item = T>,
        make: impl FnMut(&mut Self, T) -> R,
    ) -> Vec<R> {
        self.check_identifier(index);
        self.each_along(Some(index.into()), items, make)
    }

    pub(super) fn each_along<T, R>(
        &mut self,
        name: Option<Rc<str>>,
        items: impl IntoIterator<Item = T>,
        mut make: impl FnMut(&mut Self, T) -> R,
    ) -> Vec<R> {
        let one = |(at, item)| self.at(Position { name: name.clone(), at }, |m| make(m, item));
        items.into_iter().enumerate().map(one).collect()
    }

    /// One call of [`each`](Self::each), for an array that has only some of its elements.
    pub(crate) fn element<R>(
        &mut self,
        index: &str,
        at: usize,
        make: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.at(Position { name: Some(index.into()), at }, make)
    }

    fn at<R>(&mut self, position: Position, make: impl FnOnce(&mut Self) -> R) -> R {
        self.scope.push(position);
        let made = make(self);
        self.scope.pop();
        made
    }

    /// An array of wires. A name such as `weight[tap]` says what its index counts; without that,
    /// it is the [dimension](Self::dimension) of the array's size.
    pub fn wires(&mut self, name: &str, lanes: impl IntoIterator<Item = Value>) -> Vec<Value> {
        self.each_lane(name, lanes, Self::wire)
    }

    /// An array of pipeline registers, named as for [`wires`](Self::wires).
    pub fn registers(&mut self, name: &str, lanes: impl IntoIterator<Item = Value>) -> Vec<Value> {
        self.each_lane(name, lanes, Self::register)
    }

    /// An array of whatever `make` makes of each lane.
    pub(crate) fn each_lane(
        &mut self,
        name: &str,
        lanes: impl IntoIterator<Item = Value>,
        make: impl Fn(&mut Self, String, Value) -> Value,
    ) -> Vec<Value> {
        let (name, index) = split_index(name);
        self.each_along(index, lanes, |m, value| make(m, name.to_owned(), value))
    }

    /// An array of `count` [state](Self::state) registers that reset to zero.
    pub(crate) fn states(&mut self, name: &str, format: Format, count: usize, age: u32) -> States {
        let (name, index) = split_index(name);
        let states = self.each_along(index, 0..count, |m, _| m.state(name, format, 0, age));
        States { previous: states.iter().map(|state| state.previous.clone()).collect(), states }
    }

    /// Sets the next value of each register, and returns them one age older.
    pub(crate) fn update_all(
        &mut self,
        states: States,
        next: impl IntoIterator<Item = Value>,
    ) -> Vec<Value> {
        states.states.into_iter().zip(next).map(|(state, next)| self.update(state, next)).collect()
    }

    /// A delay line: `word`, which has `age`, after the `history` values that came before it. Those
    /// are one vector, `NAME_history`, and start as zeros.
    pub fn window(&mut self, name: &str, word: &[Value], history: usize, age: u32) -> Vec<Value> {
        let frac = word.first().map_or(0, |first| first.format().frac());
        self.window_from(name, word, history, &Value::constant(0, frac), age)
    }

    /// As [`window`](Self::window), with a history that starts as copies of the constant `initial`.
    pub(crate) fn window_from(
        &mut self,
        name: &str,
        word: &[Value],
        history: usize,
        initial: &Value,
        age: u32,
    ) -> Vec<Value> {
        if word.is_empty() || history == 0 {
            return word.to_vec();
        }
        let format = word.iter().map(Value::format).fold(initial.format(), Format::union);
        let (name, index) = split_index(name);
        word.iter().for_each(|value| self.expect(name, value, format, age));

        self.module.has_state = true;
        let stem = format!("{name}_history");
        let kept = self.declare_bus(stem, Some(age + 1), (format, history), Driver::Open, true);
        let earlier = self.unpack(kept, &format!("{name}_earlier"), None, age);
        let (bus, window) =
            self.open_bus((name, index), (format, history + word.len()), age, false);
        self.drive(bus, Driver::Wire([&earlier, word].concat()));
        let (next, initial) = (window[word.len()..].to_vec(), initial.clone());
        self.drive(kept, Driver::State { next, initial });
        window
    }

    /// What the named `value` was so many `words` ago, and zero until then. Only the last register
    /// has a reset, so unlike a [`window`](Self::window) a long one maps to SRLs (shift-register LUTs).
    pub(crate) fn earlier(&mut self, name: &str, value: &Value, words: u32) -> Value {
        let Some(age) = self.age_of(name, value).filter(|_| words > 0) else {
            return value.clone();
        };
        if words <= MOST_WORDS_IN_FLIP_FLOPS {
            return self
                .window(name, std::slice::from_ref(value), words as usize, age)
                .swap_remove(0);
        }
        let format = value.format().union(Format::range(0, 0, value.format().frac()));
        let waited = self.align_outside_srl(&format!("{name}_kept"), value, age + words);
        let earlier = self.feedback(name, format, 1, age);
        let value = earlier.value().clone();
        self.close(earlier, &[waited], words);
        value
    }

    /// Declares a packed vector that is still to be driven, and the array of its lanes.
    pub(super) fn open_bus(
        &mut self,
        (name, index): (&str, Option<Rc<str>>),
        (format, lanes): (Format, usize),
        age: u32,
        resets: bool,
    ) -> (NetId, Vec<Value>) {
        let suffix = if lanes == 1 || format.is_flag() { "" } else { "_bus" };
        let stem = format!("{name}{suffix}");
        let bus = self.declare_bus(stem, Some(age), (format, lanes), Driver::Open, resets);
        (bus, self.unpack(bus, name, index, age))
    }

    /// The lanes of a bus, as the array `name`.
    pub(super) fn unpack(
        &mut self,
        bus: NetId,
        name: &str,
        index: Option<Rc<str>>,
        age: u32,
    ) -> Vec<Value> {
        let Net { format, lanes, resets, .. } = self.module.nets[bus.0];
        if lanes == 1 {
            return vec![self.read(bus, age)];
        }
        let lanes = self.each_along(index, 0..lanes, |m, index| {
            let net =
                m.declare_bus(name, Some(age), (format, 1), Driver::Lane { bus, index }, resets);
            m.read(net, age)
        });
        self.lanes_of.insert(bus, lanes.clone());
        lanes
    }
}
