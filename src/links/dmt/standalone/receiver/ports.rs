//! The port model of the receiver, clock by clock.

use super::model::{Model, Symbol};
use crate::dsp::counter::model::Totals;
use crate::dsp::port_model::PortModel;
use crate::links::dmt::datapath::ports::Schedule;
use crate::links::dmt::modem::{Prbs, mask_places};
use crate::links::dmt::standalone::Standalone;
use crate::links::dmt::standalone::payload::Layout;
use crate::links::dmt::standalone::synchronizer::Synchronizer;
use crate::numeric::Delay;

/// One word of slots, as it reaches the packer.
#[derive(Clone, Debug, Default)]
struct Beat {
    /// Its payload, if its symbol is delivered.
    bits: Option<Vec<u8>>,
    /// It comes before a frame's payload.
    restarts: bool,
}

/// What the ports show after a beat.
#[derive(Clone, Debug, Default)]
struct Shown {
    /// A word of payload, without any spare bits.
    word: Option<Vec<u8>>,
    is_first: bool,
    is_last: bool,
    locked: bool,
    totals: Totals,
}

/// The receiver since a reset.
pub struct ReceiverPorts<'a> {
    link: &'a Standalone<'a>,
    model: Model<'a>,
    /// For each word on its way through the synchroniser, whether it is one of a window.
    passing: Delay<bool>,
    schedule: Schedule<Beat>,
    /// The scrambler's and the test pattern's bits for a frame.
    sequences: [Vec<u8>; 2],
    /// This frame's bits so far, and how many of them have left.
    bits: Vec<u8>,
    given: usize,
    totals: Totals,
    ports: PortModel<Shown>,
    was_idle: bool,
}

impl<'a> ReceiverPorts<'a> {
    pub fn new(link: &'a Standalone) -> Self {
        let (layout, packer) = (&link.plan.layout, link.plan.stages.packer);
        let (age, mut ports) = (packer.age + Layout::PACKED_AGE, PortModel::<Shown>::new());
        ports.port("m_axis_tdata", layout.word_bits, age, |shown, place| {
            shown.word.as_ref().and_then(|word| word.get(place)).map_or(0, |&bit| bit.into())
        });
        ports.strobe("m_axis_tvalid", 1, age, |shown, _| shown.word.is_some().into());
        ports.strobe("m_axis_tuser", 1, age, |shown, _| shown.is_first.into());
        ports.strobe("m_axis_tlast", 1, age, |shown, _| shown.is_last.into());
        ports.port("locked", 1, age, |shown, _| shown.locked.into());
        if let Some(age) = layout.counter().map(|counter| age + counter.latency()) {
            ports.port("bit_count", 1, age, |shown, _| shown.totals.bits as i64);
            ports.port("error_count", 1, age, |shown, _| shown.totals.errors as i64);
            ports.port("frame_count", 1, age, |shown, _| shown.totals.frames as i64);
        }
        let of_frame = |prbs: Prbs| prbs.bits().take(layout.frame_bits()).collect();
        Self {
            link,
            model: Model::new(link),
            passing: Delay::new(Synchronizer::LATENCY, false),
            schedule: Schedule::new(link.plan.inner.period(), packer.timing.lag),
            sequences: [Prbs::Scrambler, Prbs::Pattern].map(of_frame),
            bits: Vec::new(),
            given: 0,
            totals: Totals::default(),
            ports,
            was_idle: false,
        }
    }

    /// The value of each output port at the next rising edge.
    pub fn outputs(&self) -> Vec<(&str, &[i64])> {
        self.ports.now(self.was_idle).collect()
    }

    /// A rising edge, with a word of samples or idle.
    pub fn clock(&mut self, samples: Option<&[i64]>) {
        self.was_idle = true;
        let Some((is_in_window, symbol)) = samples.map(|it| self.model.word(it)) else { return };
        symbol.into_iter().for_each(|symbol| self.schedule.add_symbol(beats(self.link, &symbol)));
        if self.passing.shift(is_in_window) {
            let beat = self.schedule.leave().unwrap_or_default();
            let shown = self.pack(beat);
            self.ports.take(&shown);
            self.was_idle = false;
        }
    }

    fn pack(&mut self, beat: Beat) -> Shown {
        let (layout, [scrambler, pattern]) = (&self.link.plan.layout, &self.sequences);
        if beat.restarts {
            (self.bits, self.given) = (Vec::new(), 0);
        }
        // A last word that is not full waits for the beat after the frame's last bits.
        let was_whole = self.bits.len() == layout.frame_bits();
        for bit in beat.bits.iter().flatten() {
            self.bits.push(bit ^ scrambler[self.bits.len()] & u8::from(layout.is_scrambled));
        }
        let mut shown = Shown { locked: beat.bits.is_some(), ..Shown::default() };
        let word = self.given..self.bits.len().min(self.given + layout.word_bits);
        if word.len() == layout.word_bits || was_whole && !word.is_empty() {
            (shown.is_first, shown.is_last) = (word.start == 0, word.end == layout.frame_bits());
            (shown.word, self.given) = (Some(self.bits[word.clone()].to_vec()), word.end);
            if let Some(counter) = layout.counter() {
                self.totals.count(counter.pam, &self.bits, pattern, word, shown.is_last);
            }
        }
        Shown { totals: self.totals, ..shown }
    }
}

/// A beat for each word of a `symbol`'s window.
fn beats(link: &Standalone, symbol: &Symbol) -> impl Iterator<Item = Beat> + use<> {
    let (modem, restarts) = (link.plan.modem, symbol.index + 1 == link.plan.modem.training);
    let mut beats = vec![Beat { bits: None, restarts }; link.plan.inner.period()];
    if let Some(labels) = symbol.labels.as_ref().map(|it| link.by_subcarrier(it)) {
        let (labels, mut words) =
            (modem.unshaped(&labels), link.sender.slots().chunks(modem.path.slot_lanes()));
        let bits_of =
            |(label, mask): (u8, u8)| mask_places(mask).map(move |place| label >> place & 1);
        for beat in &mut beats {
            let subcarriers = words.next().unwrap_or_default().iter().flatten();
            let axes = subcarriers.flat_map(|&at| labels[at].into_iter().zip(modem.masks(at)));
            beat.bits = Some(axes.flat_map(bits_of).collect());
        }
    }
    beats.into_iter()
}
