//! What one cell of a table holds.

/// How programs spell a value that is missing, besides NaN and infinity.
const MISSING: [&str; 5] = ["na", "n/a", "null", "none", "∞"];

/// A decimal number with a point or a comma; NaN and infinity count.
pub fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| {
        let respelled = cell.contains([',', '−']).then(|| cell.replace(',', ".").replace('−', "-"));
        respelled.filter(|text| !text.starts_with('.') && !text.ends_with('.'))?.parse().ok()
    })
}

/// Whether the cell stands in for a value that could not be measured or computed.
pub fn is_missing(cell: &str) -> bool {
    // Scopes write 9.9e37 and above for an overrange, and spreadsheets #N/A, #NUM! and the like.
    let is_spreadsheet_error = cell.starts_with('#')
        && cell.len() > 3
        && (cell.ends_with(['!', '?']) && !cell.contains(' ') || cell == "#N/A" || cell == "#NV");
    match number(cell) {
        Some(value) => !is_measured(value),
        None => is_spreadsheet_error || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)),
    }
}

/// Whether a value is neither NaN, nor infinite, nor an instrument's mark for those.
pub fn is_measured(value: f64) -> bool {
    value.abs() < 9.9e37
}

/// Whether the cell holds hexadecimal digits alone, after any `0x`.
pub fn is_hex(cell: &str) -> bool {
    let digits = hex_prefixed(cell).unwrap_or(cell);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub fn hex_prefixed(cell: &str) -> Option<&str> {
    cell.strip_prefix("0x").or_else(|| cell.strip_prefix("0X"))
}

/// Whether the cell could belong to a column of samples.
pub fn is_value(cell: &str) -> bool {
    let is_converter = ["adc", "dac"].iter().any(|name| cell.eq_ignore_ascii_case(name));
    number(cell).is_some() || is_hex(cell) && !is_converter || is_missing(cell)
}

/// Whether the cell is a label rather than a value or a date.
pub fn is_word(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && !is_value(cell)
}

/// Whether a comma in a number could mark thousands, as in `1,234`.
pub fn could_be_grouped(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '−']).split_once(',').is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && rest.bytes().all(|byte| byte.is_ascii_digit())
    })
}

/// The cell for a message: shortened, in backticks, with control characters replaced.
pub fn quoted(cell: &str) -> String {
    let shown: String = cell.chars().take(40).collect();
    let more = if shown.len() < cell.len() { "..." } else { "" };
    format!("`{}{more}`", shown.replace(char::is_control, "?"))
}
