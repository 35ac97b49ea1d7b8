//! The co-simulation of a feedback link: both cores' Verilog in one closed loop.

mod script;
mod wiring;

use script::{Clock, Row, Stretch};

use super::cores::Cores;
use crate::contract::cosim::{
    FIRST_CLOCK, MOST_BENCH_WORDS, MOST_SAMPLES, Outcome, Recording, Setup,
};
use crate::error::{Error, Result};
use crate::fec::rs;
use crate::tools::{self, Simulation, Vectors};
use crate::verilog::Rtl;

/// The words that `--frames` counts as one frame.
const FRAME_WORDS: usize = 8 * rs::LENGTH;

/// The user's data at falling SNRs, the last so low that the converters saturate.
fn fading(link: &Cores) -> [Stretch; 4] {
    let stretch = |clocks, drop_db: f64| Stretch {
        clocks,
        snr_db: link.snr_db - drop_db,
        offered_share: 0.9,
    };
    let tail = 2 * rs::LENGTH;
    [
        stretch(link.link_latency() as usize, 3.0),
        stretch(tail, 6.0),
        stretch(tail, 12.0),
        stretch(64, link.snr_db + 20.0),
    ]
}

/// What the self-checking benches of the receiver and the transmitter hold.
pub fn bench(link: &Cores, cores: [&Rtl; 2]) -> [Recording; 2] {
    let mut recordings = cores.map(Recording::new);
    let stretches =
        fading(link).map(|it| Stretch { clocks: it.clocks.min(MOST_BENCH_WORDS), ..it });
    script::play(link, &[&stretches], |Clock { receiver, transmitter, .. }| {
        for (recording, [inputs, outputs]) in recordings.iter_mut().zip([receiver, transmitter]) {
            recording.push(&inputs, &outputs);
        }
    });
    recordings
}

/// Sends the test pattern at the design's SNR; then, after a reset, user data at falling SNRs.
pub fn run(link: &Cores, cores: [&Rtl; 2], setup: Setup) -> Result<Outcome> {
    let Setup { simulator, frames, snr_db, trace } = setup;
    let clocks = frames.saturating_mul(FRAME_WORDS).saturating_add(link.link_latency() as usize);
    if clocks.saturating_mul(link.scheme.axes()) > MOST_SAMPLES / 8 {
        return Err(Error::input(
            format!(
                "{clocks} clocks are past the limit of {} samples in a co-simulation",
                MOST_SAMPLES / 8
            ),
            "lower --frames, lanes or feedback.fiber_km",
        ));
    }
    let rtl = wiring::closed_loop(link, cores);
    let pattern = Stretch { clocks, snr_db: snr_db.unwrap_or(link.snr_db), offered_share: 0.0 };
    let mut recording = Recording::new(&rtl);
    script::play(link, &[&[pattern], &fading(link)], |clock| note(&mut recording, &clock));

    let simulation = Simulation::build(simulator, &rtl, trace.is_some())?;
    let outputs = simulation.run(&recording.inputs, trace)?;
    let comparison = tools::compare(&recording.expected, &outputs, FIRST_CLOCK)?;
    let [latency_cycles, counter_latency_cycles, link_latency_cycles] = latencies(link, &outputs);
    let total = |port| outputs.get(clocks, port, 0) as u64;
    let mut outcome = Outcome {
        build: simulation.origin,
        cycles: outputs.len(),
        transmitter_cycles: outputs.len(),
        latency_cycles,
        counter_latency_cycles,
        link_latency_cycles,
        frames: frames as u64,
        bits: total("rx_bit_count"),
        bit_errors: total("rx_error_count"),
        ..Outcome::default()
    };
    outcome.add(&rtl, comparison);
    Ok(outcome)
}

/// Adds one clock under the names that the closed loop has for its ports.
fn note(recording: &mut Recording, clock: &Clock) {
    let mut inputs: Row = vec![("forward_noise", clock.noise[0]), ("return_noise", clock.noise[1])];
    let mut named = Vec::new();
    for (prefix, rows) in [("tx", &clock.transmitter), ("rx", &clock.receiver)] {
        for &(port, lanes) in rows.iter().flatten() {
            match port {
                "rst" => inputs.push((port, lanes)),
                _ => named.push((format!("{prefix}_{port}"), lanes)),
            }
        }
    }
    let named = named.iter().map(|(port, lanes)| (port.as_str(), *lanes));
    let (offered, shown): (Row, Row) = named.partition(|(port, _)| wiring::is_input(port));
    recording.push(&[inputs, offered].concat(), &shown);
}

/// Three latencies in clocks: from the first messages' last round to their last bits, from there
/// too to the error counter, and from the transmitter's first word to the receiver's.
fn latencies(link: &Cores, outputs: &Vectors) -> [Option<u32>; 3] {
    let clocks = FIRST_CLOCK..outputs.len();
    let nth =
        |port, count| clocks.clone().filter(|&clock| outputs.get(clock, port, 0) == 1).nth(count);
    let (words, word_bits) = (link.scheme.rounds, link.stream.lanes * link.stream.bits as usize);
    let is_counted =
        |&clock: &usize| outputs.get(clock, "rx_bit_count", 0) as usize >= words * word_bits;
    let last_round = nth("rx_s_axis_tvalid", link.scheme.wait());
    [
        (last_round, nth("rx_m_axis_tvalid", words - 1)),
        (last_round, clocks.clone().find(is_counted)),
        (nth("tx_s_axis_tready", 0), nth("rx_m_axis_tvalid", 0)),
    ]
    .map(|(from, to)| Some(to?.checked_sub(from?)? as u32))
}
