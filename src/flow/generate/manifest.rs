//! `manifest.json`: what was generated, for the programs that build on it.

use serde::Serialize;
use serde_json::Value;

use super::RTL_FOLDER;
use crate::flow::estimate::Estimate;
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
    pub estimate: Estimate,
    /// The keys that only this link has.
    #[serde(flatten)]
    pub details: Value,
    pub transmitter: TransmitterEntry,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub registers: Option<RegistersEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub board: Option<BoardEntry>,
    /// The link's own sections, such as those of further top modules.
    #[serde(flatten)]
    pub sections: Value,
    /// Constraints, scripts and the FuseSoC core file.
    pub project_files: Vec<String>,
    pub design: Value,
    pub warnings: Vec<Warning>,
}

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
    pub details: Value,
}

#[derive(Clone, Debug, Serialize)]
pub struct BoardEntry {
    pub top: String,
    /// Its sources, beyond those of the register block and the transmitter.
    pub files: Vec<String>,
}

/// The receiver inside its register block.
#[derive(Clone, Debug, Serialize)]
pub struct RegistersEntry {
    #[serde(flatten)]
    pub core: TopEntry,
    pub header: String,
    pub page: String,
    /// That in the wrapper for an IP catalogue.
    pub ip: TopEntry,
}

/// A top module without a bench of its own.
#[derive(Clone, Debug, Serialize)]
pub struct TopEntry {
    pub top: String,
    /// Its sources, the receiver's among them, each after those that it needs.
    pub files: Vec<String>,
    ports: Vec<PortEntry>,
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

impl TopEntry {
    pub fn new(rtl: &Rtl) -> Self {
        let CoreEntry { top, files, ports, .. } = CoreEntry::new(rtl, &[]);
        Self { top, files, ports }
    }
}
