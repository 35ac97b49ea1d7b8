//! The hardware of the self-training equaliser.

use std::rc::Rc;

use super::Equalizer;
use crate::dsp::complex;
use crate::dsp::symbol_timing::SymbolTiming;
use crate::hdl::{Builder, Fault, Module, Table, Value, Write};
use crate::links::dmt::datapath::one_tap::rtl::VALUES;
use crate::numeric::{Format, Overflow, Rounding};

pub fn build(block: &Equalizer, index: Format, timing: SymbolTiming) -> Result<Rc<Module>, Fault> {
    let (&Equalizer { lanes, words, word, .. }, lead) = (block, block.lead());
    let mut m = Builder::new(
        "equalizer",
        "One-tap equaliser with its own channel estimate. In the training it averages each slot's \
         value over what was sent, and it divides each value by the average before it.",
    );
    m.dimension("lane", lanes);
    m.parameter("criterion", if block.is_mmse { "MMSE" } else { "zero forcing" });
    let values = m.inputs("values", word, 2 * lanes, lead, VALUES);
    let index = m.input("index", index, lead, "the symbol's number in its frame, or 0");
    let signs = m.inputs("signs", Format::BIT, 2 * lanes, lead + 1, "the training's, of I and Q");

    m.section("The symbol's part in the training.");
    let first = Value::named("FIRST_USED", block.training.start, "the first symbol to train on");
    let end = Value::named("TRAINING", block.training.end, "symbols of training");
    let is_first = m.register("is_first", index.equals(&first));
    let trains = m.register("trains", index.at_least(&first) & index.less_than(end));
    let shifts = (1..=block.gear(block.training.end - 1)).map(|gear| {
        let from = block.training.clone().find(|&symbol| block.gear(symbol) == gear);
        index.at_least(Value::named(&format!("GEAR{gear}_FROM"), from.unwrap_or(0), "a symbol"))
    });
    let shifts = m.registers("has_reached[gear]", shifts);
    let gear = m.register("gear_shift", Value::total(&shifts));
    let control = Control {
        is_first,
        gear: m.align(&gear, lead + 3),
        trains: m.align_outside_srl("writes", &trains, lead + Equalizer::UPDATE_LATENCY),
        read: timing.position(&mut m, "position", 0),
        written: timing.position(&mut m, "written", lead + Equalizer::UPDATE_LATENCY),
        words,
        age: lead + 2,
    };

    m.section("Each value times the conjugate of its signs. A negative is taken as one LSB short.");
    let turned = m.each("lane", values.chunks(2).zip(signs.chunks(2)), |m, (value, signs)| {
        let sum = m.register("sum", &value[0] + &value[1]);
        let difference = m.register("difference", &value[0] - &value[1]);
        let are_unlike = m.wire("are_unlike", &signs[0] ^ &signs[1]);
        let real = m.wire("real_size", are_unlike.select(&difference, &sum));
        let imaginary = m.wire("imaginary_size", are_unlike.select(sum, difference.inverted()));
        [real, imaginary].map(|part| signs[0].select(part.inverted(), part).scaled(-1))
    });
    let turned = m.registers("turned[part]", turned.concat());
    let means = control.running_means(&mut m, "channel", block.mean(), &turned);
    let estimates =
        m.wires("estimate[part]", means.iter().map(|it| it.saturated(block.estimate())));

    m.section("The power to divide by.");
    let powers = match block.is_mmse {
        true => {
            let received = powers(&mut m, block, &values);
            control.running_means(&mut m, "received", block.power(), &received)
        }
        false => powers(&mut m, block, &estimates),
    };

    m.section("The coefficient: the estimate's conjugate over that power.");
    let estimates = m.align_all(&estimates, block.coefficient_age() - 7);
    let mantissas = Format::index(1 << Equalizer::MANTISSA_BITS);
    let reciprocals = Table::new("reciprocal_of", mantissas, Equalizer::RECIPROCAL_FRAC, |it| {
        block.reciprocal(it)
    });
    let factors = m.each("lane", estimates.chunks(2).zip(powers), |m, (estimate, power)| {
        let (mantissa, quotients) = normalize(m, block, estimate, power);
        let reciprocal = m.register("reciprocal", reciprocals.at(&mantissa.wrapped(mantissas)));
        let quotients = quotients.iter().map(|it| it.saturated(block.quotient()));
        let quotients = m.registers("quotient[part]", quotients);
        let negative = m.wire("minus_reciprocal", -&reciprocal);
        let products = [&quotients[0] * reciprocal, &quotients[1] * negative];
        let products = m.registers("scaled[part]", products);
        let limited = products.iter().map(|it| it.saturated(block.coefficient));
        let coefficient = m.registers("coefficient[part]", limited);
        complex::factor(m, "factor", &coefficient)
    });

    m.section("The products.");
    let values = m.align_all(&values, block.coefficient_age());
    let products = m.each("lane", values.chunks(2).zip(factors), |m, (value, factor)| {
        complex::product(m, "product", value, &factor)
    });
    let narrow = |part: &Value| part.narrow(word, Rounding::NearestEven, Overflow::Saturate);
    let rounded = m.registers("rounded[part]", products.concat().iter().map(narrow));
    m.outputs("equalized", word, &rounded, lead + block.latency(), "the same, equalised");
    m.finish()
}

/// What the running means share. Each signal has the age at which they need it.
struct Control {
    is_first: Value,
    gear: Value,
    trains: Value,
    /// The word of slots that is read, and the one that is written.
    read: Value,
    written: Value,
    words: usize,
    /// That of the new values.
    age: u32,
}

impl Control {
    /// Takes `new` values into each slot's means, and returns those before them, at age 2.
    fn running_means(
        &self,
        m: &mut Builder,
        name: &str,
        format: Format,
        new: &[Value],
    ) -> Vec<Value> {
        let ram = m.read_memory(name, (format, new.len()), self.words, &self.read);
        let kept = m.registers(&format!("{name}_kept"), ram.lanes.clone());
        let olds = m.align_all(&kept, self.age - 1);
        let means = m.each("part", olds.iter().zip(new), |m, (old, new)| {
            let old = m.register(format!("{name}_old"), self.is_first.select(0, old));
            let error = m.register(format!("{name}_error"), new - &old);
            let step = m.shift_right(&format!("{name}_error"), &error, &self.gear);
            let step = m.register(format!("{name}_step"), step);
            (m.align(&old, self.age + 2) + step).known_within(format)
        });
        let means = m.wires(&format!("{name}_mean"), means);
        m.write(ram, Write { enable: &self.trains, address: &self.written, lanes: &means });
        kept
    }
}

/// The squared magnitude of each pair of `parts`, two clocks later.
fn powers(m: &mut Builder, block: &Equalizer, parts: &[Value]) -> Vec<Value> {
    let squares = m.registers("square[part]", parts.iter().map(Value::squared));
    let sums = m.registers("sum_of_squares", squares.chunks(2).map(Value::total));
    m.wires("power", sums.iter().map(|sum| sum.saturated(block.power())))
}

/// Halves a `power` until only its mantissa is left, and the `estimate` as often. It takes the
/// steps of a binary search, in three clocks.
fn normalize(
    m: &mut Builder,
    block: &Equalizer,
    estimate: &[Value],
    power: Value,
) -> (Value, Vec<Value>) {
    let (frac, least) = (block.quotient().frac(), Equalizer::MANTISSA_BITS);
    let raised = |part: &Value| part.scaled(Equalizer::LEAST_POWER).round(frac, Rounding::Floor);
    let (mut power, mut parts) =
        (power.scaled(block.power().frac()), Vec::from_iter(estimate.iter().map(raised)));
    for (shift, ends_clock) in [(16, false), (8, true), (4, false), (2, true), (1, true)] {
        let halved = |value: &Value, bits: u32| {
            value.scaled(-(bits as i32)).round(value.format().frac(), Rounding::Floor)
        };
        let is_large = m.wire(format!("is_large{shift}"), !halved(&power, least + shift).equals(0));
        let make = if ends_clock { Builder::register } else { Builder::wire };
        let left = is_large.select(halved(&power, shift), &power);
        let left = left.known_within(Format::unsigned(least + shift, 0));
        power = make(m, format!("power_after{shift}"), left);
        let parts_left = parts.iter().map(|part| is_large.select(halved(part, shift), part));
        parts = m.each_lane(&format!("estimate_after{shift}[part]"), parts_left, make);
    }
    (power, parts)
}
