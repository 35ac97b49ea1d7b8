//! The receiver's Verilog, in Verilator.
//!
//! A simulation runs all at once, and the ports show neither soft values nor times. So the model
//! supplies the batches as words arrive, and `finish` checks that the Verilog gives the same data.

use std::collections::VecDeque;

use super::Known;
use super::plain::Plain;
use crate::contract::cosim::{Compiled, FIRST_CLOCK};
use crate::contract::receiver::{Batch, SymbolReceiver};
use crate::error::{Error, Result};
use crate::links::pam::Receiver;
use crate::numeric::Format;
use crate::tools::Vectors;

/// The most symbols in a simulation, whose inputs and outputs are held in memory.
const MOST_SYMBOLS: u64 = 4_000_000;

/// Fails if `symbols` are too many to simulate; `shorten` tells the user how to have fewer.
pub fn check_length(symbols: u64, shorten: &str) -> Result<()> {
    if symbols <= MOST_SYMBOLS {
        return Ok(());
    }
    Err(Error::input(
        format!("{symbols} symbols are past the limit of {MOST_SYMBOLS} for --engine rtl"),
        format!("{shorten}, or use --engine model, which gives the same bits"),
    ))
}

pub struct Verilog<'a> {
    model: Plain<'a>,
    compiled: &'a Compiled,
    inputs: Vectors,
    /// The references for the words that have yet to reach the core.
    references: VecDeque<Option<Vec<i64>>>,
    /// What `m_axis` must show: the model's decisions, or its RS decoder's data.
    expected: Vec<u8>,
}

impl<'a> Verilog<'a> {
    pub fn new(receiver: &Receiver, compiled: &'a Compiled, known: Option<&'a Known>) -> Self {
        let mut inputs = Vectors::inputs(&compiled.rtl);
        inputs.push(&[("rst", &[1])]);
        let references = vec![None; receiver.timeline().gate as usize].into();
        Self {
            model: Plain::new(receiver, known),
            compiled,
            inputs,
            references,
            expected: Vec::new(),
        }
    }

    fn clock(&mut self, word: &[i64], reference: Option<Vec<i64>>) {
        self.references.push_back(reference);
        let reference = self.references.pop_front().flatten();
        let ports: [(&str, &[i64]); 4] = [
            ("s_axis_tvalid", &[1]),
            ("s_axis_tdata", word),
            ("reference_tvalid", &[1]),
            ("reference_tdata", reference.as_deref().unwrap_or_default()),
        ];
        self.inputs.push(&ports[..if reference.is_some() { 4 } else { 2 }]);
    }
}

impl SymbolReceiver for Verilog<'_> {
    fn input(&self) -> (Format, usize) {
        self.model.input()
    }

    fn push(&mut self, codes: &[i64], deliver: &mut dyn FnMut(&Batch)) -> Result<()> {
        for word in codes.chunks_exact(self.input().1) {
            self.model.step(word, deliver);
            let driver = &self.model.driver;
            match &driver.model.core.correction {
                None => self.expected.extend(driver.model.payload()),
                Some((_, path)) if driver.model.advanced => {
                    self.expected.extend(path.beat.iter().flat_map(|word| &word.codes));
                }
                Some(_) => {}
            }
            self.clock(
                word,
                driver.reference().map(|sent| sent.iter().map(|&x| x.into()).collect()),
            );
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        let receiver = self.model.receiver.clone();
        let zeros = vec![0; receiver.word_samples()];
        for _ in 0..receiver.frame.fec.map_or(0, |_| 2 * receiver.latency()) {
            self.push(&zeros, &mut |_| {})?;
        }
        // With timing recovery the core does not advance on every clock, so flush with a margin.
        let (is_tracked, age) = (receiver.recovery.is_some(), receiver.timeline().fec.output);
        for _ in 0..if is_tracked { receiver.timeline().gate + 3 * age } else { age } {
            self.clock(&zeros, None);
        }
        let outputs = self.compiled.simulation.run(&self.inputs, None)?;
        let [valid, marks, data] =
            ["m_axis_tvalid", "m_axis_tuser", "m_axis_tdata"].map(|port| outputs.column(port));
        let beats = (FIRST_CLOCK..outputs.len()).filter(|&clock| valid.get(clock, 0) == 1);
        let slots = beats.flat_map(|clock| (0..receiver.output_slots()).map(move |at| (clock, at)));
        let slots = slots.filter(|&(clock, lane)| marks.get(clock, lane) == 1);
        let slots = slots.take(if is_tracked { self.expected.len() } else { usize::MAX });
        let codes: Vec<u8> = slots.map(|(clock, lane)| data.get(clock, lane) as u8).collect();
        let same = codes.iter().zip(&self.expected).take_while(|(code, of)| code == of).count();
        if same < codes.len().max(self.expected.len()) {
            return Err(Compiled::differs(format!("from payload symbol {same} on")));
        }
        Ok(())
    }

    fn clock_offset_ppm(&self) -> Option<f64> {
        self.model.clock_offset_ppm()
    }
}
