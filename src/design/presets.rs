//! The designs that ship inside the binary.

use std::path::Path;

use crate::error::Error;
use crate::keys::suggest;
use crate::links::KINDS;

fn presets() -> impl Iterator<Item = (&'static str, &'static str)> {
    KINDS.iter().flat_map(|kind| kind.presets()).copied()
}

/// The name of every preset.
pub fn preset_names() -> impl Iterator<Item = &'static str> {
    presets().map(|(name, _)| name)
}

pub fn text(name: &str) -> Option<&'static str> {
    presets().find(|&(preset, _)| preset == name).map(|(_, text)| text)
}

/// The error for an argument that is neither a preset nor a file.
pub fn not_found(path: &Path) -> Error {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut files = ["yaml", "yml"].into_iter().map(|extension| path.with_extension(extension));
    let guess = files
        .find(|file| file.is_file())
        .map(|file| file.display().to_string())
        .or_else(|| suggest::nearest(&stem, preset_names()).map(str::to_owned));
    let guess = guess.map(|guess| format!("did you mean `{guess}`? ")).unwrap_or_default();
    let presets = preset_names().collect::<Vec<_>>().join(", ");
    Error::input(
        format!("no preset or design file is called `{}`", path.display()),
        format!("{guess}name a YAML file or a preset: {presets}"),
    )
}
