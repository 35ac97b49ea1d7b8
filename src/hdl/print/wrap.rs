//! Breaking long lines.

/// The longest line of a file.
pub(super) const LINE_LENGTH: usize = 100;
/// rust-hdl indents a module's body by this much.
const BODY_INDENT: usize = 4;

/// A comment's lines: `first` leads the first of them, and `rest` the others.
pub(super) fn filled(text: &str, first: &str, rest: &str, length: usize) -> String {
    let options = textwrap::Options::new(length)
        .initial_indent(first)
        .subsequent_indent(rest)
        .break_words(false)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit);
    textwrap::fill(text, options)
}

/// A line of a module's body, broken if it is too long, and ended with a line break.
pub(super) fn wrapped(line: &str) -> String {
    let (room, text) = (LINE_LENGTH - BODY_INDENT, line.trim_start());
    let indent = &line[..line.len() - text.len()];
    if line.len() <= room {
        return format!("{line}\n");
    }
    if let Some(comment) = text.strip_prefix("// ") {
        let lead = format!("{indent}// ");
        return filled(comment, &lead, &lead, room) + "\n";
    }
    if let Some((condition, statement)) = split_condition(text) {
        return wrapped(&format!("{indent}{condition}"))
            + &wrapped(&format!("{indent}    {statement}"));
    }
    let (mut rest, note) = text.split_at(text.find("  // ").unwrap_or(text.len()));
    let (mut lines, mut lead, mut depth) = (String::new(), indent.to_owned(), 0);
    while lead.len() + rest.len() > room
        && let Some((at, inner)) =
            best_break(rest, room.saturating_sub(lead.len()), depth, lines.is_empty())
    {
        lines += &format!("{lead}{}\n", &rest[..at]);
        (rest, lead, depth) =
            (&rest[at + 1..], format!("{indent}{}", "    ".repeat(1 + inner.min(2) / 2)), inner);
    }
    match lead.len() + rest.len() + note.len() <= room {
        true => format!("{lines}{lead}{rest}{note}\n"),
        false if note.is_empty() => format!("{lines}{lead}{rest}\n"),
        // The note on a constant says what it is, so it may not get lost at the end of the line.
        false => {
            format!("{}{lines}{lead}{rest}\n", wrapped(&format!("{indent}{}", note.trim_start())))
        }
    }
}

/// The `if (...)` or `else` that starts `text`, and the assignment that follows it on its line.
fn split_condition(text: &str) -> Option<(&str, &str)> {
    let Some(test) = text.trim_start_matches("else ").strip_prefix("if ") else {
        return Some(("else", text.strip_prefix("else ")?));
    };
    let mut depth = 0;
    let closes = |letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    };
    let (condition, rest) = text.split_at(text.len() - test.len() + test.find(closes)? + 1);
    rest.ends_with(';').then(|| (condition, rest.trim_start()))
}

/// The space within `room` at which to break: the one in the fewest brackets, of those that leave a
/// line of some length. It comes before an operator, or after a comma, a condition or an `=`.
/// Returns its place, and the brackets that are open there; `depth` is those open at the start.
fn best_break(text: &str, room: usize, mut depth: usize, is_start: bool) -> Option<(usize, usize)> {
    let assigns = [" = ", " <= "].map(|sign| text.find(sign).map(|at| (at, at + sign.len() - 1)));
    let assignment = assigns.into_iter().flatten().min().filter(|_| is_start);
    let mut breaks = Vec::new();
    for (at, letter) in text.char_indices() {
        match letter {
            '(' | '{' => depth += 1,
            // An index is never worth breaking.
            '[' => depth += 8,
            ')' | '}' => depth = depth.saturating_sub(1),
            ']' => depth = depth.saturating_sub(8),
            ' ' if at > room && !breaks.is_empty() => break,
            ' ' => {
                let (before, after) = (&text[..at], &text[at + 1..]);
                let word = after.split(' ').next().unwrap_or_default();
                let is_operator = |word: &str| word.chars().all(|it| "?:+-*&|^<>=%".contains(it));
                let is_good = match assignment {
                    _ if text.contains(" begin : ") => word == "begin",
                    Some((sign, _)) if at == sign => false,
                    // A source that needs several lines anyway may as well start on this one.
                    Some((_, source)) if at == source => after.len() + 4 <= room,
                    _ => is_operator(word) || before.ends_with([',', ')', ';']),
                };
                breaks.push(((!is_good, at < 8, depth, usize::MAX - at), at, depth));
            }
            _ => {}
        }
    }
    breaks.into_iter().min().map(|(_, at, depth)| (at, depth))
}
