//! Seeded designs from the whole documented range of each core.

use std::ops::RangeInclusive;

use deeplane::Design;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const SCHEMES: &[&str] = &[
    "bit_power",
    "per_subcarrier",
    "uniform",
    "grouped",
    "grouped_precoded",
    "grouped_power",
    "grouped_ssad",
];

/// The `--set` arguments of a design.
struct Draw {
    random: Xoshiro256PlusPlus,
    keys: Vec<String>,
}

/// The first design that `seed` draws and that loads, with its keys. Three in five are PAM.
pub fn accepted(seed: u64) -> (Design, Vec<String>) {
    let mut draw = Draw { random: Xoshiro256PlusPlus::seed_from_u64(seed), keys: Vec::new() };
    loop {
        draw.keys.clear();
        match seed % 10 {
            0..6 => draw.pam(),
            6..9 => draw.dmt(),
            _ => draw.feedback(),
        }
        let keys: Vec<&str> = draw.keys.iter().map(String::as_str).collect();
        if let Ok(design) = Design::parse("version: 1", &keys) {
            return (design, draw.keys);
        }
    }
}

impl Draw {
    /// Sets `key` with this `chance`, so that many designs are a few keys away from the defaults.
    fn set<T: ToString>(&mut self, chance: f64, key: &str, value: impl FnOnce(&mut Self) -> T) {
        if self.random.random_bool(chance) {
            let value = value(self).to_string();
            self.keys.push(format!("{key}={value}"));
        }
    }

    fn any<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    fn even(&mut self, range: RangeInclusive<usize>) -> usize {
        self.random.random_range(range)
    }

    fn real(&mut self, range: RangeInclusive<f64>) -> f64 {
        (self.random.random_range(range) * 100.0).round() / 100.0
    }

    /// Each octave is as likely as another.
    fn scale(&mut self, range: RangeInclusive<f64>) -> f64 {
        let exact = libm::exp(
            self.random.random_range(libm::log(*range.start())..=libm::log(*range.end())),
        );
        format!("{exact:.2e}").parse().unwrap()
    }

    fn count(&mut self, range: RangeInclusive<usize>) -> usize {
        let drawn = self.scale(*range.start() as f64..=*range.end() as f64 + 1.0);
        (drawn as usize).clamp(*range.start(), *range.end())
    }

    fn pam(&mut self) {
        self.set(0.8, "lanes", |it| it.count(1..=256));
        self.set(0.3, "clock_mhz", |it| it.scale(1.0..=2000.0));
        self.set(0.6, "levels", |it| it.any(&[2, 4, 8]));
        self.set(0.3, "precision", |it| it.even(8..=24));
        self.set(0.3, "adc.bits", |it| it.even(4..=16));
        self.set(0.6, "adc.samples_per_symbol", |it| {
            it.any(&["1", "2", "2", "3", "4", "5", "6", "7", "8", "11/10", "5/4", "3/2", "7/3"])
        });
        self.set(0.25, "pulse", |_| "nyquist");
        self.set(0.3, "shaper.rolloff", |it| it.real(0.0..=1.0));
        self.set(0.3, "shaper.span", |it| it.count(2..=64));
        self.set(0.2, "shaper.samples_per_symbol", |it| it.any(&["11/10", "3/2", "3", "4", "16"]));
        self.set(0.2, "shaper.dac_bits", |it| it.even(4..=16));
        self.set(0.3, "frame.length", |it| it.count(500..=400_000));
        self.set(0.3, "frame.header", |it| it.count(32..=1024));
        self.set(0.1, "frame.guard", |it| it.count(1..=8000) - 1);
        self.set(0.3, "frame.training", |it| {
            if it.even(0..=9) == 0 { 0 } else { it.count(100..=100_000) }
        });
        self.set(0.3, "frame.prbs", |it| it.any(&[15, 23, 31]));
        self.set(0.3, "timing", |_| "tracking");
        self.set(0.1, "tracking.bandwidth", |it| it.scale(1e-6..=2e-3));
        self.set(0.15, "tracking.detector", |it| it.any(&["gardner", "mueller_muller"]));
        self.set(0.1, "fec", |_| "rs255");
        self.set(0.1, "registers.enabled", |_| true);
        self.equalizer();
    }

    fn equalizer(&mut self) {
        let taps = if self.even(0..=3) == 0 { 4 } else { self.count(1..=256) };
        self.set(1.0, "equalizer.taps", |_| taps);
        self.set(0.15, "equalizer.cursor", |it| it.even(0..=taps - 1));
        self.set(0.25, "equalizer.taps_per_symbol", |_| 2);
        self.set(0.3, "equalizer.feedback_taps", |it| it.count(1..=6));
        self.set(0.2, "equalizer.step", |it| it.scale(3e-8..=0.1));
        self.set(0.1, "equalizer.training_step", |it| it.scale(1e-5..=0.1));
        self.set(0.2, "equalizer.update", |it| it.any(&["full", "sign_error", "sign_data"]));
        self.set(0.15, "equalizer.update_lanes", |it| it.count(1..=256));
        self.set(0.1, "equalizer.bias", |_| false);
        self.set(0.07, "equalizer.adaptive", |_| false);
        self.set(0.05, "equalizer.start.bias", |it| it.real(-1.0..=1.0));
        self.set(0.2, "equalizer.volterra", |it| {
            let reach = it.count(1..=4).min((taps - 1) / 2);
            let kernel = |it: &mut Self| {
                let mut delays: Vec<isize> = (0..it.even(2..=3))
                    .map(|_| it.even(0..=2 * reach) as isize - reach as isize)
                    .collect();
                delays.sort_unstable();
                delays
            };
            let mut kernels: Vec<_> = (0..it.count(1..=64)).map(|_| kernel(it)).collect();
            kernels.sort();
            kernels.dedup();
            format!("{kernels:?}").replace(' ', "")
        });
    }

    fn dmt(&mut self) {
        let (points, lanes) = (1 << self.even(4..=12), 1 << self.even(1..=6));
        let precoder = self.any(&["none", "none", "none", "dft", "oct", "bjorck"]);
        let most = points / 2 - 1;
        let mut subcarriers =
            if self.even(0..=3) == 0 { self.count(1..=most) } else { self.even(most / 2..=most) };
        if precoder != "none" {
            let group = if precoder == "bjorck" {
                self.any(&[3, 5, 7, 19, 53, 107, 251])
            } else {
                self.count(1..=most)
            };
            subcarriers = subcarriers / group * group;
            self.set(1.0, "dmt.group_size", |_| group);
        }
        self.keys.extend([
            "core=dmt".to_owned(),
            format!("lanes={lanes}"),
            format!("dmt.fft={points}"),
            format!("dmt.subcarriers={subcarriers}"),
            format!("dmt.precoder={precoder}"),
        ]);
        self.set(1.0, "dmt.prefix", |it| (it.count(1..=points / 2 / lanes + 1) - 1) * lanes);
        self.set(0.7, "dmt.qam", |it| it.any(&[4, 16, 64, 256, 1024]));
        self.set(0.3, "precision", |it| it.even(12..=24));
        self.set(0.3, "dmt.clip_db", |it| it.real(0.0..=30.0));
        self.set(0.3, "dmt.converter_bits", |it| it.even(4..=16));
        self.set(0.3, "dmt.training", |it| it.count(4..=1024));
        self.set(0.4, "dmt.symbols", |it| it.count(1..=2048));
        self.set(0.3, "dmt.trellis_window", |it| it.count(1..=subcarriers.max(1)));
        self.set(0.3, "dmt.loading", |it| it.any(SCHEMES));
        self.set(0.2, "dmt.loading_groups", |it| it.count(1..=2048));
        self.set(0.2, "dmt.target_ber", |it| it.scale(1e-12..=0.1));
        self.set(0.3, "dmt.profile_db", |it| {
            format!("[{},{}]", it.real(0.0..=50.0), it.real(-10.0..=40.0))
        });
    }

    fn feedback(&mut self) {
        self.keys.push("core=feedback".to_owned());
        self.set(0.8, "lanes", |it| it.count(1..=256));
        self.set(0.3, "clock_mhz", |it| it.scale(1.0..=2000.0));
        self.set(0.5, "fec", |_| "rs255");
        self.set(0.8, "feedback.rounds", |it| it.even(1..=4));
        self.set(0.5, "feedback.qam", |_| 16);
        self.set(0.5, "feedback.snr_db", |it| it.real(-10.0..=60.0));
        self.set(0.4, "feedback.noise", |it| it.scale(1e-4..=100.0));
        self.set(0.4, "feedback.fiber_km", |it| it.scale(0.001..=40.0));
        self.set(0.4, "feedback.converter_bits", |it| it.even(6..=20));
    }
}
