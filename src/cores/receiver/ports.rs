//! The model as the pins show it, clock by clock.

use super::Receiver;
use super::model::{Core, Model};
use crate::blocks::Tuning;
use crate::blocks::framer::Framer;
use crate::blocks::tracker::Tracker;
use crate::numeric::Delay;

/// One output port: the model's results on their way to it.
#[derive(Clone, Debug)]
struct Output {
    name: &'static str,
    /// The result for one lane.
    read: fn(&Core, usize) -> i64,
    /// It shows a word for one clock only.
    is_strobe: bool,
    line: Delay<Vec<i64>>,
    zeros: Vec<i64>,
}

/// The receiver's outputs on every clock, through resets and idle clocks.
#[derive(Clone, Debug)]
pub struct Pins {
    receiver: Receiver,
    model: Model,
    /// The words that have not reached the core. The model takes each only then.
    approach: Delay<Option<Vec<i64>>>,
    outputs: Vec<Output>,
    /// The timing loop's estimate, which moves with every word of samples.
    offset: Delay<[i64; 1]>,
    was_idle: bool,
}

impl Pins {
    /// The pins after a reset, with a `tuning` that stays until the next.
    pub fn new(receiver: &Receiver, tuning: &Tuning) -> Self {
        let output = |name, lanes, age, is_strobe, read| {
            let zeros = vec![0; lanes];
            Output { name, read, is_strobe, line: Delay::new(age, zeros.clone()), zeros }
        };
        let status = |name, age, read| output(name, 1, age, false, read);
        let (lanes, beat) = (receiver.slots(), receiver.output_age());
        let (equalizer, counter) = (receiver.status_age(), receiver.counter_age());
        let mut outputs = vec![
            output("m_axis_tdata", lanes, beat, false, |model, lane| model.codes[lane].into()),
            output("m_axis_tvalid", 1, beat, true, |model, _| {
                (!model.schedule.payload.is_empty()).into()
            }),
            output("m_axis_tuser", lanes, beat, true, |model, lane| {
                model.schedule.payload.contains(&lane).into()
            }),
            output("m_axis_tlast", 1, beat, true, |model, _| model.schedule.last.into()),
            status("locked", receiver.framer_age() + Framer::LOCK_AGE, |model, _| {
                model.framer.locked.into()
            }),
            status("inverted", receiver.symbol_age(), |model, _| {
                model.normalizer.inverted().into()
            }),
            status("sample_phase", receiver.symbol_age(), |model, _| {
                model.downsampler.phase as i64
            }),
            status("decision_directed", equalizer, |model, _| {
                model.equalizer.status.handed_over.into()
            }),
            status("error_power", equalizer, |model, _| model.equalizer.status.error_power),
            status("bit_count", counter, |model, _| model.totals.bits as i64),
            status("error_count", counter, |model, _| model.totals.errors as i64),
            status("frame_count", counter, |model, _| model.totals.frames as i64),
        ];
        let mut model = Model::new(receiver);
        model.tune(tuning);
        if receiver.equalizer.is_tunable {
            let (count, age) = (receiver.equalizer.adapted(), receiver.coefficient_age());
            let start = (0..count).map(|index| model.core.equalizer.adapted(index)).collect();
            let shown = output("coefficients", count, age, false, |core, index| {
                core.equalizer.adapted(index)
            });
            outputs.push(Output { line: Delay::new(age, start), ..shown });
        }
        Self {
            receiver: receiver.clone(),
            model,
            approach: Delay::new(receiver.gate_age(), None),
            outputs,
            offset: Delay::new(1 + Tracker::LATENCY, [0]),
            was_idle: false,
        }
    }

    /// What a consumer takes from each port at the coming edge.
    pub fn outputs(&self) -> Vec<(&str, &[i64])> {
        let shown = self.outputs.iter().map(|output| {
            let hidden = output.is_strobe && self.was_idle;
            (output.name, if hidden { &output.zeros[..] } else { output.line.oldest() })
        });
        let mut shown: Vec<_> = shown.collect();
        if self.receiver.tracking.is_some() {
            shown.push(("clock_offset_ppm", self.offset.oldest()));
            if self.receiver.reference_port {
                shown.push(("reference_tready", if self.takes_reference() { &[1] } else { &[0] }));
            }
        }
        shown
    }

    /// Whether the next word of samples comes with a reference.
    pub fn takes_reference(&self) -> bool {
        self.receiver.tracking.is_none()
            || (self.approach.oldest().is_some() && self.model.will_advance())
    }

    /// A rising edge, with a word of ADC codes or idle.
    pub fn clock(&mut self, word: Option<&[i64]>, reference: Option<&[u8]>) {
        self.was_idle = true;
        let Some(word) = word.and_then(|word| self.approach.shift(Some(word.to_vec()))) else {
            return;
        };
        self.model.step_with_reference(&word, reference);
        if let Some(timing) = &self.model.tracking {
            self.offset.shift([timing.tracker.offset()]);
        }
        if self.model.advanced {
            self.was_idle = false;
            for output in &mut self.outputs {
                for (lane, value) in output.line.recycle().iter_mut().enumerate() {
                    *value = (output.read)(&self.model.core, lane);
                }
            }
        }
    }
}
