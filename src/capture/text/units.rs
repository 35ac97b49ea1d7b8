//! Units, as they are spelled in the names of columns and settings.

/// ASCII's brackets, and the full-width ones of Chinese and Japanese instruments.
pub const OPENING: [char; 8] = ['(', '[', '{', '<', '（', '［', '【', '〔'];
const CLOSING: [char; 8] = [')', ']', '}', '>', '）', '］', '】', '〕'];

/// In lower case, with full-width letters converted to ASCII.
pub fn plain(text: &str) -> String {
    let narrow = |letter: char| match letter {
        '！'..='～' => char::from((u32::from(letter) - 0xfee0) as u8),
        _ => letter,
    };
    text.chars().map(narrow).flat_map(char::to_lowercase).collect()
}

/// What stands in a label's first brackets.
pub fn bracketed(label: &str) -> Option<&str> {
    let (_, rest) = label.split_once(OPENING)?;
    rest.split(CLOSING).next().map(|unit| unit.trim().trim_start_matches("in "))
}

/// The unit of a label such as `Time (ns)`, `t/ms`, `time_us` or `in s`; else the label itself.
pub fn unit_in(label: &str) -> &str {
    let divides = |mark: char| mark.is_whitespace() || "_/-.,:／：".contains(mark);
    let last = || label.trim_end_matches('.').rsplit(divides).next().unwrap_or(label);
    bracketed(label).unwrap_or_else(last)
}

/// A unit of time, in seconds.
pub fn seconds(unit: &str) -> Option<f64> {
    let unit = plain(unit);
    let endings = ["seconds", "second", "secs", "sec", "s", "秒"];
    let prefix = match unit.trim_end_matches('.') {
        "min" | "minute" | "minutes" => return Some(60.0),
        "hour" | "hours" => return Some(3600.0),
        unit => endings.iter().find_map(|ending| unit.strip_suffix(ending))?,
    };
    match prefix.trim_end_matches([' ', '-']) {
        "" => Some(1.0),
        "m" | "milli" | "毫" => Some(1e-3),
        "u" | "µ" | "μ" | "micro" | "微" => Some(1e-6),
        "n" | "nano" | "纳" => Some(1e-9),
        "p" | "pico" | "皮" => Some(1e-12),
        "f" | "femto" => Some(1e-15),
        _ => None,
    }
}

/// A unit of sample rate, in hertz.
pub fn hertz(unit: &str) -> Option<f64> {
    let unit = plain(unit);
    match ["hz", "sa/s", "s/s", "sps"].iter().find_map(|ending| unit.strip_suffix(ending))? {
        "" => Some(1.0),
        "k" => Some(1e3),
        "m" => Some(1e6),
        "g" => Some(1e9),
        "t" => Some(1e12),
        _ => None,
    }
}

/// Whether a cell could stand in a row of units.
pub fn is_unit(cell: &str) -> bool {
    const UNITS: [&str; 21] = [
        "", "-", "v", "mv", "uv", "µv", "volt", "volts", "a", "ma", "ampere", "w", "mw", "watt",
        "dbm", "a.u.", "lsb", "code", "codes", "counts", "sequence",
    ];
    let cell = plain(cell);
    let unit = cell.strip_prefix("in ").unwrap_or(&cell);
    // Beside `max`, `min` is a name.
    let is_time = seconds(unit).is_some() && unit != "min";
    cell.starts_with(OPENING) || is_time || UNITS.contains(&unit)
}
