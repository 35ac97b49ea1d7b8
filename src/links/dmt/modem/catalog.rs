//! The frames that were sent, and the search for the one that a received frame is nearest to.

use super::payload::Sent;
use super::{Bits, Labels, Modem, Payload, Received, mask_places};

/// A search may cost as much as this many comparisons of whole frames, for each frame received.
/// That is little beside receiving it, and keeps the time in proportion to the data.
const ALLOWANCE: i64 = 256;
/// The initial budget, in searches through all frames.
const FIRST_SEARCHES: i64 = 64;

/// It stores only the pre-FEC bits, packed, and rebuilds a whole frame when asked.
pub struct Catalog<'a> {
    modem: &'a Modem,
    payload: &'a Payload<'a>,
    data: &'a Bits,
    frames: usize,
    /// For each axis of a symbol, the bits of its label that count.
    masks: Vec<u8>,
    /// The pre-FEC bits of all frames, before any trellis shaper.
    labels: Bits,
    /// The search budget that is left, in comparisons of 64-bit words.
    credit: i64,
    /// The latest frame: where it began, its index and its content.
    latest: Option<(i64, usize, Sent)>,
}

impl<'a> Catalog<'a> {
    /// Of the frames that `data` fills, or of the test pattern.
    pub fn new(modem: &'a Modem, payload: &'a Payload, data: &'a Bits) -> Self {
        let masks: Vec<u8> = (0..modem.path.subcarriers).flat_map(|at| modem.masks(at)).collect();
        let (frames, mut labels) = (payload.frames_in(data), Bits::default());
        for index in 0..frames {
            let frame = payload.unshaped_labels(&payload.part(data, index), modem.symbols);
            pack(&masks, &frame, &mut labels);
        }
        let credit = FIRST_SEARCHES * (frames as i64 + words(&labels));
        Self { modem, payload, data, frames, masks, labels, credit, latest: None }
    }

    /// The sent frame whose pre-FEC bits differ least from those `received`.
    ///
    /// It first tries the frame that should follow the latest, then searches for a nearer one.
    /// Searches pause when the budget runs out, which takes many fruitless ones in long data.
    pub fn nearest(&mut self, received: &Received) -> &Sent {
        let due = self.latest.as_ref().map_or(0, |&(start, index, _)| {
            let passed = (received.start - start) as f64 / self.modem.frame_samples() as f64;
            (index + passed.round() as usize) % self.frames
        });
        let mut labels = Bits::default();
        pack(&self.masks, &self.modem.unshaped(&received.labels), &mut labels);
        let index = self.search(&labels, due);
        let known = self.latest.take().filter(|&(_, latest, _)| latest == index);
        let sent = known.map_or_else(|| self.frame(index), |(.., sent)| sent);
        &self.latest.insert((received.start, index, sent)).2
    }

    fn search(&mut self, labels: &Bits, due: usize) -> usize {
        self.credit += ALLOWANCE * words(labels);
        let others = if self.credit > 0 { self.frames } else { 1 };
        let (mut best, mut fewest, frame_bits) = (due, u32::MAX, self.frame_bits());
        for index in (due..self.frames).chain(0..due).take(others) {
            let mut differences = self.labels.differences(index * frame_bits, labels);
            let wrong = differences.try_fold(0, |wrong, more| {
                self.credit -= 1;
                Some(wrong + more).filter(|&wrong| wrong < fewest)
            });
            if let Some(wrong) = wrong {
                (best, fewest) = (index, wrong);
            }
            if fewest == 0 {
                break;
            }
        }
        best
    }

    fn frame_bits(&self) -> usize {
        self.labels.len() / self.frames
    }

    /// Rebuilds a frame from its packed bits, which saves running the CCDMs again.
    fn frame(&self, index: usize) -> Sent {
        let mut bits = (index * self.frame_bits()..).map(|at| self.labels.get(at));
        let mut labels = vec![[0; 2]; self.modem.symbols * self.modem.path.subcarriers];
        for (label, &mask) in labels.iter_mut().flatten().zip(self.masks.iter().cycle()) {
            *label = mask_places(mask).zip(&mut bits).map(|(place, bit)| bit << place).sum();
        }
        Sent { bits: self.payload.part(self.data, index), labels: self.modem.shaped(labels) }
    }
}

fn words(bits: &Bits) -> i64 {
    bits.len().div_ceil(u64::BITS as usize) as i64
}

fn pack(masks: &[u8], labels: &[Labels], bits: &mut Bits) {
    for (label, &mask) in labels.iter().flatten().zip(masks.iter().cycle()) {
        bits.extend(mask_places(mask).map(|place| label >> place));
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::design::Load;
    use crate::links::dmt::DmtDesign;

    /// The words compared for each of so many `frames`, when a share of the bits is `wrong`, and
    /// the frames that were misidentified. The capture begins in the middle of the data.
    fn cost_and_misses(frames: usize, wrong: f64) -> (f64, usize) {
        let design = DmtDesign::load("dmt-bjorck", &["dmt.symbols=1"]).unwrap();
        let modem = &design.modem;
        let (payload, mut data) = (Payload::new(modem), Bits::default());
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        data.extend((0..frames * payload.bits()).map(|_| random.random::<u8>()));
        let mut catalog = Catalog::new(modem, &payload, &data);
        let (mut granted, mut due, mut misses) = (catalog.credit, 0, 0);
        for index in (frames / 2..frames).chain(0..frames / 2) {
            let sent = index * payload.bits()..(index + 1) * payload.bits();
            let mut labels = Bits::default();
            labels.extend(
                sent.map(|at| catalog.labels.get(at) ^ u8::from(random.random_bool(wrong))),
            );
            let found = catalog.search(&labels, due);
            granted += ALLOWANCE * words(&labels);
            (due, misses) = ((found + 1) % frames, misses + usize::from(found != index));
        }
        ((granted - catalog.credit) as f64 / frames as f64, misses)
    }

    #[test]
    fn the_work_for_a_frame_does_not_grow_with_the_data() {
        for wrong in [0.0, 0.05, 0.5] {
            let [(few, _), (many, misses)] = [2000, 8000].map(|it| cost_and_misses(it, wrong));
            assert!(many < 1.05 * few, "{few} and {many} words at a BER of {wrong}");
            assert!(misses == 0 || wrong == 0.5, "{misses} at a BER of {wrong}");
        }
    }
}
