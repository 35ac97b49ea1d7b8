use super::{Codes, Lfsr, Pattern};
use crate::dsp::Pam;

const PAM4: Pam = Pam { levels: 4 };

#[test]
fn the_quaternary_patterns_match_the_published_vectors() {
    for (pattern, start, counts) in [
        (
            Pattern::Prbs13q,
            "1031320220111130103121231210012102121023131112",
            Some([2047, 2048, 2048, 2048]),
        ),
        (Pattern::Prbs31q, "22222222222222012222222222220002222222222201201222", None),
        (
            Pattern::Ssprq,
            "2222222222222132222222222221221222222222213213222222222122222122",
            Some([15_215, 17_553, 17_552, 15_215]),
        ),
    ] {
        let levels = || pattern.codes(PAM4).map(Pam::index_of);
        let digits: String = levels().take(start.len()).map(|it| char::from(b'0' + it)).collect();
        assert_eq!(digits, start, "{pattern}");
        let count = |level| levels().take(pattern.period()).filter(|&it| it == level).count();
        assert!(counts.is_none_or(|counts| [0, 1, 2, 3].map(count) == counts), "{pattern}");
    }
}

#[test]
fn each_short_sequence_has_its_full_period() {
    for pattern in &Pattern::ALL[..5] {
        let start = pattern.generator().unwrap();
        let mut moving = start;
        let period = (1..=pattern.period()).find(|_| {
            moving.next_code(1);
            moving == start
        });
        assert_eq!(period, Some(pattern.period()), "{pattern}");
    }
}

#[test]
fn a_jump_equals_as_many_steps_and_can_be_undone() {
    for pattern in Pattern::ALL {
        let mut codes = pattern.codes(PAM4);
        codes.jump(70_001);
        assert!(codes.clone().take(40).eq(pattern.codes(PAM4).skip(70_001).take(40)), "{pattern}");
        codes.jump(-70_001);
        assert!(codes.take(40).eq(pattern.codes(PAM4).take(40)), "{pattern}");
    }
}

#[test]
fn a_generator_is_seeded_from_its_codes_in_any_polarity() {
    for (pattern, bits, flipped) in [(Pattern::Prbs7, 1, 1), (Pattern::Prbs13, 2, 0b10)]
        .into_iter()
        .chain((0..4).map(|flipped| (Pattern::Prbs31, 2, flipped)))
    {
        let mut sent = pattern.generator().unwrap().flipping(flipped);
        let latest = (0..100).fold(0, |all, _| all << bits | u64::from(sent.next_code(bits)));
        assert_eq!(Lfsr::seeded(sent.recurrence, bits, latest), sent, "{pattern}");
    }
}

#[test]
fn a_listed_period_repeats() {
    let codes = Codes::listed(vec![0, 1, 3].into());
    assert!(codes.take(5).eq([0, 1, 3, 0, 1]));
}
