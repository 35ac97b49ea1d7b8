//! A frame's payload as labels, and back.

use std::collections::HashMap;

use rayon::prelude::*;

use super::alphabet::{label, magnitude};
use super::ccdm::Ccdm;
use super::{Bits, Labels, Modem, mask_places};
use crate::dsp::prbs::{Polynomial, Sequence};

/// The sequences in a frame, by their orders. Each starts afresh with the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prbs {
    Training = 15,
    Pattern = 23,
    Scrambler = 31,
}

impl Prbs {
    pub fn sequence(self) -> Sequence {
        Sequence::new(Polynomial::of_order(self as u32).expect("it is a usual order"))
    }

    pub fn bits(self) -> impl Iterator<Item = u8> {
        let mut sequence = self.sequence();
        std::iter::repeat_with(move || sequence.next_code(1))
    }
}

/// Each bit that the subcarriers' `masks` mark in so many `symbols`, with the subcarriers in this
/// `order`: its place among the axes of them all, and its place in the label.
pub(super) fn places(
    masks: &[Labels],
    order: Vec<usize>,
    symbols: usize,
) -> impl Iterator<Item = (usize, u32)> {
    let (masks, axes) =
        (masks.as_flattened(), order.into_iter().flat_map(|at| [2 * at, 2 * at + 1]));
    let of_axis = |axis: usize| mask_places(masks[axis]).map(move |place| (axis, place));
    let of_symbol: Vec<_> = axes.flat_map(of_axis).collect();
    let (bits, axes) = (of_symbol.len(), masks.len());
    (0..symbols * bits)
        .map(move |at| (at / bits * axes + of_symbol[at % bits].0, of_symbol[at % bits].1))
}

/// A payload, and the labels of each subcarrier of each of its symbols.
#[derive(Clone, Debug)]
pub struct Sent {
    pub bits: Vec<u8>,
    pub labels: Vec<Labels>,
}

/// The bits are scrambled, or else regular data would add up to peaks that clip. The CCDMs take the
/// first bits: each shaped subcarrier's magnitudes in a frame are one block. The rest fill the
/// other bits of the labels, symbol by symbol.
pub struct Payload<'a> {
    modem: &'a Modem,
    ccdms: HashMap<&'a [usize], Ccdm>,
    /// For each subcarrier, masks of the label bits that bypass the CCDM.
    plain: Vec<Labels>,
}

impl<'a> Payload<'a> {
    pub fn new(modem: &'a Modem) -> Self {
        let (tones, mut ccdms) = (&modem.loading.tones, HashMap::new());
        for counts in tones.iter().filter_map(|tone| tone.counts.as_deref()) {
            ccdms.entry(counts).or_insert_with(|| Ccdm::new(counts));
        }
        let plain = |at: usize| if tones[at].counts.is_some() { [1, 1] } else { modem.masks(at) };
        Self { modem, ccdms, plain: (0..tones.len()).map(plain).collect() }
    }

    /// Each shaped subcarrier, with its CCDM.
    fn shaped(&self) -> impl Iterator<Item = (usize, &Ccdm)> {
        let tones = self.modem.loading.tones.iter().enumerate();
        tones.filter_map(|(at, tone)| Some((at, &self.ccdms[tone.counts.as_deref()?])))
    }

    /// The [`places`] of the plain bits.
    fn plain_bits(&self, symbols: usize) -> impl Iterator<Item = (usize, u32)> {
        places(&self.plain, self.modem.order(), symbols)
    }

    /// The bits in a frame.
    pub fn bits(&self) -> usize {
        let plain: u32 = self.plain.iter().flatten().map(|mask| mask.count_ones()).sum();
        self.shaped().map(|(_, ccdm)| ccdm.bits()).sum::<usize>()
            + plain as usize * self.modem.symbols
    }

    /// A frame of `data`, padded with the test pattern.
    pub fn frame(&self, data: &[u8]) -> Sent {
        let bits = self.filled(data);
        Sent { labels: self.modem.shaped(self.unshaped_labels(&bits, self.modem.symbols)), bits }
    }

    /// The labels of the test pattern's first `symbols`, at far less cost than a long frame's.
    pub fn opening(&self, symbols: usize) -> Vec<Labels> {
        self.modem.shaped(self.unshaped_labels(&self.filled(&[]), symbols))
    }

    /// The frames that `data` fills, and at least one.
    pub fn frames_in(&self, data: &Bits) -> usize {
        data.len().div_ceil(self.bits()).max(1)
    }

    /// The bits of one of those frames.
    pub fn part(&self, data: &Bits, index: usize) -> Vec<u8> {
        let (start, end) = (index * self.bits(), (index + 1) * self.bits());
        self.filled(&(start..end.min(data.len())).map(|at| data.get(at)).collect::<Vec<_>>())
    }

    fn filled(&self, data: &[u8]) -> Vec<u8> {
        data.iter()
            .copied()
            .chain(Prbs::Pattern.bits().skip(data.len()))
            .take(self.bits())
            .collect()
    }

    /// The labels of the first `symbols` of a frame's `bits`, before any trellis shaper.
    pub fn unshaped_labels(&self, bits: &[u8], symbols: usize) -> Vec<Labels> {
        let scrambled: Vec<u8> = bits
            .iter()
            .zip(Prbs::Scrambler.bits())
            .map(|(bit, scrambler)| bit ^ scrambler)
            .collect();
        let (count, mut rest) = (self.plain.len(), &scrambled[..]);
        let mut take = |bits| rest.split_off(..bits).expect("the frame is whole");
        let blocks: Vec<_> = self.shaped().map(|(at, it)| (at, it, take(it.bits()))).collect();
        let encoded = blocks.par_iter().map(|(at, it, data)| (*at, it.encode(data, 2 * symbols)));
        let mut labels = vec![[0; 2]; count * symbols];
        for (at, magnitudes) in encoded.collect::<Vec<_>>() {
            for (axis, magnitude) in
                labels[at..].iter_mut().step_by(count).flatten().zip(magnitudes)
            {
                *axis = label(magnitude, false);
            }
        }
        let axes = labels.as_flattened_mut();
        for ((axis, place), bit) in self.plain_bits(symbols).zip(rest) {
            axes[axis] |= bit << place;
        }
        labels
    }

    /// The payload of a whole frame's `labels`.
    pub fn recover(&self, labels: &[Labels]) -> Vec<u8> {
        let labels = self.modem.unshaped(labels);
        let of_ccdm = |(at, ccdm): (usize, &Ccdm)| {
            let axes = labels[at..].iter().step_by(self.plain.len()).flatten();
            ccdm.decode(&axes.map(|&label| magnitude(label)).collect::<Vec<_>>())
        };
        let blocks: Vec<_> = Vec::from_iter(self.shaped()).into_par_iter().map(of_ccdm).collect();
        let plain = self.plain_bits(self.modem.symbols);
        let plain = plain.map(|(axis, place)| labels.as_flattened()[axis] >> place & 1);
        let scrambled = blocks.into_iter().flatten().chain(plain);
        scrambled.zip(Prbs::Scrambler.bits()).map(|(bit, scrambler)| bit ^ scrambler).collect()
    }
}
