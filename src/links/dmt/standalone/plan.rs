//! The blocks of both ends, and where in the pipeline each one lies.

use super::equalizer::Equalizer;
use super::payload::Layout;
use super::relay::Relay;
use super::synchronizer::Synchronizer;
use super::tracking::{Derotator, Detector, Tracker};
use super::training_check::TrainingCheck;
use super::transmitter::Sending;
use crate::contract::Latency;
use crate::dsp::symbol_timing::Stage;
use crate::links::dmt::datapath::Datapath;
use crate::links::dmt::datapath::one_tap::OneTap;
use crate::links::dmt::modem::Modem;
use crate::numeric::Format;

pub struct Plan<'a> {
    pub modem: &'a Modem,
    /// The datapath behind the synchroniser, which hands it no prefix.
    pub inner: Datapath,
    pub layout: Layout,
    pub synchronizer: Synchronizer,
    pub derotator: Derotator,
    pub equalizer: Equalizer,
    /// That of the training, then that of the payload.
    pub detectors: [Detector; 2],
    pub tracker: Tracker,
    pub check: TrainingCheck,
    pub stages: Stages,
    pub sending: Sending,
}

/// Where the receiver's symbols are, counted in the words of the FFT's windows.
#[derive(Clone, Copy, Debug)]
pub struct Stages {
    /// The tracking loop's inputs, and then its outputs.
    pub tracker: Stage,
    pub tracked: Stage,
    pub derotated: Stage,
    pub equalized: Stage,
    /// Behind the Björck decoder.
    pub decoded: Stage,
    pub decided: Stage,
    /// Where the packer's tables are read, ahead of its labels.
    pub packer: Stage,
    /// From each detector to the loop, from that to the synchroniser, and from the training's
    /// check to the packer.
    pub corrections: [Relay; 2],
    pub slips: Relay,
    pub verdict: Relay,
}

impl<'a> Plan<'a> {
    pub fn new(modem: &'a Modem) -> Self {
        let inner = Datapath { prefix: 0, ..modem.path.clone() };
        let synchronizer = Synchronizer::new(modem);
        let training = synchronizer.first_used()..modem.training;
        let equalizer = Equalizer::new(&inner, training.clone());
        let stages = Stages::new(&inner, &equalizer, modem.trellis.is_some());

        let delays = stages.corrections.map(|it| it.back);
        let tracker = Tracker { training: training.clone(), delays };
        let detectors = [Detector::of_training, Detector::of_payload].map(|of| of(modem, &tracker));
        let check = TrainingCheck {
            symbols: training.start + 1..(training.end + 1).saturating_sub(stages.verdict.back),
            is_heard: detectors[0].is_used.iter().map(|&[i, _]| i).collect(),
        };
        Self {
            modem,
            layout: Layout::new(modem),
            derotator: Derotator::new(&inner),
            sending: Sending::new(modem),
            inner,
            synchronizer,
            equalizer,
            detectors,
            tracker,
            check,
            stages,
        }
    }

    /// The number of a symbol in its frame. Outside a frame it is 0.
    pub fn index(&self) -> Format {
        self.synchronizer.index()
    }

    /// The frame, for a module's header.
    pub fn frame_in_words(&self) -> String {
        let Layout { training, symbols, .. } = self.layout;
        let (bits, words) = (self.layout.frame_bits(), self.layout.frame_words());
        format!("{training} symbols of training, then {symbols} with {bits} bits in {words} words")
    }

    /// From the word with a frame's last sample, to its last bits and to the error counter.
    pub fn latency(&self) -> Latency {
        let (path, words) = (&self.modem.path, self.inner.period());
        // The last window ends a little before its symbol, and the later ones push its bits out.
        // Each of those waits for its prefix to pass.
        let clocks = |age: u32| {
            let last = self.stages.packer.after(self.layout.last_beat(), age).clock() - words;
            let waits = last.div_ceil(words) * path.prefix_words();
            let early = self.synchronizer.lead() / path.lanes;
            (last + waits - early) as u32 + Synchronizer::LATENCY + 1
        };
        let counter = self.layout.counter().map(|it| clocks(Layout::PACKED_AGE + it.latency()));
        Latency { bits: clocks(Layout::PACKED_AGE), counter, ..Latency::default() }
    }
}

impl Stages {
    fn new(inner: &Datapath, equalizer: &Equalizer, is_shaped: bool) -> Self {
        let tracked = inner.at_slots().before(Derotator::LEAD);
        let derotated = inner.at_slots().after(0, Derotator::LATENCY);
        let equalized = derotated.after(0, equalizer.latency());
        let decoded = inner.after_precoder(equalized);
        let decided = decoded.after(0, OneTap::DEMAPPER_LATENCY);
        let (last_word, lanes) = (inner.slot_words() - 1, inner.slot_lanes());
        let tracker = tracked.before(Tracker::LATENCY);
        let packer = decided.after(0, is_shaped.into()).before(Layout::LABELS_AGE);
        let correction = |labels: Stage| labels.after(last_word, Detector::latency(lanes));
        let verdict = Relay::new(equalized.after(last_word, TrainingCheck::latency(lanes)), packer);
        Self {
            tracker,
            tracked,
            derotated,
            equalized,
            decoded,
            decided,
            packer,
            corrections: [equalized.before(1), decided]
                .map(|it| Relay::new(correction(it), tracker)),
            slips: Relay::new(tracked, inner.start().after(0, Relay::LATENCY)),
            verdict: Relay { back: verdict.back.max(1), ..verdict },
        }
    }
}
