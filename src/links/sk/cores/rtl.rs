//! The hardware of both ends: their blocks, wired as in the diagram of [`super`].

use std::rc::Rc;

use super::Cores;
use crate::fec::{receive_path, transmit_path};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::sk::{decoder, encoder};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

fn start(name: &str, purpose: &str, link: &Cores) -> Builder {
    let (mut m, scheme) = (Builder::new(name, purpose), &link.scheme);
    m.dimension("lane", scheme.lanes);
    m.parameter("rounds", format!("{} of {}-QAM", scheme.rounds, 1 << link.stream.bits));
    m.parameter("built for an SNR of", format!("{} dB", link.snr_db));
    m.parameter("round trip", format!("{} clocks", scheme.round_trip));
    m
}

pub fn transmitter(link: &Cores) -> Result<Rc<Module>, Fault> {
    let (scheme, age) = (&link.scheme, encoder::LATENCY);
    let mut m = start(
        "tx",
        "Transmitter with Schalkwijk-Kailath coding. From reset it sends without a gap. Where a \
         word of data is not there when it is due, the test pattern takes its place. Each word that \
         it sends must come back on return_tdata, in order and within the round trip.",
        link,
    );
    m.run_freely();
    let data = m.inputs("s_axis_tdata", scheme.symbol(), scheme.lanes, 0, "data");
    let valid = m.input("s_axis_tvalid", BIT, 0, "the data is there");
    let echo = m.inputs("return_tdata", scheme.echo, scheme.axes(), 0, "the receiver's echo");
    let echo_valid = m.input("return_tvalid", BIT, 0, "the echo is there");

    let transmit_path = m.instance(
        "fec_transmit",
        &transmit_path::rtl::build(&link.transmit_path())?,
        0,
        &[("take", &Value::from(1)), ("data", &data), ("valid", &valid)],
    );
    let encoder = m.instance(
        "encoder",
        &encoder::rtl::build(scheme)?,
        0,
        &[("data", &&transmit_path["codes"]), ("echo", &echo), ("echo_valid", &echo_valid)],
    );
    m.output(
        "s_axis_tready",
        BIT,
        transmit_path.one("ready"),
        0,
        "this clock takes a word of data",
    );
    m.outputs(
        "m_axis_tdata",
        scheme.converter,
        &encoder["samples"],
        age,
        "DAC samples: I, then Q, of each lane",
    );
    m.output("m_axis_tvalid", BIT, encoder.one("sending"), age, "high from the first sample on");
    m.output(
        "return_fault",
        BIT,
        encoder.one("fault"),
        1,
        "an echo was late, or before its time; until a reset",
    );
    m.finish()
}

pub fn receiver(link: &Cores) -> Result<Rc<Module>, Fault> {
    let (scheme, age) = (&link.scheme, decoder::LATENCY);
    let mut m = start(
        "rx",
        "Receiver with Schalkwijk-Kailath coding. Its first word after a reset must be the \
         transmitter's first, with the channel's gain and phase taken out. It echoes each word for \
         the return path. Idle clocks may come anywhere, and change no result.",
        link,
    );
    m.enable_as("s_axis_tvalid");
    m.parameter("latency", format!("{} clocks from a message's last round", link.latency()));
    let meaning = "ADC samples: I, then Q, of each lane";
    let samples = m.inputs("s_axis_tdata", scheme.converter, scheme.axes(), 0, meaning);

    m.section("The echo.");
    let echo = m.each_lane("echo", samples.clone(), Builder::cleared_register);
    let echoes = m.each_word("echoes", 0);
    m.outputs("return_tdata", scheme.converter, &echo, Cores::ECHO_AGE, "each word that came in");
    m.output("return_tvalid", BIT, &echoes, Cores::ECHO_AGE, "high for one clock: it is there");

    m.section("The data. With a code, each block counts as a frame.");
    let decoder = m.instance("decoder", &decoder::rtl::build(scheme)?, 0, &[("samples", &samples)]);
    m.final_instance(
        "fec_receive",
        &receive_path::rtl::build(&link.receive_path())?,
        age,
        &[
            ("codes", &&decoder["data"]),
            ("valid", decoder.one("valid")),
            ("first", &Value::from(0)),
            ("last", &Value::constant(link.stream.is_coded, 0)),
        ],
    );
    m.finish()
}
