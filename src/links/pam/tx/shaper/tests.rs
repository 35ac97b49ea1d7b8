use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::Model;
use super::{Shaper, rtl};
use crate::dsp::{Pam, Srrc};
use crate::hdl::Harness;
use crate::numeric::Ratio;
use crate::tools::mapped;

const RATIOS: [(usize, usize); 6] = [(2, 1), (4, 1), (11, 10), (6, 5), (5, 4), (4, 3)];

/// The usual shaper, with two periods in a word.
fn usual((samples, symbols): (usize, usize)) -> Shaper {
    Shaper {
        lanes: 2 * symbols,
        pam: Pam { levels: 4 },
        pulse: Srrc { rolloff: 0.1, span: 10 },
        samples_per_symbol: Ratio::new(samples, symbols).unwrap(),
        dac_bits: 10,
    }
}

fn shape(block: &Shaper, levels: &[u8]) -> Vec<i64> {
    let mut model = Model::new(block);
    let word = |word| {
        model.step(word);
        model.samples.clone()
    };
    levels.chunks_exact(block.lanes).flat_map(word).collect()
}

fn random_levels(count: usize) -> Vec<u8> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..count).map(|_| random.random_range(0..4)).collect()
}

#[test]
fn the_verilog_matches_the_model() {
    let coarse = Shaper {
        pam: Pam { levels: 2 },
        pulse: Srrc { rolloff: 1.0, span: 16 },
        dac_bits: 4,
        ..usual((3, 1))
    };
    let fine = Shaper {
        pam: Pam { levels: 8 },
        pulse: Srrc { rolloff: 0.0, span: 3 },
        dac_bits: 16,
        ..usual((3, 2))
    };
    for block in RATIOS.map(usual).into_iter().chain([coarse, fine]) {
        Harness::of(rtl::build(&block)).run(80, Model::new(&block), |model, word| {
            model.step(&word.symbols("levels", block.pam.format()));
            word.expect("samples", &model.samples);
        });
    }
}

#[test]
fn it_maps_to_no_multiplier() {
    let rtl = rtl::build(&Shaper { lanes: 3, ..usual((4, 3)) }).unwrap().emit("test", "").unwrap();
    let mapped = mapped::map_xilinx(&rtl).unwrap();
    assert_eq!((mapped.dsps, mapped.brams), (0, 0));
}

#[test]
fn the_model_is_a_sum_of_pulses() {
    for block in RATIOS.map(usual) {
        let (levels, gain) = (random_levels(240), block.gain());
        let samples = shape(&block, &levels);
        for (index, &code) in samples.iter().enumerate().skip(50) {
            let time = index as f64 / block.samples_per_symbol.to_f64() - 5.0;
            let near =
                levels.iter().zip(0..).filter(|&(_, at)| (time - f64::from(at)).abs() < 5.0001);
            let pulses = near.map(|(&level, at)| {
                block.pam.amplitude(level) * block.pulse.at(time - f64::from(at))
            });
            let exact = 512.0 * gain * pulses.sum::<f64>();
            assert!((code as f64 - exact).abs() < 0.85, "{code} for {exact}");
        }
    }
}

#[test]
fn the_worst_symbols_fill_the_range_and_stay_inside_it() {
    for block in RATIOS.map(usual) {
        // Every run of 11 outer levels, at every phase.
        let runs = (0..2048).flat_map(|run| (0..11).map(move |bit| 3 * (run >> bit & 1) as u8));
        let runs: Vec<u8> = runs.chain([0; 21]).collect();
        let symbols = block.samples_per_symbol.denominator();
        let samples: Vec<i64> = (0..symbols)
            .flat_map(|skip| shape(&block, &[&vec![0; skip], &runs[..]].concat()))
            .collect();
        let (least, most) = (samples.iter().min().unwrap(), samples.iter().max().unwrap());
        assert!((-511..=-510).contains(least) && (510..=511).contains(most), "{least}..{most}");
    }
}

#[test]
fn little_power_lies_beyond_the_band() {
    for block in RATIOS.map(usual) {
        let samples = shape(&block, &random_levels(6000));
        // Welch's estimate, with a Hann window.
        let length = 512;
        let power = |bin: usize| -> f64 {
            let periodogram = |segment: &[i64]| {
                let (mut real, mut imaginary) = (0.0, 0.0);
                for (n, &code) in segment.iter().enumerate() {
                    let turn = TAU * n as f64 / length as f64;
                    let (sin, cos) = (turn * bin as f64).sin_cos();
                    let weighted = code as f64 * (1.0 - turn.cos());
                    (real, imaginary) = (real + weighted * cos, imaginary + weighted * sin);
                }
                real * real + imaginary * imaginary
            };
            samples.chunks_exact(length).map(periodogram).sum()
        };
        let spectrum: Vec<f64> = (0..length / 2).map(power).collect();
        let edge = (0.55 / block.samples_per_symbol.to_f64() * length as f64).ceil() as usize;
        let beyond = spectrum.iter().skip(edge).sum::<f64>() / spectrum.iter().sum::<f64>();
        println!("{}: {:.1} dB", block.samples_per_symbol, 10.0 * beyond.log10());
        assert!(10.0 * beyond.abs().log10() <= -26.0);
    }
}
