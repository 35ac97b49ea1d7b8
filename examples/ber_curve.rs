//! What more taps gain on a channel with ISI: `cargo run --release --example ber_curve`.

use std::error::Error;

use deeplane::{Design, ber};

fn main() -> Result<(), Box<dyn Error>> {
    let short = Design::load("vc707", &["channel.impulse_response=[0.2, 1, 0.35]"])?;
    let mut options = ber::Options::snr((17..=23).map(f64::from));
    options.symbols = Some(300_000);

    let mut needed = Vec::new();
    for taps in [4, 11] {
        let design = short.with(&[&format!("equalizer.taps={taps}")])?;
        println!("{taps} taps, {} clocks of latency", design.latency_cycles());
        let curve = design.ber(&options)?;
        for point in &curve.points {
            println!(
                "  {} dB: {} errors, BER {:.2e}",
                point.strength(),
                point.bit_errors,
                point.ber
            );
        }
        let snr_db = curve.crossing(1e-3).ok_or("the sweep misses 1e-3")?;
        println!("  a BER of 1e-3 takes {snr_db:.2} dB");
        needed.push(snr_db);
    }
    assert!(needed[1] < needed[0], "the longer equaliser gained nothing");
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
