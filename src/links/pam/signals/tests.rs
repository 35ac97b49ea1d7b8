use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::channel::TestChannel;
use crate::design::Load;
use crate::links::pam::PamDesign;

fn receiver(preset: &str, overrides: &[&str]) -> Receiver {
    PamDesign::load(preset, &[&["frame.length=20000"], overrides].concat())
        .unwrap()
        .receiver()
        .clone()
}

fn observed(receiver: &Receiver, channel: TestChannel) -> Signals {
    let frame = receiver.frame;
    let sent = frame.repeated().take(frame.length + 2000).map(|level| frame.pam.amplitude(level));
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    Signals::of(receiver, &channel.codes(frame.pam, &receiver.adc(), sent, &mut random))
}

fn plots(signals: &Signals) -> Vec<&'static str> {
    let (mut report, folder) = (Report::new("test", "Test", &()), tempfile::tempdir().unwrap());
    signals.add_to(&mut report);
    report.write(folder.path(), "test", false).unwrap();
    let is_there = |name: &&str| folder.path().join(format!("{name}.svg")).exists();
    ["eye", "levels", "spectrum", "taps", "stages"].into_iter().filter(is_there).collect()
}

#[test]
fn the_histogram_holds_the_payload_near_its_levels_and_the_taps_undo_the_isi() {
    for preset in ["vc707", "owc-20g"] {
        let receiver = receiver(preset, &[]);
        let signals = observed(&receiver, TestChannel::BAND_LIMITED);
        assert_eq!(signals.levels.iter().sum::<u64>(), receiver.frame.payload() as u64);
        for level in 0..4 {
            let bin = ((receiver.frame.pam.amplitude(level) + LEVEL_REACH) * 64.0) as usize;
            let near = signals.levels[bin - 8..=bin + 8].iter().sum::<u64>();
            assert!(near as f64 > 0.22 * receiver.frame.payload() as f64, "{preset}, {level}");
        }
        let records = &signals.convergence.records;
        let after_cursor = |record: usize| records[record].taps[receiver.equalizer.cursor + 1];
        assert!(after_cursor(0).abs() < 0.05 && after_cursor(records.len() - 1) < -0.1);
        assert_eq!(plots(&signals), ["eye", "levels", "spectrum", "taps", "stages"]);
    }
}

#[test]
fn the_eye_is_open_at_its_centre() {
    for (samples, delay) in [(1, 0.0), (4, 0.0), (4, 3.0), (5, 2.0)] {
        let receiver = receiver("vc707", &[&format!("adc.samples_per_symbol={samples}")]);
        let points = observed(&receiver, TestChannel { delay, ..TestChannel::CLEAN }).eye.points();
        let centres = points.iter().filter(|point| point.0 == 0.0);
        let mut heights: Vec<f64> = centres.map(|point| point.1).collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        assert_eq!(heights.len(), 4, "{samples} samples, {delay} late");
    }
}

#[test]
fn the_equalised_eye_stays_open_beside_the_instant_and_closes_between_symbols() {
    use equalized_eye::{COLUMNS, REACH, ROWS};
    for keys in [&["equalizer.taps=9"][..], &["equalizer.taps=8", "equalizer.taps_per_symbol=2"]] {
        let signals = observed(&receiver("vc707", keys), TestChannel::BAND_LIMITED);
        let counts = signals.equalized_eye.counts();
        // The share of a column that lies within 0.1 of the upper threshold.
        let near = |column: usize| {
            let row = |value: f64| ((value + REACH) / (2.0 * REACH) * ROWS as f64) as usize;
            let sum = |counts: &[u32]| f64::from(counts.iter().sum::<u32>());
            sum(&counts[column][row(0.57)..row(0.77)]) / sum(&counts[column])
        };
        assert!([-1, 0, 1].iter().all(|&by| near((COLUMNS / 2).wrapping_add_signed(by)) < 2e-3));
        assert!(near(0) > 0.05, "{keys:?}");
    }
}

#[test]
fn a_receiver_that_never_locks_still_has_an_eye_and_a_spectrum() {
    let receiver = receiver("vc707", &[]);
    for length in [0, 5, 40_000] {
        assert_eq!(plots(&Signals::of(&receiver, &vec![0; length])), ["eye", "spectrum", "stages"]);
    }
}

#[test]
fn a_tone_keeps_its_frequency_and_its_power() {
    let mut spectrum = Spectrum::default();
    spectrum.observe((0..10_000).map(|n| 0.5 * (std::f64::consts::TAU * f64::from(n) / 8.0).sin()));
    let density = spectrum.density(4.0);
    assert_eq!(density.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0, 0.5);
    let power = density.iter().map(|bin| bin.1).sum::<f64>() * density[1].0;
    assert!((power - 0.125).abs() < 1e-6, "{power}");
}

#[test]
fn the_stages_add_up_to_the_latency() {
    for (preset, taps) in [("vc707", 1), ("vc707", 33), ("owc-20g", 15)] {
        let receiver = receiver(preset, &[&format!("equalizer.taps={taps}")]);
        let clocks = draw::stages(&receiver).into_iter().map(|(_, clocks)| clocks);
        assert_eq!(clocks.sum::<u32>(), receiver.latency());
    }
}
