//! `manifest.json`: what was generated, for the programs that build on it.

use serde::Serialize;

use super::RTL_FOLDER;
use crate::design::{Design, Spec};
use crate::hdl::{Direction, Port, Rtl, SourceFile};

#[derive(Clone, Debug, Serialize)]
pub struct Manifest {
    /// The version of this format.
    pub version: u32,
    #[serde(flatten)]
    pub receiver: CoreEntry,
    pub output_slots: usize,
    pub latency_cycles: u32,
    pub latency_ns: f64,
    pub counter_latency_cycles: u32,
    pub line_rate_gbps: f64,
    /// The index of a frame's first payload symbol, and their number.
    pub payload_start: usize,
    pub payload_symbols: usize,
    /// Twice a step is `2^-shift` in the hardware. Fixed taps have none.
    pub step_shift: Option<u32>,
    pub training_step_shift: Option<u32>,
    pub transmitter: TransmitterEntry,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub registers: Option<RegistersEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub board: Option<BoardEntry>,
    /// Constraints, scripts and the FuseSoC core file.
    pub project_files: Vec<String>,
    pub design: Spec,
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
    samples_per_clock: usize,
    /// The pulse at as many taps per symbol as the ratio's numerator, before scaling.
    taps: Vec<f64>,
    /// What scales it to the DAC's full scale, for an outer level.
    gain: f64,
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

impl RegistersEntry {
    pub fn new(rtl: &Rtl, header: String, page: String) -> Self {
        let CoreEntry { top, files, ports, .. } = CoreEntry::new(rtl, &[]);
        Self { top, files, ports, header, page }
    }
}

impl Manifest {
    pub fn new(
        design: &Design,
        receiver_entry: CoreEntry,
        transmitter_entry: CoreEntry,
        registers: Option<RegistersEntry>,
    ) -> Self {
        let (receiver, shaper, spec) =
            (design.receiver(), design.transmitter().shaper, design.spec());
        let bits_per_clock = receiver.lanes() as f64 * f64::from(receiver.frame.pam.bits());
        Self {
            version: 1,
            receiver: receiver_entry,
            output_slots: receiver.slots(),
            latency_cycles: design.latency_cycles(),
            latency_ns: design.nanoseconds(design.latency_cycles()),
            counter_latency_cycles: design.counter_latency_cycles(),
            line_rate_gbps: bits_per_clock * spec.clock_mhz / 1e3,
            payload_start: receiver.frame.payload_start(),
            payload_symbols: receiver.frame.payload(),
            step_shift: receiver.equalizer.steps.map(|steps| steps.tracking),
            training_step_shift: receiver.equalizer.steps.map(|steps| steps.training),
            transmitter: TransmitterEntry {
                core: transmitter_entry,
                samples_per_clock: shaper.word_samples(),
                taps: shaper.pulse.taps(shaper.samples_per_symbol.numerator()),
                gain: shaper.gain(),
            },
            registers,
            board: None,
            project_files: Vec::new(),
            design: spec,
        }
    }
}
