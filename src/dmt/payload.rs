//! A frame's payload as labels, and back.

use std::collections::HashMap;

use super::alphabet::{label, magnitude};
use super::matcher::Matcher;
use super::{Labels, Modem};
use crate::blocks::prbs::{Polynomial, Sequence};

/// The bits of a PRBS.
pub(super) fn prbs(order: u32) -> impl Iterator<Item = u8> {
    let mut sequence = Sequence::new(Polynomial::of_order(order).expect("it is a usual order"));
    std::iter::repeat_with(move || sequence.next_code(1))
}

/// A payload, and the labels of each subcarrier of each of its symbols.
#[derive(Clone, Debug)]
pub struct Sent {
    pub bits: Vec<u8>,
    pub labels: Vec<Labels>,
}

/// The bits are scrambled, or else plain data would add up to peaks that clip. The matchers take
/// the first: each shaped subcarrier's magnitudes in a frame are one block. The rest fill the other
/// bits of the labels, symbol by symbol.
pub struct Payload<'a> {
    modem: &'a Modem,
    matchers: HashMap<&'a [usize], Matcher>,
    /// For each subcarrier, the bits of its labels that no matcher makes.
    plain: Vec<Labels>,
}

impl<'a> Payload<'a> {
    pub fn new(modem: &'a Modem) -> Self {
        let (tones, mut matchers) = (&modem.loading.tones, HashMap::new());
        for counts in tones.iter().filter_map(|tone| tone.counts.as_deref()) {
            matchers.entry(counts).or_insert_with(|| Matcher::new(counts));
        }
        let plain = |at: usize| if tones[at].counts.is_some() { [1, 1] } else { modem.masks(at) };
        Self { modem, matchers, plain: (0..tones.len()).map(plain).collect() }
    }

    /// Each shaped subcarrier, with its matcher.
    fn shaped(&self) -> impl Iterator<Item = (usize, &Matcher)> {
        let tones = self.modem.loading.tones.iter().enumerate();
        tones.filter_map(|(at, tone)| Some((at, &self.matchers[tone.counts.as_deref()?])))
    }

    /// Each plain bit, as its place among all the axes of a frame and its place in the label.
    fn plain_bits(&self) -> impl Iterator<Item = (usize, u32)> {
        let masks = self.plain.as_flattened();
        let of_axis = |(axis, &mask): (usize, &u8)| {
            (0..u8::BITS - mask.leading_zeros())
                .filter(move |bit| mask >> bit & 1 == 1)
                .map(move |bit| (axis, bit))
        };
        masks.iter().cycle().take(masks.len() * self.modem.symbols).enumerate().flat_map(of_axis)
    }

    /// The bits in a frame.
    pub fn bits(&self) -> usize {
        let plain: u32 = self.plain.iter().flatten().map(|mask| mask.count_ones()).sum();
        self.shaped().map(|(_, matcher)| matcher.bits()).sum::<usize>()
            + plain as usize * self.modem.symbols
    }

    /// A frame of `data`. The test pattern takes the place of all that it lacks.
    pub fn frame(&self, data: &[u8]) -> Sent {
        let bits: Vec<u8> =
            data.iter().copied().chain(prbs(23).skip(data.len())).take(self.bits()).collect();
        let mut scrambled = bits.iter().zip(prbs(31)).map(|(bit, scrambler)| bit ^ scrambler);
        let count = self.plain.len();
        let mut labels = vec![[0; 2]; count * self.modem.symbols];
        for (at, matcher) in self.shaped() {
            let magnitudes =
                matcher.encode(&scrambled.by_ref().take(matcher.bits()).collect::<Vec<_>>());
            for (axis, magnitude) in
                labels[at..].iter_mut().step_by(count).flatten().zip(magnitudes)
            {
                *axis = label(magnitude, false);
            }
        }
        for ((axis, place), bit) in self.plain_bits().zip(scrambled) {
            labels.as_flattened_mut()[axis] |= bit << place;
        }
        Sent { bits, labels: self.modem.shaped(labels) }
    }

    /// As many frames as `data` fills, and at least one.
    pub fn frames(&self, data: &[u8]) -> impl Iterator<Item = Sent> {
        data.chunks(self.bits()).chain(data.is_empty().then_some(data)).map(|data| self.frame(data))
    }

    /// The payload of a whole frame's `labels`.
    pub fn recover(&self, labels: &[Labels]) -> Vec<u8> {
        let labels = self.modem.unshaped(labels);
        let of_matcher = |(at, matcher): (usize, &Matcher)| {
            let axes = labels[at..].iter().step_by(self.plain.len()).flatten();
            matcher.decode(&axes.map(|&label| magnitude(label)).collect::<Vec<_>>())
        };
        let plain = self.plain_bits().map(|(axis, place)| labels.as_flattened()[axis] >> place & 1);
        let scrambled = self.shaped().flat_map(of_matcher).chain(plain);
        scrambled.zip(prbs(31)).map(|(bit, scrambler)| bit ^ scrambler).collect()
    }
}
