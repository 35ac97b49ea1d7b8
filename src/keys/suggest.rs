//! "Did you mean" suggestions for misspelt keys and values.

use std::fmt::Display;

/// Below this similarity a suggestion misleads more than it helps.
const LEAST_LIKENESS: f64 = 0.5;
/// No key is near this long, and comparing takes time in proportion.
const LONGEST_WORD: usize = 100;

/// Similarity, from 0 to 1. A substring, as `clock` is of `clock_mhz`, scores at least 0.5.
fn likeness(word: &str, candidate: &str) -> f64 {
    if word.len() > LONGEST_WORD {
        return 0.0;
    }
    let word = word.to_lowercase();
    let spelling = strsim::normalized_damerau_levenshtein(&word, candidate);
    let overlaps = word.len() >= 3 && (candidate.contains(&word) || word.contains(candidate));
    if overlaps { spelling.max(LEAST_LIKENESS + spelling / 4.0) } else { spelling }
}

/// The first of the best candidates, if any is good enough.
fn best<T>(scored: impl Iterator<Item = (f64, T)>) -> Option<T> {
    scored
        .filter(|(score, _)| *score >= LEAST_LIKENESS)
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map(|(_, candidate)| candidate)
}

/// The candidate that `word` most resembles.
pub fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    best(candidates.map(|candidate| (likeness(word, candidate), candidate)))
}

/// The fix for the unknown key at `path`, given its section's keys and every dotted key.
pub fn for_key(path: &[String], siblings: &[&str], everywhere: &[String]) -> String {
    let (word, section) = path.split_last().map_or(("", path), |(word, rest)| (word, rest));
    let dotted = path.join(".");
    if word.contains('.') && everywhere.contains(&dotted) {
        return "dotted keys are for --set; in a file, indent the key under its section".to_owned();
    }
    let prefix: String = section.iter().map(|name| format!("{name}.")).collect();
    let beside = siblings.iter().map(|key| (likeness(word, key), format!("{prefix}{key}")));
    let elsewhere = everywhere.iter().map(|key| {
        let last = key.rsplit('.').next().unwrap_or(key);
        (likeness(word, last).max(likeness(word, key)), key.clone())
    });
    match best(beside.chain(elsewhere)) {
        Some(key) => format!("did you mean `{key}`?"),
        None => format!("remove it; the keys here are {}", siblings.join(", ")),
    }
}

/// "a, b or c".
pub fn either<T: Display>(choices: &[T]) -> String {
    let words: Vec<String> = choices.iter().map(T::to_string).collect();
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => words.concat(),
    }
}
