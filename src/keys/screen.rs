//! Runs before the YAML parser: normalises whitespace, and refuses binary or deeply nested input.

use super::source::Source;
use crate::error::Result;

/// The largest design file, in bytes.
pub const MAX_BYTES: usize = 1 << 20;
/// The deepest nesting of sections and lists.
pub const MAX_DEPTH: usize = 32;
/// The fix for a file that exceeds any limit.
pub const TOO_MUCH: &str = "a design is a few dozen `key: value` lines; check that this is one";

/// Replaces what looks like a space but is not one to YAML: pasted no-break spaces, and tabs on
/// lines that hold nothing but a comment.
pub fn tidy(text: &str) -> String {
    let text = crate::files::text::normalize(text);
    let text = text.replace(['\u{a0}', '\u{202f}', '\u{3000}', '\u{2028}', '\u{2029}'], " ");
    let tidy_line = |line: &str| match line.trim_start().chars().next() {
        None | Some('#') => line.replace('\t', " "),
        Some(_) => line.to_owned(),
    };
    text.split_inclusive('\n').map(tidy_line).collect()
}

/// Refuses binary data, and deep brackets, over which the parser takes quadratic time.
pub fn refuse_hazards(source: &Source) -> Result<()> {
    let is_binary = |c: char| c.is_control() && !matches!(c, '\n' | '\t');
    if let Some((start, found)) = source.text.char_indices().find(|&(_, c)| is_binary(c)) {
        let cause = format!("this is not plain text: it holds the character {:#04x}", found as u32);
        let span = start..start + found.len_utf8();
        return Err(source.error_at(span, &cause, "save the design as plain text"));
    }
    match too_deep_at(&source.text) {
        Some(start) => Err(source.error_at(start..start + 1, &too_deep(), TOO_MUCH)),
        None => Ok(()),
    }
}

pub fn too_deep() -> String {
    format!("nested more than {MAX_DEPTH} levels deep")
}

/// The first bracket past the limit, leaving out those in comments and quotes.
fn too_deep_at(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    // The byte that ends the comment or quotation being skipped. The line's end ends either.
    let mut skip_to = None;
    let mut previous = b'\n';
    for (index, byte) in text.bytes().enumerate() {
        match (skip_to, byte) {
            (Some(end), _) if byte == b'\n' || (byte == end && previous != b'\\') => skip_to = None,
            (Some(_), _) => {}
            (None, b'#') if previous.is_ascii_whitespace() => skip_to = Some(b'\n'),
            (None, b'"' | b'\'') if b" \t\n[{,:".contains(&previous) => skip_to = Some(byte),
            (None, b'[' | b'{') if depth == MAX_DEPTH => return Some(index),
            (None, b'[' | b'{') => depth += 1,
            (None, b']' | b'}') => depth = depth.saturating_sub(1),
            (None, _) => {}
        }
        previous = if previous == b'\\' && byte == b'\\' { b'_' } else { byte };
    }
    None
}
