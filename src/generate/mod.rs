//! The folder that `generate` writes: Verilog, a test bench and the manifest.

mod manifest;

use std::path::Path;

pub use manifest::Manifest;
use manifest::{BoardEntry, CoreEntry, RegistersEntry};

use crate::board::{self, project};
use crate::cosim::{Script, TransmitterScript, stimulus};
use crate::design::Design;
use crate::error::Result;
use crate::files::{self, Written};
use crate::hdl::{Rtl, SourceFile};
use crate::registers;
use crate::tools::bench;

/// Where the Verilog goes within the folder.
pub const RTL_FOLDER: &str = "rtl";

/// The bench sends one frame, or as much of it as these words of payload and of all allow.
const BENCH_PAYLOAD_WORDS: usize = 256;
const BENCH_WORDS: usize = 16_384;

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
}

/// Writes the folder; `force` overwrites files that are in the way.
pub fn write(design: &Design, folder: &Path, force: bool) -> Result<(Manifest, Written)> {
    let mut contents: Vec<(String, Vec<u8>)> = Vec::new();
    let mut add = |rtl: Rtl, bench: fn(&Design, &Rtl) -> Vec<SourceFile>| {
        let bench = bench(design, &rtl);
        let entry = CoreEntry::new(&rtl, &bench);
        let paths = entry.files.iter().chain(&entry.bench_files).cloned();
        contents.extend(
            paths.zip(rtl.files.into_iter().chain(bench).map(|file| file.text.into_bytes())),
        );
        entry
    };
    let receiver_rtl = design.receiver_rtl()?;
    let wrapped = design.spec().has_registers().then(|| registers::wrap(design, &receiver_rtl));
    let receiver = add(receiver_rtl, receiver_bench);
    let transmitter = add(design.transmitter_rtl()?, transmitter_bench);
    let registers = wrapped.map(|rtl| add_registers(&mut contents, design, rtl));
    let mut manifest = Manifest::new(design, receiver, transmitter, registers);
    if design.spec().has_board() {
        manifest.board = Some(add_board(&mut contents, design));
    }
    manifest.project_files = add_project(&mut contents, design, &manifest, folder)?;
    contents.push(("manifest.json".to_owned(), crate::report::json(&manifest).into_bytes()));
    let written = files::write_folder(folder, "generate", &contents, force)?;
    Ok((manifest, written))
}

/// Adds the header, the page, and the Verilog that the bare receiver has not brought.
fn add_registers(
    contents: &mut Vec<(String, Vec<u8>)>,
    design: &Design,
    rtl: Rtl,
) -> RegistersEntry {
    let name = design.spec().name;
    let [header, page] = [registers::header(&name), registers::page(&name)].map(|file| {
        let path = format!("registers/{}", file.name);
        contents.push((path.clone(), file.text.into_bytes()));
        path
    });
    let entry = RegistersEntry::new(&rtl, header, page);
    for (path, file) in entry.files.iter().zip(rtl.files) {
        if !contents.iter().any(|(known, _)| known == path) {
            contents.push((path.clone(), file.text.into_bytes()));
        }
    }
    entry
}

fn add_board(contents: &mut Vec<(String, Vec<u8>)>, design: &Design) -> BoardEntry {
    let mut files = Vec::new();
    for SourceFile { name, text } in board::sources(design) {
        let path = format!("{}/{name}", board::RTL_FOLDER);
        contents.push((path.clone(), text.into_bytes()));
        files.push(path);
    }
    BoardEntry { top: format!("{}_board_top", design.spec().name), files }
}

/// Adds the files with which other tools build the Verilog in `contents`, and lists them.
fn add_project(
    contents: &mut Vec<(String, Vec<u8>)>,
    design: &Design,
    manifest: &Manifest,
    folder: &Path,
) -> Result<Vec<String>> {
    let sources = project::Sources {
        receiver: &manifest.receiver.files,
        core: manifest.registers.as_ref().map_or(&manifest.receiver.files, |entry| &entry.files),
        transmitter: &manifest.transmitter.core.files,
        board: manifest.board.as_ref().map(|entry| entry.files.clone()).unwrap_or_default(),
    };
    let files = project::files(design, &sources)?;
    let listed = files.iter().map(|file| file.name.clone()).collect();
    for file in files {
        if file.name != project::BLANK_MAP || !project::is_blank_edited(folder) {
            contents.push((file.name, file.text.into_bytes()));
        }
    }
    Ok(listed)
}

fn bench_symbols(design: &Design) -> usize {
    let (frame, lanes) = (&design.receiver().frame, design.receiver().lanes());
    frame.length.min(frame.payload_start() + BENCH_PAYLOAD_WORDS * lanes).min(BENCH_WORDS * lanes)
}

fn receiver_bench(design: &Design, rtl: &Rtl) -> Vec<SourceFile> {
    let mut script = Script::new(design.receiver(), rtl);
    stimulus::noisy_frames(&mut script, bench_symbols(design));
    bench::files(
        rtl,
        &script.inputs,
        &script.expected,
        Script::FIRST_CLOCK,
        &design.regenerate_command(),
    )
}

fn transmitter_bench(design: &Design, rtl: &Rtl) -> Vec<SourceFile> {
    let mut script = TransmitterScript::new(&design.transmitter(), rtl);
    script.send_payload(bench_symbols(design));
    bench::files(
        rtl,
        &script.inputs,
        &script.expected,
        Script::FIRST_CLOCK,
        &design.regenerate_command(),
    )
}
