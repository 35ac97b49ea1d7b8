//! The status of a board's ADC card and receiver.

use serde::Serialize;

use super::Board;
use crate::board::failure::{Failure, Step};
use crate::error::{Error, Result};
use crate::registers::map::{self, adc_status, board_status, command, status};
use crate::stats::Tally;

/// What a design's counters count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Counted {
    #[default]
    Frames,
    /// A continuous pattern, and the synchronisations to it that were lost.
    Pattern,
    /// The bits of live traffic, whose errors are not known.
    Traffic,
}

/// The counters, latched on one clock, or the difference of two such readings.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Counts {
    #[serde(skip)]
    pub kind: Counted,
    pub frames: u64,
    /// `None` for a design with frames.
    pub lost_synchronizations: Option<u64>,
    pub bits: u64,
    pub bit_errors: u64,
    /// The BER, followed by its 95% confidence interval. `None` before the first checked bit.
    pub ber: Option<f64>,
    pub ber_low: Option<f64>,
    pub ber_high: Option<f64>,
}

impl Counts {
    /// From the registers `FRAMES`, `BITS` and `ERRORS`.
    pub fn new(kind: Counted, [events, bits, bit_errors]: [u64; 3]) -> Self {
        let lost_synchronizations = (kind != Counted::Frames).then_some(events);
        let frames = if kind == Counted::Frames { events } else { 0 };
        let tally = (bits > 0 && kind != Counted::Traffic)
            .then(|| Tally::of_trial(frames, 0, bits, 0, bit_errors.min(bits)));
        let (ber, (ber_low, ber_high)) =
            (tally.as_ref().map(Tally::ber), tally.as_ref().map(Tally::interval).unzip());
        Self { kind, frames, lost_synchronizations, bits, bit_errors, ber, ber_low, ber_high }
    }

    fn registers(&self) -> [u64; 3] {
        [self.lost_synchronizations.unwrap_or(self.frames), self.bits, self.bit_errors]
    }

    /// The increase since `earlier`; the whole count if the counters were cleared in between.
    pub fn since(&self, earlier: &Self) -> Self {
        let (now, before) = (self.registers(), earlier.registers());
        match now.iter().zip(before).all(|(&now, before)| now >= before) {
            true => Self::new(self.kind, [0, 1, 2].map(|at| now[at] - before[at])),
            false => *self,
        }
    }

    pub fn plus(&self, more: &Self) -> Self {
        Self::new(more.kind, [0, 1, 2].map(|at| self.registers()[at] + more.registers()[at]))
    }
}

/// Why bring-up stopped.
#[derive(Clone, Debug, Serialize)]
pub struct Stop {
    pub code: u8,
    pub name: &'static str,
    pub cause: String,
    #[serde(rename = "mend")]
    pub fix: &'static str,
}

#[derive(Clone, Debug, Serialize)]
pub struct Status {
    /// The card gives live samples.
    pub ready: bool,
    pub step: &'static str,
    pub failure: Option<Stop>,
    /// How often bring-up began SYNC and training again.
    pub sync_retries: u32,
    pub narrowest_eye_taps: u32,
    pub fifo_slipped: bool,
    pub loopback: bool,
    pub locked: bool,
    pub inverted: bool,
    pub decision_directed: bool,
    /// Feed-forward timing has nothing to sample on.
    pub no_clock_tone: bool,
    /// The mean squared error, with the outer levels at -1 and 1.
    pub error_power: f64,
    /// `None` if the design has no timing recovery.
    pub clock_offset_ppm: Option<f64>,
    #[serde(flatten)]
    pub counts: Counts,
}

impl Status {
    /// An error if bring-up failed, unless the loop-back replaces the card.
    pub fn verdict(&self) -> Result<()> {
        match self.failure.as_ref().filter(|_| !self.loopback) {
            Some(Stop { code, name, cause, fix }) => Err(Error::check(
                format!("bring-up stopped with code {code}, {name}: {cause}"),
                *fix,
            )),
            None => Ok(()),
        }
    }
}

impl Board {
    pub fn status(&mut self) -> Result<Status> {
        let card = self.page(map::BOARD_STATUS, map::BOARD_CONTROL)?;
        let receiver = self.page(map::STATUS, map::CLOCK_OFFSET)?;
        self.command(command::LATCH)?;
        let latched = self.page(map::LATCHED_BITS_LOW, map::LATCHED_FRAMES_HIGH)?;
        let count = |low, high| u64::from(latched.word(high)) << 32 | u64::from(latched.word(low));

        let [step, code, detail] =
            [board_status::STEP, board_status::FAILURE, board_status::DETAIL]
                .map(|field| card.get(field) as u8);
        let failure = (code != 0).then(|| match Failure::from_code(code) {
            Some(known) => {
                Stop { code, name: known.name(), cause: known.cause(detail), fix: known.fix() }
            }
            None => Stop {
                code,
                name: "unknown",
                cause: format!("detail {detail}"),
                fix: "use a newer deeplane",
            },
        });
        let offset = f64::from(receiver.word(map::CLOCK_OFFSET) as i32)
            / f64::from(1 << map::OFFSET_FRACTION_BITS);
        let counters = [
            count(map::LATCHED_FRAMES_LOW, map::LATCHED_FRAMES_HIGH),
            count(map::LATCHED_BITS_LOW, map::LATCHED_BITS_HIGH),
            count(map::LATCHED_ERRORS_LOW, map::LATCHED_ERRORS_HIGH),
        ];
        let features = [map::features::CONTINUOUS, map::features::UNCHECKED];
        let kind = match features.map(|feature| self.shape.is_set(feature)) {
            [false, _] => Counted::Frames,
            [true, false] => Counted::Pattern,
            [true, true] => Counted::Traffic,
        };
        Ok(Status {
            ready: card.is_set(board_status::READY),
            step: Step::from_code(step).map_or("unknown", Step::name),
            failure,
            sync_retries: card.get(board_status::RETRIES),
            narrowest_eye_taps: card.get(adc_status::EYE),
            fifo_slipped: card.is_set(adc_status::SLIPPED),
            loopback: card.is_set(map::board_control::LOOPBACK),
            locked: receiver.is_set(status::LOCKED),
            inverted: receiver.is_set(status::INVERTED),
            decision_directed: receiver.is_set(status::DECISION_DIRECTED),
            no_clock_tone: receiver.is_set(status::NO_CLOCK_TONE),
            error_power: f64::from(receiver.word(map::ERROR_POWER))
                / f64::from(1 << map::POWER_FRACTION_BITS),
            clock_offset_ppm: self.shape.is_set(map::features::TRACKING).then_some(offset),
            counts: Counts::new(kind, counters),
        })
    }

    /// The taps, then any kernels and feedback taps, then the bias.
    pub fn coefficients(&mut self) -> Result<Vec<f64>> {
        let kinds = [
            map::equalizer::TAPS,
            map::equalizer::KERNELS,
            map::coefficients::FEEDBACK_TAPS,
            map::coefficients::BIAS,
        ];
        let count: u32 = kinds.map(|kind| self.shape.get(kind)).iter().sum();
        let one = f64::from(self.shape.get(map::coefficients::FRACTION_BITS)).exp2();
        self.command(command::FETCH)?;
        let read = |index| {
            self.bridge.write(map::COEFFICIENT_INDEX.address, index)?;
            Ok(f64::from(self.bridge.read(map::COEFFICIENT.address, 1)?[0] as i32) / one)
        };
        (0..count).map(read).collect()
    }
}
