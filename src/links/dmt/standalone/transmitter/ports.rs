//! The port model of the transmitter, clock by clock.

use std::collections::VecDeque;

use crate::dsp::port_model::PortModel;
use crate::links::dmt::datapath::ports::Schedule;
use crate::links::dmt::modem::{Labels, Prbs, mask_places};
use crate::links::dmt::standalone::Standalone;
use crate::links::dmt::standalone::payload::Layout;

/// A word of samples, and whether it opens a frame.
type Sent = Option<(Vec<i64>, bool)>;

/// The transmitter since a reset.
pub struct TransmitterPorts<'a> {
    link: &'a Standalone<'a>,
    clocks: usize,
    /// The test pattern's and the scrambler's bits that are still to come in this frame.
    sequences: [Box<dyn Iterator<Item = u8>>; 2],
    /// The bits that are taken but not yet sent, and the labels of this symbol so far.
    held: VecDeque<u8>,
    labels: Vec<Labels>,
    schedule: Schedule<(Vec<i64>, bool)>,
    ports: PortModel<Sent>,
}

fn sequences() -> [Box<dyn Iterator<Item = u8>>; 2] {
    [Box::new(Prbs::Pattern.bits()), Box::new(Prbs::Scrambler.bits())]
}

impl<'a> TransmitterPorts<'a> {
    pub fn new(link: &'a Standalone) -> Self {
        let (path, sent) = (&link.plan.modem.path, link.plan.sending.sent);
        let (age, mut ports) = (sent.age - Layout::TAKEN_AGE, PortModel::<Sent>::new());
        ports.port("m_axis_tdata", path.lanes, age, |word, lane| {
            word.as_ref().map_or(0, |it| it.0[lane])
        });
        ports.port("m_axis_tvalid", 1, age, |word, _| word.is_some().into());
        ports.port("frame_start", 1, age, |word, _| matches!(word, Some((_, true))).into());
        Self {
            link,
            clocks: 0,
            sequences: sequences(),
            held: VecDeque::new(),
            labels: vec![[0; 2]; path.subcarriers],
            schedule: Schedule::new(path.period(), sent.timing.lag),
            ports,
        }
    }

    /// The symbol that the coming edge belongs to at the input, and the beat within it.
    fn place(&self) -> Option<(usize, usize)> {
        let (modem, words) =
            (self.link.plan.modem, self.clocks.checked_sub(Layout::TAKEN_AGE as usize)?);
        let period = modem.path.period();
        Some((words / period % (modem.training + modem.symbols), words % period))
    }

    /// Whether the coming edge takes a word.
    pub fn is_ready(&self) -> bool {
        let layout = &self.link.plan.layout;
        self.place().is_some_and(|(symbol, beat)| {
            symbol >= layout.training && self.held.len() < layout.beat_bits(beat)
        })
    }

    /// The value of each output port at the next rising edge.
    pub fn outputs(&self) -> Vec<(&str, &[i64])> {
        let ready: &[i64] = if self.is_ready() { &[1] } else { &[0] };
        self.ports.now(false).chain([("s_axis_tready", ready)]).collect()
    }

    /// A rising edge, with a word of bits on offer or none.
    pub fn clock(&mut self, offered: Option<&[i64]>) {
        if self.is_ready() {
            self.take(offered);
        }
        if let Some((symbol, beat)) = self.place() {
            self.fill(symbol, beat);
            self.ports.take(&self.schedule.leave());
        }
        self.clocks += 1;
    }

    fn take(&mut self, offered: Option<&[i64]>) {
        let (layout, [pattern, scrambler]) = (&self.link.plan.layout, &mut self.sequences);
        for (place, (pattern, scrambler)) in (0..layout.word_bits).zip(pattern.zip(scrambler)) {
            let given = offered.map(|word| word[place] as u8);
            let scrambled = layout.is_scrambled.then(|| given.unwrap_or(pattern) ^ scrambler);
            self.held.push_back(scrambled.or(given).unwrap_or(0));
        }
    }

    /// Gives a `beat`'s slots their bits, and sends the `symbol` if that was its last.
    fn fill(&mut self, symbol: usize, beat: usize) {
        let (Standalone { chain, sender, .. }, modem) = (self.link, self.link.plan.modem);
        let (path, training) = (&modem.path, chain.training.get(symbol));
        let slots = sender.slots().chunks(path.slot_lanes()).nth(beat).unwrap_or_default();
        for &at in slots.iter().flatten().filter(|_| training.is_none()) {
            self.labels[at] = modem.masks(at).map(|mask| {
                mask_places(mask).map(|place| self.held.pop_front().unwrap_or(0) << place).sum()
            });
        }
        if (beat + 1) * path.slot_lanes() != sender.slots().len() {
            return;
        }
        let codes = match training {
            Some(points) => {
                (self.sequences, self.held) = (sequences(), VecDeque::new());
                sender.train(points)
            }
            None => sender.send(&modem.shaped(self.labels.clone())),
        };
        let opens = (0..).map(|word| symbol == 0 && word == 0);
        self.schedule.add_symbol(codes.chunks(path.lanes).map(<[i64]>::to_vec).zip(opens));
    }
}
