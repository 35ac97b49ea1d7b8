//! The reference receiver from samples to bits.

use rand::RngExt;

use super::{Plan, plan, random, reals, transmit};
use crate::channel::TestChannel;
use crate::dsp::Pam;
use crate::links::pam::reference::receiver::{Receiver, Symbol};
use crate::stats::theory;

fn samples(plan: &Plan, channel: &TestChannel, symbols: usize) -> Vec<f64> {
    reals(plan.adc().sample, &transmit(plan, channel, symbols))
}

fn receive(plan: &Plan, samples: &[f64], slice: usize) -> (Receiver, Vec<Symbol>) {
    let (mut receiver, mut symbols) = (Receiver::new(plan.into()), Vec::new());
    samples.chunks(slice).for_each(|slice| receiver.push(slice, |symbol| symbols.push(symbol)));
    receiver.finish(|symbol| symbols.push(symbol));
    (receiver, symbols)
}

#[test]
fn every_payload_symbol_comes_out_at_its_position() {
    let designs: [&[&str]; 7] = [
        &[],
        &["levels=8", "adc.samples_per_symbol=3", "equalizer.taps=7"],
        &["levels=2", "adc.samples_per_symbol=1", "frame.header=32", "equalizer.taps=1"],
        &["equalizer.taps=200", "equalizer.cursor=199", "levels=2"],
        &["frame.header=100", "frame.training=64", "levels=2"],
        &["equalizer.taps_per_symbol=2", "equalizer.taps=8", "equalizer.feedback_taps=2"],
        &["equalizer.taps_per_symbol=2", "equalizer.taps=9", "equalizer.volterra=[[0,1]]"],
    ];
    for (overrides, swing) in designs.into_iter().zip([0.15, -0.9, 0.5, -0.3, 0.6, -0.5, 0.5]) {
        let (plan, channel) = (plan(overrides), TestChannel::BAND_LIMITED);
        let channel = TestChannel { swing, snr_db: 35.0, ..channel };
        // The channel's main tap is one symbol late.
        let samples = samples(&plan, &channel, 2 * plan.frame.length + 1);
        let (receiver, symbols) = receive(&plan, &samples, usize::MAX);

        let frame = plan.frame.levels().map(Pam::gray).enumerate();
        let payload = frame.skip(plan.frame.payload_start());
        let received = symbols.iter().map(|symbol| (symbol.position, symbol.code));
        assert!(received.eq(payload.clone().chain(payload)), "{overrides:?}");
        assert_eq!(receiver.totals.bits, symbols.len() as u64 * u64::from(plan.frame.pam.bits()));
        assert_eq!((receiver.frames, receiver.totals.errors), (2, 0));
        assert_eq!(receiver.inverted, swing < 0.0);
    }
}

#[test]
fn nyquist_pulses_are_received_at_any_rate_and_delay() {
    for (index, rate) in ["11/10", "6/5", "5/4", "4/3", "2", "3"].into_iter().enumerate() {
        let rate = format!("adc.samples_per_symbol={rate}");
        let spacing = format!("equalizer.taps_per_symbol={}", 1 + index % 2);
        let plan = plan(&["lanes=60", "pulse=nyquist", "equalizer.taps=15", &rate, &spacing]);
        let delay = 0.17 * index as f64;
        let channel = TestChannel { delay, swing: -0.4, offset: 0.5, ..TestChannel::CLEAN };
        let samples = samples(&plan, &channel, 2 * plan.frame.length + 30);
        let (receiver, symbols) = receive(&plan, &samples, usize::MAX);
        assert_eq!((receiver.frames, receiver.totals.errors), (2, 0), "{rate}");
        assert_eq!(receive(&plan, &samples, 7).1, symbols, "{rate}");
    }
}

#[test]
fn slicing_scale_and_dc_change_nothing() {
    let plan = plan(&[]);
    let samples = samples(&plan, &TestChannel::BAND_LIMITED, 2 * plan.frame.length);
    let (_, whole) = receive(&plan, &samples, usize::MAX);
    assert!(whole.len() > plan.frame.payload());
    for slice in [1, 7, 1000] {
        assert_eq!(receive(&plan, &samples, slice).1, whole);
    }
    let volts: Vec<_> = samples.iter().map(|sample| 1e-3 * sample + 2e-4).collect();
    let (_, scaled) = receive(&plan, &volts, usize::MAX);
    assert!(scaled.iter().map(|symbol| symbol.code).eq(whole.iter().map(|symbol| symbol.code)));
}

#[test]
fn every_frame_is_found_at_one_error_in_ten() {
    for levels in [2, 4, 8] {
        let plan = plan(&[&format!("levels={levels}")]);
        let snr_db = theory::snr_db(plan.frame.pam, 0.1).unwrap();
        let channel = TestChannel { snr_db, swing: 0.12, ..TestChannel::CLEAN };
        let samples = samples(&plan, &channel, 40 * plan.frame.length);
        let (receiver, _) = receive(&plan, &samples, usize::MAX);
        let ber = receiver.totals.ber();
        assert_eq!(receiver.frames, 40, "PAM-{levels}");
        assert!((0.097..0.11).contains(&ber), "PAM-{levels}: {ber}");
    }
}

#[test]
fn only_frames_are_delivered_and_nothing_spoils_the_next() {
    let plan = plan(&[]);
    let frame = samples(&plan, &TestChannel::CLEAN, plan.frame.length);
    let (mut random, count) = (random(), 2 * frame.len());
    let noise: Vec<_> = (0..count).map(|_| random.random_range(-1.0..1.0)).collect();
    let lone_header = [&frame[..4 * plan.frame.header.length], &noise].concat();
    let cut_training = frame[..4 * 1000].to_vec();
    let tone = (0..count).map(|at| (0.3 * at as f64).sin()).collect();
    let [zeros, dc, broken] = [0.0, 0.3, f64::NAN].map(|value| vec![value; count]);
    for (index, mut signal) in
        [zeros, dc, broken, tone, noise, lone_header, cut_training].into_iter().enumerate()
    {
        signal.extend(&frame);
        let (receiver, symbols) = receive(&plan, &signal, usize::MAX);
        let found = (receiver.frames, symbols.len(), receiver.totals.errors);
        assert_eq!(found, (1, plan.frame.payload(), 0), "signal {index}");
    }
}
