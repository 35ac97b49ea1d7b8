//! The public library, as a program outside the crate sees it.

mod accuracy;
mod ber;
mod binary_captures;
mod builder_arithmetic;
mod builder_faults;
mod design_errors;
mod flows;
mod random_designs;
mod scope_captures;
mod text_captures;
mod theory;
mod touchstone;
mod tracking;

use deeplane::ber::{Curve, Options};
use deeplane::{Design, Engine};
use proptest::test_runner::{Config, RngSeed};

/// The BER at which sensitivities are compared.
const FEC_LIMIT: f64 = 1e-3;

/// Property-test settings that try the same `cases` on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// So many `symbols` at each SNR.
fn curve(design: &Design, engine: Engine, snrs_db: &[f64], symbols: u64) -> Curve {
    let mut options = Options::snr(snrs_db.iter().copied());
    (options.symbols, options.engine) = (Some(symbols), engine);
    design.ber(&options).unwrap()
}
