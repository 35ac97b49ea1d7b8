//! The port models of the transmitter and the receiver, clock by clock.

use std::collections::VecDeque;

use super::Datapath;
use super::model::{Decision, Model};
use super::one_tap::Entry;
use crate::dsp::port_model::PortModel;
use crate::dsp::symbol_timing::Stage;

/// A queue that takes the words of a whole symbol at once, and gives each out when it is due.
#[derive(Clone, Debug)]
pub struct Schedule<T> {
    period: usize,
    lag: usize,
    words: usize,
    symbols: usize,
    due: VecDeque<(usize, T)>,
}

impl<T> Schedule<T> {
    pub fn new(period: usize, lag: usize) -> Self {
        Self { period, lag, words: 0, symbols: 0, due: VecDeque::new() }
    }

    /// The place of the coming word in its symbol, at the input.
    fn position(&self) -> usize {
        self.words % self.period
    }

    pub fn add_symbol(&mut self, words: impl Iterator<Item = T>) {
        self.due.extend((self.lag + self.symbols * self.period..).zip(words));
        self.symbols += 1;
    }

    /// Ends a word, and gives what leaves with it.
    pub fn leave(&mut self) -> Option<T> {
        let is_due = self.due.front().is_some_and(|&(word, _)| word <= self.words);
        self.words += 1;
        self.due.drain(..usize::from(is_due)).next().map(|(_, word)| word)
    }
}

/// The transmitter since a reset.
#[derive(Clone, Debug)]
pub struct TransmitterPorts {
    model: Model,
    lanes: usize,
    gathered: Vec<[i64; 2]>,
    schedule: Schedule<Vec<i64>>,
    ports: PortModel<Option<Vec<i64>>>,
}

impl TransmitterPorts {
    pub fn new(plan: &Datapath) -> Self {
        let (Stage { timing, age }, mut ports) =
            (plan.transmitter_delay(), PortModel::<Option<Vec<i64>>>::new());
        ports.port("m_axis_tdata", plan.lanes, age, |word, lane| {
            word.as_ref().map_or(0, |it| it[lane])
        });
        ports.port("m_axis_tvalid", 1, age, |word, _| word.is_some().into());
        let schedule = Schedule::new(plan.period(), timing.lag);
        Self { model: Model::new(plan), lanes: plan.lanes, gathered: Vec::new(), schedule, ports }
    }

    /// Whether the coming edge takes a word of amplitudes.
    pub fn is_ready(&self) -> bool {
        self.schedule.position() * self.lanes < 2 * self.model.slots.len()
    }

    /// The value of each output port at the next rising edge.
    pub fn outputs(&self) -> Vec<(&str, &[i64])> {
        let ready: &[i64] = if self.is_ready() { &[1] } else { &[0] };
        self.ports.now(false).chain([("s_axis_tready", ready)]).collect()
    }

    /// A rising edge, with a word of amplitudes on offer or none.
    pub fn clock(&mut self, offered: Option<&[i64]>) {
        if self.is_ready() {
            self.gathered.extend(offered.unwrap_or(&vec![0; self.lanes]).as_chunks().0);
        }
        if self.gathered.len() == self.model.slots.len() {
            let codes = self.model.modulate(std::mem::take(&mut self.gathered));
            self.schedule.add_symbol(codes.chunks(self.lanes).map(<[i64]>::to_vec));
        }
        self.ports.take(&self.schedule.leave());
    }
}

/// The slots of one word, and whether it is its symbol's last.
type Beat = Option<(Vec<Option<Decision>>, bool)>;

/// The receiver since a reset.
#[derive(Clone, Debug)]
pub struct ReceiverPorts {
    plan: Datapath,
    model: Model,
    table: Vec<Entry>,
    gathered: Vec<i64>,
    schedule: Schedule<(Vec<Option<Decision>>, bool)>,
    ports: PortModel<Beat>,
    was_idle: bool,
}

impl ReceiverPorts {
    /// With a `table` that stays until the next reset.
    pub fn new(plan: &Datapath, table: &[Entry]) -> Self {
        fn slot(beat: &Beat, lane: usize) -> Option<Decision> {
            beat.as_ref()?.0[lane]
        }
        let (Stage { timing, age }, mut ports) = (plan.receiver_delay(), PortModel::<Beat>::new());
        ports.port("m_axis_tdata", plan.lanes, age, |beat, part| {
            slot(beat, part / 2).map_or(0, |it| it.labels[part % 2].into())
        });
        ports.port("estimates", plan.lanes, age, |beat, part| {
            slot(beat, part / 2).map_or(0, |it| it.estimate[part % 2])
        });
        ports.strobe("m_axis_tvalid", 1, age, |beat, _| beat.is_some().into());
        ports.strobe("m_axis_tuser", plan.slot_lanes(), age, |beat, lane| {
            slot(beat, lane).is_some().into()
        });
        ports.strobe("m_axis_tlast", 1, age, |beat, _| matches!(beat, Some((_, true))).into());
        let (model, schedule) = (Model::new(plan), Schedule::new(plan.period(), timing.lag));
        Self {
            plan: plan.clone(),
            model,
            table: table.to_vec(),
            gathered: vec![],
            schedule,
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
        self.was_idle = samples.is_none();
        let Some(samples) = samples else { return };
        self.gathered.extend(samples);
        if self.gathered.len() == self.plan.symbol_samples() {
            let decisions = self.model.demodulate(&self.gathered[self.plan.prefix..], &self.table);
            let slots: Vec<_> =
                self.model.slots.iter().zip(decisions).map(|(used, it)| used.map(|_| it)).collect();
            let words = slots.chunks(self.plan.slot_lanes());
            let lasts = (0..words.len()).rev().map(|left| left == 0);
            self.schedule.add_symbol(words.map(<[_]>::to_vec).zip(lasts));
            self.gathered.clear();
        }
        self.ports.take(&self.schedule.leave());
    }
}
