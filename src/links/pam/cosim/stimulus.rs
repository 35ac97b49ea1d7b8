//! The signals that a co-simulation sends.

use super::script::Script;
use crate::channel::TestChannel;
use crate::dsp::Pam;
use crate::links::pam::Receiver;

const IDLE_SHARE: f64 = 1.0 / 16.0;

/// The symbols needed to flush earlier ones through the channel's ISI and into the counters.
pub fn flush(receiver: &Receiver) -> usize {
    let span = receiver.adc().pulse.map_or(0, |pulse| pulse.span);
    (receiver.counter_latency() as usize + 3) * receiver.slots() + span
}

/// The first levels of the test signal.
pub fn test_levels(receiver: &Receiver, symbols: usize) -> Vec<u8> {
    let mut levels = vec![0; symbols];
    receiver.framing.levels(receiver.frame, None)(&mut levels);
    levels
}

/// A reset, a little silence, then `symbols` symbols of that signal through the band-limited channel
/// and enough more to push them through the counters.
pub fn noisy_frames(script: &mut Script, symbols: usize) {
    let receiver = script.receiver.clone();
    let channel =
        TestChannel { snr_db: usual_snr_db(receiver.frame.pam), ..TestChannel::BAND_LIMITED };
    // An odd length, so that the frame starts in the middle of a word and of a symbol.
    let silence = 16 * receiver.word_samples() + 13;
    let levels = test_levels(&receiver, symbols + flush(&receiver));
    let codes = script.through(&channel, silence, levels.into_iter());
    from_reset(script, &codes);
}

pub fn from_reset(script: &mut Script, codes: &[i64]) {
    script.reset();
    script.send(codes, IDLE_SHARE);
}

/// An SNR at which errors are rare. Eight levels need 6 dB more than four.
pub fn usual_snr_db(pam: Pam) -> f64 {
    TestChannel::BAND_LIMITED.snr_db + if pam.levels == 8 { 6.0 } else { 0.0 }
}

/// Full-scale noise and both rails: first in whatever frame is running, then in the training of
/// a weak, inverted frame, whose high gain saturates every stage and throws the taps off.
pub fn overload(script: &mut Script) {
    let receiver = script.receiver.clone();
    let weak = TestChannel { swing: -0.15, offset: -0.2, ..TestChannel::BAND_LIMITED };
    let opening = test_levels(&receiver, receiver.earliest_payload() - receiver.lanes());
    let opening = script.through(&weak, 2, opening.into_iter());
    let range = receiver.adc().sample;
    let words = 24 + receiver.frame_control().silence_words();

    script.reference_share = 0.1;
    for signal in [&[][..], &opening] {
        script.send(signal, IDLE_SHARE);
        let noise = script.noise(48);
        script.send(&noise, IDLE_SHARE);
        for rail in [range.max(), range.min()] {
            script.send(&vec![rail as i64; words * receiver.word_samples()], IDLE_SHARE);
        }
    }
}
