use rand::RngExt;

use super::model::{Finding, Model};
use super::{BurstControl, rtl};
use crate::hdl::Harness;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model_as_bursts_come_and_break_off() {
    for (lanes, restarts) in [(2, false), (9, true), (33, false)] {
        let words = |count: i64| 7 + count * lanes as i64;
        let block = BurstControl {
            lanes,
            end_lane: Format::range(-2, lanes as i128, 0),
            header_position: words(2),
            adapting_start: words(4),
            payload_start: words(5) + 1,
            length: words(24),
            restart_from: restarts.then_some(words(18)),
            faint_words: 5,
        };
        Harness::of(rtl::build(&block)).run(1500, Model::new(&block), |model, word| {
            let (burst, at) = (word.index / 30, word.index % 30);
            let end_lane = word.random.random_range(-2..=lanes as i64);
            let end_lane = word.flag("found", if at == 0 { 0.9 } else { 0.01 }).then_some(end_lane);
            word.give("end_lane", &[end_lane.unwrap_or(0)]);
            let fades = burst % 4 == 3 && at > 6;
            let level = word.random.random_range(if fades { 0..1700 } else { 3000..5000 });
            word.give("level", &[level]);
            let (lacks_tone, was_locked) = (word.flag("lacks_tone", 0.01), model.locked);
            let schedule = model.step(Finding { end_lane, level, lacks_tone });

            word.expect("locked", &[model.locked]);
            word.expect("restart", &[schedule.restart]);
            word.expect("adapt", &[schedule.adapt]);
            word.expect("acquiring", &[schedule.acquiring]);
            word.expect("last", &[schedule.last]);
            word.expect(
                "payload",
                &Vec::from_iter((0..lanes).map(|lane| schedule.payload.contains(&lane))),
            );
            let breaks_off = was_locked && !model.locked && model.position < block.length;
            word.goal("a burst delivered to its end", schedule.last);
            word.goal("one that fades", breaks_off && !lacks_tone);
            word.goal("one without a tone", breaks_off && lacks_tone);
            word.goal("a header within a burst", was_locked && end_lane.is_some());
        });
    }
}
