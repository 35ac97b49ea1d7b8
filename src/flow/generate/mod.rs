//! The folder that `generate` writes: Verilog, a test bench and the manifest.

mod benches;
mod manifest;

use std::path::Path;

pub use manifest::Manifest;
use manifest::{BoardEntry, CoreEntry, RegistersEntry, TrellisEntry};

use crate::board::{self, project};
use crate::design::{Design, Plan};
use crate::error::Result;
use crate::files::{self, Written};
use crate::links::dmt::trellis::cosim;
use crate::links::pam::PamDesign;
use crate::registers;
use crate::verilog::{Rtl, SourceFile};

/// Where the Verilog goes within the folder.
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
}

/// Writes the folder; `force` overwrites files that are in the way.
pub fn write(design: &Design, folder: &Path, force: bool) -> Result<(Manifest, Written)> {
    let mut contents: Vec<(String, Vec<u8>)> = Vec::new();
    let cores = [design.receiver_rtl()?, design.transmitter_rtl()?];
    let [receiver, transmitter] = add_cores(&mut contents, &cores, &benches::of(design, &cores));
    let mut manifest = Manifest::new(design, receiver, transmitter);
    if let Plan::Pam(design) = design.plan() {
        let wrapped = design.written().has_registers().then(|| registers::wrap(design, &cores[0]));
        manifest.registers = wrapped.map(|rtl| add_registers(&mut contents, design, rtl));
        manifest.board = design.written().has_board().then(|| add_board(&mut contents, design));
    }
    if let Plan::Dmt(modem) = design.plan() {
        contents.push((
            "loading.csv".to_owned(),
            modem.loading.table(&modem.expected_noise).csv().into(),
        ));
    }
    if let Some((block, cores)) = design.trellis().zip(design.trellis_rtl()?) {
        let benches = benches::files(design, &cores, &cosim::bench(&block, &cores));
        manifest.trellis =
            Some(TrellisEntry::new(&block, add_cores(&mut contents, &cores, &benches)));
    }
    manifest.project_files = add_project(&mut contents, design, &manifest, folder)?;
    contents.push(("manifest.json".to_owned(), crate::report::json(&manifest).into_bytes()));
    let written = files::write_folder(folder, "generate", &contents, force)?;
    Ok((manifest, written))
}

/// Adds the Verilog and the benches of two top modules.
fn add_cores(
    contents: &mut Vec<(String, Vec<u8>)>,
    cores: &[Rtl; 2],
    benches: &[Vec<SourceFile>; 2],
) -> [CoreEntry; 2] {
    [0, 1].map(|end| {
        let entry = CoreEntry::new(&cores[end], &benches[end]);
        let paths = entry.files.iter().chain(&entry.bench_files).cloned();
        let texts =
            cores[end].files.iter().chain(&benches[end]).map(|file| file.text.clone().into());
        contents.extend(paths.zip(texts));
        entry
    })
}

/// Adds the header, the page, and the Verilog that the bare receiver has not brought.
fn add_registers(
    contents: &mut Vec<(String, Vec<u8>)>,
    design: &PamDesign,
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

fn add_board(contents: &mut Vec<(String, Vec<u8>)>, design: &PamDesign) -> BoardEntry {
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
