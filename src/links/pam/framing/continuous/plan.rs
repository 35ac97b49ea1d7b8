//! The parameters of the blocks that steer a continuous receiver, and when each sees a word.

use super::acquisition::Acquisition;
use super::agc::Agc;
use super::lock_detector::LockDetector;
use super::phase_selector::PhaseSelector;
use crate::dsp::Stage;
use crate::dsp::checker::Checker;
use crate::dsp::pattern::Pattern;
use crate::links::pam::Receiver;
use crate::links::pam::precoding::Precoding;
use crate::links::pam::receiver::Timeline;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// Only if the down-sampler has phases to choose from, and the best is not known.
    pub selector: Option<PhaseSelector>,
    /// The down-sampler's phase, until a selector chooses.
    pub first_phase: usize,
    pub agc: Agc,
    pub detector: LockDetector,
    pub acquisition: Acquisition,
    /// Only for a pattern that hardware can check.
    pub checker: Option<Checker>,
    pub precoding: Precoding,
    /// The data path's ages.
    pub ages: Timeline,
}

impl Plan {
    pub fn new(receiver: &Receiver, pattern: Pattern) -> Self {
        let (lanes, down, equalizer) =
            (receiver.slots(), receiver.downsampler, &receiver.equalizer);
        let (pam, word, sum) = (equalizer.pam, equalizer.word(), down.sum());
        let group = down.values() / lanes;
        let agc = Agc { lanes, group, input: down.symbol(), offset: down.offset(), pam };
        let detector = LockDetector { lanes, pam, soft: word };
        // Feed-forward timing puts a symbol's last value on its centre. A selector would choose
        // before that has settled.
        let known_phase = receiver.feedforward().map(|_| down.phases - 1);
        let selector = PhaseSelector { lanes, phases: down.phases, sum };
        let plan = Self {
            selector: (down.phases > 1 && known_phase.is_none()).then_some(selector),
            first_phase: known_phase.unwrap_or(0),
            agc,
            detector,
            acquisition: acquisition(receiver, &agc, &detector),
            checker: pattern.checked().map(|recurrence| Checker { lanes, pam, recurrence }),
            precoding: receiver.frame.precoding(),
            ages: receiver.timeline(),
        };
        let [.., at_slicer] = plan.stage_lags();
        let restart_lag =
            ((at_slicer + equalizer.tap_lag()) as usize).div_ceil(detector.block_words());
        Self { acquisition: plan.acquisition.with_restart_lag(restart_lag), ..plan }
    }

    /// The symbols in a block of the lock detector.
    pub fn block_symbols(&self) -> usize {
        self.detector.block_words() * self.detector.lanes
    }

    /// The symbols of an attempt to lock that takes as long as it may.
    pub fn attempt_symbols(&self) -> usize {
        self.acquisition.longest_attempt() * self.block_symbols()
    }

    /// The symbols of one that takes no longer than it must.
    pub fn quickest_lock(&self) -> usize {
        let Acquisition { blocks: [settling, ..], open_blocks, early_blocks, head_start } =
            self.acquisition;
        (settling - head_start + early_blocks + 1 + open_blocks) * self.block_symbols()
    }

    /// From the equaliser's outputs to the verdict on them.
    pub fn detecting(&self) -> Stage {
        Stage::after([self.ages.demapper.output], self.detector.latency())
    }

    /// The stage after word `n` applies to the word so many later: at the down-sampler, at the AGC
    /// and at the slicer.
    pub fn stage_lags(&self) -> [u32; 3] {
        let Timeline { downsampler, early, .. } = self.ages;
        let known = self.detecting().then(Acquisition::LATENCY).output;
        [downsampler.input, downsampler.output, early].map(|age| known - age)
    }

    /// The same for the `selector`'s choice of phase.
    pub fn phase_lag(&self, selector: &PhaseSelector) -> u32 {
        self.ages.downsampler.latency() + selector.latency()
    }
}

/// Each stage lasts for some time constants of the slower of the taps and the timing loop.
fn acquisition(receiver: &Receiver, agc: &Agc, detector: &LockDetector) -> Acquisition {
    let equalizer = &receiver.equalizer;
    let of_taps =
        equalizer.steps.map_or(0.0, |it| equalizer.stability().time_constant(it.training));
    let slowest = of_taps.max(receiver.timing_time_constant());
    let block_symbols = (detector.block_words() * detector.lanes) as f64;
    let blocks = |times: f64, least: usize| ((times * slowest / block_symbols) as usize).max(least);
    // Sato's error is a weak guide in a closed eye, and longer filters are built for such.
    let patience = equalizer.taps.div_ceil(equalizer.spacing).div_ceil(4).min(8);
    // An open eye may close again while a clock slides, but not if its phase is measured. Then it
    // is worth waiting only for taps that are quick.
    let open_blocks = match receiver.feedforward() {
        Some(_) if slowest > block_symbols => 0,
        Some(_) => 2,
        None => blocks(4.0, 2),
    };
    let blind = patience * blocks(20.0, 10);
    let settling = agc.settling_words().div_ceil(detector.block_words());
    let refining = blocks(12.0, 4);
    let early_blocks = (agc.gain_lag() + equalizer.fold_lag()) as usize / detector.block_words();
    let drifting = receiver.feedforward().map_or(0, |it| it.settling_symbols());
    let drifting = (drifting as f64 / block_symbols).ceil() as usize;
    let early_blocks = early_blocks.max(drifting.saturating_sub(settling));
    let blocks = [settling, blind, open_blocks + blind / 2, refining];
    Acquisition { blocks, open_blocks, early_blocks, head_start: 0 }
}
