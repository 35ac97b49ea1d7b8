//! The fast model, a run of words at a time.

use super::slide::Slide;
use super::{Centres, Known};
use crate::contract::receiver::{Batch, Status, SymbolReceiver};
use crate::error::Result;
use crate::links::pam::Receiver;
use crate::links::pam::receiver::fast::Model;
use crate::numeric::Format;
use crate::simd::Path;

pub struct Fast<'a> {
    model: Model,
    known: Option<&'a Known>,
    input: (Format, usize),
    centres: Centres,
    slide: Option<Slide>,
    lanes: usize,
    lead: usize,
    /// The value of a soft value's LSB.
    unit: f64,
    in_payload: bool,
}

impl<'a> Fast<'a> {
    pub fn new(receiver: &Receiver, known: Option<&'a Known>) -> Self {
        Self {
            model: Model::new(receiver, Path::chosen()),
            slide: Slide::of(receiver),
            known: known.filter(|_| receiver.reference_port),
            input: receiver.input(),
            centres: Centres::of(receiver),
            lanes: receiver.slots(),
            lead: receiver.equalizer.lead(),
            unit: receiver.equalizer.fine().real(1),
            in_payload: false,
        }
    }
}

impl SymbolReceiver for Fast<'_> {
    fn input(&self) -> (Format, usize) {
        self.input
    }

    fn push(&mut self, codes: &[i64], deliver: &mut dyn FnMut(&Batch)) -> Result<()> {
        let Self { known, centres, lanes, lead, unit, .. } = *self;
        let reference = |symbol| known?.at_port(symbol, lanes);
        self.model.push(codes, known.map(|_| &reference as _), &mut |run, stamps| {
            let [first, last] = [run.words.start, run.words.end - 1].map(|word| word * lanes);
            let was_in_payload = std::mem::replace(&mut self.in_payload, !run.payload.is_empty());
            let (estimates, mut shifts) = (run.estimates(), [0.0; 2]);
            let mut given_at = [first as u64, last as u64];
            if let Some(slide) = &mut self.slide {
                let ends = [stamps[0], stamps[stamps.len() - 1]];
                slide.observe(ends[1], self.in_payload);
                (shifts, given_at) =
                    (ends.map(|it| slide.shift(it)), ends.map(|it| slide.time(it)));
            }
            deliver(&Batch {
                codes: run.codes(),
                soft: &|at| f64::from(estimates[at]) * unit,
                coefficients: &|| run.coefficients(),
                index: (first + run.payload.start).saturating_sub(lead),
                centre: centres.at(first + run.payload.start, run.phase()) + shifts[0],
                given_at,
                status: Status {
                    header_at: run.status.accepted.then_some(last as f64 + shifts[1]),
                    opens_payload: self.in_payload && !was_in_payload,
                    ends_frame: run.schedule.last,
                    locked: run.status.locked,
                    inverted: run.status.inverted,
                },
            });
        });
        Ok(())
    }

    fn clock_offset_ppm(&self) -> Option<f64> {
        self.slide.as_ref()?.offset_ppm()
    }
}
