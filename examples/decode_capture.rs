//! The BER of a scope's capture, against the symbols that were sent:
//!
//! ```sh
//! cargo run --release --example decode_capture -- CAPTURE REFERENCE SAMPLES_PER_SYMBOL
//! ```
//!
//! Without arguments it makes up a capture, saves it as a scope would, and decodes that.

use std::error::Error;
use std::path::Path;

use deeplane::decode::{Options, Rate, Sent};
use deeplane::{Capture, Design, Input, Selection};
use rand::{RngExt, SeedableRng};

fn main() -> Result<(), Box<dyn Error>> {
    run(&std::env::args().skip(1).collect::<Vec<_>>())
}

fn run(arguments: &[String]) -> Result<(), Box<dyn Error>> {
    match arguments {
        [capture, reference, rate] => {
            let reference = Input::File(reference.into(), Selection::default());
            decode(capture.as_ref(), reference, rate.parse()?)?;
            Ok(())
        }
        [] => {
            let folder = tempfile::tempdir()?;
            let (path, (text, sent)) = (folder.path().join("scope.csv"), made_up_capture());
            std::fs::write(&path, text)?;
            let ber = decode(&path, Input::Values(sent), 3.0)?;
            assert!(ber < 1e-3, "the made-up capture should decode with few errors");
            Ok(())
        }
        _ => Err("give CAPTURE REFERENCE SAMPLES_PER_SYMBOL, or nothing".into()),
    }
}

fn decode(path: &Path, reference: Input, samples_per_symbol: f64) -> Result<f64, deeplane::Error> {
    let capture = Capture::open(path, &Selection::default())?;
    let mut options = Options::default();
    options.rate = Some(Rate::SamplesPerSymbol(samples_per_symbol));
    options.sent = Sent::Reference(reference);
    let decoded = Design::load("offline", &[])?.decode(&capture, &options)?;

    for warning in decoded.warnings() {
        eprintln!("warning: {warning}");
    }
    let ber = decoded.ber().expect("a reference was given");
    println!("BER {ber:.2e} over {} bits, at an SNR of {:.1} dB", decoded.bits, decoded.snr_db);
    Ok(ber)
}

/// Random PAM-4 at 25 GBd through a one-pole low-pass, with noise, at 75 GS/s; and its levels.
fn made_up_capture() -> (String, Vec<f64>) {
    let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
    let sent: Vec<f64> = (0..40_000).map(|_| random.random_range(0..4).into()).collect();
    let (mut text, mut filtered) = ("Time (s),CH1 (V)\n".to_owned(), 0.0);
    for (sample, level) in sent.iter().flat_map(|level| [level; 3]).enumerate() {
        filtered += 0.35 * (0.1 * level - filtered);
        let volts = filtered + random.random_range(-0.012..0.012);
        text += &format!("{:e},{volts:.5}\n", sample as f64 / 75e9);
    }
    (text, sent)
}

#[test]
fn it_runs() {
    run(&[]).unwrap();
}
