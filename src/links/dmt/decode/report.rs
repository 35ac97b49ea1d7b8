//! What `decode` reports of a DMT capture.

use serde::Serialize;

use super::Frames;
use crate::capture::Capture;
use crate::contract::Engine;
use crate::contract::decode::{AIDS_HEADING, BITS_FILE, Decoded, FLOATING_POINT_AID, Options};
use crate::links::dmt::modem::{ClockOffset, Modem, Received};
use crate::report::{Axis, Plot, Report, Series, Table};
use crate::stats::Tally;

#[derive(Serialize)]
struct Results {
    engine: Engine,
    frames: u64,
    bits: u64,
    bit_errors: u64,
    ber: f64,
    ber_low: f64,
    ber_high: f64,
    payload_bits: u64,
    payload_errors: u64,
    snr_db: f64,
    /// Always `None`: each subcarrier's equaliser tap absorbs the sign.
    polarity: Option<i8>,
    start_sample: i64,
    samples_per_symbol: f64,
    clock_offset_ppm: Option<f64>,
    clock_deviation_ppm: Option<f64>,
    profile_db: Vec<f64>,
    aids: Vec<String>,
}

/// What software did for the receiver: what its hardware `always` needs, and more. As built, the
/// resampling stands for the ADC.
pub fn aids(always: &[&str], options: &Options, samples_per_symbol: f64) -> Vec<String> {
    let resampled = (samples_per_symbol != 1.0 && !options.as_built)
        .then_some("The capture was resampled to the design's rate by a windowed sinc.");
    let floating = (options.engine == Engine::Reference).then_some(FLOATING_POINT_AID);
    always.iter().copied().chain(resampled).chain(floating).map(str::to_owned).collect()
}

pub fn of(
    capture: &Capture,
    modem: &Modem,
    decoded: &Frames,
    (engine, aids): (Engine, Vec<String>),
    samples_per_symbol: f64,
) -> Decoded {
    let Frames { ref score, payload_bits, payload_errors, start, clock, .. } = *decoded;
    let tally = Tally::of_trial(0, 0, score.bits, 0, score.errors);
    let ((ber_low, ber_high), ber, snr_db) = (tally.interval(), tally.ber(), score.snr_db());
    let results = Results {
        engine,
        frames: score.frames,
        bits: score.bits,
        bit_errors: score.errors,
        ber,
        ber_low,
        ber_high,
        payload_bits,
        payload_errors,
        snr_db,
        polarity: None,
        start_sample: start,
        samples_per_symbol,
        clock_offset_ppm: clock.map(|it| it.ppm),
        clock_deviation_ppm: clock.map(|it| it.deviation_ppm),
        profile_db: decoded.noise.iter().map(|&noise| -10.0 * libm::log10(noise)).collect(),
        aids,
    };
    let mut counts = Table::new(&["frames", "bits", "bit errors", "BER", "SNR (dB)"]);
    counts.row(&[
        &score.frames,
        &score.bits,
        &score.errors,
        &format!("{ber:.2e}"),
        &format!("{snr_db:.2}"),
    ]);
    let title = format!("{}, decoded by the {engine}", capture.name());
    let mut report = Report::new("decode", title, &results);
    report.warn(capture.warnings().to_vec());
    report.table("counts", counts).text(format!(
        "Those are the pre-FEC bits. The first frame begins at sample {start}. The frames that are \
         whole hold {payload_bits} bits of payload, of which {payload_errors} are wrong."
    ));
    if let Some(ClockOffset { ppm, deviation_ppm }) = clock {
        report.text(format!(
            "The capture's clock is off by {ppm:+.2} ppm, with a standard deviation of \
             {deviation_ppm:.3}."
        ));
    }
    report.list(&format!("{AIDS_HEADING}:"), &results.aids);

    let gigahertz = || (0..).map(|at| modem.frequency(at) * modem.sample_rate_hz / 1e9);
    let on_the_line = || gigahertz().zip(results.profile_db.iter().copied());
    let mut profile = Table::new(&["subcarrier", "snr_db", "frequency_ghz"]);
    for (subcarrier, (frequency, snr_db)) in on_the_line().enumerate() {
        profile.row(&[&subcarrier, &format!("{snr_db:.2}"), &(frequency as f32)]);
    }
    let of_payload = gigahertz().zip(score.snrs_db()).filter(|it| it.1.is_finite());
    let [x, y] = ["Frequency (GHz)", "SNR (dB)"].map(Axis::linear);
    let plot = Plot::new("SNR by subcarrier", x, y)
        .with(Series::line("training, on the line", on_the_line()))
        .with(Series::line("payload, decoded", of_payload));
    report.plot("snr", plot).attach("profile.csv", profile.csv());
    decoded.constellations.draw(modem, &mut report);
    report.attach("loading.csv", modem.loading.table(&modem.expected_noise).csv());
    if let Some(first) = &decoded.first {
        // At its exact size, since this is most of the memory that a long capture takes.
        let mut bits = String::with_capacity(2 * decoded.payload.len());
        bits.extend(decoded.payload.iter().flat_map(|bit| [char::from(b'0' + bit), '\n']));
        report.attach(BITS_FILE, bits).attach("llr.txt", llrs(modem, first));
    }
    let (bits, bit_errors) = (score.bits, Some(score.errors));
    let (clock_offset_ppm, equalized) = (results.clock_offset_ppm, Vec::new());
    Decoded { bits, bit_errors, snr_db, samples_per_symbol, clock_offset_ppm, equalized, report }
}

/// The LLR of each label bit of a frame, one a line.
fn llrs(modem: &Modem, frame: &Received) -> String {
    let tones = modem.loading.tones.iter().zip(&frame.settings.noise).cycle();
    let axes = frame.estimates.iter().zip(tones).flat_map(|(value, (tone, noise))| {
        tone.axes
            .iter()
            .zip([value.re, value.im])
            .flat_map(move |(axis, value)| axis.llrs(value, noise / 2.0))
    });
    axes.map(|llr| format!("{llr:.3}\n")).collect()
}
