//! From `equalizer.positions`, or `taps` and `cursor`, to where the taps lie on the samples.

use crate::keys::Invalid;
use crate::links::pam::keys::EqualizerSpec;

const KEY: &str = "equalizer.positions";

/// See [`Equalizer`](crate::links::pam::equalizer::Equalizer) for these fields.
pub struct Layout {
    pub taps: usize,
    pub placed: Vec<usize>,
    pub cursor: usize,
}

impl Layout {
    /// Until a capture has placed them, `auto` taps are consecutive.
    pub fn of(keys: &EqualizerSpec) -> Result<Self, Invalid> {
        let positions = keys.listed_positions();
        if positions.is_empty() {
            let cursor = keys.cursor.unwrap_or((keys.taps - 1) / 2);
            return Ok(Self { taps: keys.taps, placed: Vec::new(), cursor });
        }
        check(positions, keys)?;
        // The cursor is a symbol's newest sample, whichever taps look ahead of it.
        let first = positions.iter().min().copied().unwrap_or(0);
        let cursor = first.unsigned_abs().next_multiple_of(keys.taps_per_symbol);
        let mut placed =
            Vec::from_iter(positions.iter().map(|&it| cursor.saturating_add_signed(it)));
        if placed.len() >= keys.taps_per_symbol && placed.iter().copied().eq(0..placed.len()) {
            placed.clear();
        }
        Ok(Self { taps: positions.len(), placed, cursor })
    }

    /// The tap at this `position` from the cursor, if there is one.
    pub fn tap_at(&self, position: isize) -> Option<usize> {
        let delay = self.cursor.checked_add_signed(position)?;
        match self.placed.is_empty() {
            true => (delay < self.taps).then_some(delay),
            false => self.placed.iter().position(|&placed| placed == delay),
        }
    }
}

fn check(positions: &[isize], keys: &EqualizerSpec) -> Result<(), Invalid> {
    let invalid = |problem: String, fix: &str| Err(Invalid::new(KEY, problem, fix));
    let (count, most) = (positions.len(), EqualizerSpec::MOST_TAPS);
    if count > most {
        let problem = format!("{count} taps are past the limit of {most}");
        return invalid(problem, "keep those with the largest weights");
    }
    let mut sorted = positions.to_vec();
    sorted.sort_unstable();
    let (first, last, widest) = (sorted[0], sorted[count - 1], EqualizerSpec::WIDEST_SPAN);
    if first.abs_diff(last) > widest {
        let problem = format!("the taps at {first} and {last} are more than {widest} delays apart");
        return invalid(problem, "leave out the furthest");
    }
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        return invalid(format!("the delay {} is there twice", pair[0]), "remove one");
    }
    let Some(main) = positions.iter().position(|&position| position == 0) else {
        let fix = "add 0: delays count from the cursor, and negative ones look ahead";
        return invalid("no tap is at the cursor".to_owned(), fix);
    };
    match keys.cursor.given().filter(|&cursor| cursor != main) {
        None => Ok(()),
        Some(cursor) => Err(Invalid::new(
            "equalizer.cursor",
            format!("it is {cursor}, and {KEY} has its 0 at tap {main}"),
            "use `auto`",
        )),
    }
}
