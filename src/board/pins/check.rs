//! Checks a pin map against the VC707's pairs, banks and clock-capable inputs.

use std::collections::BTreeMap;

use super::name::{Leg, Signal};
use super::vc707::{PAIRS, Pair, Place};
use super::{Entry, Fault, PinMap};

/// The entry that first put each signal on a pair.
type Placed<'a> = BTreeMap<Signal, (&'a Entry, Place)>;

/// The map that `entries` make. It is complete if no fault was added.
pub fn assemble(entries: &[Entry], faults: &mut Vec<Fault>) -> PinMap {
    let mut placed = Placed::new();
    for entry in entries.iter().filter(|entry| entry.signal != Signal::Unused) {
        if let Err(cause) = place(entry, &mut placed) {
            faults.push(Fault::at(entry.line, cause));
        }
    }
    for entry in entries {
        let Ok(place) = &entry.place else { continue };
        let is_first = placed.get(&entry.signal).is_none_or(|first| std::ptr::eq(first.0, entry));
        if is_first {
            let causes =
                [shared(entry, place.pair, &placed), unclocked(entry, place.pair, &placed)];
            faults.extend(causes.into_iter().flatten().map(|cause| Fault::at(entry.line, cause)));
        }
    }
    let is_missing = |signal: &Signal| entries.iter().all(|entry| entry.signal != *signal);
    let missing: Vec<String> =
        Signal::needed().filter(is_missing).map(|it| it.to_string()).collect();
    if !missing.is_empty() {
        faults.push(Fault { line: None, cause: format!("no pin for {}", missing.join(", ")) });
    }
    PinMap(placed.into_iter().map(|(signal, (_, place))| (signal, place.pair)).collect())
}

fn place<'a>(entry: &'a Entry, placed: &mut Placed<'a>) -> Result<(), String> {
    let name = &entry.name;
    let place = entry.place.clone().map_err(|cause| format!("{name}: {cause}"))?;
    let (first, its_place) = *placed.entry(entry.signal).or_insert((entry, place));
    if its_place.pair != place.pair {
        let problem = match (first.leg, entry.leg) {
            (Some(one), Some(other)) if one != other => "these are not a differential pair",
            _ => "the signal is given twice",
        };
        let (other, line) = (&first.name, first.line);
        return Err(format!(
            "{name} is on {place}, but {other} on {its_place} (line {line}): {problem}"
        ));
    }
    match (entry.leg, place.leg) {
        (Some(leg), Some(found)) if leg != found => {
            Err(format!("{name} is on {place}: P and N are swapped"))
        }
        (None, Some(Leg::N)) => Err(format!(
            "{name} is on {place}: give the pair or its P pin; P and N cannot be swapped"
        )),
        _ => Ok(()),
    }
}

/// The fault, if another signal already uses `entry`'s pair.
fn shared(entry: &Entry, pair: &Pair, placed: &Placed<'_>) -> Option<String> {
    let came_first = |other: &Entry| {
        entry.signal == Signal::Unused || (other.line, other.signal) < (entry.line, entry.signal)
    };
    let (other, _) = placed.values().find(|(other, at)| at.pair == pair && came_first(other))?;
    Some(format!(
        "{} is used twice: by {} and by {} (line {})",
        pair.name, entry.name, other.name, other.line
    ))
}

/// The fault, if any, in clocking: a core's BUFIO needs a clock-capable pin, and serves one bank.
fn unclocked(entry: &Entry, pair: &Pair, placed: &Placed<'_>) -> Option<String> {
    let Pair { name, bank, .. } = pair;
    match entry.signal {
        Signal::Clock { .. } if !pair.takes_clock => {
            let inputs = PAIRS.iter().filter(|other| other.takes_clock && other.bank == *bank);
            let inputs: Vec<&str> = inputs.map(|other| other.name).collect();
            Some(format!(
                "{} is a clock, but {name} is not clock-capable; in bank {bank}, {} are",
                entry.name,
                inputs.join(", ")
            ))
        }
        Signal::Data { core, .. } => {
            let (clock, at) = placed.get(&Signal::Clock { core })?;
            (at.pair.bank != *bank).then(|| {
                format!(
                    "{} is on {name} in bank {bank}, which its clock {} in bank {} cannot reach",
                    entry.name, clock.name, at.pair.bank
                )
            })
        }
        _ => None,
    }
}
