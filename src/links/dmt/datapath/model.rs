//! The golden model of the datapath, a whole symbol at a time.

use super::one_tap::{self, Entry};
use super::{Datapath, bjorck};
use crate::dsp::fft;
use crate::numeric::{Overflow, Rounding};

/// What the receiver makes of one slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decision {
    pub estimate: [i64; 2],
    pub labels: [u8; 2],
}

#[derive(Clone, Debug)]
pub struct Model {
    plan: Datapath,
    pub slots: Vec<Option<usize>>,
    /// The transmitter's, then the receiver's.
    transforms: [fft::model::Model; 2],
    precoders: [Option<bjorck::model::Model>; 2],
}

impl Model {
    pub fn new(plan: &Datapath) -> Self {
        Self {
            plan: plan.clone(),
            slots: plan.slots(),
            transforms: [true, false]
                .map(|is_inverse| fft::model::Model::new(&plan.fft(is_inverse))),
            precoders: [false, true]
                .map(|end| plan.precoder(end).as_ref().map(bjorck::model::Model::new)),
        }
    }

    /// Applies any precoder, or its decoder.
    pub fn mix(&self, is_decoder: bool, slots: &mut [[i64; 2]]) {
        let end = usize::from(is_decoder);
        if let Some((matrix, sequence)) = self.precoders[end].as_ref().zip(self.plan.bjorck) {
            let padded = sequence.size.next_multiple_of(self.plan.slot_lanes());
            slots.chunks_mut(padded).for_each(|group| matrix.apply(&mut group[..sequence.size]));
        }
    }

    /// The DAC's codes, prefix first, for the raw amplitude in each slot.
    pub fn modulate(&self, mut amplitudes: Vec<[i64; 2]>) -> Vec<i64> {
        self.mix(false, &mut amplitudes);
        self.synthesize(amplitudes)
    }

    /// The same without the precoder.
    pub fn synthesize(&self, amplitudes: Vec<[i64; 2]>) -> Vec<i64> {
        let Datapath { points, prefix, word, converter, .. } = self.plan;
        let mut bins = vec![[0; 2]; points / 2];
        for (subcarrier, amplitude) in self.slots.iter().zip(amplitudes) {
            subcarrier.iter().for_each(|subcarrier| bins[subcarrier + 1] = amplitude);
        }
        let (samples, frac) =
            (self.transforms[0].samples(&bins), word.frac() + self.plan.dac_shift());
        let clip =
            |&raw: &i64| converter.narrow(raw, frac, Rounding::NearestEven, Overflow::Saturate);
        samples[points - prefix..].iter().chain(&samples).map(clip).collect()
    }

    /// The raw bins of the ADC's `codes`, which are a symbol without its prefix.
    pub fn bins(&self, codes: &[i64]) -> Vec<[i64; 2]> {
        let Datapath { word, converter, .. } = self.plan;
        let widen = |&code: &i64| {
            word.narrow(code, converter.frac(), Rounding::NearestEven, Overflow::Saturate)
        };
        self.transforms[1].bins(codes.iter().map(widen))
    }

    /// Equalises and de-maps each slot with its entry of `table`. An empty slot's estimate is zero.
    pub fn demodulate(&self, codes: &[i64], table: &[Entry]) -> Vec<Decision> {
        let (bins, block) = (self.bins(codes), self.plan.one_tap());
        let formats = [block.word, block.coefficient()];
        let equalize = |(subcarrier, entry): (&Option<usize>, &Entry)| {
            let bin = subcarrier.map_or([0; 2], |it| bins[it + 1]);
            one_tap::model::equalize(formats, bin, entry.coefficient)
        };
        let mut estimates: Vec<[i64; 2]> = self.slots.iter().zip(table).map(equalize).collect();
        self.mix(true, &mut estimates);
        let decide = |(estimate, entry)| Decision {
            estimate,
            labels: one_tap::model::demap(&block, entry, estimate),
        };
        estimates.into_iter().zip(table).map(decide).collect()
    }
}
