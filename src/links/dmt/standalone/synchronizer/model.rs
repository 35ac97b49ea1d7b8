//! The golden model of the synchroniser. It counts samples from the reset, where the hardware
//! counts down to the next window.

use std::cmp::Reverse;

use super::{Probe, Synchronizer};
use crate::numeric::{Delay, Overflow, Rounding};

/// The samples for one FFT.
#[derive(Clone, Debug, Default)]
pub struct Window {
    /// The symbol's number in its frame, or 0.
    pub index: usize,
    /// The slips before it.
    pub slips: i64,
    /// Its first sample's number, from the reset.
    pub start: usize,
    pub codes: Vec<i64>,
}

/// The signs of the latest samples, against the probe's. The newest is the lowest bit of each.
#[derive(Clone, Debug)]
struct Correlator {
    signs: Vec<u64>,
    /// The places of the taps, and their signs.
    taps: Vec<[u64; 2]>,
}

impl Correlator {
    fn new(block: &Synchronizer, probe: &Probe) -> Self {
        let mut taps = vec![[0; 2]; block.span().div_ceil(64)];
        for (tap, &(place, is_negative)) in probe.0.iter().enumerate() {
            let age = block.span() - 1 - (tap * block.cell + place);
            taps[age / 64][0] |= 1 << (age % 64);
            taps[age / 64][1] |= u64::from(is_negative) << (age % 64);
        }
        Self { signs: vec![0; taps.len()], taps }
    }

    fn score(&mut self, code: i64) -> usize {
        let (mut carry, mut differing) = (u64::from(code < 0), 0);
        for (signs, [places, expected]) in self.signs.iter_mut().zip(&self.taps) {
            (*signs, carry) = (*signs << 1 | carry, *signs >> 63);
            differing += ((*signs ^ expected) & places).count_ones() as usize;
        }
        differing.abs_diff(Synchronizer::TAPS / 2)
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    block: Synchronizer,
    correlator: Correlator,
    /// Each word's best score and its sample, until the control has them.
    peaks: Delay<(usize, usize)>,
    /// The score that a peak must beat.
    best: usize,
    /// The samples so far, and the last two words of them.
    samples: usize,
    recent: Vec<i64>,
    /// The next window, still without codes, and the one that is running.
    next: Window,
    running: Option<Window>,
    /// The slips that the tracking loop asks for.
    pub wanted_slips: i64,
}

impl Model {
    pub fn new(block: &Synchronizer, probe: &Probe) -> Self {
        Self {
            block: *block,
            correlator: Correlator::new(block, probe),
            peaks: Delay::new(block.correlator_latency(), (0, 0)),
            best: Synchronizer::THRESHOLD,
            samples: 0,
            recent: vec![0; 2 * block.lanes],
            next: Window::default(),
            running: None,
            wanted_slips: 0,
        }
    }

    /// Takes a word. Returns whether a window has a word of it, and any window that it completes.
    pub fn word(&mut self, codes: &[i64]) -> (bool, Option<Window>) {
        let Synchronizer { lanes, points, .. } = self.block;
        let scores = codes.iter().map(|&code| self.correlator.score(code)).zip(self.samples..);
        let peak = scores.min_by_key(|&(score, _)| Reverse(score)).unwrap_or_default();
        let (score, sample) = self.peaks.shift(peak);
        self.recent.drain(..lanes);
        self.recent.extend(codes);
        self.samples += lanes;

        let opens_frame = score > self.best;
        if self.next.index == 0 {
            self.best = Synchronizer::THRESHOLD;
        }
        if self.next.start + lanes <= self.samples {
            self.running.get_or_insert_with(|| self.next.clone());
            self.plan_next();
        }
        if opens_frame {
            (self.best, self.next.index) = (score, self.block.first_placed());
            self.next.start =
                sample + 1 + self.block.window_start(self.next.index) - self.block.span();
        }

        let Some(window) = &mut self.running else { return (false, None) };
        let first = window.start + window.codes.len() + 2 * lanes - self.samples;
        window.codes.extend(&self.recent[first..][..lanes]);
        (true, self.running.take_if(|window| window.codes.len() == points))
    }

    fn plan_next(&mut self) {
        let wrapped = |slips| Synchronizer::SLIPS.narrow(slips, 0, Rounding::Floor, Overflow::Wrap);
        let Window { index, slips, start, .. } = &mut self.next;
        let slip = wrapped(self.wanted_slips - *slips).signum();
        *slips = wrapped(*slips + slip);
        *start = (*start + self.block.symbol_samples()).saturating_add_signed(slip as isize);
        if *index > 0 {
            *index = (*index + 1) % self.block.symbols;
        }
    }
}
