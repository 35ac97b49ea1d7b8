//! The designs that ship inside the binary.

use std::path::Path;

use crate::error::Error;
use crate::keys::suggest;

const PRESETS: &[(&str, &str)] = &[
    ("vc707", include_str!("../../designs/vc707.yaml")),
    ("vc707-fmc126", include_str!("../../designs/vc707-fmc126.yaml")),
    ("owc-20g", include_str!("../../designs/owc-20g.yaml")),
    ("pam4-100g", include_str!("../../designs/pam4-100g.yaml")),
    ("offline", include_str!("../../designs/offline.yaml")),
    ("dmt-bjorck", include_str!("../../designs/dmt-bjorck.yaml")),
    ("dmt-entropy", include_str!("../../designs/dmt-entropy.yaml")),
    ("dmt-trellis", include_str!("../../designs/dmt-trellis.yaml")),
    ("feedback", include_str!("../../designs/feedback.yaml")),
];

/// The name of every preset.
pub fn preset_names() -> impl Iterator<Item = &'static str> {
    PRESETS.iter().map(|&(name, _)| name)
}

/// The design file of the preset called `name`.
pub fn text(name: &str) -> Option<&'static str> {
    PRESETS.iter().find(|&&(preset, _)| preset == name).map(|&(_, text)| text)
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
