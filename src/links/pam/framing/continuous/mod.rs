//! `framing: continuous`: a signal with no header and no training, such as a pattern generator's.
//!
//! ```text
//! down-sampler ----------> equaliser ---> de-mapper ---> counter
//!   |  ^   ^  |        gain ^  ^    |          |             ^
//!   |  |   |  '---> AGC ----'  |    v          '-> checker --'
//!   v  |   '-- DC --' ^        |  lock detector
//! phase selector      |        |    |
//!      ^--------------+---- acquisition
//! ```

pub mod acquisition;
pub mod agc;
mod checking;
mod fast;
pub mod follower;
pub mod lock_detector;
mod model;
pub mod phase_selector;
mod plan;
mod reference;
mod rtl;
mod score;
mod source;
#[cfg(test)]
mod tests;

pub use plan::Plan;

use std::rc::Rc;

use super::{Control, Framing, Headers, Levels, Scorer, Source, Sourced};
use crate::channel::ChannelSpec;
use crate::contract::ber::TRIAL_SYMBOLS;
use crate::contract::receiver::SymbolReceiver;
use crate::contract::soundness::Failure;
use crate::dsp::Pam;
use crate::dsp::pattern::Pattern;
use crate::error::Error;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::line::Line;
use crate::links::pam::receiver::fast::Control as FastControl;
use crate::links::pam::soundness::Trial;
use crate::links::pam::tx::Transmitter;
use crate::links::pam::tx::waveform::Cycle;
use crate::links::pam::{Frame, Receiver, ber};
use crate::simd::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Continuous {
    /// What is sent, and what the counter checks.
    pub pattern: Pattern,
}

impl Continuous {
    pub fn plan(&self, receiver: &Receiver) -> Plan {
        Plan::new(receiver, self.pattern)
    }
}

impl Framing for Continuous {
    fn control(&self, receiver: &Receiver) -> Box<dyn Control> {
        Box::new(model::Model::new(&self.plan(receiver)))
    }

    fn fast_control(&self, receiver: &Receiver, path: Path) -> Box<dyn FastControl> {
        Box::new(fast::Model::new(&self.plan(receiver), receiver.equalizer.fine().frac(), path))
    }

    fn core(&self, m: Builder, rx: &Receiver, samples: Vec<Value>) -> Result<Rc<Module>, Fault> {
        rtl::core(m, rx, &self.plan(rx), &samples)
    }

    fn status_ages(&self, receiver: &Receiver) -> [u32; 3] {
        let beat = receiver.timeline().demapper.output;
        [beat, beat + 1, beat]
    }

    fn reference(&self, receiver: &Receiver) -> Box<dyn SymbolReceiver> {
        Box::new(reference::Reference::new(receiver, &self.plan(receiver)))
    }

    fn source(&self, transmitter: &Transmitter) -> Box<dyn Source> {
        Box::new(source::Model(self.pattern.codes(transmitter.frame.pam)))
    }

    fn build_source(
        &self,
        m: &mut Builder,
        transmitter: &Transmitter,
        data: Vec<Value>,
        valid: Value,
    ) -> Result<Sourced, Fault> {
        let generator = self.pattern.generator().expect("the design is buildable");
        Ok(source::build(m, generator, transmitter.frame.pam, &data, &valid))
    }

    fn source_ages(&self) -> [u32; 2] {
        [source::AGE; 2]
    }

    fn headers(&self, _: &Frame) -> Headers {
        Headers {
            receiver: "Deeply parallel PAM receiver for a continuous signal. It needs a reset and \
                nothing else: it finds the gain, DC offset, sampling phase and taps without a \
                header or training, and delivers every symbol while the eye is open. Idle clocks \
                may come anywhere, and change no result.",
            transmitter: "Parallel Nyquist PAM transmitter. From reset it sends the user's stream \
                without a gap, since a DAC cannot wait; where a word is not there, the test \
                pattern takes its place. So with s_axis_tvalid tied low it is a pattern generator.",
            parameter: ("pattern", self.pattern.to_string()),
        }
    }

    fn levels(&self, frame: Frame, point: Option<u64>) -> Levels {
        // An odd multiplier spreads consecutive points over the whole period.
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        let mut codes = self.pattern.codes(frame.pam);
        codes.jump(point.map_or(0, |point| point.wrapping_mul(SPREAD) >> 32) as i64);
        let mut precoding = frame.precoding();
        Box::new(move |levels| {
            for (level, code) in levels.iter_mut().zip(&mut codes) {
                *level = precoding.encode(Pam::index_of(code));
            }
        })
    }

    fn waveform(&self, frame: Frame) -> Cycle {
        // Every period is odd, and so the precoder is back where it began after two of them.
        let (pattern, period) = (self.pattern, self.pattern.period() << u8::from(frame.precoded));
        let is_cut = period > frame.length;
        let length = if is_cut { frame.length } else { frame.length.next_multiple_of(period) };
        let mut payload = pattern.codes(frame.pam).map(Pam::index_of);
        Cycle {
            length,
            levels: Box::new(move |lead| {
                let mut codes = pattern.codes(frame.pam);
                codes.jump(-(lead as i64));
                let (data, mut precoding) = (codes.map(Pam::index_of), frame.precoding());
                // Run the precoder back through the lead, so that it starts each cycle as from reset.
                for &data in Vec::from_iter(data.clone().take(lead)).iter().rev() {
                    precoding.encode(data);
                }
                Box::new(data.map(move |data| precoding.encode(data)))
            }),
            payload_start: 0,
            payload: Box::new((0..length).map(move |_| payload.next().unwrap_or_default())),
            seam: is_cut.then(|| {
                format!(
                    "The pattern's period of {period} symbols is longer than frame.length, so it \
                     jumps when the file repeats, and a checker must synchronise again.\n"
                )
            }),
        }
    }

    fn lead_in(&self, receiver: &Receiver) -> usize {
        self.plan(receiver).attempt_symbols()
    }

    fn counts_errors(&self) -> bool {
        self.pattern.checked().is_some()
    }

    fn describe_counts(&self, [bits, errors, losses]: [u64; 3]) -> Option<String> {
        let counts = match self.counts_errors() {
            true => format!("{errors} errors in {bits} bits of {}", self.pattern),
            false => format!("{bits} bits, not checked"),
        };
        Some(format!("{counts}; lost synchronisations: {losses}"))
    }

    fn check_buildable(&self) -> crate::error::Result<()> {
        self.pattern.generator().map(drop).ok_or_else(|| {
            Error::input(
                format!("pattern: no hardware generates or checks {}", self.pattern),
                "it is for `tx` and `decode`; to receive it unchecked, add --set pattern=none",
            )
        })
    }

    fn error_spacing(&self, receiver: &Receiver) -> Option<usize> {
        // Few enough to keep the checker synchronised, and prime to the word so that all lanes get one.
        let words = receiver.lanes() * receiver.slots();
        [7, 11, 13, 17, 19, 23].into_iter().find(|spacing| !words.is_multiple_of(*spacing))
    }

    fn trial_symbols(&self, _: &Frame) -> u64 {
        TRIAL_SYMBOLS as u64
    }

    fn scorer(&self, receiver: &Receiver, wanted: u64, channel: &ChannelSpec) -> Box<dyn Scorer> {
        let (plan, start) = (self.plan(receiver), ber::delay(receiver, channel));
        Box::new(score::Scorer::new(&plan, self.pattern, wanted, start))
    }

    fn try_out(&self, receiver: &Receiver, line: Line, trial: Trial) -> Option<Failure> {
        score::try_out(receiver, &line, trial)
    }
}
