//! The blocks of both ends, and where in the pipeline each one lies.

use super::equalizer::Equalizer;
use super::payload::Layout;
use super::relay::Relay;
use super::synchronizer::Synchronizer;
use super::tracking::{Derotator, Detector, Tracker};
use super::transmitter::Sending;
use crate::contract::Latency;
use crate::dsp::symbol_timing::Stage;
use crate::hdl::tree_stages;
use crate::keys::{Checked, Invalid};
use crate::links::dmt::datapath::Datapath;
use crate::links::dmt::datapath::one_tap::OneTap;
use crate::links::dmt::modem::Modem;
use crate::links::dmt::modem::mixer::Precoder;
use crate::links::dmt::trellis;
use crate::numeric::Format;

/// With fewer words in an FFT, the loops that run from one symbol to the next do not close.
const FEWEST_WORDS: usize = 8;
/// The training symbols, and the bits in them, by which a frame is told from noise.
const FEWEST_CHECKED: usize = 6;
const FEWEST_CHECKED_BITS: usize = 256;
/// The period of the training's PRBS-15, in bits.
const TRAINING_PERIOD: usize = (1 << 15) - 1;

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

/// A frame counts only if its equalised training has mostly the right signs. Noise has half.
#[derive(Clone, Debug)]
pub struct TrainingCheck {
    /// The symbols that are checked: from the second that is used, to the last that is in time.
    pub symbols: std::ops::Range<usize>,
    /// For each slot, whether it counts.
    pub is_heard: Vec<bool>,
}

impl TrainingCheck {
    fn symbol_bits(&self) -> usize {
        2 * self.is_heard.iter().filter(|&&it| it).count()
    }

    pub fn bits(&self) -> usize {
        self.symbols.len() * self.symbol_bits()
    }

    /// The wrong signs at which a frame fails.
    pub fn limit(&self) -> usize {
        self.bits() / 3
    }
}

impl<'a> Plan<'a> {
    pub fn new(modem: &'a Modem) -> Self {
        let inner = Datapath { prefix: 0, ..modem.path.clone() };
        let synchronizer = Synchronizer::new(modem);
        let training = synchronizer.first_used()..modem.training;
        let equalizer = Equalizer::new(&inner, training.clone());
        let stages = Stages::new(&inner, &equalizer, modem.trellis.is_some());

        let (delays, slip_delay) = (stages.corrections.map(|it| it.back), stages.slips.back);
        let tracker = Tracker { training: training.clone(), delays, slip_delay };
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
        format!(
            "{training} symbols of training, then {bits} bits in {symbols} symbols and {words} words"
        )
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
        let verdict = Relay::new(equalized.after(last_word, tree_stages(2 * lanes) + 3), packer);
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

/// Whether the `modem` can stand alone, or else the key that is in the way.
pub fn check(modem: &Modem) -> Checked {
    let (path, words) = (&modem.path, modem.path.fft(false).words());
    let refuse = |key: &str, problem: String, fix: String| {
        Err(Invalid::new(key, format!("with dmt.standalone, {problem}"), fix))
    };
    if !matches!(modem.precoder, Precoder::None | Precoder::Bjorck) {
        let problem = "the precoder must be one that the Verilog has".into();
        return refuse("dmt.precoder", problem, "use bjorck or none".into());
    }
    if modem.loading.is_mixed() {
        let problem = format!("`{}` needs a DFT that the Verilog lacks", modem.loading.scheme);
        return refuse("dmt.loading", problem, "use grouped_ssad, or bit_power".into());
    }
    if path.prefix == 0 {
        let problem = "the FFT's window needs a prefix to move in".into();
        return refuse("dmt.prefix", problem, format!("use {} or more", path.lanes));
    }
    let most_lanes = match modem.trellis {
        Some(_) => (path.points / FEWEST_WORDS).min(2 * trellis::STEP),
        None => path.points / FEWEST_WORDS,
    };
    if path.lanes > most_lanes {
        let problem = format!("this design takes at most {most_lanes} lanes, not {}", path.lanes);
        return refuse("lanes", problem, format!("use {most_lanes} or fewer"));
    }
    if path.slot_words() > words {
        let problem = format!("the groups take {} words of {words}", path.slot_words());
        return refuse("dmt.group_size", problem, "use fewer lanes, or larger groups".into());
    }
    check_training(&Plan::new(modem)).or_else(|[problem, fix]| refuse("dmt.training", problem, fix))
}

fn check_training(plan: &Plan) -> Result<(), [String; 2]> {
    let (Plan { check, stages, .. }, training) = (plan, plan.modem.training);
    let checked = FEWEST_CHECKED.max(FEWEST_CHECKED_BITS.div_ceil(check.symbol_bits()));
    let fewest = check.symbols.start + checked + stages.verdict.back - 1;
    if training < fewest {
        let problem = format!("{training} symbols are too few to find a frame and to train on");
        return Err([problem, format!("use {fewest} or more")]);
    }
    // A symbol that came again would give the frame a second beginning.
    let bits = 2 * plan.modem.path.subcarriers;
    match (1..training).find(|symbol| (symbol * bits).is_multiple_of(TRAINING_PERIOD)) {
        Some(symbol) => Err([
            format!("the training must not repeat, and this one does after {symbol} symbols"),
            format!("use {symbol} or fewer, or change dmt.subcarriers"),
        ]),
        None => Ok(()),
    }
}
