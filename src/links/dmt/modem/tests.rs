use proptest::prelude::*;
use rustfft::num_complex::Complex64;

use super::Payload;
use super::alphabet::Alphabet;
use super::ccdm::{Ccdm, composition};
use super::mixer::{Mixer, Precoder};
use crate::design::Load;
use crate::links::dmt::DmtDesign;
use crate::links::dmt::datapath::bjorck::{self, Bjorck, Sequence};
use crate::numeric::Format;
use crate::stats::theory;
use crate::testing::seeded;

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_ccdm_keeps_its_counts_and_gives_the_data_back(
        nu in 0.0..0.3,
        length in 1_usize..200,
        data in prop::collection::vec(0..2_u8, 600),
    ) {
        let counts = composition(&Alphabet::shaped(4, nu).shares, length);
        let ccdm = Ccdm::new(&counts);
        let data = &data[..ccdm.bits()];
        let magnitudes = ccdm.encode(data, length);
        prop_assert_eq!(ccdm.encode(data, length / 3), &magnitudes[..length / 3]);
        for (magnitude, &count) in counts.iter().enumerate() {
            prop_assert_eq!(magnitudes.iter().filter(|&&it| usize::from(it) == magnitude).count(), count);
        }
        prop_assert_eq!(ccdm.decode(&magnitudes), data);
        prop_assert_eq!(ccdm.decode(&vec![7; length]).len(), data.len());
    }
}

#[test]
fn the_opening_of_a_frame_is_that_of_the_whole() {
    for preset in ["dmt-entropy", "dmt-trellis"] {
        let design = DmtDesign::load(preset, &["dmt.symbols=9"]).unwrap();
        let modem = &design.modem;
        let payload = Payload::new(modem);
        assert!(payload.opening(3) == payload.frame(&[]).labels[..3 * modem.path.subcarriers]);
    }
}

#[test]
fn the_ccdm_loses_little_rate() {
    let axis = Alphabet::shaped(3, 0.03);
    let rate = Ccdm::new(&composition(&axis.shares, 512)).bits() as f64 / 512.0;
    assert!((0.0..0.035).contains(&(axis.entropy() - 1.0 - rate)), "{rate}");
}

#[test]
fn a_uniform_alphabet_has_the_ber_of_qam() {
    for (bits, snr_db) in [(1, 3.0), (2, 8.0), (3, 22.0), (4, 15.0)] {
        let axis = Alphabet::uniform(bits);
        let variance = axis.power() / libm::exp10(snr_db / 10.0);
        let ber = axis.wrong_bits(&axis.thresholds(variance), variance) / f64::from(bits);
        assert!((ber / theory::qam_ber(bits, snr_db) - 1.0).abs() < 1e-6);
    }
}

#[test]
fn the_llrs_hold_the_priors_and_change_sign_at_the_thresholds() {
    let (axis, variance) = (Alphabet::shaped(3, 0.05), 0.3);
    // Midway between the two smallest magnitudes, their priors alone tell them apart.
    assert!((axis.llrs(2.0, variance)[1] - 0.05 * 8.0).abs() < 1e-3);
    let thresholds = axis.thresholds(variance);
    for value in thresholds.iter().flat_map(|it| [it - 0.01, it + 0.01, -it - 0.01]) {
        let signs = axis
            .llrs(value, variance)
            .iter()
            .rev()
            .fold(0, |label, &llr| label << 1 | u8::from(llr < 0.0));
        assert_eq!(signs, Alphabet::decide(&thresholds, value));
    }
}

fn values(count: usize) -> Vec<Complex64> {
    (0..count).map(|at| Complex64::from_polar(0.5, (at * at * at) as f64)).collect()
}

#[test]
fn each_precoder_is_unitary_and_spreads_a_subcarrier_evenly() {
    for (precoder, size) in [(Precoder::Dft, 12), (Precoder::Oct, 12), (Precoder::Oct, 9)]
        .into_iter()
        .chain([3, 5, 7, 13, 19, 107].map(|size| (Precoder::Bjorck, size)))
    {
        let (mixer, mut mixed) = (Mixer::interleaved(precoder, 2 * size, size), values(2 * size));
        mixer.encode(&mut mixed);
        mixer.decode(&mut mixed);
        assert!(mixed.iter().zip(values(2 * size)).all(|(a, b)| (a - b).norm() < 1e-12));
        let mut impulse = vec![Complex64::ZERO; 2 * size];
        impulse[2] = Complex64::ONE;
        mixer.encode(&mut impulse);
        assert!(
            impulse.iter().step_by(2).all(|it| (it.norm_sqr() * size as f64 - 1.0).abs() < 1e-12)
        );
    }
    assert_eq!(Sequence { size: 7 }.phases(), [0, 0, 0, 1, 0, 1, 1]);
}

#[test]
fn the_bit_true_precoder_and_decoder_are_the_matrices() {
    let word = Format::signed(16, 12);
    for (size, is_decoder) in [(7, false), (7, true), (13, false), (13, true), (107, true)] {
        let block = Bjorck { sequence: Sequence { size }, groups: 1, lanes: 4, word, is_decoder };
        let (mixer, mut exact) = (Mixer::interleaved(Precoder::Bjorck, size, size), values(size));
        let mut raw: Vec<[i64; 2]> =
            exact.iter().map(|it| [it.re, it.im].map(|part| word.quantize(part))).collect();
        bjorck::model::Model::new(&block).apply(&mut raw);
        if is_decoder {
            mixer.decode(&mut exact)
        } else {
            mixer.encode(&mut exact)
        }
        let error = |(raw, exact): (&[i64; 2], &Complex64)| {
            Complex64::new(word.real(raw[0]), word.real(raw[1])) - exact * block.gain()
        };
        assert!(raw.iter().zip(&exact).map(error).all(|error| error.norm() < 1e-3));
    }
}

#[test]
fn a_bjorck_sequence_has_no_periodic_autocorrelation() {
    for size in [3, 5, 7, 13, 53, 107] {
        let sequence = Sequence { size };
        let (phases, angle) = (sequence.phases(), sequence.cosine().acos());
        for lag in 1..size {
            let term = |at: usize| {
                Complex64::cis(angle * f64::from(phases[at] - phases[(at + lag) % size]))
            };
            assert!((0..size).map(term).sum::<Complex64>().norm() < 1e-9, "{size}, lag {lag}");
        }
    }
}
