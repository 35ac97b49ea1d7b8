use super::model::Model;
use super::{TxFramer, rtl};
use crate::dsp::Pam;
use crate::dsp::prbs::Polynomial;
use crate::hdl::Harness;
use crate::links::pam::Frame;
use crate::links::pam::sync::Header;

fn block(lanes: usize, levels: usize, length: usize) -> TxFramer {
    let (header, polynomial) = (Header::new(32), Polynomial::of_order(15).unwrap());
    TxFramer {
        lanes,
        frame: Frame {
            pam: Pam { levels },
            header,
            polynomial,
            guard: 9,
            training: 40,
            length,
            fec: None,
            precoded: false,
        },
    }
}

#[test]
fn the_verilog_matches_the_model() {
    for block in [block(1, 2, 83), block(5, 8, 101), block(40, 4, 163)] {
        // Enough frames for one to start in every lane.
        Harness::of(rtl::build(&block)).run(
            block.frame.length + 2,
            Model::new(&block),
            |model, word| {
                model.step();
                word.expect("codes", &model.codes);
                word.expect("frame_start", &[model.starts]);
                let run = if model.payload.is_empty() {
                    block.lanes..block.lanes
                } else {
                    model.payload.clone()
                };
                word.expect("first_payload_lane", &[run.start]);
                word.expect("end_payload_lane", &[run.end]);
            },
        );
    }
}

#[test]
fn the_model_sends_the_frame_that_the_receiver_expects() {
    let block = block(7, 4, 200);
    let mut model = Model::new(&block);
    let word = |_| {
        model.step();
        model.codes.clone()
    };
    assert!((0..100).flat_map(word).eq(block.frame.repeated().take(700).map(Pam::gray)));
}
