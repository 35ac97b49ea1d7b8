//! The Verilog against its specified behaviour, at its ports.

use std::ops::Range;

use super::lab::{Lab, PATTERNS, is_part_of};
use crate::contract::cosim::FIRST_CLOCK;
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::links::pam::cosim::script::Script;
use crate::tools::{self, Simulator, Vectors};

/// The outputs of `bert` with these `keys` for what `send` gives it. They must equal the model's.
fn simulate<T>(keys: &[&str], send: impl FnOnce(&mut Script) -> T) -> (Vectors, T) {
    let design = PamDesign::load("bert", keys).unwrap();
    let rtl = design.receiver_rtl().unwrap();
    let mut script = Script::new(design.receiver(), &rtl);
    let sent = send(&mut script);
    let outputs = tools::simulate(Simulator::Verilator, &rtl, &script.inputs, None).unwrap();
    assert_eq!(tools::compare(&script.expected, &outputs, FIRST_CLOCK).unwrap().first, None);
    (outputs, sent)
}

/// Sends `codes`, and gives their clocks.
fn send(script: &mut Script, codes: &[i64]) -> Range<usize> {
    let first = script.clocks();
    script.send(codes, 0.0);
    first..script.clocks()
}

fn first_lock(outputs: &Vectors, mut clocks: Range<usize>) -> Option<usize> {
    let locked = outputs.column("locked");
    clocks.find(|&clock| locked.get(clock, 0) == 1)
}

/// Checks one run from reset for each of `seeds`, with errors planted in its second half.
fn counts_planted_errors(pattern: usize, levels: u8, seeds: Range<u64>) {
    let (name, stages) = PATTERNS[pattern];
    let keys = [format!("pattern={name}"), format!("levels={levels}")];
    let (outputs, runs) = simulate(&[&keys[0], &keys[1]], |script| {
        let run = |seed| {
            let mut lab = Lab::new(seed, levels);
            let mut sent = lab.pattern(stages, 16_000);
            // Single errors, and then a burst. Each is a neighbouring level, and so one bit.
            (10_000..14_000).step_by(97).chain(15_000..15_012).for_each(|at| sent[at] ^= 1);
            script.reset();
            (send(script, &lab.codes(&sent)), lab, sent)
        };
        seeds.map(run).collect::<Vec<_>>()
    });
    for (clocks, lab, sent) in runs {
        let (lock, end) = (first_lock(&outputs, clocks.clone()).unwrap(), clocks.end - 1);
        assert!((lock - clocks.start) * 8 < 10_000, "{keys:?}");
        let beats = (lock..end - 20).filter(|&clock| outputs.get(clock, "m_axis_tvalid", 0) == 1);
        let slots = beats.flat_map(|clock| (0..9).map(move |slot| (clock, slot)));
        let codes =
            Vec::from_iter(slots.map(|(at, slot)| outputs.get(at, "m_axis_tdata", slot) as u8));
        assert!(is_part_of(&codes, &sent, levels), "{keys:?}");

        let total = |clock, port| outputs.get(clock, port, 0) as usize;
        assert_eq!(total(clocks.start + 10_000 / 8, "error_count"), 0, "{keys:?}");
        assert_eq!(
            (total(end, "error_count"), total(end, "frame_count")),
            (42 + 12, 0),
            "{keys:?}"
        );
        assert!(total(end, "bit_count") >= codes.len() * usize::from(levels / 2), "{keys:?}");
        // With two levels, the complement is the inverse.
        let is_inverted = (lab.swing < 0.0) != (levels == 2 && lab.is_complement);
        assert_eq!(total(end, "inverted") == 1, is_inverted, "{keys:?}");
    }
}

#[test]
fn it_counts_each_planted_error_once_in_any_polarity() {
    counts_planted_errors(8, 4, 0..12);
}

#[test]
#[ignore = "a long sweep"]
fn it_counts_each_planted_error_once_on_every_pattern() {
    (0..PATTERNS.len()).for_each(|pattern| counts_planted_errors(pattern, 4, 0..24));
    (0..7).for_each(|pattern| counts_planted_errors(pattern, 2, 0..24));
}

#[test]
fn it_locks_on_data_alone_and_again_after_each_loss() {
    let (mut lab, stages) = (Lab::new(2, 4), PATTERNS[8].1);
    let (outputs, stretches) = simulate(&["pattern=prbs31q"], |script| {
        let mut others = vec![lab.noise(0.4, 30_000), lab.noise(0.004, 30_000)];
        others.extend([0, 200, -512].map(|code| vec![code; 4 * 30_000]));
        others.extend([0.5, 0.25, 0.125, 0.3137, 0.01].map(|cycles| lab.tone(cycles, 30_000)));
        let stretch = |other: &Vec<i64>| {
            let signal = lab.pattern(stages, 32_000);
            let signal = lab.codes(&signal);
            script.reset();
            [other, &signal, other, &signal].map(|codes| send(script, codes))
        };
        others.iter().map(stretch).collect::<Vec<_>>()
    });
    for (index, [before, signal, loss, again]) in stretches.into_iter().enumerate() {
        assert_eq!(first_lock(&outputs, before), None, "{index}");
        assert_eq!(first_lock(&outputs, loss.start + 6000 / 8..loss.end), None, "{index}");
        for (losses, clocks) in (0..).zip([signal, again]) {
            let (lock, end) = (first_lock(&outputs, clocks.clone()).unwrap(), clocks.end - 1);
            assert!((lock - clocks.start) * 8 <= 30_000, "{index}");
            let grown = |port| outputs.get(end, port, 0) - outputs.get(lock, port, 0);
            assert!(grown("error_count") == 0 && grown("bit_count") > 1000, "{index}");
            assert_eq!(outputs.get(end, "frame_count", 0), losses, "{index}");
        }
    }
}

#[test]
fn a_slip_of_the_generator_is_one_lost_synchronisation_and_another_pattern_counts_nothing() {
    let mut lab = Lab::new(0, 4);
    let (outputs, [slipped, other]) = simulate(&["pattern=prbs31q"], |script| {
        let mut slipped = lab.pattern(PATTERNS[8].1, 12_000);
        slipped.remove(9000);
        [slipped, lab.pattern(PATTERNS[4].1, 12_000)].map(|levels| {
            script.reset();
            send(script, &lab.codes(&levels)).end - 1
        })
    });
    let read = |clock| ["locked", "frame_count", "error_count"].map(|it| outputs.get(clock, it, 0));
    assert!(matches!(read(slipped), [1, 1, 64..=256]), "{:?}", read(slipped));
    assert_eq!((read(other), outputs.get(other, "bit_count", 0)), ([1, 0, 0], 0));
}
