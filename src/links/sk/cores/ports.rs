//! The port models of both cores, clock by clock.

use super::Cores;
use crate::dsp::port_model::PortModel;
use crate::fec::receive_path::model::Word;
use crate::fec::{receive_path, transmit_path};
use crate::links::sk::{decoder, encoder};

/// The transmitter since a reset.
#[derive(Clone, Debug)]
pub struct TransmitterPorts {
    transmit_path: transmit_path::model::Model,
    encoder: encoder::model::Model,
    ports: PortModel<encoder::model::Model>,
}

impl TransmitterPorts {
    pub fn new(link: &Cores) -> Self {
        let (mut ports, age) = (PortModel::<encoder::model::Model>::new(), encoder::LATENCY);
        ports.port("m_axis_tdata", link.scheme.axes(), age, |model, axis| {
            model.samples.as_ref().map_or(0, |samples| samples[axis])
        });
        ports.port("m_axis_tvalid", 1, age, |model, _| model.samples.is_some().into());
        ports.port("return_fault", 1, 1, |model, _| model.fault.into());
        let transmit_path = transmit_path::model::Model::new(&link.transmit_path());
        Self { transmit_path, encoder: encoder::model::Model::new(&link.scheme), ports }
    }

    /// The value of each output port at the next rising edge.
    pub fn outputs(&self) -> Vec<(&str, &[i64])> {
        let ready: &[i64] = if self.transmit_path.is_ready() { &[1] } else { &[0] };
        self.ports.now(false).chain([("s_axis_tready", ready)]).collect()
    }

    /// A rising edge, with or without a word of data and an echo.
    pub fn clock(&mut self, offered: Option<&[u8]>, echo: Option<&[i64]>) {
        self.encoder.step(&self.transmit_path.take(offered), echo);
        self.ports.take(&self.encoder);
    }
}

/// The receiver since a reset.
#[derive(Clone, Debug)]
pub struct ReceiverPorts {
    decoder: decoder::model::Model,
    receive_path: receive_path::model::Model,
    is_coded: bool,
    echo: PortModel<Vec<i64>>,
    ports: PortModel<receive_path::model::Model>,
    was_idle: bool,
}

impl ReceiverPorts {
    pub fn new(link: &Cores) -> Self {
        let mut echo = PortModel::<Vec<i64>>::new();
        echo.port("return_tdata", link.scheme.axes(), Cores::ECHO_AGE, |word, axis| word[axis]);
        echo.strobe("return_tvalid", 1, Cores::ECHO_AGE, |_, _| 1);
        Self {
            decoder: decoder::model::Model::new(&link.scheme),
            receive_path: receive_path::model::Model::new(&link.receive_path()),
            is_coded: link.stream.is_coded,
            echo,
            ports: PortModel::of_receive_path(&link.receive_path(), decoder::LATENCY),
            was_idle: false,
        }
    }

    /// The value of each output port at the next rising edge.
    pub fn outputs(&self) -> Vec<(&str, &[i64])> {
        self.echo.now(self.was_idle).chain(self.ports.now(self.was_idle)).collect()
    }

    /// A rising edge, with a word of samples or idle.
    pub fn clock(&mut self, samples: Option<&[i64]>) {
        self.was_idle = samples.is_none();
        let Some(samples) = samples else { return };
        let word = |codes| Word { codes, first: false, last: self.is_coded };
        self.receive_path.step(self.decoder.step(samples).map(word));
        self.echo.take(&samples.to_vec());
        self.ports.take(&self.receive_path);
    }
}
