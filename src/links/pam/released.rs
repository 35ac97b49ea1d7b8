//! The two figures of the first release's pipeline that stored designs depend on.
//!
//! `frame.guard: auto` shapes the waveform, and the loop delay decides which steps are chosen and refused. So
//! both are computed here from the keys, and from no block's latency. Never change what they give.

use crate::dsp::PipelineDepth;
use crate::links::pam::Receiver;
use crate::links::pam::equalizer::{Equalizer, Update};
use crate::numeric::ceil_log2;

/// The earliest symbol of a frame at which that receiver could start on the payload.
pub fn earliest_payload(receiver: &Receiver) -> usize {
    let (block, header) = (&receiver.equalizer, receiver.frame.header);
    let (slots, depth) = (block.lanes, block.pipeline);
    let beside = if depth == PipelineDepth::Deep { 1 } else { 2 };
    let watched = 1usize << (slots / 4).clamp(1, 16).ilog2();
    let probes = [1, 2, 3, 2, 3, 2, 3, 2][receiver.downsampler.phases - 1];

    // Ages, from the down-sampler's input.
    let normalized = 2 + product(depth) + u32::from(depth > PipelineDepth::Shallow);
    let kernels = block.kernels.iter().map(|kernel| kernel.len() as u32 - 1).max().unwrap_or(0);
    let decided = normalized + kernels + decisions(block);
    let status = decided + errors(block) + 4 + tree(watched, beside);
    let correlator = header.correlated().ilog2().div_ceil(2);
    let found = 7 + tree(slots, beside) + correlator + tree(slots * probes, 2);
    let judged = found.max(status - 1).max(decided + block.lead().div_ceil(slots) as u32 - 1);

    let wait =
        (128usize.div_ceil(slots) * slots).saturating_sub(header.correlated()).div_ceil(slots);
    let to_training = wait + judged as usize + 1 + block.memory().div_ceil(slots);
    let to_payload = (judged + 5 - decided) as usize + 64 / watched;
    header.length + 1 + (to_training + to_payload) * slots - block.lead()
}

/// The words by which its update came later than in a textbook LMS.
pub fn loop_delay(block: &Equalizer) -> u32 {
    let (lanes, depth) = (block.update_lanes, block.pipeline);
    let gradient = match (block.update, depth) {
        (Update::Full, PipelineDepth::Normal) => 2 + tree(lanes.div_ceil(2), 2),
        (Update::Full, PipelineDepth::Deep) => 2 + tree(lanes, 2),
        (_, PipelineDepth::Normal) => 2 + tree(lanes, 2),
        _ => 1 + tree(lanes, 2),
    };
    let scales =
        depth == PipelineDepth::Deep || (depth == PipelineDepth::Normal && block.has_registers);
    decisions(block) + errors(block) + gradient + u32::from(scales)
}

/// The clocks from the filter's input to the decisions.
fn decisions(block: &Equalizer) -> u32 {
    let levels = match block.pipeline {
        PipelineDepth::Shallow => 4,
        PipelineDepth::Normal => 2,
        PipelineDepth::Deep => 1,
    };
    let feedback = if block.feedback_taps > 0 { 2 + ceil_log2(block.lanes).div_ceil(2) } else { 0 };
    product(block.pipeline) + tree(block.forward_weights(), levels) + feedback
}

/// The clocks from there to the errors.
fn errors(block: &Equalizer) -> u32 {
    2 + u32::from(block.feedback_taps > 0)
}

fn product(depth: PipelineDepth) -> u32 {
    1 + u32::from(depth == PipelineDepth::Deep)
}

/// The clocks of a tree over `count` terms, with so many `levels` in each.
fn tree(count: usize, levels: u32) -> u32 {
    ceil_log2(count).div_ceil(levels).max(1)
}

#[cfg(test)]
mod tests {
    use crate::contract::Link;
    use crate::design::Load;
    use crate::links::pam::PamDesign;

    /// With no training, the guard is all the time that a stored design gives the receiver.
    #[test]
    fn the_receiver_is_ready_by_the_end_of_a_released_guard() {
        let options = [
            "equalizer.taps=1",
            "equalizer={taps: 33, cursor: 30}",
            "equalizer={taps: 16, structure: fast}",
            "equalizer={feedback_taps: 1, adaptive: false}",
            "equalizer.volterra=[[0,0,0]]",
            "timing=tracking",
            "frame.header=32",
        ];
        for (lanes, clock) in
            [1, 3, 8, 24, 41, 256].into_iter().flat_map(|it| [(it, 100), (it, 150), (it, 200)])
        {
            for option in options {
                let size = [format!("lanes={lanes}"), format!("clock_mhz={clock}")];
                let keys = [option, "frame.training=0", &size[0], &size[1]];
                let design = PamDesign::load("vc707", &keys).unwrap();
                let (own, released) = (
                    design.receiver().earliest_payload(),
                    super::earliest_payload(design.receiver()),
                );
                // With a trim it can see its MSE fall for a word less than is planned.
                if own > released {
                    assert!(own <= released + lanes, "{keys:?}: {own} against {released}");
                    assert_eq!(design.warnings(), [], "{keys:?}");
                }
            }
        }
    }
}
