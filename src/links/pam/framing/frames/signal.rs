//! Frames of the test pattern, made quickly enough for a BER run.

use crate::dsp::Pam;
use crate::dsp::prbs::Sequence;
use crate::links::pam::Frame;

/// Fills in the levels of frame after frame, a run at a time.
pub fn frames(frame: Frame) -> impl FnMut(&mut [u8]) {
    let header: Vec<u8> = frame.levels().take(frame.header.length).collect();
    let (mut position, mut sequence) = (0, Sequence::new(frame.polynomial));
    let mut coded = (frame.fec.is_some() || frame.precoded).then(|| frame.repeated());
    move |mut levels| {
        if let Some(coded) = &mut coded {
            return levels.iter_mut().zip(coded).for_each(|(level, next)| *level = next);
        }
        while !levels.is_empty() {
            let end = if position < header.len() { header.len() } else { frame.length };
            let (run, rest) = levels.split_at_mut(levels.len().min(end - position));
            if position < header.len() {
                run.copy_from_slice(&header[position..][..run.len()]);
                sequence = Sequence::new(frame.polynomial);
            } else {
                sequence.fill(frame.pam.bits(), run);
                run.iter_mut().for_each(|level| *level = Pam::index_of(*level));
            }
            (position, levels) = ((position + run.len()) % frame.length, rest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Load;
    use crate::links::pam::PamDesign;

    #[test]
    fn runs_of_any_length_make_the_frames() {
        let frame = PamDesign::load("vc707", &[]).unwrap().receiver().frame;
        for (levels, order, run) in [(2, 15, 1), (4, 23, 256), (8, 15, 77), (8, 31, 2500)] {
            let polynomial = crate::dsp::prbs::Polynomial::of_order(order).unwrap();
            let frame = Frame { pam: Pam { levels }, polynomial, length: 1001, ..frame };
            let mut made = vec![0; 4000];
            made.chunks_mut(run).for_each(frames(frame));
            assert!(made.into_iter().eq(frame.repeated().take(4000)));
        }
    }
}
