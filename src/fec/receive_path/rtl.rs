//! The hardware of the FEC receive path.

use std::rc::Rc;

use super::ReceivePath;
use crate::dsp::counter::{self, Counter};
use crate::dsp::prbs::rtl::test_data;
use crate::fec::rs_decoder;
use crate::hdl::{Builder, Fault, Module};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(block: &ReceivePath) -> Result<Rc<Module>, Fault> {
    let (stream, beat) = (block.stream, block.beat_age());
    let (lanes, symbol) = (stream.lanes, stream.symbol());
    let mut m = Builder::new(
        "fec_receive",
        "FEC receive path. Decodes a coded stream, shows each word of data as one beat, and counts the \
         bits in which it differs from the test pattern.",
    );
    m.dimension("lane", lanes);
    m.parameter("code", if stream.is_coded { "RS(255,239)" } else { "none" });
    let mut codes = m.inputs("codes", symbol, lanes, 0, "a word of the stream");
    let mut valid = m.input("valid", BIT, 0, "it is there");
    let mut first = m.input("first", BIT, 0, "it begins a frame");
    let mut last = m.input("last", BIT, 0, "it ends a frame");

    if let Some(code) = stream.code() {
        m.section("Correct the data.");
        let decoder = m.instance(
            "decoder",
            &rs_decoder::rtl::build(code)?,
            0,
            &[("codes", &codes), ("valid", &valid), ("first", &first), ("last", &last)],
        );
        codes = decoder["data"].to_vec();
        [valid, first, last] =
            ["data_valid", "data_first", "data_last"].map(|port| decoder.one(port).clone());
        let failed = m.each_lane("failed", decoder["failed"].to_vec(), Builder::strobe);
        let meaning = "this byte of the beat is of an uncorrectable codeword, and is as it came";
        m.outputs("fec_failed", BIT, &failed, beat, meaning);
        for (port, meaning) in [
            ("corrected_count", "codewords that were corrected"),
            ("uncorrectable_count", "codewords that were uncorrectable"),
        ] {
            let age = rs_decoder::count_age(code);
            m.output(&format!("fec_{port}"), Counter::TOTAL, decoder.one(port), age, meaning);
        }
    }

    m.section("The output stream.");
    let ends = m.wire("ends", &valid & last);
    let shown = codes.iter().map(|code| valid.select(code, 0));
    let data = m.each_lane("data", shown, Builder::cleared_register);
    let (has_beat, ends_frame) = (m.strobe("has_beat", &valid), m.strobe("ends_frame", &ends));
    m.outputs("m_axis_tdata", symbol, &data, beat, "data");
    m.output("m_axis_tvalid", BIT, &has_beat, beat, "this beat holds data");
    m.outputs("m_axis_tuser", BIT, &vec![has_beat; lanes], beat, "this slot holds data");
    m.output("m_axis_tlast", BIT, &ends_frame, beat, "this beat ends a frame");

    m.section("Count the errors.");
    let flags = [&(&valid & first), &valid];
    let pattern = test_data(&mut m, stream.pattern, (lanes, stream.bits), flags, beat - 1);
    let sent = m.registers("sent", pattern);
    let (counts, ended) = (m.register("counts", &valid), m.align(&ends, beat));
    let counter = m.instance(
        "counter",
        &counter::rtl::build(&block.counter())?,
        beat,
        &[
            ("received", &data),
            ("sent", &sent),
            ("payload", &vec![counts; lanes]),
            ("last", &ended),
        ],
    );
    for (port, meaning) in [
        ("bit_count", "bits of data since reset"),
        ("error_count", "those that differ from the PRBS"),
        ("frame_count", "frames delivered to their end"),
    ] {
        m.output(port, Counter::TOTAL, counter.one(port), block.counter_age(), meaning);
    }
    m.finish()
}
