//! The fast model of the data path, which a [`Control`](super::Control) steers.

use std::ops::Range;

use crate::dsp::{Coefficients, Pam};
use crate::links::pam::equalizer::{self, Status};
use crate::links::pam::front_end::{Scaler, Settings, downsampler, scaler};
use crate::links::pam::precoding::Precoding;
use crate::links::pam::{Receiver, Schedule};
use crate::simd::Path;

/// For each run: [`extend`](Self::extend) it, [`equalize`](Self::equalize) it, and then
/// [`finish`](Self::finish) it.
#[derive(Clone, Debug)]
pub struct DataPath {
    pub path: Path,
    pub lanes: usize,
    /// The down-sampler's outputs in a word, and the equaliser's stride through them.
    values: usize,
    stride: usize,
    pub downsampler: downsampler::fast::Model,
    /// Only if the hardware has one.
    scaler: Option<Scaler>,
    pub equalizer: equalizer::fast::Model,
    /// The run so far: each word's gain, and its symbols before and after that.
    gains: Vec<i32>,
    symbols: Vec<i32>,
    normalized: Vec<i32>,
    /// Those of both kinds that the equaliser takes, if that is not all.
    chosen: [Vec<i32>; 2],
    phase: usize,
    precoding: Precoding,
    codes: Vec<u8>,
    /// The words since reset that have been finished.
    pub taken: usize,
    /// The batch was sampled without a clock tone.
    pub lacks_tone: bool,
}

impl DataPath {
    pub(super) fn new(receiver: &Receiver, path: Path) -> Self {
        let (lanes, values) = (receiver.slots(), receiver.downsampler.values());
        let room = super::BATCH_SYMBOLS / lanes * values;
        Self {
            path,
            lanes,
            values,
            stride: receiver.equalizer_stride(),
            downsampler: downsampler::fast::Model::new(&receiver.downsampler),
            scaler: receiver.has_scaler().then(|| receiver.scaler()),
            equalizer: equalizer::fast::Model::new(&receiver.equalizer, path),
            gains: Vec::new(),
            symbols: vec![0; room],
            normalized: vec![0; room],
            chosen: Default::default(),
            phase: 0,
            precoding: receiver.frame.precoding(),
            codes: vec![0; super::BATCH_SYMBOLS],
            taken: 0,
            lacks_tone: false,
        }
    }

    /// Starts a batch of whole words.
    pub fn load<T: Copy + Into<i64>>(&mut self, samples: &[T]) {
        self.path.run(
            #[inline(always)]
            || self.downsampler.run(samples),
        );
    }

    /// Adds some `words` of the batch to the run, and gives their symbols.
    #[inline(always)]
    pub fn extend(&mut self, words: Range<usize>, settings: Settings) -> &[i32] {
        let (gain, held) = (settings.gain as i32, self.gains.len());
        let span = held * self.values..(held + words.len()) * self.values;
        let symbols = &mut self.symbols[span.clone()];
        self.downsampler.symbols(words.start, (settings.phase, settings.offset as i32), symbols);
        if let Some(block) = &self.scaler {
            scaler::fast::scale(block, symbols, gain, &mut self.normalized[span]);
        }
        self.gains.resize(held + words.len(), gain);
        self.phase = settings.phase;
        symbols
    }

    /// Equalises the run, as [`equalizer::fast::Model::run`] does.
    #[inline]
    pub fn equalize(
        &mut self,
        schedule: &Schedule,
        sent: &[u8],
        proceed: impl FnMut(Status) -> bool,
    ) -> usize {
        let count = self.gains.len() * self.values;
        let [mut symbols, mut normalized] = [&self.symbols[..count], &self.normalized[..count]];
        if self.stride > 1 {
            for (chosen, all) in self.chosen.iter_mut().zip([symbols, normalized]) {
                chosen.clear();
                chosen.extend(all.as_chunks::<2>().0.iter().map(|&[_, on_time]| on_time));
            }
            [symbols, normalized] = [&self.chosen[0], &self.chosen[1]];
        }
        let samples = equalizer::fast::Samples { symbols, gains: &self.gains, normalized };
        self.equalizer.run(samples, schedule, sent, proceed)
    }

    /// Ends the run after the `count` words that were equalised, and de-maps them.
    pub fn finish(&mut self, count: usize) -> &[u8] {
        let (codes, levels) = (&mut self.codes[..count * self.lanes], self.equalizer.finals());
        let decided = codes.iter_mut().zip(levels);
        if self.precoding.is_on {
            decided.for_each(|(code, &it)| *code = Pam::gray(self.precoding.decode(it as u8)));
        } else {
            self.path.run(
                #[inline(always)]
                || decided.for_each(|(code, &it)| *code = Pam::gray(it as u8)),
            );
        }
        self.gains.clear();
        self.taken += count;
        codes
    }

    /// The run of `count` words that has just been finished.
    pub fn run<'a>(
        &'a self,
        count: usize,
        schedule: &'a Schedule,
        sent: &'a [u8],
        status: RunStatus,
    ) -> Run<'a> {
        let Range { start, end } = schedule.payload;
        let payload = if start < end { start..end + (count - 1) * self.lanes } else { 0..0 };
        Run { data: self, words: self.taken - count..self.taken, payload, schedule, sent, status }
    }
}

/// Words with one schedule. A frame's last word is a run of its own.
pub struct Run<'a> {
    data: &'a DataPath,
    /// Counted from reset.
    pub words: Range<usize>,
    /// The symbols that are payload, counted from the first word's first.
    pub payload: Range<usize>,
    pub schedule: &'a Schedule,
    /// In training, the Gray code that was sent for each symbol.
    pub sent: &'a [u8],
    pub status: RunStatus,
}

/// The status after a run's last word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RunStatus {
    /// A header was accepted with that word.
    pub accepted: bool,
    pub locked: bool,
    pub inverted: bool,
}

impl Run<'_> {
    /// The Gray code of each payload symbol.
    pub fn codes(&self) -> &[u8] {
        &self.data.codes[self.payload.clone()]
    }

    /// The equaliser's output for each payload symbol.
    pub fn estimates(&self) -> &[i32] {
        &self.data.equalizer.estimates()[self.payload.clone()]
    }

    /// The early decision on every symbol.
    pub fn early(&self) -> &[i32] {
        &self.data.equalizer.early()[..self.words.len() * self.data.lanes]
    }

    /// Every output of the scaler, if there is one.
    pub fn normalized(&self) -> &[i32] {
        &self.data.normalized[..self.words.len() * self.data.values]
    }

    /// The last word's phase. It does not change in a payload.
    pub fn phase(&self) -> usize {
        self.data.phase
    }

    /// The coefficients that will filter the next word.
    pub fn coefficients(&self) -> Coefficients<f64> {
        self.data.equalizer.coefficients()
    }
}
