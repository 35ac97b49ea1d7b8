//! The co-simulation of the trellis shaper and the syndrome former.

use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{STEP, Trellis, model};
use crate::contract::cosim::{FIRST_CLOCK, Outcome, Recording};
use crate::error::Result;
use crate::links::dmt::modem::Labels;
use crate::tools::{self, Simulation, Simulator};
use crate::verilog::Rtl;

const IDLE_SHARE: f64 = 0.25;
/// The first symbols come without an idle clock, so that the shaper's throughput can be counted.
const GAPLESS_SYMBOLS: usize = 2;
/// A run has as many random symbols as fit in these clocks, within these bounds.
const CLOCKS: usize = 40_000;
const SYMBOLS: [usize; 2] = [GAPLESS_SYMBOLS, 50];

/// So many random symbols, then one of a single corner point, which has the largest correlations.
fn payloads(block: &Trellis, symbols: usize, random: &mut Xoshiro256PlusPlus) -> Vec<Vec<Labels>> {
    let mut label = || random.random_range(0..1 << block.axis_bits);
    let mut symbol = |_| (0..block.subcarriers).map(|_| [label(), label()]).collect();
    let corner = 1 << (block.axis_bits - 1) & !1;
    (0..symbols).map(&mut symbol).chain([vec![[corner; 2]; block.subcarriers]]).collect()
}

/// A symbol's words, each with whether it is the last.
fn words(symbol: &[Labels]) -> Vec<(Vec<i64>, bool)> {
    let lanes = |step: &[Labels]| step.iter().flatten().map(|&label| label.into()).collect();
    (1..)
        .zip(symbol.chunks(STEP))
        .map(|(count, step)| (lanes(step), count * STEP == symbol.len()))
        .collect()
}

/// The shaper is offered junk whenever it is not ready.
fn shape(
    block: &Trellis,
    rtl: &Rtl,
    payloads: &[Vec<Labels>],
    random: &mut Xoshiro256PlusPlus,
) -> Recording {
    // For each clock: the word that it takes, and whether it is ready.
    let (mut clocks, mut outputs) = (vec![(None, true)], HashMap::new());
    for (index, payload) in payloads.iter().enumerate() {
        for (word, _) in words(payload) {
            while index >= GAPLESS_SYMBOLS && random.random_bool(IDLE_SHARE) {
                clocks.push((None, true));
            }
            clocks.push((Some(word), true));
            clocks.extend(vec![(None, false); block.step_clocks() - 1]);
        }
        let first = clocks.len() - block.step_clocks() + block.latency();
        outputs.extend((first..).zip(words(&model::shape(block, payload).labels)));
    }
    clocks.extend(vec![(None, true); block.latency() + block.steps()]);

    let mut recording = Recording::new(rtl);
    for (clock, (word, is_ready)) in clocks.into_iter().enumerate() {
        let valid = word.is_some() || !is_ready && random.random();
        let junk = || (0..2 * STEP).map(|_| random.random_range(0..1 << block.axis_bits)).collect();
        let (word, output) = (word.unwrap_or_else(junk), outputs.remove(&clock));
        let is_given = output.is_some();
        let (labels, is_last) = output.unwrap_or((vec![0; 2 * STEP], false));
        recording.push(
            &[
                ("rst", &[(clock == 0).into()]),
                ("s_axis_tdata", &word),
                ("s_axis_tvalid", &[valid.into()]),
            ],
            &[
                ("s_axis_tready", &[is_ready.into()]),
                ("m_axis_tdata", &labels),
                ("m_axis_tvalid", &[is_given.into()]),
                ("m_axis_tlast", &[is_last.into()]),
            ],
        );
    }
    recording
}

fn unshape(rtl: &Rtl, symbols: &[Vec<Labels>], random: &mut Xoshiro256PlusPlus) -> Recording {
    let (mut recording, mut shown, mut strobes) =
        (Recording::new(rtl), vec![0; 2 * STEP], [false; 2]);
    let mut clock = |inputs: &[(&str, &[i64])], output: Option<(Vec<i64>, bool)>| {
        let [valid, last] = strobes.map(|it| [it.into()]);
        recording.push(
            inputs,
            &[("m_axis_tdata", &shown), ("m_axis_tvalid", &valid), ("m_axis_tlast", &last)],
        );
        strobes = [false; 2];
        if let Some((payload, is_last)) = output {
            (shown, strobes) = (payload, [true, is_last]);
        }
    };
    clock(&[("rst", &[1])], None);
    for symbol in symbols {
        for ((word, _), output) in words(symbol).into_iter().zip(words(&model::syndrome(symbol))) {
            while random.random_bool(IDLE_SHARE) {
                clock(&[("s_axis_tdata", &word)], None);
            }
            clock(&[("s_axis_tdata", &word), ("s_axis_tvalid", &[1])], Some(output));
        }
    }
    clock(&[], None);
    recording
}

/// Any labels are a valid input to either core, so both get the same stimulus.
fn recordings(block: &Trellis, [shaper, former]: [&Rtl; 2], symbols: usize) -> [Recording; 2] {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let payloads = payloads(block, symbols, &mut random);
    [shape(block, shaper, &payloads, &mut random), unshape(former, &payloads, &mut random)]
}

/// What the self-checking benches of the shaper and the syndrome former hold.
pub fn bench(block: &Trellis, cores: [&Rtl; 2]) -> [Recording; 2] {
    recordings(block, cores, 1)
}

/// Adds what both cores' simulations find to `outcome`.
pub fn run(
    block: &Trellis,
    cores: [&Rtl; 2],
    simulator: Simulator,
    outcome: &mut Outcome,
) -> Result<()> {
    let symbols = (CLOCKS / block.symbol_clocks()).clamp(SYMBOLS[0], SYMBOLS[1]);

    for (index, (rtl, recording)) in cores.iter().zip(recordings(block, cores, symbols)).enumerate()
    {
        let outputs = Simulation::build(simulator, rtl, false)?.run(&recording.inputs, None)?;
        let comparison = tools::compare(&recording.expected, &outputs, FIRST_CLOCK)?;
        outcome.add(rtl, comparison);
        if index == 0 {
            let last = outputs.column("m_axis_tlast");
            let mut ends = (FIRST_CLOCK..outputs.len()).filter(|&at| last.get(at, 0) == 1);
            outcome.shaper_symbol_cycles =
                ends.next().zip(ends.next()).map(|(one, next)| (next - one) as u32);
        }
    }
    if let Some(cycles) = outcome.shaper_symbol_cycles {
        outcome.remarks = format!(
            "  shaping  {cycles} clocks a symbol; the shaper and the syndrome former ran too\n"
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::links::dmt::trellis::{former_rtl, shaper_rtl};
    use crate::tools::checks;

    #[test]
    fn the_verilog_matches_the_model_at_any_window() {
        for (subcarriers, window, axis_bits) in [(32, 1, 1), (32, 32, 5), (40, 9, 2), (64, 24, 3)] {
            let block = Trellis { subcarriers, window, axis_bits };
            let cores = [shaper_rtl::build(&block), former_rtl::build(&block)]
                .map(|module| module.unwrap().emit("test", "cargo test").unwrap());
            for (rtl, recording) in cores.iter().zip(recordings(&block, cores.each_ref(), 8)) {
                let outputs =
                    tools::simulate(Simulator::Icarus, rtl, &recording.inputs, None).unwrap();
                let found = tools::compare(&recording.expected, &outputs, FIRST_CLOCK).unwrap();
                assert_eq!(found.mismatches, 0, "{block:?} in {}: {:?}", rtl.top, found.first);
                checks::lint(rtl).unwrap();
            }
        }
    }
}
