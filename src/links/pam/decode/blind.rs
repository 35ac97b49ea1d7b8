//! A capture of unknown symbols.
//!
//! A blind equaliser in floating point opens the eye on the capture's start. Its decisions serve as
//! the reference while the receiver trains, and the receiver then decodes from the start.

use super::align::Alignment;
use super::eye::{self, Eye, LEAST_SYMBOLS};
use super::regression::TAPS;
use super::stretch::{self, Stretch};
use super::{Job, Received, Score, clock, framing};
use crate::contract::Link;
use crate::error::{Error, Result};

const MOST_SYMBOLS: usize = 16_384;

/// The numbers of levels that the capture may have.
pub fn orders(job: &Job) -> Vec<usize> {
    if job.open.levels { vec![2, 4] } else { vec![job.design.receiver().frame.pam.levels] }
}

pub fn decode(job: &Job) -> Result<Received> {
    let waveform = job.waveform;
    let least = LEAST_SYMBOLS.max(framing::training_window(job.design).1);
    let count = waveform.whole_symbols().saturating_sub(TAPS).min(MOST_SYMBOLS.max(least));
    if count < least {
        return Err(Error::input(
            format!(
                "the capture is too short: at {} it holds {} symbols, and --blind needs {}",
                waveform.rate(),
                waveform.whole_symbols(),
                least + TAPS
            ),
            "take a longer capture, or check --samples-per-symbol",
        ));
    }

    let Some(Eye { pam, decisions, .. }) = eye::search(waveform, count, &orders(job))? else {
        let orders: Vec<String> = orders(job).iter().map(usize::to_string).collect();
        return Err(Error::check(
            format!(
                "no eye of {} levels opens in the capture's first {count} symbols at {}",
                orders.join(" or "),
                waveform.rate()
            ),
            "check the rate and `levels`; an eye that is closed or noisy needs --reference",
        ));
    };
    let design = job.design.changed(|spec| spec.levels = pam.levels)?;
    let job = &Job { design: &design, ..*job };

    let clock = clock::follow(waveform, pam, 0, &decisions, 0)?;
    let look_ahead = stretch::look_ahead(&design);
    let mut alignment = Alignment {
        capture_start: 0,
        pattern_start: 0,
        training: count,
        scored: waveform.timed_by(&clock).whole_symbols().saturating_sub(look_ahead),
        inverted: false,
        rewind: None,
    };
    stretch::skip_headers(&design, &mut alignment, &decisions);
    let training = &decisions[alignment.pattern_start..];
    let stretch = Stretch { alignment, phase: 0.0, clock: &clock, training, sent: None };
    let decoded =
        stretch.receive(job, None, Score::new(&design.receiver().frame, job.keeps_symbols()))?;
    stretch::check_delivered(decoded, "an open eye")
}
