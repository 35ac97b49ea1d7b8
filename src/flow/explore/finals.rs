//! Measures what the search ended with, on the part of the signal that it never saw.

use serde::Serialize;
use serde_json::{Map, Value};

use super::search::{Cost, Search};
use super::variants::Point;
use crate::contract::explore::Measurement;
use crate::design::Design;
use crate::error::Result;
use crate::warning::Warning;

/// A variant with a BER above this only served the search as a place to start.
const USELESS: f64 = 0.25;

/// A receiver that was measured. It serialises as `best` does in the JSON of `deeplane explore`.
#[derive(Clone, Debug, Serialize)]
pub struct Variant {
    /// The bit error ratio on the part of the signal that the search did not see.
    pub ber: f64,
    /// The lower end of its 95% confidence interval.
    pub ber_low: f64,
    /// The upper end.
    pub ber_high: f64,
    /// The bits of that part.
    pub bits: u64,
    /// Wrong bits, and half of those that were lost.
    pub bit_errors: u64,
    /// The BER that the search expected.
    pub(super) search_ber: f64,
    /// DSP slices, as [`Design::estimate`] counts them.
    pub dsps: usize,
    /// LUTs, likewise.
    pub luts: usize,
    flip_flops: usize,
    brams: usize,
    /// As [`Design::latency_cycles`].
    pub latency_cycles: u32,
    /// The keys that vary, as this design has them.
    pub(super) keys: Map<String, Value>,
    /// The design that was measured.
    #[serde(skip)]
    pub design: Design,
    #[serde(skip)]
    pub(super) aids: Vec<String>,
    #[serde(skip)]
    pub(super) warnings: Vec<Warning>,
}

impl Variant {
    /// A run without errors shows only that the BER is under its bound.
    pub(super) fn shown_ber(&self) -> f64 {
        if self.bit_errors == 0 { self.ber_high } else { self.ber }
    }

    pub(super) fn meets(&self, target: f64) -> bool {
        self.shown_ber() <= target
    }

    /// The shares of the device's DSP slices and of its LUTs, added up.
    pub(super) fn share(&self) -> f64 {
        let all = self.design.device().capacity();
        self.dsps as f64 / all.dsps as f64 + self.luts as f64 / all.luts as f64
    }

    fn cost(&self) -> Cost {
        (self.dsps, self.latency_cycles, self.luts)
    }

    fn beats(&self, other: &Self) -> bool {
        self.ber <= other.ber
            && self.dsps <= other.dsps
            && self.latency_cycles <= other.latency_cycles
    }
}

pub struct Finals {
    pub best: Variant,
    pub front: Vec<Variant>,
    /// Given if the best is not the search's own choice.
    pub warning: Option<Warning>,
}

pub fn hold(search: &Search) -> Result<Finals> {
    let choice = search.choice();
    let others = search.front().into_iter().filter(|&point| Some(point) != choice);
    let points: Vec<Point> = choice.into_iter().chain(others).cloned().collect();
    let outcomes = search.each(&points, |point| measure(search, point))?;
    let chosen = choice.and(outcomes[0].as_ref().ok()).cloned();
    let (measured, failures): (Vec<_>, Vec<_>) = outcomes.into_iter().partition(Result::is_ok);
    let all = if measured.is_empty() { failures } else { measured };
    let mut all: Vec<Variant> = all.into_iter().collect::<Result<_>>()?;
    all.sort_by_key(Variant::cost);

    // If the choice misses the target after all, the larger ones are tried in turn.
    let is_good = |it: &&Variant| {
        chosen.as_ref().is_none_or(|chosen| it.cost() >= chosen.cost())
            && it.meets(search.target)
            && search.flaw(&it.design).is_none()
    };
    let nearest = || all.iter().min_by(|a, b| a.ber.total_cmp(&b.ber));
    let best =
        chosen.iter().chain(&all).find(is_good).or_else(nearest).expect("one was measured").clone();
    let is_chosen = chosen.as_ref().is_some_and(|chosen| chosen.keys == best.keys);
    let warning = (best.meets(search.target) && !is_chosen).then(|| {
        let outcome = chosen.map_or("the search was sure of no variant".to_owned(), |it| {
            format!(
                "the search's choice, with {} DSP slices, then measured {:.2e}",
                it.dsps, it.ber
            )
        });
        Warning::general(format!(
            "{outcome}, so the best is the next on the front that met the target. The held-out \
             part had a say in that, which makes its BER a little optimistic"
        ))
    });

    // The best stands for its size and latency, at which others may have more LUTs and fewer errors.
    let is_rival = |it: &Variant| (it.dsps, it.latency_cycles) == (best.dsps, best.latency_cycles);
    let mut front = Vec::<Variant>::new();
    for variant in &all {
        let is_best = variant.keys == best.keys;
        if is_best
            || !(variant.ber > USELESS
                || is_rival(variant)
                || front.iter().any(|it| it.beats(variant)))
        {
            front.retain(|it| !variant.beats(it));
            front.push(variant.clone());
        }
    }
    Ok(Finals { best, front, warning })
}

fn measure(search: &Search, point: &Point) -> Result<Variant> {
    let design = search.variants.design(point)?;
    let Measurement { tally, keys, aids, warnings } = search.judge.measure(design.link())?;
    // As its file gives it: a preset may leave keys to the capture, and overrides hold theirs.
    let design = Design::parse(&design.with_all(&keys)?.to_yaml(), &[])?;
    let (estimate, (ber_low, ber_high)) = (design.estimate()?, tally.interval());
    Ok(Variant {
        ber: tally.ber(),
        ber_low,
        ber_high,
        bits: tally.bits,
        bit_errors: tally.errors,
        search_ber: search.trial_of(point).ber,
        dsps: estimate.dsps,
        luts: estimate.luts,
        flip_flops: estimate.flip_flops,
        brams: estimate.brams,
        latency_cycles: design.latency_cycles(),
        keys: search
            .variants
            .keys(point)
            .map(|(key, _)| (key.clone(), design.value_of(key)))
            .collect(),
        aids,
        warnings,
        design,
    })
}
