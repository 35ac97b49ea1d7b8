//! The error counts of a decoding, and its bits.

use super::error_log::ErrorLog;
use super::expected_ber;
use super::precoded::LineLevels;
use super::reception::Symbol;
use super::soft_values::SoftValues;
use crate::dsp::Pam;
use crate::fec::rs::Counts;
use crate::links::pam::{Frame, Receiver};
use crate::stats::Tally;
use crate::stats::correlate::Moments;

/// A signal without error gets this SNR, which JSON can hold.
const MOST_SNR_DB: f64 = 100.0;
/// A part is an outlier from this many errors, this BER, and this multiple of another's BER.
const WORST_ERRORS: u64 = 50;
const WORST_BER: f64 = 5e-3;
const WORST_RATIO: f64 = 20.0;

/// Delivered and lost symbols against those that were sent.
#[derive(Clone, Debug)]
pub struct Score {
    pam: Pam,
    /// Only with precoding.
    line: Option<LineLevels>,
    delivered: u64,
    lost: u64,
    wrong_bits: u64,
    /// The delivered symbols and the wrong bits before the present part.
    before_part: (u64, u64),
    /// The highest BER of a part with many errors.
    worst: f64,
    /// The best part's BER with one error added, so that it is never 0, and its true BER.
    best: (f64, f64),
    /// Of the equaliser's outputs and the amplitudes sent.
    moments: Moments,
    /// Of the outputs for each level that was sent.
    by_level: Vec<Moments>,
    /// A line for each symbol: its Gray code, or an `x` for each bit that was lost.
    pub lines: Option<String>,
    /// Kept along with the lines.
    pub soft: Option<SoftValues>,
    pub errors: ErrorLog,
    /// What the RS decoder did, if there is one.
    pub codewords: Counts,
}

impl Score {
    /// For the alphabet and the precoding of `frame`.
    pub fn new(&Frame { pam, precoded, .. }: &Frame, keep_bits: bool) -> Self {
        let (moments, lines) = (Moments::default(), keep_bits.then(String::new));
        Self {
            pam,
            line: precoded.then(|| LineLevels::new(pam)),
            delivered: 0,
            lost: 0,
            wrong_bits: 0,
            before_part: (0, 0),
            worst: 0.0,
            best: (1.0, 1.0),
            moments,
            by_level: vec![Moments::default(); pam.levels],
            lines,
            soft: keep_bits.then(|| SoftValues::new(pam, precoded)),
            errors: ErrorLog::new(pam.bits()),
            codewords: Counts::default(),
        }
    }

    /// Counts a symbol whose data was the level `data`, and gives its level on the line.
    pub fn count(&mut self, symbol: Symbol, data: u8) -> u8 {
        let wrong = symbol.code ^ Pam::gray(data);
        let level = self.line.as_mut().map_or(data, |line| line.next(data, symbol.estimate));
        if wrong != 0 {
            self.wrong_bits += u64::from(wrong.count_ones());
            self.errors.add(self.symbols(), wrong);
        }
        self.delivered += 1;
        if let Some(soft) = &mut self.soft {
            soft.add(symbol);
        }
        self.moments.add(symbol.estimate, self.pam.amplitude(level));
        self.by_level[usize::from(level)].add(symbol.estimate, symbol.estimate);
        if let Some(lines) = &mut self.lines {
            let bits = (0..self.pam.bits()).rev().map(|bit| (symbol.code >> bit) & 1);
            lines.extend(bits.map(|bit| char::from(b'0' + bit)));
            lines.push('\n');
        }
        level
    }

    /// Counts symbols that the receiver should have delivered.
    pub fn lose(&mut self, symbols: usize) {
        if symbols == 0 {
            return;
        }
        self.errors.lose(self.symbols()..self.symbols() + symbols as u64);
        self.lost += symbols as u64;
        if let Some(soft) = &mut self.soft {
            soft.lose(symbols);
        }
        if let Some(lines) = &mut self.lines {
            let line = &"xxx\n"[3 - self.pam.bits() as usize..];
            (0..symbols).for_each(|_| lines.push_str(line));
        }
    }

    /// Ends a frame, which is a part and has a row of its own in the report.
    pub fn end_frame(&mut self) {
        self.errors.end_frame(self.symbols());
        self.end_part();
    }

    /// Ends a part whose errors are compared with those of the others.
    pub fn end_part(&mut self) {
        let before = std::mem::replace(&mut self.before_part, (self.delivered, self.wrong_bits));
        let bits = ((self.delivered - before.0) * u64::from(self.pam.bits())) as f64;
        let errors = self.wrong_bits - before.1;
        if errors >= WORST_ERRORS {
            self.worst = self.worst.max(errors as f64 / bits);
        }
        if (errors + 1) as f64 / bits < self.best.0 {
            self.best = ((errors + 1) as f64 / bits, errors as f64 / bits);
        }
    }

    /// The BER of a part that is far worse than another, and the other's.
    pub fn worst_part(&self) -> Option<(f64, f64)> {
        (self.worst > WORST_BER.max(WORST_RATIO * self.best.0)).then_some((self.worst, self.best.1))
    }

    /// A line for each symbol: its level's index, or `x` if it was lost.
    pub fn levels(&self) -> Option<String> {
        let level = |bits| u8::from_str_radix(bits, 2).map_or(b'x', |x| b'0' + Pam::index_of(x));
        let lines = self.lines.as_ref()?.lines();
        Some(lines.flat_map(|bits| [char::from(level(bits)), '\n']).collect())
    }

    pub fn symbols(&self) -> u64 {
        self.delivered + self.lost
    }

    pub fn delivered(&self) -> u64 {
        self.delivered
    }

    /// Half of the lost bits count as errors.
    pub fn tally(&self) -> Tally {
        let bits = |symbols| symbols * u64::from(self.pam.bits());
        Tally::of_trial(0, 0, bits(self.delivered + self.lost), bits(self.lost), self.wrong_bits)
    }

    /// The BER to expect of the `receiver` that gave these symbols, on more of the same signal.
    pub fn expected_ber(&self, receiver: &Receiver) -> f64 {
        expected_ber::of(receiver, &self.by_level, self.tally())
    }

    /// See [`SoftValues::llrs`].
    pub fn llrs(&self) -> Option<Vec<f32>> {
        self.soft.as_ref().map(|soft| soft.llrs(&self.by_level))
    }

    /// The SNR at the equaliser's output, from its correlation with the amplitudes sent.
    pub fn snr_db(&self) -> f64 {
        let share = self.moments.correlation().powi(2).min(1.0);
        (10.0 * libm::log10(share / (1.0 - share))).clamp(-MOST_SNR_DB, MOST_SNR_DB)
    }
}
