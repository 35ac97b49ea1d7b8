use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::dsp::Pam;
use crate::dsp::pattern::Pattern;
use crate::links::pam::framing::continuous::follower::{Follower, Sent};
use crate::links::pam::precoding::Precoding;

const PAM: Pam = Pam { levels: 4 };

/// The wrong symbols, those for which nothing was found, and the follower.
fn follow(sent: Sent, codes: &[u8]) -> (usize, usize, Follower<u8>) {
    let (mut follower, mut pairs) =
        (Follower::new(sent, PAM, Precoding::new(PAM, false)), Vec::new());
    let mut give = |code, sent| pairs.push((code, sent));
    codes.iter().for_each(|&code| follower.take(code, code, &mut give));
    follower.end_run(&mut give);
    assert!(pairs.iter().map(|pair| pair.0).eq(codes.iter().copied()));
    let wrong = pairs.iter().filter(|&&(code, sent)| sent.is_some_and(|it| it != code)).count();
    (wrong, pairs.iter().filter(|pair| pair.1.is_none()).count(), follower)
}

#[test]
fn a_slip_and_a_jump_at_any_place_cost_no_error() {
    for (pattern, place) in [Pattern::Prbs15, Pattern::Ssprq].into_iter().zip([1500, 2040]) {
        let part = |from, count| pattern.codes(PAM).skip(from).take(count);
        let parts = part(5000, place).chain(part(5001 + place, 2500)).chain(part(20_000, 2100));
        let mut codes: Vec<u8> = parts.map(|code| code ^ 2).collect();
        (7..codes.len()).step_by(200).for_each(|at| codes[at] ^= 1);
        let (wrong, unknown, follower) = follow(Sent::of(pattern, PAM), &codes);
        assert_eq!((wrong, unknown), (codes.len().div_ceil(200), 0), "{pattern}");
        assert_eq!((follower.jumps, follower.slips), (2, 1), "{pattern}");
    }
}

#[test]
fn a_prbs_is_found_where_no_long_run_is_free_of_errors() {
    let mut codes = Vec::from_iter(Pattern::Prbs31q.codes(PAM).skip(100_000).take(3000));
    (0..codes.len()).step_by(20).for_each(|at| codes[at] ^= 1);
    let (wrong, unknown, follower) = follow(Sent::of(Pattern::Prbs31q, PAM), &codes);
    assert_eq!((wrong, unknown, follower.jumps), (150, 0, 0));
}

#[test]
fn a_whole_period_tells_the_polarity_of_a_pattern_that_holds_its_own_mirror_image() {
    for flipped in [0, 2] {
        let codes = Pattern::Ssprq.codes(PAM).skip(20_000).take(65_535).map(|code| code ^ flipped);
        let (wrong, unknown, follower) =
            follow(Sent::of(Pattern::Ssprq, PAM), &Vec::from_iter(codes));
        assert_eq!((wrong, unknown, follower.jumps, follower.inverted), (0, 0, 0, flipped > 0));
    }
}

#[test]
fn noise_within_a_list_is_scored_and_what_follows_its_end_is_not() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut draw = |count| (0..count).map(|_| random.random_range(0..4)).collect::<Vec<u8>>();
    let list = draw(6000);
    let codes = [&list[100..2000], &draw(1500), &list[3500..], &draw(3000)].concat();
    let (wrong, unknown, follower) = follow(Sent::Listed(Arc::new(list)), &codes);
    assert!((1000..1250).contains(&wrong), "{wrong}");
    assert_eq!((unknown, follower.jumps), (3000, 0));
}
