//! `manifest.json`: what was generated, for the programs that build on it.

use serde::Serialize;
use serde_json::{Value, json};

use super::RTL_FOLDER;
use crate::design::{Design, Plan};
use crate::fec::rs;
use crate::flow::soundness;
use crate::links::dmt::modem::{Modem, Payload};
use crate::links::dmt::trellis::Trellis;
use crate::links::pam::PamDesign;
use crate::links::sk::cores::Cores;
use crate::verilog::{Direction, Port, Rtl, SourceFile};
use crate::warning::Warning;

#[derive(Clone, Debug, Serialize)]
pub struct Manifest {
    /// The version of this format.
    pub version: u32,
    #[serde(flatten)]
    pub receiver: CoreEntry,
    pub output_slots: usize,
    pub latency_cycles: u32,
    pub latency_ns: f64,
    pub counter_latency_cycles: Option<u32>,
    pub line_rate_gbps: f64,
    /// The keys that only this kind of core has.
    #[serde(flatten)]
    details: Value,
    pub transmitter: TransmitterEntry,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub registers: Option<RegistersEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub board: Option<BoardEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trellis: Option<TrellisEntry>,
    /// Constraints, scripts and the FuseSoC core file.
    pub project_files: Vec<String>,
    pub design: Value,
    pub warnings: Vec<Warning>,
}

/// One top module.
#[derive(Clone, Debug, Serialize)]
pub struct CoreEntry {
    pub top: String,
    /// Its sources, each after those that it needs.
    pub files: Vec<String>,
    pub bench_files: Vec<String>,
    ports: Vec<PortEntry>,
}

#[derive(Clone, Debug, Serialize)]
pub struct TransmitterEntry {
    #[serde(flatten)]
    pub core: CoreEntry,
    #[serde(flatten)]
    details: Value,
}

/// The two cores of trellis shaping.
#[derive(Clone, Debug, Serialize)]
pub struct TrellisEntry {
    pub shaper: CoreEntry,
    pub syndrome_former: CoreEntry,
    /// The shaper's clocks for a symbol, and from its last word in to its first word out.
    symbol_cycles: usize,
    latency_cycles: usize,
}

/// The top level of a board.
#[derive(Clone, Debug, Serialize)]
pub struct BoardEntry {
    pub top: String,
    /// Its sources, beyond those of the register block and the transmitter.
    pub files: Vec<String>,
}

/// The receiver inside its register block.
#[derive(Clone, Debug, Serialize)]
pub struct RegistersEntry {
    pub top: String,
    /// Its sources, the receiver's among them, each after those that it needs.
    pub files: Vec<String>,
    ports: Vec<PortEntry>,
    pub header: String,
    pub page: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct PortEntry {
    name: String,
    direction: Direction,
    width: usize,
}

impl CoreEntry {
    pub fn new(rtl: &Rtl, bench: &[SourceFile]) -> Self {
        let paths = |folder: &str, files: &[SourceFile]| {
            files.iter().map(|file| format!("{folder}/{}", file.name)).collect()
        };
        let entry = |port: &Port| PortEntry {
            name: port.name.clone(),
            direction: port.direction,
            width: port.width(),
        };
        Self {
            top: rtl.top.clone(),
            files: paths(RTL_FOLDER, &rtl.files),
            bench_files: paths("tb", bench),
            ports: rtl.ports.iter().map(entry).collect(),
        }
    }
}

impl TrellisEntry {
    pub fn new(block: &Trellis, [shaper, syndrome_former]: [CoreEntry; 2]) -> Self {
        Self {
            shaper,
            syndrome_former,
            symbol_cycles: block.symbol_clocks(),
            latency_cycles: block.latency(),
        }
    }
}

impl RegistersEntry {
    pub fn new(rtl: &Rtl, header: String, page: String) -> Self {
        let CoreEntry { top, files, ports, .. } = CoreEntry::new(rtl, &[]);
        Self { top, files, ports, header, page }
    }
}

impl Manifest {
    /// Without registers, board, trellis shaping or project files.
    pub fn new(design: &Design, receiver: CoreEntry, transmitter: CoreEntry) -> Self {
        let spec = design.spec();
        let details = match design.plan() {
            Plan::Pam(design) => Details::of_pam(design),
            Plan::Dmt(modem) => Details::of_dmt(modem),
            Plan::Feedback(link) => Details::of_feedback(link, spec.clock_mhz),
        };
        Self {
            version: 1,
            receiver,
            output_slots: details.output_slots,
            latency_cycles: design.latency_cycles(),
            latency_ns: spec.nanoseconds(design.latency_cycles()),
            counter_latency_cycles: design.counter_latency_cycles(),
            line_rate_gbps: details.bits_per_clock * spec.clock_mhz / 1e3,
            details: details.receiver,
            transmitter: TransmitterEntry { core: transmitter, details: details.transmitter },
            registers: None,
            board: None,
            trellis: None,
            project_files: Vec::new(),
            design: spec.to_json(),
            warnings: soundness::warnings(design),
        }
    }
}

/// What a manifest says of one kind of core.
struct Details {
    output_slots: usize,
    bits_per_clock: f64,
    receiver: Value,
    transmitter: Value,
}

impl Details {
    fn of_pam(design: &PamDesign) -> Self {
        let (receiver, shaper) = (design.receiver(), design.transmitter().shaper);
        let (frame, steps) = (receiver.frame, receiver.equalizer.steps);
        Self {
            output_slots: receiver.output_slots(),
            bits_per_clock: receiver.lanes() as f64 * f64::from(frame.pam.bits()),
            receiver: json!({
                "payload_start": frame.payload_start(),
                "payload_symbols": frame.data(),
                "step_shift": steps.map(|steps| steps.tracking),
                "training_step_shift": steps.map(|steps| steps.training),
            }),
            transmitter: json!({
                "samples_per_clock": shaper.word_samples(),
                "taps": shaper.pulse.taps(shaper.samples_per_symbol.numerator()),
                "gain": shaper.gain(),
            }),
        }
    }

    fn of_dmt(modem: &Modem) -> Self {
        let (path, payload_bits) = (&modem.path, Payload::new(modem).bits());
        let (lag, age) = path.transmitter_delay();
        Self {
            output_slots: path.slot_lanes(),
            bits_per_clock: modem.label_bits() as f64 / path.period() as f64,
            receiver: json!({
                "data_rate_gbps": payload_bits as f64 * modem.sample_rate_hz / modem.frame_samples() as f64 / 1e9,
                "payload_bits": payload_bits,
                "slots": path.slots(),
                "fft_gain": path.fft(false).gain(),
                "precoder_gain": path.precoder_gain(),
            }),
            transmitter: json!({
                "samples_per_clock": path.lanes,
                "amplitude": path.amplitude(),
                "latency_cycles": lag as u32 + age,
            }),
        }
    }

    fn of_feedback(link: &Cores, clock_mhz: f64) -> Self {
        let (scheme, stream) = (&link.scheme, link.stream);
        let bits_per_clock = stream.lanes as f64 * f64::from(stream.bits);
        let rate = if stream.is_coded { rs::DATA as f64 / rs::LENGTH as f64 } else { 1.0 };
        Self {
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
        }
    }
}
