//! A DMT design, and its part of each flow.

use std::rc::Rc;

use serde_json::{Value, json};

use super::ber::DmtExperiment;
use super::hardware::{self, Hardware};
use super::keys::{DmtSpec, read_profile};
use super::modem::loading::Scheme;
use super::modem::{Modem, Payload};
use super::trellis::{self, former_rtl, shaper_rtl};
use super::{decode, plan, soundness, tx};
use crate::capture::Capture;
use crate::channel::Strength;
use crate::channel::touchstone::Comparison;
use crate::contract::ber::{Experiment, Theory};
use crate::contract::cosim::{Compiled, Outcome, Recording, Setup};
use crate::contract::decode::{Decoded, Options as DecodeOptions};
use crate::contract::tx::{Options as TxOptions, Waveform};
use crate::contract::{Description, Engine, Latency, Link, RECEIVER, Spec, TRANSMITTER, Top};
use crate::error::Result;
use crate::hdl::{Fault, Module};
use crate::keys::{Auto, Draft, Invalid};
use crate::stats::theory::qam_ber;
use crate::verilog::{Rtl, SourceFile};
use crate::warning::Warning;

/// A design with `core: dmt`.
#[derive(Clone, Debug)]
pub struct DmtDesign {
    /// With the numbers of any `profile_file` in its place.
    written: DmtSpec,
    pub modem: Modem,
}

impl DmtDesign {
    fn hardware(&self) -> Box<dyn Hardware + '_> {
        hardware::of(&self.modem, Engine::Model)
    }

    pub(super) fn receiver_rtl(&self) -> Result<Rtl> {
        self.emit(self.receiver_module())
    }
}

fn without_auto(spec: &DmtSpec) -> DmtSpec {
    let mut spec = spec.clone();
    spec.dmt.group_size = Auto::Set(spec.dmt.group_size.unwrap_or(spec.dmt.subcarriers));
    spec
}

/// The keys that all DMT hardware has in `shared`, and then its `own`.
fn joined(own: Value, mut shared: Value) -> Value {
    if let (Value::Object(shared), Value::Object(own)) = (&mut shared, own) {
        shared.extend(own);
    }
    shared
}

impl Link for DmtDesign {
    type Spec = DmtSpec;

    fn resolve(spec: &DmtSpec) -> Result<Self, Invalid> {
        let mut written = spec.clone();
        let file = std::mem::take(&mut written.dmt.profile_file);
        if !file.as_os_str().is_empty() {
            written.dmt.profile_db = read_profile("dmt.profile_file", &file)?;
        }
        Ok(Self { modem: plan::resolve(&written)?, written })
    }

    fn written(&self) -> &DmtSpec {
        &self.written
    }

    fn regenerate_command(&self) -> String {
        self.written.regenerate_command(&[|spec| spec.dmt.group_size = Auto::Auto], without_auto)
    }

    fn latency(&self) -> Latency {
        self.hardware().latency()
    }

    fn tops(&self) -> Vec<Top<'_>> {
        let mut tops = vec![
            Top::new(RECEIVER, || self.receiver_rtl()),
            Top::new(TRANSMITTER, || self.emit(self.hardware().transmitter())),
        ];
        if let Some(block) = &self.modem.trellis {
            tops.push(Top::new("trellis_shaper", || self.emit(shaper_rtl::build(block))));
            tops.push(Top::new("syndrome_former", || self.emit(former_rtl::build(block))));
        }
        tops
    }

    fn receiver_module(&self) -> Result<Rc<Module>, Fault> {
        self.hardware().receiver()
    }

    fn benches(&self, rtl: &[Rtl]) -> Vec<Recording> {
        let of_trellis =
            self.modem.trellis.map(|it| trellis::cosim::bench(&it, [&rtl[2], &rtl[3]]));
        let of_modem = self.hardware().benches([&rtl[0], &rtl[1]]);
        of_modem.into_iter().chain(of_trellis.into_iter().flatten()).collect()
    }

    fn describe(&self, others: &[Value]) -> Description {
        let modem = &self.modem;
        let trellis = modem.trellis.map(|block| {
            json!({ "trellis": {
                "shaper": others[0],
                "syndrome_former": others[1],
                "symbol_cycles": block.symbol_clocks(),
                "latency_cycles": block.latency(),
            }})
        });
        let (path, payload_bits) = (&modem.path, Payload::new(modem).bits());
        let [of_receiver, of_transmitter] = self.hardware().describe();
        Description {
            design: without_auto(&self.written).to_json(),
            output_slots: path.slot_lanes(),
            bits_per_clock: modem.pre_fec_bits() as f64 / path.period() as f64,
            receiver: joined(
                of_receiver,
                json!({
                    "data_rate_gbps": payload_bits as f64 * modem.sample_rate_hz / modem.frame_samples() as f64 / 1e9,
                    "payload_bits": payload_bits,
                    "slots": path.slots(),
                    "fft_gain": path.fft(false).gain(),
                    "precoder_gain": path.precoder_gain(),
                }),
            ),
            transmitter: joined(
                of_transmitter,
                json!({
                    "samples_per_clock": path.lanes,
                    "amplitude": path.amplitude(),
                }),
            ),
            sections: trellis.unwrap_or_default(),
            files: vec![SourceFile {
                name: "loading.csv".into(),
                text: modem.loading.table(&modem.expected_noise).csv(),
            }],
        }
    }

    fn cosim(&self, rtl: &[Rtl], setup: Setup) -> Result<Outcome> {
        let simulator = setup.simulator;
        let mut outcome =
            self.hardware().cosim(&self.written.channel, [&rtl[0], &rtl[1]], setup)?;
        if let Some(block) = &self.modem.trellis {
            trellis::cosim::run(block, [&rtl[2], &rtl[3]], simulator, &mut outcome)?;
        }
        Ok(outcome)
    }

    fn experiment(&self, engine: Engine, strength: Strength) -> Result<Box<dyn Experiment + '_>> {
        let (modem, channel) = (&self.modem, &self.written.channel);
        let verilog = Compiled::for_engine(engine, || self.receiver_rtl())?;
        Ok(Box::new(DmtExperiment { modem, channel, strength, engine, verilog }))
    }

    fn theory(&self) -> Theory {
        let (modem, bits) = (&self.modem, self.modem.path.axis_bits);
        if modem.loading.scheme == Scheme::None && modem.trellis.is_none() {
            return Theory::new(format!("{}-QAM", 1 << (2 * bits)), move |snr| qam_ber(bits, snr));
        }
        // Loaded or shaped DMT has no closed form; the 4-QAM curve only gives an SNR scale.
        let mut theory = Theory::new("DMT".to_owned(), |snr_db| qam_ber(1, snr_db));
        theory.is_known = false;
        theory
    }

    fn warnings(&self) -> Vec<Warning> {
        soundness::warnings(self)
    }

    fn measured_channel(&self) -> Option<Comparison> {
        super::line::measured(&self.written.channel, &self.modem)
    }

    fn transmit(&self, options: &TxOptions) -> Option<Result<Waveform<'_>>> {
        Some(tx::waveform(&self.modem, options))
    }

    fn decode(
        draft: &Draft<DmtSpec>,
        capture: &Capture,
        options: &DecodeOptions,
    ) -> Option<Result<Decoded>> {
        let design = Self::of(&draft.spec).map_err(|invalid| draft.locate(invalid));
        Some(design.and_then(|design| decode::run(&design, capture, options)))
    }
}
