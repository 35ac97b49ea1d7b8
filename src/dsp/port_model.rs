//! A model's results on their way to a core's output ports.

use crate::fec::receive_path::ReceivePath;
use crate::fec::receive_path::model::Model as ReceivePathModel;
use crate::fec::rs_decoder;
use crate::numeric::Delay;

/// The result for one lane of a port.
type Read<M> = fn(&M, usize) -> i64;

/// The output ports that show a model `M`, each at its own age of one or more.
#[derive(Clone, Debug)]
pub struct PortModel<M>(Vec<Output<M>>);

#[derive(Clone, Debug)]
struct Output<M> {
    name: &'static str,
    read: Read<M>,
    /// What it shows after an idle clock, if it shows each word for one clock only.
    when_idle: Option<Vec<i64>>,
    line: Delay<Vec<i64>>,
}

impl<M> PortModel<M> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    /// Adds a port that shows `start` from a reset until the first word reaches it.
    pub fn starting(&mut self, name: &'static str, start: Vec<i64>, age: u32, read: Read<M>) {
        self.0.push(Output { name, read, when_idle: None, line: Delay::new(age, start) });
    }

    /// Adds a port that starts at zero.
    pub fn port(&mut self, name: &'static str, lanes: usize, age: u32, read: Read<M>) {
        self.starting(name, vec![0; lanes], age, read);
    }

    /// Adds a port that is zero after an idle clock.
    pub fn strobe(&mut self, name: &'static str, lanes: usize, age: u32, read: Read<M>) {
        let (when_idle, line) = (Some(vec![0; lanes]), Delay::new(age, vec![0; lanes]));
        self.0.push(Output { name, read, when_idle, line });
    }

    /// What a consumer takes from each port at the coming edge.
    pub fn now(&self, was_idle: bool) -> impl Iterator<Item = (&str, &[i64])> {
        self.0.iter().map(move |Output { name, when_idle, line, .. }| {
            (*name, &when_idle.as_ref().filter(|_| was_idle).unwrap_or(line.oldest())[..])
        })
    }

    /// Takes in the results of the word that `model` has just had.
    pub fn take(&mut self, model: &M) {
        for output in &mut self.0 {
            for (lane, value) in output.line.recycle().iter_mut().enumerate() {
                *value = (output.read)(model, lane);
            }
        }
    }
}

impl PortModel<ReceivePathModel> {
    /// The ports of a `sink` whose inputs have `age`.
    pub fn of_receive_path(receive_path: &ReceivePath, age: u32) -> Self {
        let (lanes, beat, totals) = (
            receive_path.stream.lanes,
            age + receive_path.beat_age(),
            age + receive_path.counter_age(),
        );
        let mut shown = Self::new();
        shown.port("m_axis_tdata", lanes, beat, |model, lane| {
            model.beat.as_ref().map_or(0, |word| word.codes[lane].into())
        });
        shown.strobe("m_axis_tvalid", 1, beat, |model, _| model.beat.is_some().into());
        shown.strobe("m_axis_tuser", lanes, beat, |model, _| model.beat.is_some().into());
        shown.strobe("m_axis_tlast", 1, beat, |model, _| {
            model.beat.as_ref().is_some_and(|word| word.last).into()
        });
        shown.port("bit_count", 1, totals, |model, _| model.totals.bits as i64);
        shown.port("error_count", 1, totals, |model, _| model.totals.errors as i64);
        shown.port("frame_count", 1, totals, |model, _| model.totals.frames as i64);
        if let Some(code) = receive_path.stream.code() {
            let counts = age + rs_decoder::count_age(code);
            shown.strobe("fec_failed", code.depth(), beat, |model, byte| {
                (model.beat.is_some() && model.decoder.iter().any(|it| it.failed[byte])).into()
            });
            shown
                .port("fec_corrected_count", 1, counts, |model, _| model.counts().corrected as i64);
            shown.port("fec_uncorrectable_count", 1, counts, |model, _| {
                model.counts().uncorrectable as i64
            });
        }
        shown
    }
}
