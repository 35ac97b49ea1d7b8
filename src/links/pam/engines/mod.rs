//! The four engines (model, fast model, reference and RTL), each as a [`SymbolReceiver`].

mod driver;
mod fast;
mod float;
mod plain;
mod slide;
mod verilog;

pub use driver::{Driver, Known, equalizer_input};
pub use float::Whole;
pub use verilog::check_length;

use super::timing::feedforward::reference::Retimed;
use super::{PamDesign, Receiver};
use crate::contract::Engine;
use crate::contract::cosim::Compiled;
use crate::contract::receiver::SymbolReceiver;
use crate::error::Result;

/// An engine that is ready to run one design any number of times.
pub struct Prepared<'a> {
    receiver: &'a Receiver,
    engine: Engine,
    verilog: Option<Compiled>,
}

impl<'a> Prepared<'a> {
    pub fn new(design: &'a PamDesign, engine: Engine) -> Result<Self> {
        let verilog = Compiled::for_engine(engine, || design.receiver_rtl())?;
        Ok(Self { receiver: design.receiver(), engine, verilog })
    }

    /// A receiver after its reset. It trains on any `known` symbols in place of the PRBS.
    pub fn start<'b>(&'b self, known: Option<&'b Known>) -> Box<dyn SymbolReceiver + 'b> {
        let receiver = self.receiver;
        match (self.engine, &self.verilog, known) {
            (_, Some(compiled), _) => Box::new(verilog::Verilog::new(receiver, compiled, known)),
            (Engine::Reference, _, None) => match receiver.feedforward() {
                Some(block) => Box::new(Retimed::new(receiver, &block)),
                None => receiver.framing.reference(receiver),
            },
            (Engine::Reference, _, Some(known)) => {
                Box::new(float::BehindModel::new(receiver, known))
            }
            _ => model(receiver, known),
        }
    }
}

/// The bit-true model, in its fast form.
pub fn model<'a>(
    receiver: &Receiver,
    known: Option<&'a Known>,
) -> Box<dyn SymbolReceiver + Send + 'a> {
    Box::new(fast::Fast::new(receiver, known))
}

/// Finds the time of a symbol's centre from the down-sampler's count and phase.
#[derive(Clone, Copy)]
struct Centres {
    offset: f64,
    phases: f64,
}

impl Centres {
    fn of(receiver: &Receiver) -> Self {
        let adc = receiver.adc();
        let before_end = adc.pulse.map_or(0.5, |pulse| {
            1.0 + pulse.span as f64 / 2.0 - 0.5 / adc.samples_per_symbol.to_f64()
        });
        let offset = receiver.equalizer.lead() as f64 + before_end;
        Self { offset, phases: receiver.downsampler.phases as f64 }
    }

    /// That of the symbol which leaves the equaliser as the down-sampler completes `symbol`.
    fn at(self, symbol: usize, phase: usize) -> f64 {
        symbol as f64 + (phase + 1) as f64 / self.phases - self.offset
    }
}
