//! The folder that `generate` writes: Verilog, a test bench and the manifest.

mod manifest;

use std::path::Path;

use serde_json::json;

use crate::board::{self, PinMap, Shell, project};
use crate::contract::cosim::{FIRST_CLOCK, Recording};
use crate::design::Design;
use crate::error::Result;
use crate::files;
use crate::registers::{self, Block};
use crate::tools::bench;
use crate::verilog::{Rtl, SourceFile};
use manifest::Manifest;
use manifest::{BoardEntry, CoreEntry, RegistersEntry, TopEntry, TransmitterEntry};

pub const RTL_FOLDER: &str = "rtl";

impl Design {
    /// Writes `rtl/`, `tb/` and `manifest.json` into `folder`. It needs no outside tool.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, or one that deeplane did not write is in the way. The folder
    /// is then left as it was.
    ///
    /// ```
    /// let folder = tempfile::tempdir().unwrap();
    /// deeplane::Design::load("vc707", &["name=lab"])?.generate(folder.path())?;
    /// assert!(folder.path().join("rtl/lab_rx.v").exists());
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn generate(&self, folder: impl AsRef<Path>) -> Result<()> {
        write(self, folder.as_ref(), false).map(drop)
    }

    /// As [`Design::generate`] with `--force`: it overwrites any file that is in the way.
    ///
    /// # Errors
    ///
    /// If a file cannot be written.
    ///
    /// ```
    /// let folder = tempfile::tempdir().unwrap();
    /// std::fs::write(folder.path().join("manifest.json"), "mine").unwrap();
    /// let design = deeplane::Design::load("vc707", &["lanes=1"])?;
    /// assert!(design.generate(folder.path()).is_err());
    /// design.generate_over(folder.path())?;
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn generate_over(&self, folder: impl AsRef<Path>) -> Result<()> {
        write(self, folder.as_ref(), true).map(drop)
    }
}

pub struct Generated {
    pub manifest: Manifest,
    /// The top modules after the receiver and the transmitter.
    pub other_tops: Vec<String>,
    /// Files that are no longer generated, and that stay because they were edited.
    pub kept: Vec<String>,
    /// The design has a board, but names no pin map.
    pub lacks_pin_map: bool,
}

/// Writes the folder; `force` overwrites files that are in the way.
pub fn write(design: &Design, folder: &Path, force: bool) -> Result<Generated> {
    let (link, rtl, mut contents) = (design.link(), design.rtl()?, Contents::default());
    let (command, latency, shell) = (link.regenerate_command(), link.latency(), link.board());
    let pins = shell.as_ref().map(Shell::pins).transpose()?.flatten();
    let tops = rtl.iter().zip(link.benches(&rtl));
    let tops: Vec<CoreEntry> = tops.map(|(rtl, it)| contents.add_top(rtl, &it, &command)).collect();
    let own = link.describe(&tops[2..].iter().map(|top| json!(top)).collect::<Vec<_>>());
    for file in own.files {
        contents.add(file.name, file.text);
    }
    let registers =
        link.registers(&rtl[0].ports).map(|block| contents.add_registers(&block, &rtl[0]));
    let board = shell.as_ref().map(|shell| contents.add_board(shell, pins.as_ref()));
    let project = project::Project {
        name: design.name(),
        command,
        part: design.device().part(),
        period_ns: design.nanoseconds(1),
        has_registers: registers.is_some(),
        has_board: board.is_some(),
        pins: pins.as_ref(),
        sources: project::Sources {
            tops: tops.iter().map(|entry| (entry.top.as_str(), &entry.files[..])).collect(),
            core: registers.as_ref().map_or(&tops[0].files, |entry| &entry.core.files),
            ip: registers.as_ref().map_or(&[], |entry| &entry.ip.files),
            transmitter: &tops[1].files,
            board: board.as_ref().map_or(&[], |entry| &entry.files),
        },
    };
    let estimate = design.estimate()?;
    let manifest = Manifest {
        version: 1,
        receiver: tops[0].clone(),
        output_slots: own.output_slots,
        latency_cycles: latency.bits,
        latency_ns: design.nanoseconds(latency.bits),
        counter_latency_cycles: latency.counter,
        line_rate_gbps: own.bits_per_clock * design.clock_mhz() / 1e3,
        estimate,
        details: own.receiver,
        transmitter: TransmitterEntry { core: tops[1].clone(), details: own.transmitter },
        project_files: contents.add_project(&project, folder),
        registers,
        board,
        sections: own.sections,
        design: own.design,
        warnings: design
            .warnings()
            .into_iter()
            .chain(estimate.warning())
            .chain(pins.as_ref().and_then(PinMap::warning))
            .collect(),
    };
    contents.add("manifest.json".to_owned(), crate::report::json(&manifest));
    crate::interrupt::check()?;
    let mut kept = files::write_folder(folder, "generate", &contents.0, force)?.kept;
    kept.retain(|path| path != project::BLANK_MAP);
    let other_tops = tops[2..].iter().map(|entry| entry.top.clone()).collect();
    let lacks_pin_map = shell.is_some() && pins.is_none();
    Ok(Generated { manifest, other_tops, kept, lacks_pin_map })
}

/// The files so far, by their paths within the folder.
#[derive(Default)]
struct Contents(Vec<(String, Vec<u8>)>);

impl Contents {
    /// Adds a file unless it is already there, and returns its path.
    fn add(&mut self, path: String, text: String) -> String {
        if !self.0.iter().any(|(known, _)| *known == path) {
            self.0.push((path.clone(), text.into_bytes()));
        }
        path
    }

    fn add_all(&mut self, paths: &[String], files: &[SourceFile]) {
        for (path, file) in paths.iter().zip(files) {
            self.add(path.clone(), file.text.clone());
        }
    }

    /// Adds a top module's Verilog and its self-checking bench.
    fn add_top(&mut self, rtl: &Rtl, recording: &Recording, command: &str) -> CoreEntry {
        let bench = bench::files(rtl, &recording.inputs, &recording.expected, FIRST_CLOCK, command);
        let entry = CoreEntry::new(rtl, &bench);
        self.add_all(&entry.files, &rtl.files);
        self.add_all(&entry.bench_files, &bench);
        entry
    }

    /// Adds the register block around the `receiver`, with its IP wrapper, C header and page.
    fn add_registers(&mut self, block: &Block, receiver: &Rtl) -> RegistersEntry {
        let [header, page] = [registers::header(&block.name), registers::page(&block.name)]
            .map(|file| self.add(format!("registers/{}", file.name), file.text));
        let rtl = registers::wrap(block, receiver);
        let ip = registers::package(block, &rtl);
        let entry =
            RegistersEntry { core: TopEntry::new(&rtl), header, page, ip: TopEntry::new(&ip) };
        self.add_all(&entry.ip.files, &ip.files);
        entry
    }

    fn add_board(&mut self, shell: &Shell, pins: Option<&PinMap>) -> BoardEntry {
        let add =
            |file: SourceFile| self.add(format!("{}/{}", board::RTL_FOLDER, file.name), file.text);
        let files = board::sources(shell, pins).into_iter().map(add).collect();
        BoardEntry { top: shell.top(), files }
    }

    /// Adds the files with which other tools build the Verilog, and lists them.
    fn add_project(&mut self, project: &project::Project, folder: &Path) -> Vec<String> {
        let add = |SourceFile { name, text }| {
            let is_users = name == project::BLANK_MAP && project::is_blank_edited(folder);
            if is_users { name } else { self.add(name, text) }
        };
        project::files(project).into_iter().map(add).collect()
    }
}
