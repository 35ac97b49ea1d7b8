//! A design's frames as a waveform for a generator: see [`Design::tx`].

use std::path::{Path, PathBuf};

pub use crate::contract::tx::{Options, Waveform};

use crate::capture::{OutputFormat, text_writer};
use crate::contract::tx::{FEWER_FRAMES, check_length};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::files::OutputFile;

impl Design {
    /// The transmitter's waveform, from its bit-true model.
    ///
    /// # Errors
    ///
    /// If the link has no such waveform, an option is another link's, or it would be too long.
    ///
    /// ```
    /// let design = deeplane::Design::load("vc707", &[])?;
    /// let waveform = design.tx(&deeplane::tx::Options::default())?;
    /// assert_eq!((waveform.length, waveform.sample_rate_hz), (160_000, 2.5e9));
    /// assert_eq!(waveform.samples.filter(|sample| sample.abs() <= 1.0).count(), 160_000);
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn tx(&self, options: &Options) -> Result<Waveform<'_>> {
        options.check()?;
        let waveform = self.link().transmit(options).ok_or_else(|| self.unsuited("`tx`"))??;
        check_length(waveform.length, options.frames, FEWER_FRAMES)?;
        Ok(Waveform { samples: Box::new(waveform.samples.take(waveform.length)), ..waveform })
    }
}

impl Waveform<'_> {
    /// Writes the samples in the format of the extension: `.csv`, `.npy`, or `.txt` for Tektronix.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or one that deeplane did not write is in the way.
    pub fn save(self, path: impl AsRef<Path>) -> Result<()> {
        self.write(path.as_ref(), OutputFormat::of(path.as_ref())?, None, false)
    }

    /// Writes the samples to `path` and any `payload` file, or neither.
    pub(crate) fn write(
        self,
        path: &Path,
        format: OutputFormat,
        payload: Option<&Path>,
        force: bool,
    ) -> Result<()> {
        if payload.map(resolved) == Some(resolved(path)) {
            let cause = "--payload and --output name the same file";
            return Err(Error::input(cause, "give each its own file"));
        }
        let mut waveform = OutputFile::create(path, format.recogniser(), force)?;
        let create = |path| OutputFile::create(path, text_writer::is_payload, force);
        let mut payload_file = payload.map(create).transpose()?;
        waveform
            .fill(|file| format.write(file, self.length, self.samples))
            .map_err(|error| Error::io("write", path, &error))?;
        if let Some((file, path)) = payload_file.as_mut().zip(payload) {
            file.fill(|file| text_writer::levels(file, self.payload))
                .map_err(|error| Error::io("write", path, &error))?;
        }
        waveform.commit()?;
        payload_file.map_or(Ok(()), OutputFile::commit)
    }
}

/// The canonical path of a file, whether or not it exists yet.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or(path)
}
