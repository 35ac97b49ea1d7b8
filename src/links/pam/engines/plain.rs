//! The plain bit-true model, a word at a time.

use super::slide::Slide;
use super::{Centres, Driver, Known};
use crate::contract::receiver::{Batch, Status, SymbolReceiver};
use crate::error::Result;
use crate::links::pam::Receiver;
use crate::numeric::Format;

pub struct Plain<'a> {
    pub receiver: Receiver,
    pub driver: Driver<'a>,
    centres: Centres,
    slide: Option<Slide>,
    time: u64,
    in_payload: bool,
}

impl<'a> Plain<'a> {
    pub fn new(receiver: &Receiver, known: Option<&'a Known>) -> Self {
        let (driver, centres) = (Driver::new(receiver, known), Centres::of(receiver));
        let (receiver, slide) = (receiver.clone(), Slide::of(receiver));
        Self { receiver, driver, centres, slide, time: 0, in_payload: false }
    }

    /// Takes one word. If the core advances, returns how many symbols it took before, and the time
    /// of the centre of its first output.
    pub fn step(&mut self, word: &[i64], deliver: &mut dyn FnMut(&Batch)) -> Option<(usize, f64)> {
        let (first, time) = (self.driver.step(word), self.time);
        self.time += self.receiver.lanes() as u64;
        let (first, core, block) = (first?, &self.driver.model.core, &self.receiver.equalizer);
        let payload = core.schedule.payload.clone();
        let was_in_payload = std::mem::replace(&mut self.in_payload, !payload.is_empty());
        let tracked = self.slide.as_mut().zip(self.driver.model.timing.as_ref());
        let shift = tracked.map_or(0.0, |(slide, timing)| {
            slide.observe(timing.stamp(), self.in_payload);
            slide.shift(timing.stamp())
        });
        let centre = self.centres.at(first, core.downsampler.phase) + shift;
        deliver(&Batch {
            codes: &core.codes[payload.clone()],
            soft: &|at| block.fine().real(core.equalizer.estimates[payload.start + at]),
            coefficients: &|| core.equalizer.coefficients(),
            index: (first + payload.start).saturating_sub(block.lead()),
            centre: centre + payload.start as f64,
            given_at: [time; 2],
            status: Status {
                header_at: core.status.header.map(|_| first as f64 + shift),
                opens_payload: self.in_payload && !was_in_payload,
                ends_frame: core.schedule.last,
                locked: core.status.locked,
                inverted: core.status.inverted,
            },
        });
        Some((first, centre))
    }
}

impl SymbolReceiver for Plain<'_> {
    fn input(&self) -> (Format, usize) {
        self.receiver.input()
    }

    fn push(&mut self, codes: &[i64], deliver: &mut dyn FnMut(&Batch)) -> Result<()> {
        for word in codes.chunks_exact(self.receiver.word_samples()) {
            self.step(word, deliver);
        }
        Ok(())
    }

    fn clock_offset_ppm(&self) -> Option<f64> {
        self.slide.as_ref()?.offset_ppm()
    }
}
