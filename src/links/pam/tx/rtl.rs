//! The hardware of the transmitter: its blocks, wired as in the diagram of [`super`].

use std::rc::Rc;

use super::tx_framer::{self, TxFramer};
use super::{Transmitter, payload_aligner, shaper};
use crate::dsp::Pam;
use crate::fec::transmit_path;
use crate::hdl::{Builder, Fault, Module, Table};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(tx: &Transmitter) -> Result<Rc<Module>, Fault> {
    let (lanes, symbol) = (tx.lanes(), tx.frame.pam.format());
    let (ready, mapped, shaped) = (Transmitter::READY_AGE, Transmitter::LEVEL_AGE, tx.output_age());
    let mut m = Builder::new(
        "tx",
        "Parallel Nyquist PAM transmitter. From reset it sends frames without a gap, since a DAC \
         cannot wait. The payload is the user's stream; where a word is not there when it is due, \
         the test pattern takes its place. So with s_axis_tvalid tied low it sends what the \
         receiver's error counter expects.",
    );
    m.run_freely();
    m.dimension("lane", lanes);
    m.parameter("levels", tx.frame.pam.levels);
    m.parameter("samples per symbol", tx.shaper.samples_per_symbol);
    m.parameter("frame", tx.frame);
    let meaning = "payload, as Gray codes";
    let mut data = m.inputs("s_axis_tdata", symbol, tx.input_slots(), ready, meaning);
    let mut valid = m.input("s_axis_tvalid", BIT, ready, "the payload is there");

    let mut encoding = None;
    if let Some(block) = tx.transmit_path() {
        m.section("The encoder gives a word whenever the payload aligner needs one.");
        let due = m.feedback("due", BIT, 1, ready);
        let transmit_path = m.instance(
            "fec_transmit",
            &transmit_path::rtl::build(&block)?,
            ready,
            &[("take", due.value()), ("data", &data), ("valid", &valid)],
        );
        (data, valid) = (transmit_path["codes"].to_vec(), 1.into());
        encoding = Some((due, transmit_path.one("ready").clone()));
    }

    m.section("The frames, and the user's payload in its places.");
    let tx_framer = m.instance("tx_framer", &tx_framer::rtl::build(&tx.tx_framer())?, 0, &[]);
    let aligner = m.instance(
        "payload_aligner",
        &payload_aligner::rtl::build(&tx.aligner())?,
        TxFramer::RUN_AGE,
        &[
            ("first_lane", tx_framer.one("first_payload_lane")),
            ("end_lane", tx_framer.one("end_payload_lane")),
            ("data", &data),
            ("valid", &valid),
        ],
    );

    let mut takes = aligner.one("ready").clone();
    if let Some((due, takes_data)) = encoding {
        m.close(due, &aligner["ready"], 0);
        takes = takes_data;
    }

    m.section("Gray mapping.");
    let level_of = Table::new("level_of_code", symbol, 0, |code| Pam::index_of(code as u8).into());
    let code = |lane: usize| {
        aligner["filled"][lane].select(&aligner["codes"][lane], &tx_framer["codes"][lane])
    };
    let levels = m.each_lane(
        "level",
        (0..lanes).map(|lane| level_of.at(&code(lane))),
        Builder::cleared_register,
    );
    let starts = m.cleared_register("starts", tx_framer.one("frame_start"));

    m.section("Pulse shaping.");
    let shaper =
        m.instance("shaper", &shaper::rtl::build(&tx.shaper)?, mapped, &[("levels", &levels)]);
    let running = m.state("running", BIT, 0, shaped - 1);
    let running = m.update(running, 1);

    m.output("s_axis_tready", BIT, &takes, ready, "this clock takes a word of payload");
    m.outputs("symbols", symbol, &levels, mapped, "the levels before shaping, 0 lowest");
    m.output("frame_start", BIT, &starts, mapped, "one of them starts a frame");
    m.outputs("m_axis_tdata", tx.shaper.sample(), &shaper["samples"], shaped, "DAC samples");
    m.output("m_axis_tvalid", BIT, &running, shaped, "high from the first sample on");
    m.finish()
}
