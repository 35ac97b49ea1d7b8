//! A standard pattern as the reference: the part of it that a capture holds, as levels.

use super::{Pattern, align, eye, precoded};
use crate::capture::waveform::Waveform;
use crate::dsp::Pam;
use crate::dsp::pattern::{self, Codes};
use crate::error::{Error, Result};
use crate::links::pam::framing::continuous::follower::Sent;
use crate::links::pam::precoding::Precoding;

/// The longest period that is listed whole, and found by correlation.
const LONGEST_LISTED: usize = 1 << 16;
/// The symbols of blind decisions in which a longer pattern is sought.
const DECIDED: usize = 4096;
/// The most symbols of a longer pattern that are listed, to either side of the capture's start.
const MOST_LISTED: usize = 50_000_000;
/// The symbols that are listed from the pattern's start, if no eye opens blind.
const LISTED_FROM_START: usize = 1 << 23;
/// The capture's first symbols, which do not train: the clock may have drifted by as many.
const MARGIN: usize = 16;

/// The pattern that `--reference` names.
pub fn pattern(name: &str) -> Result<pattern::Pattern> {
    pattern::Pattern::named(name).ok_or_else(|| {
        let names = pattern::Pattern::ALL.map(|it| it.to_string()).join(", ");
        Error::input(format!("`{name}` is no standard pattern"), format!("use one of {names}"))
    })
}

/// The levels of `named`, in the one of these `orders` and the form that fit the capture best at
/// any of its `rates`. A generator may send the pattern or its complement. If it `is_precoded`, the
/// pattern is the data, and the levels are those that carry it.
pub fn levels(
    named: pattern::Pattern,
    waveform: Waveform,
    rates: &[f64],
    orders: &[usize],
    is_precoded: bool,
) -> Result<Pattern> {
    let orders = if named.is_quaternary() { &[4] } else { orders };
    let period = named.period();
    if period > LONGEST_LISTED {
        for &rate in rates {
            if let Some((pam, mut codes)) = locate(named, waveform.at(rate), orders, is_precoded)? {
                // A generator may loop a part of the pattern, which then began before the capture.
                let reach = (waveform.at(rate).whole_symbols() + DECIDED).min(MOST_LISTED);
                codes.jump(-(reach as i64));
                let data = listed(pam, codes, period.min(2 * reach));
                return if is_precoded {
                    precoded::on_line(&data, pam, waveform, &[rate])
                } else {
                    Ok(data)
                };
            }
        }
    }

    let (count, mut best) = (period.min(LISTED_FROM_START), None);
    for pam in orders.iter().map(|&levels| Pam { levels }) {
        // With two plain levels the complement is the inverse, which correlation finds by itself.
        let forms = if is_precoded { 2 } else { pam.bits() as usize };
        let data = [0, pam.levels as u8 - 1]
            .into_iter()
            .take(forms)
            .map(|flipped| listed(pam, named.codes(pam).map(|code| code ^ flipped), count));
        let lines = |data| if is_precoded { precoded::lines(&data).collect() } else { vec![data] };
        for pattern in data.flat_map(lines) {
            for &rate in rates {
                let likeness =
                    align::likeness(waveform.at(rate), &pattern, DECIDED)?.unwrap_or(0.0);
                if best.as_ref().is_none_or(|&(highest, _, _)| likeness > highest) {
                    best = Some((likeness, rate, pattern.clone()));
                }
            }
        }
    }
    match best {
        Some((_, rate, pattern)) if count == period => {
            from_capture_start(waveform.at(rate), pattern)
        }
        Some((likeness, _, pattern)) if likeness > 0.0 => Ok(pattern),
        _ => Err(Error::check(
            format!(
                "{named} was not found in the capture at {}: it is too long to search, so the eye \
                 must open blind, or the capture lie in its first {count} symbols",
                waveform.at(rates[0]).rate()
            ),
            "check the rate and the pattern; or send a shorter one, or give the symbols as a file",
        )),
    }
}

/// One period, turned to begin where the capture does, since a reference trains from its start.
fn from_capture_start(waveform: Waveform, pattern: Pattern) -> Result<Pattern> {
    let Some(start) = align::Start::search(waveform, &pattern, DECIDED)? else {
        return Ok(pattern);
    };
    let (found, period) = (start.alignment, pattern.period());
    let first = found.pattern_start + period - found.capture_start % period + MARGIN;
    Ok(Pattern::new(pattern.pam, (first..first + period).map(|at| pattern.level(at)).collect()))
}

/// The pattern from the capture's start and upright, if blind decisions follow it.
fn locate(
    named: pattern::Pattern,
    waveform: Waveform,
    orders: &[usize],
    is_precoded: bool,
) -> Result<Option<(Pam, Codes)>> {
    let Some(eye::Eye { pam, decisions, .. }) = eye::search(waveform, DECIDED, orders)? else {
        return Ok(None);
    };
    let (sent, mut precoding) = (Sent::of(named, pam), Precoding::new(pam, is_precoded));
    let codes: Vec<u8> = decisions.iter().map(|&it| Pam::gray(precoding.decode(it))).collect();
    if is_precoded {
        let mirrored = Vec::from_iter(codes.iter().map(|&code| precoding.mirrored(code)));
        let found = sent.locate(pam, &codes).or_else(|| sent.locate(pam, &mirrored));
        return Ok(found.map(|found| (pam, found)));
    }
    Ok(sent.locate(pam, &codes).map(|mut found| {
        if let Codes::Generated(generator, _) = &mut found {
            generator.flipped ^= u8::from(generator.is_inverted()) << (pam.bits() - 1);
        }
        (pam, found)
    }))
}

fn listed(pam: Pam, codes: impl Iterator<Item = u8>, count: usize) -> Pattern {
    Pattern::new(pam, codes.take(count).map(Pam::index_of).collect())
}
