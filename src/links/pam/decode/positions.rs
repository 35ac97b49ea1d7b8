//! `equalizer.positions: auto`: the delays at which a few taps equalise the training best.
//!
//! Taps are added one at a time, each where it lowers the least-squares error most (orthogonal
//! least squares). Only a [`Lesson`] is read, and that holds no scored symbol.

use super::fit::{Fit, Lesson};
use crate::contract::Link;
use crate::error::Result;
use crate::keys::Auto;
use crate::links::pam::PamDesign;
use crate::links::pam::equalizer::Equalizer;
use crate::links::pam::keys::EqualizerSpec;

/// Unless `equalizer.cursor` is given, no tap looks further ahead than this. Reflections come late.
const MOST_AHEAD: usize = 32;
/// The span takes no more of the training than one part in so many, which leaves enough to fit.
const SHARE_OF_TRAINING: usize = 4;

/// The most delays by which a tap that is placed for these `keys` looks ahead.
pub fn most_ahead(keys: &EqualizerSpec) -> usize {
    let ahead = keys.cursor.unwrap_or((keys.span / 4).min(MOST_AHEAD));
    let of_kernels = keys.volterra.iter().flatten().map(|delay| delay.min(&0).unsigned_abs());
    of_kernels.fold(ahead, usize::max)
}

/// `design` with its taps placed, and the mean squared error that they leave on the `lesson`.
pub fn place(design: &PamDesign, lesson: &Lesson) -> Result<(PamDesign, f64)> {
    let (keys, block) = (&design.written().equalizer, &design.receiver().equalizer);
    let (ahead, needed) = (most_ahead(keys), keys.volterra.iter().flatten().chain(&[0]));
    let span = keys.span.min(lesson.sent.len() * block.spacing / SHARE_OF_TRAINING);
    let span = needed
        .clone()
        .fold(span.max(keys.taps), |span, &it| span.max(ahead.saturating_add_signed(it) + 1));

    // The cursor is a symbol's newest sample, so the very first delay may be out of reach.
    let cursor = ahead.next_multiple_of(block.spacing);
    let (taps, first) = (cursor - ahead + span, cursor - ahead);
    let every = Equalizer { taps, cursor, ..block.clone() };
    let needed = Vec::from_iter(needed.map(|&position| cursor.saturating_add_signed(position)));
    let (mut chosen, error) = Fit::new(&every, lesson).best_taps(keys.taps, &needed, first..taps);

    chosen.sort_unstable();
    let positions = chosen.iter().map(|&delay| delay as isize - cursor as isize).collect();
    let placed = design.changed(|spec| {
        (spec.equalizer.positions, spec.equalizer.cursor) = (Auto::Set(positions), Auto::Auto);
    })?;
    Ok((placed, error))
}
