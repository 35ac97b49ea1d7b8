//! What a transmitter of frames sends, as its golden model and in hardware.

use crate::fec::transmit_path;
use crate::hdl::{Builder, Fault, Value};
use crate::links::pam::framing::{Handshake, Source, Sourced};
use crate::links::pam::tx::Transmitter;
use crate::links::pam::tx::payload_aligner::{self, PayloadAligner};
use crate::links::pam::tx::tx_framer::{self, TxFramer};
use crate::numeric::Format;

/// The ages of the payload's handshake, and of the codes.
pub const AGES: [u32; 2] = [TxFramer::RUN_AGE + PayloadAligner::READY_AGE, TxFramer::LATENCY];

#[derive(Clone, Debug)]
pub struct Model {
    tx_framer: tx_framer::model::Model,
    transmit_path: Option<transmit_path::model::Model>,
    aligner: payload_aligner::model::Model,
}

impl Model {
    pub fn new(transmitter: &Transmitter) -> Self {
        let transmit_path = transmitter.transmit_path();
        Self {
            tx_framer: tx_framer::model::Model::new(&transmitter.tx_framer()),
            transmit_path: transmit_path.as_ref().map(transmit_path::model::Model::new),
            aligner: payload_aligner::model::Model::new(&transmitter.aligner()),
        }
    }
}

impl Source for Model {
    fn step(&mut self, offered: Option<&[u8]>, codes: &mut [u8]) -> Handshake {
        self.tx_framer.step();
        let (mut took, mut coded) = (self.aligner.is_ready(&self.tx_framer.payload), None);
        if let Some(transmit_path) = self.transmit_path.as_mut().filter(|_| took) {
            took = transmit_path.is_ready();
            coded = Some(transmit_path.take(offered));
        }
        self.aligner.step(self.tx_framer.payload.clone(), coded.as_deref().or(offered));
        for (lane, code) in codes.iter_mut().enumerate() {
            *code = self.aligner.placed[lane].unwrap_or(self.tx_framer.codes[lane]);
        }
        Handshake {
            took,
            starts_frame: self.tx_framer.starts,
            payload: self.tx_framer.payload.clone(),
        }
    }
}

pub fn build(
    m: &mut Builder,
    tx: &Transmitter,
    mut data: Vec<Value>,
    mut valid: Value,
) -> Result<Sourced, Fault> {
    let [ready, _] = AGES;
    let mut encoding = None;
    if let Some(block) = tx.transmit_path() {
        m.section("The encoder gives a word whenever the payload aligner needs one.");
        let due = m.feedback("due", Format::BIT, 1, ready);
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

    let code = |lane: usize| {
        aligner["filled"][lane].select(&aligner["codes"][lane], &tx_framer["codes"][lane])
    };
    let codes = (0..tx.lanes()).map(code).collect();
    let [first, end] = ["first_payload_lane", "end_payload_lane"].map(|port| tx_framer.one(port));
    let is_plain = |lane: usize| first.more_than(lane) | end.at_most(lane);
    let plain =
        m.registers("is_plain", (0..tx.lanes()).filter(|_| tx.frame.precoded).map(is_plain));
    let (plain, starts_frame) =
        (m.align_all(&plain, TxFramer::LATENCY), tx_framer.one("frame_start"));
    Ok(Sourced { codes, ready: takes, starts_frame: starts_frame.clone(), plain })
}
