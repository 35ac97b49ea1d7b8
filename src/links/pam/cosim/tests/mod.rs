//! Tests of the whole receiver's Verilog against its specified behaviour.

mod acquisition;
mod costs;
mod covering;
mod detectors;
mod lock;
mod mapping;
mod registers;
mod tracking;

use std::ops::Range;

use super::script::Script;
use crate::contract::cosim::FIRST_CLOCK;
use crate::design::Load;
use crate::dsp::Pam;
use crate::links::pam::{PamDesign, Receiver};
use crate::tools::{self, Simulator, Vectors};
use crate::verilog::Rtl;

/// The vc707 preset with `overrides`, its Verilog, and an empty script for it.
fn start(overrides: &[&str]) -> (Rtl, Script) {
    let design = PamDesign::load("vc707", overrides).unwrap();
    let rtl = design.receiver_rtl().unwrap();
    let script = Script::new(design.receiver(), &rtl);
    (rtl, script)
}

/// The Verilog's outputs, which must equal the model's.
fn simulate(simulator: Simulator, rtl: &Rtl, script: &Script) -> Vectors {
    let outputs = tools::simulate(simulator, rtl, &script.inputs, None).unwrap();
    let comparison = tools::compare(&script.expected, &outputs, FIRST_CLOCK).unwrap();
    assert_eq!(comparison.first, None);
    outputs
}

fn payloads(receiver: &Receiver, frames: usize) -> Vec<Vec<u8>> {
    let payload = receiver.frame.levels().skip(receiver.frame.payload_start());
    vec![payload.map(Pam::gray).collect(); frames]
}

/// The frames that a consumer of the output stream takes in `clocks`, each to its `tlast`.
fn delivered(outputs: &Vectors, clocks: Range<usize>, slots: usize) -> Vec<Vec<u8>> {
    let [data, valid, marks, last] =
        ["m_axis_tdata", "m_axis_tvalid", "m_axis_tuser", "m_axis_tlast"]
            .map(|port| outputs.column(port));
    let mut frames = vec![Vec::new()];
    for clock in clocks.filter(|&clock| valid.get(clock, 0) == 1) {
        let marked = (0..slots).filter(|&slot| marks.get(clock, slot) == 1);
        frames.last_mut().unwrap().extend(marked.map(|slot| data.get(clock, slot) as u8));
        if last.get(clock, 0) == 1 {
            frames.push(Vec::new());
        }
    }
    frames.retain(|frame| !frame.is_empty());
    frames
}
