//! The hardware of the transmitter: its blocks, wired as in the diagram of [`super`].

use std::rc::Rc;

use super::{Transmitter, shaper};
use crate::dsp::Pam;
use crate::hdl::{Builder, Fault, Module, Table};
use crate::links::pam::framing::{Headers, Sourced};
use crate::links::pam::precoding;
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(tx: &Transmitter) -> Result<Rc<Module>, Fault> {
    let (lanes, symbol) = (tx.lanes(), tx.frame.pam.format());
    let (ready, mapped, shaped) = (tx.ready_age(), tx.level_age(), tx.output_age());
    let Headers { transmitter: purpose, parameter, .. } = tx.framing.headers(&tx.frame);
    let mut m = Builder::new("tx", purpose);
    m.run_freely();
    m.dimension("lane", lanes);
    m.parameter("levels", tx.frame.pam.levels);
    m.parameter("samples per symbol", tx.shaper.samples_per_symbol);
    m.parameter(parameter.0, parameter.1);
    let meaning = "payload, as Gray codes";
    let data = m.inputs("s_axis_tdata", symbol, tx.input_slots(), ready, meaning);
    let valid = m.input("s_axis_tvalid", BIT, ready, "the payload is there");

    let Sourced { codes, ready: takes, starts_frame, plain } =
        tx.framing.build_source(&mut m, tx, data, valid)?;

    m.section("Gray mapping.");
    let level_of = Table::new("level_of_code", symbol, 0, |code| Pam::index_of(code as u8).into());
    let levels = codes.iter().map(|code| level_of.at(code));
    let mut levels = m.each_lane("level", levels, Builder::cleared_register);
    let mut starts = m.cleared_register("starts", starts_frame);
    if let Some(block) = tx.precoder() {
        m.section("Precoding.");
        let (module, plain) =
            (precoding::rtl::build(&block)?, m.align_all(&plain, tx.mapped_age()));
        let inputs = [("data", &levels as _), ("plain", &plain as _)];
        levels = m.instance("precoder", &module, tx.mapped_age(), &inputs)["levels"].to_vec();
        starts = m.align_outside_srl("starts_later", &starts, mapped);
    }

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
