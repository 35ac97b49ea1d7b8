//! The hardware of the Schalkwijk-Kailath encoder.

use std::rc::Rc;

use super::LATENCY;
use crate::fec::rs::logic::regroup;
use crate::hdl::{Builder, Fault, Module, Table, Value, Write};
use crate::links::sk::scheme::Scheme;
use crate::numeric::{Format, Overflow, Rounding};

const BIT: Format = Format::BIT;

pub fn build(scheme: &Scheme) -> Result<Rc<Module>, Fault> {
    let Scheme { rounds, round_trip, word, converter, .. } = *scheme;
    let mut m = Builder::new(
        "sk_encoder",
        "Schalkwijk-Kailath encoder. A message goes out as a level. Each further round, a round \
         trip later, is the last one scaled, less the noise that its echo shows. Messages \
         interleave, so that every word is some round of one.",
    );
    m.dimension("lane", scheme.lanes);
    m.parameter("rounds", rounds);
    m.parameter("round trip", format!("{round_trip} words"));
    let data = m.inputs("data", scheme.symbol(), scheme.lanes, 0, "the bits of I, then of Q");
    let echo = m.inputs("echo", scheme.echo, scheme.axes(), 0, "what the decoder took in");
    let echo_valid = m.input("echo_valid", BIT, 0, "it is there");

    m.section("The first word on the line is the one that completes the first messages.");
    let always = Value::from(1);
    let [round, _] = m.modulo_counter("round", rounds, 1, &always, 0);
    let opens = m.wire("opens", round.equals(0));
    let sends = m.after_words("sends", rounds - 1, 0);

    let zeros = vec![Value::from(0); scheme.axes()];
    let (mut sent, mut returned, mut fault, mut store) = (zeros.clone(), zeros, 0.into(), None);
    if rounds > 1 {
        m.section("What was sent a round trip ago, and its echo.");
        let reads = m.after_words("has_history", rounds - 1 + round_trip, 0);
        (returned, fault) = queue(&mut m, scheme, &echo, &echo_valid, &reads);
        let [slot, _] = m.modulo_counter("slot", round_trip, 0, &always, 0);
        let slot = m.wire("sent_slot", slot);
        let ram = m.read_memory("history", (word, scheme.axes()), round_trip, &slot);
        let has_history = m.align(&reads, 1);
        sent = m.registers("sent", ram.lanes.iter().map(|sent| has_history.select(sent, 0)));
        store = Some((ram, m.align(&slot, LATENCY - 1)));
    }

    m.section("Each axis alone.");
    let [sent, returned] = [(sent, word), (returned, scheme.echo)].map(|(lanes, format)| {
        Vec::from_iter(lanes.iter().map(|lane| lane.round(format.frac(), Rounding::Floor)))
    });
    let (bits, opens) = (regroup(&data, scheme.axis_bits), m.align(&opens, LATENCY - 2));
    let inputs = [
        ("bits", &bits as _),
        ("sent", &sent as _),
        ("returned", &returned as _),
        ("opens", &opens as _),
    ];
    let axes = m.instances("axis[axis]", scheme.axes(), &axis(scheme)?, 0, &inputs);
    if let Some((ram, address)) = store {
        m.write(ram, Write { enable: &always, address: &address, lanes: &axes["amplitude"] });
    }

    let sends = m.align(&sends, LATENCY - 1);
    let state = m.state("is_sending", BIT, 0, LATENCY - 1);
    let sending = m.update(state, sends);
    m.outputs("samples", converter, &axes["sample"], LATENCY, "I, then Q, of each lane");
    m.output("sending", BIT, &sending, LATENCY, "high from the first message on");
    m.output("fault", BIT, &fault, 1, "an echo was late, or before its time; until a reset");
    m.finish()
}

/// A FIFO holds each echo until a word `reads` it, so the real round trip may be shorter than the
/// design's. Returns the echo, or zeros after a fault, at age 2, and the fault at age 1.
fn queue(
    m: &mut Builder,
    scheme: &Scheme,
    echo: &[Value],
    valid: &Value,
    reads: &Value,
) -> (Vec<Value>, Value) {
    let (depth, range) = (scheme.round_trip, Format::index(scheme.round_trip + 1));
    let [newest, _] = m.modulo_counter("newest", depth, 0, valid, 0);
    let [oldest, _] = m.modulo_counter("oldest", depth, 0, reads, 0);
    let (held, fault) = (m.state("echoes_held", range, 0, 0), m.state("has_fault", BIT, 0, 0));
    let is_lost = m.wire("is_lost", &fault.previous | (reads & held.previous.equals(0)));
    let fault = m.update(
        fault,
        &is_lost | (valid & held.previous.equals(Value::named("DEPTH", depth, "of the queue"))),
    );
    let next = (&held.previous + valid - reads).known_within(range);
    m.update(held, next);

    let is_usable = m.register("is_usable", reads & !is_lost);
    let write = Write { enable: valid, address: &newest, lanes: echo };
    let waiting = m.memory("echoes", scheme.echo, depth, write, &oldest);
    (m.registers("returned", waiting.iter().map(|echo| is_usable.select(echo, 0))), fault)
}

fn axis(scheme: &Scheme) -> Result<Rc<Module>, Fault> {
    let Scheme { word, axis_bits, factor_frac, .. } = *scheme;
    let mut m = Builder::new("sk_encoder_axis", "One axis of the Schalkwijk-Kailath encoder.");
    let beta = Value::named_raw("BETA", scheme.beta, factor_frac, "the factor on the last round");
    let correction =
        Value::named_raw("CORRECTION", scheme.correction, factor_frac, "the factor on its noise");
    m.parameter("beta", beta.format().real(scheme.beta) as f32);
    m.parameter("factor on the noise", correction.format().real(scheme.correction) as f32);
    let bits = m.input("bits", Format::unsigned(axis_bits, 0), 0, "the next of a message");
    let sent = m.input("sent", word, 2, "the amplitude of a round trip ago");
    let returned = m.input("returned", scheme.echo, 2, "its echo");
    let opens = m.input("opens", BIT, LATENCY - 2, "this word sends a new message");

    m.section("Gather a message, and look up its level.");
    let state = m.state("message", scheme.message(), 0, 0);
    let kept = (axis_bits..scheme.message().width()).map(|bit| state.previous.bit(bit));
    let gathered = Value::join(&kept.chain([bits]).collect::<Vec<_>>());
    let message = m.update(state, gathered);
    let message = m.align(&message, LATENCY - 3);
    let codes: Vec<i64> = (0..scheme.levels()).map(|level| level ^ level >> 1).collect();
    let amplitude_of =
        |code| codes.iter().position(|&it| it == code).map_or(0, |it| scheme.amplitude(it as i64));
    let table = Table::new("amplitude_of", scheme.message(), word.frac(), amplitude_of);
    let opening = m.register("opening", table.at(&message));

    m.section("The next round of an earlier message.");
    let (noise, last) = (m.register("noise", &returned - &sent), m.register("last", &sent));
    let (decayed, cancelling) =
        (m.register("decayed", last * beta), m.register("cancelling", noise * correction));
    let onward = m.register("exact", decayed + cancelling).narrow(
        word,
        Rounding::NearestEven,
        Overflow::Saturate,
    );
    let amplitude = m.register("chosen", opens.select(opening, onward));
    let sample = amplitude.narrow(scheme.converter, Rounding::NearestEven, Overflow::Saturate);
    let sample = m.cleared_register("rounded", sample);
    m.output("amplitude", word, &amplitude, LATENCY - 1, "what this word sends");
    m.output("sample", scheme.converter, &sample, LATENCY, "the same for the DAC");
    m.finish()
}
