//! The models of both ends as their pins show them, clock by clock.

use super::Link;
use crate::blocks::sink::model::Word;
use crate::blocks::{sink, sk_decoder, sk_encoder, source};
use crate::cores::shown::Shown;

/// The transmitter since a reset.
#[derive(Clone, Debug)]
pub struct TransmitterPins {
    source: source::model::Model,
    encoder: sk_encoder::model::Model,
    shown: Shown<sk_encoder::model::Model>,
}

impl TransmitterPins {
    pub fn new(link: &Link) -> Self {
        let (mut shown, age) = (Shown::<sk_encoder::model::Model>::new(), sk_encoder::LATENCY);
        shown.port("m_axis_tdata", link.scheme.axes(), age, |model, axis| {
            model.samples.as_ref().map_or(0, |samples| samples[axis])
        });
        shown.port("m_axis_tvalid", 1, age, |model, _| model.samples.is_some().into());
        shown.port("return_fault", 1, 1, |model, _| model.fault.into());
        let source = source::model::Model::new(&link.source());
        Self { source, encoder: sk_encoder::model::Model::new(&link.scheme), shown }
    }

    /// What a consumer takes from each port at the coming edge.
    pub fn outputs(&self) -> Vec<(&str, &[i64])> {
        let ready: &[i64] = if self.source.is_ready() { &[1] } else { &[0] };
        self.shown.now(false).chain([("s_axis_tready", ready)]).collect()
    }

    /// A rising edge, with or without a word of data and an echo.
    pub fn clock(&mut self, offered: Option<&[u8]>, echo: Option<&[i64]>) {
        self.encoder.step(&self.source.take(offered), echo);
        self.shown.take(&self.encoder);
    }
}

/// The receiver since a reset.
#[derive(Clone, Debug)]
pub struct ReceiverPins {
    decoder: sk_decoder::model::Model,
    sink: sink::model::Model,
    is_coded: bool,
    echo: Shown<Vec<i64>>,
    shown: Shown<sink::model::Model>,
    was_idle: bool,
}

impl ReceiverPins {
    pub fn new(link: &Link) -> Self {
        let mut echo = Shown::<Vec<i64>>::new();
        echo.port("return_tdata", link.scheme.axes(), Link::ECHO_AGE, |word, axis| word[axis]);
        echo.strobe("return_tvalid", 1, Link::ECHO_AGE, |_, _| 1);
        Self {
            decoder: sk_decoder::model::Model::new(&link.scheme),
            sink: sink::model::Model::new(&link.sink()),
            is_coded: link.stream.is_coded,
            echo,
            shown: Shown::of_sink(&link.sink(), sk_decoder::LATENCY),
            was_idle: false,
        }
    }

    /// What a consumer takes from each port at the coming edge.
    pub fn outputs(&self) -> Vec<(&str, &[i64])> {
        self.echo.now(self.was_idle).chain(self.shown.now(self.was_idle)).collect()
    }

    /// A rising edge, with a word of samples or idle.
    pub fn clock(&mut self, samples: Option<&[i64]>) {
        self.was_idle = samples.is_none();
        let Some(samples) = samples else { return };
        let word = |codes| Word { codes, first: false, last: self.is_coded };
        self.sink.step(self.decoder.step(samples).map(word));
        self.echo.take(&samples.to_vec());
        self.shown.take(&self.sink);
    }
}
