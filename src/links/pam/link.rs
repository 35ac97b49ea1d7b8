//! The PAM implementation of [`Link`], through which every command reaches this link.

use std::rc::Rc;

use serde_json::{Value, json};

use super::ber::{self, PamExperiment};
use super::{
    PamDesign, PamSpec, board, cosim, decode, engines, explore, plan, signals, soundness, steps, tx,
};
use crate::capture::Capture;
use crate::channel::Strength;
use crate::channel::touchstone::Comparison;
use crate::contract::ber::{Experiment, Pilot, Steps, Theory};
use crate::contract::cosim::{Outcome, Recording, Setup};
use crate::contract::decode::{Decoded, Options as DecodeOptions};
use crate::contract::explore::{Signal, Space};
use crate::contract::receiver::SymbolReceiver;
use crate::contract::tx::{Options as TxOptions, Waveform};
use crate::contract::{
    Description, Engine, Latency, Link, Published, RECEIVER, Spec, TRANSMITTER, Top,
};
use crate::dsp::PipelineDepth;
use crate::error::Result;
use crate::hdl::{Fault, Module};
use crate::keys::{Auto, Draft, Invalid};
use crate::report::Report;
use crate::stats::theory;
use crate::tools::synthesis::Area;
use crate::verilog::{Port, Rtl};
use crate::warning::Warning;

/// Vivado's counts for the receiver in chapter 5 of L. Chen's thesis.
const PUBLISHED: Published = Published {
    receiver: Area { luts: 26_717, flip_flops: 96_788, dsps: 1_088, brams: 360 },
    equalizer: Area { luts: 2_186, flip_flops: 10_444, dsps: 64, brams: 1 },
};

impl Link for PamDesign {
    type Spec = PamSpec;

    fn resolve(spec: &PamSpec) -> Result<Self, Invalid> {
        Ok(Self { written: spec.clone(), receiver: plan::receiver(spec)? })
    }

    fn written(&self) -> &PamSpec {
        &self.written
    }

    fn regenerate_command(&self) -> String {
        let to_auto: [fn(&mut PamSpec); 15] = [
            |spec| spec.pattern = Auto::Auto,
            |spec| spec.equalizer.update = Auto::Auto,
            |spec| spec.equalizer.update_lanes = Auto::Auto,
            |spec| spec.equalizer.structure = Auto::Auto,
            |spec| spec.registers.enabled = Auto::Auto,
            |spec| spec.tracking.detector = Auto::Auto,
            |spec| spec.tracking.bandwidth = Auto::Auto,
            |spec| spec.feedforward.averaging = Auto::Auto,
            |spec| spec.equalizer.training_step = Auto::Auto,
            |spec| spec.pulse = Auto::Auto,
            |spec| spec.equalizer.cursor = Auto::Auto,
            |spec| spec.equalizer.step = Auto::Auto,
            |spec| spec.frame.preamble = Auto::Auto,
            |spec| spec.frame.guard = Auto::Auto,
            |spec| spec.fec_interleave = Auto::Auto,
        ];
        self.written.regenerate_command(&to_auto, |spec| plan::receiver(spec).ok())
    }

    fn latency(&self) -> Latency {
        let receiver = &self.receiver;
        // The sampling phase can save a clock, and so can the slot where an RS block starts.
        let slack = receiver.recovery.map_or(0, |_| 1 + u32::from(receiver.frame.fec.is_some()));
        Latency {
            bits: receiver.latency(),
            counter: receiver.framing.counts_errors().then(|| receiver.counter_latency()),
            link: None,
            slack,
        }
    }

    fn tops(&self) -> Vec<Top<'_>> {
        vec![
            Top::new(RECEIVER, || self.receiver_rtl()),
            Top::new(TRANSMITTER, || self.transmitter_rtl()),
        ]
    }

    fn receiver_module(&self) -> Result<Rc<Module>, Fault> {
        super::receiver::rtl::build(&self.receiver)
    }

    fn benches(&self, rtl: &[Rtl]) -> Vec<Recording> {
        cosim::benches(self, [&rtl[0], &rtl[1]]).into()
    }

    fn describe(&self, _: &[Value]) -> Description {
        let (receiver, shaper) = (self.receiver(), self.transmitter().shaper);
        let (cycle, steps) = (receiver.framing.waveform(receiver.frame), receiver.equalizer.steps);
        Description {
            design: self.spec().to_json(),
            output_slots: receiver.output_slots(),
            bits_per_clock: receiver.lanes() as f64 * f64::from(receiver.frame.pam.bits()),
            receiver: json!({
                "payload_start": cycle.payload_start,
                "payload_symbols": cycle.payload.len(),
                "step_shift": steps.map(|steps| steps.tracking),
                "training_step_shift": steps.map(|steps| steps.training),
            }),
            transmitter: json!({
                "samples_per_clock": shaper.word_samples(),
                "taps": shaper.pulse.taps(shaper.samples_per_symbol.numerator()),
                "gain": shaper.gain(),
            }),
            ..Description::default()
        }
    }

    fn cosim(&self, rtl: &[Rtl], setup: Setup) -> Result<Outcome> {
        cosim::run(self, [&rtl[0], &rtl[1]], setup)
    }

    fn experiment(&self, engine: Engine, strength: Strength) -> Result<Box<dyn Experiment + '_>> {
        Ok(Box::new(PamExperiment::new(self, engine, strength)?))
    }

    fn choose_steps(&self, pilot: &Pilot, start: Option<Steps>) -> Result<Option<Steps>> {
        steps::choose(self, pilot, start)
    }

    fn theory(&self) -> Theory {
        let (pam, is_coded) = (self.receiver.frame.pam, self.receiver.frame.fec.is_some());
        Theory::new(format!("PAM-{}", pam.levels), move |snr_db| theory::ber(pam, snr_db))
            .coded(is_coded)
    }

    fn warnings(&self) -> Vec<Warning> {
        soundness::warnings(self)
    }

    fn measured_channel(&self) -> Option<Comparison> {
        self.line().measured()
    }

    fn rated_clock(&self) -> (f64, &'static str) {
        let receiver = &self.receiver;
        let with_one_depth = [
            (receiver.tracking().is_some(), "the timing loop"),
            (!receiver.equalizer.kernels.is_empty(), "a receiver with Volterra kernels"),
            (receiver.frame.fec.is_some(), "the RS decoder"),
            (receiver.equalizer.detector().has_trellis(), "the Viterbi detector"),
        ];
        match with_one_depth.into_iter().find(|(is_there, _)| *is_there) {
            Some((_, part)) => (PipelineDepth::NORMAL_MHZ, part),
            None => (PipelineDepth::DEEP_MHZ, "the receiver"),
        }
    }

    fn transmit(&self, options: &TxOptions) -> Option<Result<Waveform<'_>>> {
        Some(tx::waveform::of(self, options))
    }

    fn decode(
        draft: &Draft<PamSpec>,
        capture: &Capture,
        options: &DecodeOptions,
    ) -> Option<Result<Decoded>> {
        Some(decode::run(draft, capture, options).map(|reported| reported.decoded))
    }

    fn explore<'a>(
        draft: &Draft<PamSpec>,
        signal: Signal<'a>,
        ber: f64,
    ) -> Option<Result<Space<'a>>> {
        Some(explore::space(draft, signal, ber))
    }

    fn receiver_model(&self) -> Option<Box<dyn SymbolReceiver + Send>> {
        Some(engines::model(&self.receiver, None))
    }

    fn opening_codes(&self, strength: Strength, seed: u64) -> Result<Vec<i64>> {
        ber::opening_codes(self, strength, seed)
    }

    fn illustrate(&self, report: &mut Report, codes: &[i64]) {
        signals::add(report, &self.receiver, codes);
    }

    fn registers(&self, receiver: &[Port]) -> Option<crate::registers::Block> {
        self.written.has_registers().then(|| board::registers(self, receiver))
    }

    fn board(&self) -> Option<crate::board::Shell> {
        self.written.has_board().then(|| board::shell(self))
    }

    fn published_area(&self) -> Option<Published> {
        Some(PUBLISHED)
    }
}
