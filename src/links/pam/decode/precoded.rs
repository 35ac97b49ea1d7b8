//! Between the data that is scored and the levels on the line, which precoding makes differ.

use super::{Pattern, align};
use crate::capture::waveform::Waveform;
use crate::dsp::Pam;
use crate::error::Result;
use crate::links::pam::precoding::Precoding;

/// The symbols that are correlated.
const PROBE: usize = 4096;

/// Each pattern of levels that carries `data`: there is one for each level before its start. It
/// goes on until the precoder is back in that state.
pub fn lines(data: &Pattern) -> impl Iterator<Item = Pattern> {
    (0..data.pam.levels as u8).map(|before| {
        let start = Precoding::new(data.pam, true).after(before);
        let (mut precoding, mut levels) = (start, Vec::new());
        while levels.is_empty() || precoding != start {
            levels.extend((0..data.period()).map(|at| precoding.encode(data.level(at))));
        }
        Pattern::new(data.pam, levels)
    })
}

/// The levels on a precoded line, for a reference that is `given` as its data or as those levels:
/// whichever the `waveform` is most like at any of its `rates`. Bits may stand for symbols of `pam`.
pub fn on_line(given: &Pattern, pam: Pam, waveform: Waveform, rates: &[f64]) -> Result<Pattern> {
    let grouped = (given.pam.levels == 2 && pam.levels > 2).then(|| given.grouped(pam, 0));
    let forms = [given].into_iter().chain(&grouped);
    let mut best = (f64::NEG_INFINITY, given.clone());
    for line in forms.flat_map(|form| lines(form).chain([form.clone()])) {
        for &rate in rates {
            let likeness = align::likeness(waveform.at(rate), &line, PROBE)?.unwrap_or(0.0);
            if likeness > best.0 {
                best = (likeness, line.clone());
            }
        }
    }
    Ok(best.1)
}

/// The Gray codes of one period of the data that a `line` carries with this `precoding`.
pub fn data_codes(line: &Pattern, precoding: Precoding) -> Vec<u8> {
    let mut precoding = precoding.after(line.level(line.period() - 1));
    let decode = |at| Pam::gray(precoding.decode(line.level(at)));
    let mut codes = Vec::from_iter((0..line.period()).map(decode));
    let repeats = |codes: &[u8]| codes[..codes.len() / 2] == codes[codes.len() / 2..];
    while precoding.is_on && repeats(&codes) {
        codes.truncate(codes.len() / 2);
    }
    codes
}

/// Follows the levels on the line from the data. The data leaves the precoder's state open, so
/// every state is tried, and the one whose levels the equaliser's outputs are nearest to is taken.
#[derive(Clone, Debug)]
pub struct LineLevels {
    pam: Pam,
    /// Each state, and how much its squared errors exceed the best one's.
    states: Vec<(Precoding, f64)>,
}

impl LineLevels {
    pub fn new(pam: Pam) -> Self {
        let state = |level| (Precoding::new(pam, true).after(level), 0.0);
        Self { pam, states: (0..pam.levels as u8).map(state).collect() }
    }

    /// The level that carried the next symbol's `data`, for which the output was `estimate`.
    pub fn next(&mut self, data: u8, estimate: f64) -> u8 {
        // Under one wrong level's error, so that a gap in the data changes the state at once.
        let most_excess = 3.0 * self.pam.margin().powi(2);
        let mut best = (f64::INFINITY, data);
        for (precoding, excess) in &mut self.states {
            let level = precoding.encode(data);
            *excess += (estimate - self.pam.amplitude(level)).powi(2);
            if *excess < best.0 {
                best = (*excess, level);
            }
        }
        self.states
            .iter_mut()
            .for_each(|(_, excess)| *excess = (*excess - best.0).min(most_excess));
        best.1
    }
}
