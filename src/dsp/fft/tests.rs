//! The model and the RTL share the twiddle factors and the order of the bins, so the model is
//! checked against the definition of the DFT, and the Verilog against the model.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustfft::num_complex::Complex64;

use super::model::Model;
use super::{Fft, rtl};
use crate::dsp::symbol_timing::SymbolTiming;
use crate::hdl::Harness;
use crate::numeric::Format;

#[test]
fn the_model_is_the_dft_to_within_its_rounding() {
    let (word, mut random) = (Format::signed(18, 14), Xoshiro256PlusPlus::seed_from_u64(1));
    for points in [16, 32, 64, 512] {
        let block = Fft { points, lanes: 2, word, is_inverse: false };
        let turn = |product: usize| Complex64::cis(TAU * product as f64 / points as f64);
        let samples: Vec<i64> = (0..points).map(|_| random.random_range(-8000..=8000)).collect();
        let bins = Model::new(&block).bins(samples.iter().copied());
        let bin = |k: usize| Complex64::new(bins[k][0] as f64, bins[k][1] as f64);
        for k in 0..points / 2 {
            let sum: Complex64 = (0..points).map(|n| samples[n] as f64 * turn(k * n).conj()).sum();
            assert!((bin(k) - block.gain() * sum).norm() < 5.0, "bin {k} of {points}");
        }
        let inverse = Model::new(&Fft { is_inverse: true, ..block }).samples(&bins);
        for (n, &sample) in inverse.iter().enumerate() {
            let sum: Complex64 = (0..points / 2).map(|k| bin(k) * turn(k * n)).sum();
            assert!((sample as f64 - block.gain() * sum.re).abs() < 5.0, "sample {n} of {points}");
        }
    }
}

#[test]
fn the_verilog_matches_the_model() {
    for (points, lanes, gap, is_inverse) in
        [(16, 2, 0, false), (32, 8, 1, false), (32, 4, 3, true), (32, 8, 0, true)]
    {
        let block = Fft { points, lanes, word: Format::signed(12, 8), is_inverse };
        let (model, period) = (Model::new(&block), block.words() + gap);
        let [input, output] =
            if is_inverse { ["spectrum", "samples"] } else { ["samples", "spectrum"] };
        let harness = Harness::of(rtl::build(&block, SymbolTiming { period, lag: 0 }));
        harness.run(16 * period, Vec::new(), |taken, word| {
            taken.extend(word.noise(input, block.word));
            let leaving = word.index.checked_sub(block.lag());
            let Some(leaving) = leaving.filter(|at| at % period < block.words()) else { return };
            let symbol = &taken[(leaving - leaving % period) * lanes..][..points];
            let places: Vec<i64> = if is_inverse {
                let mut bins = vec![[0; 2]; points / 2];
                symbol
                    .chunks(2)
                    .enumerate()
                    .for_each(|(at, it)| bins[block.bin(at)] = [it[0], it[1]]);
                model.samples(&bins)
            } else {
                let bins = model.bins(symbol.iter().copied());
                (0..points / 2).flat_map(|at| bins[block.bin(at)]).collect()
            };
            word.expect(output, &places[leaving % period * lanes..][..lanes]);
        });
    }
}
