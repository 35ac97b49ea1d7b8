//! `manifest.json`: what was generated, for the programs that build on it.

use serde::Serialize;

use super::RTL_FOLDER;
use crate::design::{Design, Spec};
use crate::hdl::{Direction, Rtl, SourceFile};

#[derive(Clone, Debug, Serialize)]
pub struct Manifest {
    /// The version of this format.
    pub version: u32,
    pub top: String,
    /// The receiver's sources, each after those that it needs.
    pub files: Vec<String>,
    pub bench_files: Vec<String>,
    pub ports: Vec<PortEntry>,
    pub output_slots: usize,
    pub latency_cycles: u32,
    pub latency_ns: f64,
    pub counter_latency_cycles: u32,
    pub line_rate_gbps: f64,
    /// The index of a frame's first payload symbol, and their number.
    pub payload_start: usize,
    pub payload_symbols: usize,
    /// Twice the step is `2^-step_shift` in the hardware.
    pub step_shift: u32,
    pub design: Spec,
}

#[derive(Clone, Debug, Serialize)]
pub struct PortEntry {
    name: String,
    direction: Direction,
    width: usize,
}

impl Manifest {
    pub fn new(design: &Design, rtl: &Rtl, bench: &[SourceFile]) -> Self {
        let (receiver, spec) = (design.receiver(), design.spec());
        let paths = |folder: &str, files: &[SourceFile]| {
            files.iter().map(|file| format!("{folder}/{}", file.name)).collect()
        };
        let ports = rtl.ports.iter();
        let bits_per_clock = receiver.lanes() as f64 * f64::from(receiver.frame.pam.bits());
        Self {
            version: 1,
            top: rtl.top.clone(),
            files: paths(RTL_FOLDER, &rtl.files),
            bench_files: paths("tb", bench),
            ports: ports
                .map(|port| PortEntry {
                    name: port.name.clone(),
                    direction: port.direction,
                    width: port.width(),
                })
                .collect(),
            output_slots: receiver.lanes(),
            latency_cycles: design.latency_cycles(),
            latency_ns: design.nanoseconds(design.latency_cycles()),
            counter_latency_cycles: design.counter_latency_cycles(),
            line_rate_gbps: bits_per_clock * spec.clock_mhz / 1e3,
            payload_start: receiver.frame.payload_start(),
            payload_symbols: receiver.frame.payload(),
            step_shift: receiver.equalizer.step_shift,
            design: spec,
        }
    }
}
