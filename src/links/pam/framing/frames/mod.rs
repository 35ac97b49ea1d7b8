//! `framing: frames`: each [`Frame`] has a header to measure and known symbols to train on.

mod fast;
mod model;
pub(super) mod rtl;
mod score;
mod signal;
mod source;
mod trial;

use std::rc::Rc;

use super::{Control, Framing, Headers, Levels, Scorer, Source, Sourced};
use crate::channel::ChannelSpec;
use crate::contract::ber::TRIAL_SYMBOLS;
use crate::contract::receiver::SymbolReceiver;
use crate::contract::soundness::Failure;
use crate::dsp::Pam;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::line::Line;
use crate::links::pam::receiver::fast::Control as FastControl;
use crate::links::pam::soundness::Trial;
use crate::links::pam::sync::frame_control::FrameControl;
use crate::links::pam::tx::Transmitter;
use crate::links::pam::tx::waveform::Cycle;
use crate::links::pam::{Frame, Receiver};
use crate::links::pam::{ber, engines};
use crate::simd::Path;

pub struct Frames;

impl Framing for Frames {
    fn control(&self, receiver: &Receiver) -> Box<dyn Control> {
        Box::new(model::Model::new(receiver))
    }

    fn fast_control(&self, receiver: &Receiver, path: Path) -> Box<dyn FastControl> {
        Box::new(fast::Model::new(receiver, path))
    }

    fn core(&self, m: Builder, rx: &Receiver, samples: Vec<Value>) -> Result<Rc<Module>, Fault> {
        rtl::core(m, rx, samples)
    }

    fn status_ages(&self, receiver: &Receiver) -> [u32; 3] {
        let ages = receiver.timeline();
        [ages.frame_control.input + FrameControl::LOCK_AGE, ages.downsampler.output, ages.status]
    }

    fn reference(&self, receiver: &Receiver) -> Box<dyn SymbolReceiver> {
        Box::new(engines::Whole::new(receiver))
    }

    fn source(&self, transmitter: &Transmitter) -> Box<dyn Source> {
        Box::new(source::Model::new(transmitter))
    }

    fn build_source(
        &self,
        m: &mut Builder,
        transmitter: &Transmitter,
        data: Vec<Value>,
        valid: Value,
    ) -> Result<Sourced, Fault> {
        source::build(m, transmitter, data, valid)
    }

    fn source_ages(&self) -> [u32; 2] {
        source::AGES
    }

    fn headers(&self, frame: &Frame) -> Headers {
        Headers {
            receiver: "Deeply parallel PAM receiver. It needs a reset and nothing else: each \
                header sets the sampling phase, DC offset, gain and polarity, and the training \
                that follows it sets the taps. Idle clocks may come anywhere, and change no result.",
            transmitter: "Parallel Nyquist PAM transmitter. From reset it sends frames without a \
                gap, since a DAC cannot wait. The payload is the user's stream; where a word is \
                not there when it is due, the test pattern takes its place. So with s_axis_tvalid \
                tied low it sends what the receiver's error counter expects.",
            parameter: ("frame", frame.to_string()),
        }
    }

    fn levels(&self, frame: Frame, _: Option<u64>) -> Levels {
        Box::new(signal::frames(frame))
    }

    fn waveform(&self, frame: Frame) -> Cycle {
        let mut pattern = frame.data_pattern();
        let payload = move |_| Pam::index_of(pattern.next_code(frame.pam.bits()));
        Cycle {
            length: frame.length,
            levels: Box::new(move |lead| {
                Box::new(frame.repeated().skip(frame.length - lead % frame.length))
            }),
            payload_start: frame.payload_start(),
            payload: Box::new((0..frame.data()).map(payload)),
            seam: None,
        }
    }

    fn lead_in(&self, receiver: &Receiver) -> usize {
        receiver.frame.payload_start()
    }

    fn counts_errors(&self) -> bool {
        true
    }

    fn error_spacing(&self, _: &Receiver) -> Option<usize> {
        None
    }

    fn trial_symbols(&self, frame: &Frame) -> u64 {
        (TRIAL_SYMBOLS.div_ceil(frame.length) * frame.data()) as u64
    }

    fn scorer(&self, receiver: &Receiver, wanted: u64, channel: &ChannelSpec) -> Box<dyn Scorer> {
        let (start, gap) = (ber::delay(receiver, channel), channel.bursts.mean_gap() as u64);
        Box::new(score::Scorer::new(receiver.frame, wanted, start + gap, gap))
    }

    fn try_out(&self, receiver: &Receiver, line: Line, trial: Trial) -> Option<Failure> {
        trial::run(receiver, line, trial)
    }
}
