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
        self.write(path.as_ref(), OutputFormat::of(path.as_ref())?, [None; 2], false)
    }

    /// Writes the samples to `path`, and the payload and the pre-FEC bits to any files `beside` it.
    /// It writes all of them, or none.
    pub(crate) fn write(
        self,
        path: &Path,
        format: OutputFormat,
        beside: [Option<&Path>; 2],
        force: bool,
    ) -> Result<()> {
        let (mut lists, mut taken) = (Vec::new(), vec![("--output", resolved(path))]);
        let contents = [("--payload", Some(self.payload)), ("--pre-fec", self.pre_fec)];
        for ((flag, values), path) in contents.into_iter().zip(beside) {
            let Some(path) = path else { continue };
            if let Some((other, _)) = taken.iter().find(|(_, known)| *known == resolved(path)) {
                let cause = format!("{flag} and {other} name the same file");
                return Err(Error::input(cause, "give each its own file"));
            }
            let unsuited = || Error::input(format!("{flag} does not apply to PAM"), "leave it out");
            lists.push((path, values.ok_or_else(unsuited)?));
            taken.push((flag, resolved(path)));
        }
        let mut waveform = OutputFile::create(path, format.recogniser(), force)?;
        let create =
            |(path, _): &(&Path, _)| OutputFile::create(path, text_writer::is_payload, force);
        let mut files = lists.iter().map(create).collect::<Result<Vec<_>>>()?;
        waveform
            .fill(|file| format.write(file, self.length, self.samples))
            .map_err(|error| Error::io("write", path, &error))?;
        for (file, (path, values)) in files.iter_mut().zip(lists) {
            file.fill(|file| text_writer::levels(file, values))
                .map_err(|error| Error::io("write", path, &error))?;
        }
        waveform.commit()?;
        files.into_iter().try_for_each(OutputFile::commit)
    }
}

/// The canonical path of a file, whether or not it exists yet.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or(path)
}
