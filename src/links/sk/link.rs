//! A feedback-coded design, and its part of each flow.

use std::rc::Rc;

use serde_json::{Value, json};

use super::ber::SkExperiment;
use super::cores::{Cores, rtl};
use super::keys::SkSpec;
use super::{cosim, plan, soundness};
use crate::channel::Strength;
use crate::contract::ber::{Experiment, Theory};
use crate::contract::cosim::{Outcome, Recording, Setup};
use crate::contract::{Description, Engine, Latency, Link, RECEIVER, Spec, TRANSMITTER, Top};
use crate::error::Result;
use crate::fec::rs;
use crate::hdl::{Fault, Module};
use crate::keys::{Auto, Invalid};
use crate::verilog::Rtl;
use crate::warning::Warning;

/// A design with `core: feedback`.
#[derive(Clone, Debug)]
pub struct SkDesign {
    written: SkSpec,
    pub cores: Cores,
}

impl Link for SkDesign {
    type Spec = SkSpec;

    fn resolve(spec: &SkSpec) -> Result<Self, Invalid> {
        Ok(Self { written: spec.clone(), cores: plan::resolve(spec)? })
    }

    fn written(&self) -> &SkSpec {
        &self.written
    }

    fn regenerate_command(&self) -> String {
        let to_auto: [fn(&mut SkSpec); 2] = [
            |spec| spec.feedback.converter_bits = Auto::Auto,
            |spec| spec.feedback.snr_db = Auto::Auto,
        ];
        self.written.regenerate_command(&to_auto, |spec| plan::resolve(spec).ok())
    }

    fn latency(&self) -> Latency {
        let (counter, link) = (Some(self.cores.counter_latency()), Some(self.cores.link_latency()));
        Latency { bits: self.cores.latency(), counter, link, slack: 0 }
    }

    fn tops(&self) -> Vec<Top<'_>> {
        vec![
            Top::new(RECEIVER, || self.emit(self.receiver_module())),
            Top::new(TRANSMITTER, || self.emit(rtl::transmitter(&self.cores))),
        ]
    }

    fn receiver_module(&self) -> Result<Rc<Module>, Fault> {
        rtl::receiver(&self.cores)
    }

    fn benches(&self, rtl: &[Rtl]) -> Vec<Recording> {
        cosim::bench(&self.cores, [&rtl[0], &rtl[1]]).into()
    }

    fn describe(&self, _: &[Value]) -> Description {
        let (link, clock_mhz) = (&self.cores, self.written.clock_mhz);
        let (scheme, stream) = (&link.scheme, link.stream);
        let bits_per_clock = stream.lanes as f64 * f64::from(stream.bits);
        let rate = if stream.is_coded { rs::DATA as f64 / rs::LENGTH as f64 } else { 1.0 };
        Description {
            design: plan::without_auto(&self.written).to_json(),
            output_slots: stream.lanes,
            bits_per_clock,
            receiver: json!({
                "data_rate_gbps": rate * bits_per_clock * clock_mhz / 1e3,
                "link_latency_cycles": link.link_latency(),
                "round_trip_cycles": scheme.round_trip,
                "fiber_cycles": link.fiber_words,
                "sample_fraction_bits": scheme.converter.frac(),
            }),
            transmitter: json!({
                "samples_per_clock": scheme.axes(),
                "return_fraction_bits": scheme.echo.frac(),
                "word_bits": scheme.word.width(),
                "beta": scheme.beta as f64 * f64::from(-scheme.factor_frac).exp2(),
            }),
            ..Description::default()
        }
    }

    fn cosim(&self, rtl: &[Rtl], setup: Setup) -> Result<Outcome> {
        cosim::run(&self.cores, [&rtl[0], &rtl[1]], setup)
    }

    fn experiment(&self, engine: Engine, strength: Strength) -> Result<Box<dyn Experiment + '_>> {
        Ok(Box::new(SkExperiment::new(&self.written, engine, strength)?))
    }

    fn theory(&self) -> Theory {
        let (coding, built_for_db) =
            (self.written.feedback.coding(), self.written.feedback.snr_db.given());
        let mut theory =
            Theory::new(format!("{} x {}-QAM", coding.rounds, coding.qam), move |snr_db| {
                // With fixed coefficients, the output's noise is in proportion to the channel's.
                let built_for_db = built_for_db.unwrap_or(snr_db);
                let gain_db = coding.tune(built_for_db).output_snr_db - built_for_db;
                coding.ber(snr_db + gain_db, false)
            });
        theory.remark = Some(match built_for_db {
            Some(snr) => format!(
                "The link is built for {snr} dB. Below that it sends more than its budget of \
                 power, and above it less."
            ),
            None => "The link is built afresh for each SNR.".to_owned(),
        });
        theory.coded(self.cores.stream.is_coded)
    }

    fn warnings(&self) -> Vec<Warning> {
        soundness::warnings(self)
    }
}
