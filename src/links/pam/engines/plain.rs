//! The plain bit-true model, a word at a time.

use super::{Centres, Driver, Known};
use crate::contract::receiver::{Batch, Status, SymbolReceiver};
use crate::error::Result;
use crate::links::pam::Receiver;
use crate::links::pam::receiver::model::Model;
use crate::numeric::Format;

pub struct Plain<'a> {
    pub receiver: Receiver,
    pub driver: Driver<'a>,
    centres: Centres,
    slide: Slide,
    time: u64,
    in_payload: bool,
}

impl<'a> Plain<'a> {
    pub fn new(receiver: &Receiver, known: Option<&'a Known>) -> Self {
        let (driver, centres) = (Driver::new(receiver, known), Centres::of(receiver));
        let (receiver, slide) = (receiver.clone(), Slide::default());
        Self { receiver, driver, centres, slide, time: 0, in_payload: false }
    }

    /// Takes one word. If the core advances, returns how many symbols it took before, and the time
    /// of the centre of its first output.
    pub fn step(&mut self, word: &[i64], deliver: &mut dyn FnMut(&Batch)) -> Option<(usize, f64)> {
        let (first, time) = (self.driver.step(word), self.time);
        self.time += self.receiver.lanes() as u64;
        self.slide.observe(&self.receiver, &self.driver.model);
        let (first, core, block) = (first?, &self.driver.model.core, &self.receiver.equalizer);
        let payload = core.schedule.payload.clone();
        let was_in_payload = std::mem::replace(&mut self.in_payload, !payload.is_empty());
        let centre = self.centres.at(first, core.downsampler.phase) + self.slide.shift;
        deliver(&Batch {
            codes: &core.codes[payload.clone()],
            soft: &|at| block.fine().real(core.equalizer.estimates[payload.start + at]),
            coefficients: &|| core.equalizer.coefficients(),
            index: (first + payload.start).saturating_sub(block.lead()),
            centre: centre + payload.start as f64,
            given_at: [time; 2],
            status: Status {
                header_at: core.status.header.map(|_| first as f64 + self.slide.shift),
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
        self.slide.offset_ppm()
    }
}

/// How far a timing loop has moved the symbols from the ADC's time.
#[derive(Default)]
struct Slide {
    /// The symbols that it has left out of its words, less those that it has added.
    slips: f64,
    shift: f64,
    /// Its movement while the core held payload, and the time that took.
    moved: f64,
    span: f64,
}

impl Slide {
    fn observe(&mut self, receiver: &Receiver, model: &Model) {
        let (Some(plan), Some(timing)) = (&receiver.tracking, &model.tracking) else { return };
        let (point, lanes) = (timing.loop_filter.point(), receiver.lanes() as f64);
        let position = plan.interpolator.position().real(point.position);
        self.slips += lanes - point.count as f64;
        let shift = self.slips - plan.interpolator.earliness(position);
        if !model.core.schedule.payload.is_empty() {
            (self.moved, self.span) = (self.moved + shift - self.shift, self.span + lanes);
        }
        self.shift = shift;
    }

    fn offset_ppm(&self) -> Option<f64> {
        (self.span > 0.0).then(|| 1e6 * self.moved / self.span)
    }
}
