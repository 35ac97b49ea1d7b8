use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::{Model, Status};
use super::{Eye, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;
use crate::numeric::Format;

fn eye(lanes: usize, levels: usize, bits: u32) -> Eye {
    let error = Format::signed(bits, bits as i32 - 3);
    Eye {
        lanes,
        pam: Pam { levels },
        error,
        training_words: 256 / lanes,
        has_registers: false,
        passes_closed_eye: false,
    }
}

#[test]
fn the_verilog_matches_the_model() {
    for block in [eye(1, 2, 10), eye(8, 4, 16), eye(21, 8, 8), eye(40, 4, 20)] {
        let stretch = 300 / block.watched() + 4;
        Harness::of(rtl::build(&block)).run(8 * stretch, Model::new(&block), |model, word| {
            let margins = [0.2, 3.0, 0.6, 0.3, 1.2, 0.2, 40.0, 0.2][word.index / stretch];
            let reach = margins * block.pam.margin();
            let draw = |_| block.error.quantize(word.random.random_range(-reach..reach));
            let errors: Vec<i64> = (0..block.watched()).map(draw).collect();
            word.give("errors", &errors);
            let levels = word.symbols("levels", block.pam.format());
            let adapt = word.index % (3 * stretch) != 3 * stretch - 2;
            word.give("adapt", &[adapt]);
            let status = model.step(&errors, &levels, adapt, word.flag("supervised", 0.95));

            word.expect("readable", &[status.readable]);
            word.expect("open", &[status.open]);
            word.expect("closed", &[status.closed]);
            word.expect("constant", &[status.constant]);
            word.goal("a readable signal", status.readable);
            word.goal("an unreadable one", !status.readable && word.index > stretch);
            word.goal("an eye that closes", status.closed);
            word.goal("constant levels", status.constant);
        });
    }
}

/// The statuses of `words` words with Gaussian errors, whose RMS is `margins` decision margins.
fn watch(model: &mut Model, block: &Eye, margins: f64, words: usize) -> Vec<Status> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let step = |_| {
        let noise = [(); 8].map(|()| margins * random.sample::<f64, _>(StandardNormal));
        let levels = [(); 8].map(|()| random.random_range(0..block.pam.levels as u8));
        model.step(
            &noise.map(|it| block.error.quantize(it * block.pam.margin())),
            &levels,
            true,
            true,
        )
    };
    (0..words).map(step).collect()
}

/// The deviations are those of a BER of 5e-2, and of 30% wrong symbols.
#[test]
fn a_noisy_link_is_always_readable_and_a_closed_eye_never() {
    for (levels, noisy, closed) in [(2, 0.608, 1.907), (4, 0.666, 1.188), (8, 0.731, 1.054)] {
        let block = eye(8, levels, 16);
        let statuses = watch(&mut Model::new(&block), &block, noisy, 100_000);
        assert!(statuses[200..].iter().all(|it| it.readable && !it.closed), "{levels} levels");
        let statuses = watch(&mut Model::new(&block), &block, closed, 100_000);
        assert!(!statuses.iter().any(|it| it.readable), "{levels} levels");
    }
}
