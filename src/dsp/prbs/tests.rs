use std::iter;

use super::model::Model;
use super::{Polynomial, Prbs, Sequence, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;
use crate::numeric::Format;

fn sequence(order: u32) -> Sequence {
    Sequence::new(Polynomial::of_order(order).unwrap())
}

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, levels, order) in [(1, 2, 31), (7, 8, 15), (3, 4, 23)] {
        let (pam, polynomial) = (Pam { levels }, Polynomial::of_order(order).unwrap());
        let end_lane = Format::range(-2, lanes as i128, 0);
        let block = Prbs { lanes, pam, polynomial, end_lane, start: 50 };
        Harness::of(rtl::build(&block)).run(240, Model::new(&block), |model, word| {
            let lane = word.noise("end_lane", end_lane)[0];
            // The first words show the zeros before any header, and the last a long free run.
            let load = word.flag("load", if (4..190).contains(&word.index) { 0.4 } else { 0.0 });
            model.step(load.then_some(lane));

            word.expect("codes", &model.codes);
            for each in -2..=lanes as i64 {
                word.goal(format!("a load at lane {each}"), load && lane == each);
            }
        });
    }
}

#[test]
fn each_sequence_obeys_its_recurrence_at_any_symbol_size() {
    for (order, tap) in [(15, 14), (23, 18), (31, 28)] {
        for size in 1..=3 {
            let mut sequence = sequence(order as u32);
            let codes = iter::repeat_with(|| sequence.next_code(size)).take(2000);
            let bits: Vec<u8> =
                codes.flat_map(|code| (0..size).rev().map(move |bit| code >> bit & 1)).collect();
            assert!(bits.contains(&1));
            for n in order..bits.len() {
                assert_eq!(bits[n], bits[n - order] ^ bits[n - tap], "PRBS{order}, bit {n}");
            }
        }
    }
}

#[test]
fn prbs15_has_its_full_period() {
    let mut moving = sequence(15);
    let period = (1..=1 << 15).find(|_| {
        moving.next_code(1);
        moving == sequence(15)
    });
    assert_eq!(period, Some(32_767));
}

#[test]
fn a_header_that_ends_a_lane_later_joins_the_pattern_a_symbol_earlier() {
    let (polynomial, end_lane) = (Polynomial::of_order(23).unwrap(), Format::range(-3, 7, 0));
    let block = Prbs { lanes: 8, pam: Pam { levels: 4 }, polynomial, end_lane, start: 40 };
    let (mut pattern, mut joined) = ([0; 80], [0; 24]);
    Sequence::new(polynomial).fill(2, &mut pattern);
    for lane in -3..=7 {
        block.joined_at(lane).fill(2, &mut joined);
        assert_eq!(joined, pattern[(40 - lane) as usize..][..24]);
    }
}
