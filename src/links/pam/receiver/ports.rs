//! The receiver's port model: its outputs on the pins, clock by clock.

use super::Receiver;
use super::model::{Core, Model};
use crate::dsp::port_model::PortModel;
use crate::fec::receive_path;
use crate::links::pam::RunTimeRegisters;
use crate::numeric::Delay;

/// The receiver's outputs on every clock, through resets and idle clocks.
#[derive(Clone, Debug)]
pub struct Pins {
    receiver: Receiver,
    model: Model,
    /// Words in the pipeline before the core. The model takes each one when it reaches the core.
    approach: Delay<Option<Vec<i64>>>,
    outputs: PortModel<Core>,
    /// The ports behind the RS decoder.
    corrected: PortModel<receive_path::model::Model>,
    /// Timing recovery's ports, which update with every word of samples.
    offset: Delay<[i64; 1]>,
    clock_tone: [i64; 1],
    was_idle: bool,
}

impl Pins {
    /// The pins after a reset, with `registers` held until the next reset.
    pub fn new(receiver: &Receiver, registers: &RunTimeRegisters) -> Self {
        let ages = receiver.timeline();
        let mut model = Model::new(receiver);
        model.set_registers(registers);
        let mut outputs = PortModel::<Core>::new();
        let [lock, polarity, handover] = receiver.framing.status_ages(receiver);
        let (front, status) = (ages.downsampler.output, ages.status);
        outputs.port("locked", 1, lock, |core, _| core.status.locked.into());
        outputs.port("inverted", 1, polarity, |core, _| core.status.inverted.into());
        outputs.port("sample_phase", 1, front, |core, _| core.downsampler.phase as i64);
        outputs
            .port("decision_directed", 1, handover, |core, _| core.status.decision_directed.into());
        outputs.port("error_power", 1, status, |core, _| core.equalizer.status.error.error_power);
        if receiver.equalizer.has_registers {
            let read = |core: &Core, index| core.equalizer.adapted(index);
            let start = (0..receiver.equalizer.adapted()).map(|index| read(&model.core, index));
            outputs.starting("coefficients", start.collect(), ages.coefficients, read);
        }
        let corrected = match receiver.correction() {
            Some((packer, receive_path)) => {
                PortModel::of_receive_path(&receive_path, ages.demapper.output + packer.latency())
            }
            None => {
                add_stream(&mut outputs, receiver);
                PortModel::new()
            }
        };
        Self {
            receiver: receiver.clone(),
            model,
            approach: Delay::new(ages.gate, None),
            outputs,
            corrected,
            offset: Delay::new(receiver.recovery.map_or(1, |it| it.offset_latency()), [0]),
            clock_tone: [0],
            was_idle: false,
        }
    }

    /// What a consumer takes from each port at the coming edge.
    pub fn outputs(&self) -> Vec<(&str, &[i64])> {
        let mut shown: Vec<_> =
            self.outputs.now(self.was_idle).chain(self.corrected.now(self.was_idle)).collect();
        shown.extend(self.receiver.feedforward().map(|_| ("clock_tone", &self.clock_tone[..])));
        if self.receiver.recovery.is_some() {
            shown.push(("clock_offset_ppm", self.offset.oldest()));
            if self.receiver.reference_port {
                shown.push(("reference_tready", if self.takes_reference() { &[1] } else { &[0] }));
            }
        }
        shown
    }

    /// Whether the next word of samples comes with a reference.
    pub fn takes_reference(&self) -> bool {
        self.receiver.recovery.is_none()
            || (self.approach.oldest().is_some() && self.model.will_advance())
    }

    /// A rising edge, with a word of ADC codes or idle.
    pub fn clock(&mut self, word: Option<&[i64]>, reference: Option<&[u8]>) {
        self.was_idle = true;
        let Some(word) = word.and_then(|word| self.approach.shift(Some(word.to_vec()))) else {
            return;
        };
        self.model.step_with_reference(&word, reference);
        if let Some(timing) = &self.model.timing {
            self.offset.shift([timing.offset()]);
            self.clock_tone = [(!timing.stamp().lacks_tone).into()];
        }
        if self.model.advanced {
            self.was_idle = false;
            self.outputs.take(&self.model.core);
            if let Some((_, receive_path)) = &self.model.core.correction {
                self.corrected.take(receive_path);
            }
        }
    }
}

/// The output stream and the counters of a receiver without FEC.
fn add_stream(outputs: &mut PortModel<Core>, receiver: &Receiver) {
    let (lanes, beat, totals) =
        (receiver.slots(), receiver.timeline().fec.output, receiver.timeline().counter.output);
    outputs.port("m_axis_tdata", lanes, beat, |core, lane| core.codes[lane].into());
    outputs.strobe("m_axis_tvalid", 1, beat, |core, _| (!core.schedule.payload.is_empty()).into());
    outputs.strobe("m_axis_tuser", lanes, beat, |core, lane| {
        core.schedule.payload.contains(&lane).into()
    });
    outputs.strobe("m_axis_tlast", 1, beat, |core, _| core.schedule.last.into());
    if receiver.equalizer.has_soft_output {
        outputs.port("m_axis_soft", lanes, beat, Core::soft);
    }
    outputs.port("bit_count", 1, totals, |core, _| core.totals.bits as i64);
    outputs.port("error_count", 1, totals, |core, _| core.totals.errors as i64);
    outputs.port("frame_count", 1, totals, |core, _| core.totals.frames as i64);
}
