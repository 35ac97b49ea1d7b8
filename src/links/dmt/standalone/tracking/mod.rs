//! Tracking of the sampling phase, behind the FFT.
//!
//! A delay turns each subcarrier in proportion to its frequency. A detector adds up those turns
//! over a symbol, a second-order loop follows the delay, and the derotator takes it out. Whole
//! samples of it go to the synchroniser, which moves the window.
//!
//! The loop runs in the training too, against the channel estimate so far. Else a clock offset
//! would smear that estimate.

pub mod model;
pub mod rtl;

use std::f64::consts::{SQRT_2, TAU};
use std::ops::Range;

use super::synchronizer::Synchronizer;
use crate::hdl::tree_stages;
use crate::links::dmt::datapath::Datapath;
use crate::links::dmt::modem::Modem;
use crate::numeric::Format;

/// A second-order loop filter, which is updated once a symbol. All its times are in samples.
#[derive(Clone, Debug)]
pub struct Tracker {
    /// The training symbols that are used. The loop starts afresh with the first.
    pub training: Range<usize>,
    /// The symbols after which each detector's result reaches the loop.
    pub delays: [usize; 2],
}

impl Tracker {
    pub const LATENCY: u32 = 5;
    /// A detector's result, times the proportional gain.
    pub const CORRECTION: Format = Format::signed(17, 16);
    /// The delay that is left in a window.
    pub const RESIDUE: Format = Format::signed(16, 12);
    /// The proportional gain times the loop's delay. Over 1 the loop rings, and at 1.6 it fails.
    const GAIN: f64 = 0.7;

    pub fn proportional_gain(&self) -> f64 {
        Self::GAIN / self.delays[1] as f64
    }

    /// The integral gain is the proportional one shifted by so many bits, for critical damping.
    pub fn integral_shift(&self) -> i32 {
        libm::log2(4.0 / self.proportional_gain()).floor() as i32
    }

    /// The drift in a symbol, up to a quarter of a sample.
    pub fn rate(&self) -> Format {
        let frac = Self::CORRECTION.frac() + self.integral_shift();
        Format::signed(frac as u32 - 1, frac)
    }

    /// The delay, which wraps as the synchroniser's count of slips does.
    pub fn delay(&self) -> Format {
        let frac = self.rate().frac();
        Format::signed(Synchronizer::SLIPS.width() + frac as u32, frac)
    }

    /// The symbols at which each detector's results count. The first of the training has none,
    /// since there is no channel estimate yet.
    pub fn listens(&self) -> [Range<usize>; 2] {
        let [of_training, of_payload] = self.delays;
        let Range { start, end } = self.training;
        [start + 1 + of_training..end + of_training, end + of_payload..usize::MAX]
    }
}

/// A timing error detector: the sum over a symbol of each value's cross product with its levels.
#[derive(Clone, Debug)]
pub struct Detector {
    pub name: &'static str,
    pub lanes: usize,
    pub word: Format,
    pub label: Format,
    /// For each slot, whether its I and its Q count.
    pub is_used: Vec<[bool; 2]>,
    /// The factor from the sum to the loop's correction: a power of two, then a raw fraction.
    pub exponent: i32,
    pub gain: i64,
}

impl Detector {
    /// The fraction bits that it keeps of each value.
    pub const VALUE_FRAC: i32 = 8;
    pub const GAIN_FRAC: i32 = 8;

    /// From a word's labels to the result. The values come a clock after their labels.
    pub fn latency(lanes: usize) -> u32 {
        tree_stages(lanes) + 6
    }

    /// It sees the training as it is on the line, where a precoder spreads the payload over all.
    pub fn of_training(modem: &Modem, tracker: &Tracker) -> Self {
        let is_used = |at: usize| modem.path.bjorck.is_some() || modem.loading.tones[at].bits() > 0;
        let slope = |at: usize| SQRT_2 * TAU * modem.frequency(at);
        Self::new("training_detector", Format::BIT, modem, tracker, |at| {
            ([is_used(at); 2], slope(at))
        })
    }

    /// Behind a Björck decoder, a delay turns every value by the mean of the subcarriers' turns.
    pub fn of_payload(modem: &Modem, tracker: &Tracker) -> Self {
        let mean = (modem.frequency(0) + modem.frequency(modem.path.subcarriers - 1)) / 2.0;
        Self::new("payload_detector", modem.path.one_tap().label(), modem, tracker, |at| {
            let (tone, own) = (&modem.loading.tones[at], modem.frequency(at));
            let frequency = if modem.path.bjorck.is_some() { mean } else { own };
            let is_used = tone.axes.each_ref().map(|axis| axis.bits > 0);
            (is_used, TAU * frequency * tone.power() / tone.axes[0].step)
        })
    }

    /// `of_subcarrier` gives the axes that count, and what a delay of one sample adds to the sum.
    fn new(
        name: &'static str,
        label: Format,
        modem: &Modem,
        tracker: &Tracker,
        of_subcarrier: impl Fn(usize) -> ([bool; 2], f64),
    ) -> Self {
        let path = &modem.path;
        let slots = path.slots().into_iter().map(|at| at.map_or(([false; 2], 0.0), &of_subcarrier));
        let slope: f64 = slots.clone().filter(|([i, _], _)| *i).map(|(_, slope)| slope).sum();
        let gain = tracker.proportional_gain() / slope;
        let exponent = libm::log2(gain).ceil() as i32;
        let gain = Format::unsigned(16, Self::GAIN_FRAC).quantize(libm::ldexp(gain, -exponent));
        let (lanes, is_used) = (path.slot_lanes(), slots.map(|it| it.0).collect());
        Self { name, lanes, word: path.word, label, is_used, exponent, gain }
    }
}

/// Turns each slot back by its frequency times the delay.
#[derive(Clone, Debug)]
pub struct Derotator {
    pub lanes: usize,
    pub word: Format,
    pub points: usize,
    /// The bin in each slot, or 0.
    pub bins: Vec<i64>,
}

impl Derotator {
    /// The clocks by which the delay comes ahead of the values, and those from there to the result.
    pub const LEAD: u32 = 5;
    pub const LATENCY: u32 = 3;
    /// A turn has 1,024 steps, whose rounding is 55 dB below the signal.
    pub const PHASE_BITS: u32 = 10;

    pub fn new(path: &Datapath) -> Self {
        let bins = path.slots().into_iter().map(|at| at.map_or(0, |at| at as i64 + 1)).collect();
        Self { lanes: path.slot_lanes(), word: path.word, points: path.points, bins }
    }

    pub fn factor_frac(&self) -> i32 {
        self.word.width() as i32 - 1
    }

    /// The raw sine in the middle of a `step`, which makes the four quadrants mirror images.
    pub fn sine(&self, step: i64) -> i64 {
        let turns = (step as f64 + 0.5) / f64::from(1 << Self::PHASE_BITS);
        Format::signed(32, self.factor_frac()).quantize(libm::sin(TAU * turns))
    }
}
