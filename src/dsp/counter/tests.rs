use rand::RngExt;

use super::model::Totals;
use super::{Counter, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, levels) in [(1, 2), (5, 8), (17, 4)] {
        let pam = Pam { levels };
        let harness = Harness::of(rtl::build(&Counter { lanes, pam }));
        harness.run(120, Totals::default(), |totals, word| {
            let received = word.symbols("received", pam.format());
            let mut sent = word.symbols("sent", pam.format());
            let mut payload = word.random.random_range(0..=lanes / 2)
                ..word.random.random_range(lanes / 2..=lanes);
            if word.index % 10 == 9 {
                sent = received.iter().map(|code| code ^ (levels - 1) as u8).collect();
                payload = 0..lanes;
            }
            word.give("sent", &sent);
            word.give("payload", &Vec::from_iter((0..lanes).map(|lane| payload.contains(&lane))));
            let before = totals.errors;
            totals.count(pam, &received, &sent, payload, word.flag("last", 0.2));

            word.expect("bit_count", &[totals.bits]);
            word.expect("error_count", &[totals.errors]);
            word.expect("frame_count", &[totals.frames]);
            word.goal(
                "every bit wrong",
                totals.errors - before == lanes as u64 * u64::from(pam.bits()),
            );
        });
    }
}
