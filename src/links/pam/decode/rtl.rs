//! A feed through the receiver's Verilog.

use std::collections::VecDeque;

use super::engine::Symbol;
use super::feed::Feed;
use crate::error::{Error, Result};
use crate::links::pam::PamDesign;
use crate::links::pam::receiver::Receiver;
use crate::links::pam::receiver::model::Model;
use crate::tools::{self, Simulator, Vectors};
use crate::verilog::Rtl;

/// The most symbols in a simulation, whose inputs and outputs are held in memory.
const MOST_SYMBOLS: usize = 4_000_000;

/// The words that the model took, and the symbols that it made of them.
pub struct Replay<'a> {
    receiver: &'a Receiver,
    rtl: Rtl,
    inputs: Vectors,
    /// The references for the words that have yet to reach the core.
    references: VecDeque<Option<Vec<i64>>>,
    symbols: Vec<Symbol>,
    /// With a code: a model that runs on until its decoder is empty, and the data that it gave.
    corrected: Option<(Model, Vec<u8>)>,
}

impl<'a> Replay<'a> {
    pub fn new(design: &'a PamDesign, feed: &Feed) -> Result<Self> {
        let (receiver, symbols) = (design.receiver(), feed.words * design.receiver().lanes());
        if symbols > MOST_SYMBOLS {
            return Err(Error::input(
                format!("{symbols} symbols are past the limit of {MOST_SYMBOLS} for --engine rtl"),
                "cut the capture, or use --engine model, which gives the same bits",
            ));
        }
        let rtl = design.receiver_rtl()?;
        let mut inputs = Vectors::inputs(&rtl);
        inputs.push(&[("rst", &[1])]);
        let references = vec![None; receiver.gate_age() as usize].into();
        let corrected = receiver.frame.fec.map(|_| (Model::new(receiver), Vec::new()));
        Ok(Self { receiver, rtl, inputs, references, symbols: Vec::new(), corrected })
    }

    pub fn record(
        &mut self,
        codes: &[i64],
        reference: Option<&[u8]>,
        symbols: impl Iterator<Item = Symbol>,
    ) {
        self.references.push_back(reference.map(|sent| sent.iter().map(|&x| x.into()).collect()));
        let reference = self.references.pop_front().flatten();
        let ports: [(&str, &[i64]); 4] = [
            ("s_axis_tvalid", &[1]),
            ("s_axis_tdata", codes),
            ("reference_tvalid", &[1]),
            ("reference_tdata", reference.as_deref().unwrap_or_default()),
        ];
        self.inputs.push(&ports[..if reference.is_some() { 4 } else { 2 }]);
        self.symbols.extend(symbols);
        if let Some((model, data)) = &mut self.corrected {
            model.step(codes);
            let receive_path = model.core.correction.iter().filter(|_| model.advanced);
            data.extend(
                receive_path
                    .flat_map(|(_, receive_path)| &receive_path.beat)
                    .flat_map(|word| &word.codes),
            );
        }
    }

    /// The model's symbols. It is an error if `m_axis` shows other data than they come to.
    pub fn simulate(mut self) -> Result<Vec<Symbol>> {
        // Behind a timing loop not every clock moves the core, so more follow than may be needed.
        let (is_tracked, age) = (self.receiver.tracking.is_some(), self.receiver.output_age());
        let zeros = vec![0; self.receiver.word_samples()];
        for _ in 0..self.receiver.frame.fec.map_or(0, |_| 2 * self.receiver.latency()) {
            self.record(&zeros, None, std::iter::empty());
        }
        let of_symbols = || self.symbols.iter().map(|symbol| symbol.code).collect();
        let expected: Vec<u8> = self.corrected.take().map_or_else(of_symbols, |(_, data)| data);
        for _ in 0..if is_tracked { self.receiver.gate_age() + 3 * age } else { age } {
            self.record(&zeros, None, std::iter::empty());
        }
        let outputs = tools::simulate(Simulator::Verilator, &self.rtl, &self.inputs, None)?;
        let [valid, marks, data] =
            ["m_axis_tvalid", "m_axis_tuser", "m_axis_tdata"].map(|port| outputs.column(port));
        let beats = (1..outputs.len()).filter(|&clock| valid.get(clock, 0) == 1);
        let slots =
            beats.flat_map(|clock| (0..self.receiver.output_slots()).map(move |at| (clock, at)));
        let slots = slots.filter(|&(clock, lane)| marks.get(clock, lane) == 1);
        let slots = slots.take(if is_tracked { expected.len() } else { usize::MAX });
        let codes: Vec<u8> = slots.map(|(clock, lane)| data.get(clock, lane) as u8).collect();

        let same = codes.iter().zip(&expected).take_while(|(code, of)| code == of).count();
        if same < codes.len().max(expected.len()) {
            return Err(Error::check(
                format!("the Verilog and the model differ from payload symbol {same} on"),
                "this is a fault in deeplane; please report it with the design and the capture",
            ));
        }
        Ok(self.symbols)
    }
}
