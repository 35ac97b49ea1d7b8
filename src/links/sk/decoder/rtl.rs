//! The hardware of the Schalkwijk-Kailath decoder.

use std::rc::Rc;

use super::LATENCY;
use crate::hdl::{Builder, Fault, Module, Table, Value, Write};
use crate::links::sk::scheme::Scheme;
use crate::numeric::{Format, Rounding};

const BIT: Format = Format::BIT;

pub fn build(scheme: &Scheme) -> Result<Rc<Module>, Fault> {
    let Scheme { rounds, round_trip, .. } = *scheme;
    let mut m = Builder::new(
        "sk_decoder",
        "Schalkwijk-Kailath decoder. Adds each word, times its round's weight, to the sum that has \
         waited for a round trip. The last round's sum is sliced, and its bits leave over as many \
         words as there are rounds.",
    );
    m.dimension("lane", scheme.lanes);
    m.parameter("rounds", rounds);
    m.parameter("round trip", format!("{round_trip} words"));
    let samples =
        m.inputs("samples", scheme.converter, scheme.axes(), 0, "I, then Q, of each lane");

    m.section("The word's round.");
    let always = Value::from(1);
    let [round, _] = m.modulo_counter("round", rounds, 0, &always, 0);
    let weight_of = |round: i64| scheme.weights[round as usize];
    let weights = Table::new("weight_of", Format::index(rounds), Scheme::WEIGHT_FRAC, weight_of);
    let weight = m.register("weight", weights.at(&round));
    let opens = m.wire("opens", round.equals(0));
    let closes = m.wire("closes", round.equals(rounds - 1));
    let has_data = m.after_words("has_data", scheme.wait(), 0);
    let [opens, closes, has_data] =
        [(opens, 2), (closes, 4), (has_data, 4)].map(|(flag, age)| m.align(&flag, age));

    m.section("Each message's sum so far.");
    let weighted = |sample: &Value| (sample * &weight).round(Scheme::SUM_FRAC, Rounding::Floor);
    let samples = m.align_all(&samples, 1);
    let terms = m.registers("term", samples.iter().map(weighted));
    let format = sum_format(scheme);
    let sums = if rounds == 1 {
        m.align_all(&terms, 3)
    } else {
        let [slot, _] = m.modulo_counter("slot", round_trip, 0, &always, 0);
        let slot = m.wire("sum_slot", slot);
        let ram = m.read_memory("sums", (format, scheme.axes()), round_trip, &slot);
        let earlier = m.registers("earlier", ram.lanes.clone());
        let add = |(term, earlier)| (opens.select(0, earlier) + term).known_within(format);
        let sums = m.registers("sum", terms.iter().zip(&earlier).map(add));
        let address = m.align(&slot, 3);
        m.write(ram, Write { enable: &always, address: &address, lanes: &sums });
        sums
    };

    m.section(
        "Slice, and shift each message out. A sum whose first round never came is not shown.",
    );
    let (message, width) = (scheme.message(), scheme.message().width());
    let levels =
        m.registers("level", sums.iter().map(|sum| sum.saturated(Format::signed(width, 0))));
    let bits = m.each("axis", &levels, |m, level| {
        // The level is two's complement: inverting its top bit gives its index from the lowest.
        let index = |bit| if bit + 1 == width { !level.bit(bit) } else { level.bit(bit) };
        let gray = |bit| if bit + 1 == width { index(bit) } else { index(bit) ^ index(bit + 1) };
        let code = Value::join(&(0..width).map(gray).collect::<Vec<_>>());
        let state = m.state("message", message, 0, LATENCY - 1);
        let rest = state.previous.scaled(-(scheme.axis_bits as i32)).round(0, Rounding::Floor);
        let leaving = m.update(state, (&closes & &has_data).select(code, rest));
        Value::join(&Vec::from_iter((0..scheme.axis_bits).map(|bit| leaving.bit(bit))))
    });
    let data: Vec<Value> = bits.chunks(2).map(Value::join).collect();
    let state = m.state("is_valid", BIT, 0, LATENCY - 1);
    let valid = m.update(state, has_data);
    m.outputs("data", scheme.symbol(), &data, LATENCY, "the bits of I, then of Q");
    m.output("valid", BIT, &valid, LATENCY, "high from the first message on");
    m.finish()
}

/// The range of the weighted sum when every round is at full scale.
fn sum_format(scheme: &Scheme) -> Format {
    let dropped = scheme.converter.frac() + Scheme::WEIGHT_FRAC - Scheme::SUM_FRAC;
    let sum =
        |rail: i128| scheme.weights.iter().map(|&it| (rail * i128::from(it)) >> dropped).sum();
    Format::range(sum(scheme.converter.min()), sum(scheme.converter.max()), Scheme::SUM_FRAC)
}
