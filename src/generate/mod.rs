//! The folder that `generate` writes: Verilog, a test bench and the manifest.

mod manifest;

use std::path::Path;

pub use manifest::Manifest;

use crate::cosim::{Script, stimulus};
use crate::design::Design;
use crate::error::Result;
use crate::files::{self, Written};
use crate::hdl::{Rtl, SourceFile};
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
    let rtl = design.receiver_rtl()?;
    let bench = test_bench(design, &rtl);
    let manifest = Manifest::new(design, &rtl, &bench);

    let paths = manifest.files.iter().chain(&manifest.bench_files).cloned();
    let texts = rtl.files.into_iter().chain(bench).map(|file| file.text.into_bytes());
    let mut contents: Vec<(String, Vec<u8>)> = paths.zip(texts).collect();
    contents.push(("manifest.json".to_owned(), crate::report::json(&manifest).into_bytes()));
    let written = files::write_folder(folder, "generate", &contents, force)?;
    Ok((manifest, written))
}

fn test_bench(design: &Design, rtl: &Rtl) -> Vec<SourceFile> {
    let receiver = design.receiver();
    let (frame, lanes) = (&receiver.frame, receiver.lanes());
    let symbols = frame.length.min(frame.payload_start() + BENCH_PAYLOAD_WORDS * lanes);
    let mut script = Script::new(receiver, rtl);
    stimulus::noisy_frames(&mut script, symbols.min(BENCH_WORDS * lanes));
    let command = design.regenerate_command();
    bench::files(rtl, &script.inputs, &script.expected, Script::FIRST_CLOCK, &command)
}
