use rand::RngExt;

use super::model::Model;
use super::{FrameControl, rtl};
use crate::hdl::{Harness, Word};
use crate::links::pam::equalizer::Status;
use crate::links::pam::sync::model::Detection;
use crate::numeric::Format;

pub fn frame_control(lanes: usize, length: i64) -> FrameControl {
    let words = |count: i64| 31 + count * lanes as i64;
    FrameControl {
        lanes,
        end_lane: Format::range(-2, lanes as i128, 0),
        verdict_position: words(2),
        training_start: words(4) + 2,
        judging_start: words(6) + 2,
        payload_start: words(10) + 3,
        length,
    }
}

/// A header on time for most frames, and now and then a stray one.
fn verdict(block: &FrameControl, word: &mut Word, due: bool) -> Option<Detection> {
    let end_lane = word.random.random_range(-2..=block.lanes as i64);
    word.give("end_lane", &[end_lane]);
    let certain = word.flag("certain", 0.3);
    let found =
        word.flag("found", if due { 0.8 } else { 0.5 * block.lanes as f64 / block.length as f64 });
    found.then_some(Detection { end_lane, certain, inverted: false })
}

#[test]
fn the_verilog_matches_the_model_as_lock_comes_and_goes() {
    for block in [frame_control(1, 70), frame_control(5, 203), frame_control(33, 2500)] {
        let (lanes, period) = (block.lanes, block.length as usize / block.lanes + 2);
        Harness::of(rtl::build(&block)).run(80 * period, Model::new(&block), |model, word| {
            let (frame, at) = (word.index / period, word.index % period);
            let verdict = verdict(&block, word, at == 0);
            let fades = frame % 4 == 3 && at > 0;
            let level = if fades {
                word.random.random_range(0..40)
            } else {
                word.random.random_range(150..256)
            };
            word.give("level", &[level]);
            let mut status = Status::default();
            let converged = word.flag("converged", 0.8);
            let diverged = word.flag("diverged", 0.2 / period as f64);
            (status.error.converged, status.error.diverged) = (converged, diverged);
            status.error.clean = word.flag("clean", if fades { 0.0 } else { 0.5 });
            status.eye.readable = word.flag("readable", 0.8);
            status.eye.closed = word.flag("closed", if frame % 8 == 1 { 1.0 } else { 0.1 });
            status.eye.constant = word.flag("constant", if frame % 8 == 5 { 1.0 } else { 0.1 });
            let was_locked = model.locked;
            let schedule = model.step(verdict, level, status);

            word.expect("accept", &[model.accepted]);
            word.expect("locked", &[model.locked]);
            word.expect("restart", &[schedule.restart]);
            word.expect("adapt", &[schedule.adapt]);
            word.expect("train", &[schedule.train]);
            word.expect(
                "payload",
                &Vec::from_iter((0..lanes).map(|lane| schedule.payload.contains(&lane))),
            );
            word.expect("last", &[schedule.last]);

            let dropped = was_locked && !model.locked;
            let unprompted = dropped && !diverged && !schedule.restart && !schedule.train;
            word.goal("a frame delivered to its end", schedule.last);
            word.goal("a frame that follows a good one", model.accepted && !schedule.restart);
            word.goal("a doubtful header ignored", verdict.is_some() && !model.accepted);
            word.goal("lock lost to a certain header", dropped && schedule.restart);
            word.goal("lock lost to divergence", dropped && diverged);
            word.goal("lock lost at the end of training", dropped && schedule.train && !converged);
            word.goal(
                "lock denied to an unreadable signal",
                dropped && schedule.train && converged && !diverged && !schedule.restart,
            );
            word.goal("lock lost to an overdue header", unprompted && frame % 2 == 0);
            if block.silence_words() < period {
                let in_payload = unprompted && at < period - 2;
                word.goal("lock lost to silence", in_payload && fades);
                word.goal("lock lost to a closed eye", in_payload && frame % 8 == 1);
                word.goal("lock lost to constant levels", in_payload && frame % 8 == 5);
            }
        });
    }
}
