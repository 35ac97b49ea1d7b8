//! What the co-simulations of both kinds of DMT hardware share.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::datapath::Datapath;
use super::modem::Modem;
use crate::channel::{Channel, ChannelSpec, Strength};
use crate::contract::cosim::{FIRST_CLOCK, MOST_SAMPLES};
use crate::error::{Error, Result};
use crate::numeric::Format;
use crate::tools::Vectors;

const USUAL_SNR_DB: f64 = 28.0;
pub const IDLE_SHARE: f64 = 1.0 / 16.0;
/// The DMT symbols in a stimulus that is not a whole frame.
pub const FEW_SYMBOLS: usize = 3;

pub fn check_length(modem: &Modem, frames: usize) -> Result<()> {
    let most = MOST_SAMPLES / 8;
    if frames.saturating_mul(modem.frame_samples()) <= most {
        return Ok(());
    }
    Err(Error::input(
        format!("{frames} frames are past the limit of {most} samples in a co-simulation"),
        "lower --frames, or shorten the frame with --set dmt.symbols=N",
    ))
}

/// Words of `lanes` numbers that overload a datapath: noise over the whole range, then each rail.
pub fn overload(
    format: Format,
    lanes: usize,
    words: usize,
    random: &mut Xoshiro256PlusPlus,
) -> Vec<i64> {
    let (least, most, count) = (format.min() as i64, format.max() as i64, lanes * words);
    let noise = (0..count).map(|_| random.random_range(least..=most)).collect();
    [noise, vec![most; count], vec![least; count]].concat()
}

/// The DAC's codes for the first `symbols`, from a transmitter's `outputs`.
pub fn dac_codes(path: &Datapath, outputs: &Vectors, symbols: usize) -> Vec<i64> {
    let [valid, data] = ["m_axis_tvalid", "m_axis_tdata"].map(|port| outputs.column(port));
    let clocks = (FIRST_CLOCK..outputs.len()).filter(|&clock| valid.get(clock, 0) == 1);
    let mut codes: Vec<i64> =
        clocks.flat_map(|clock| (0..path.lanes).map(move |lane| data.get(clock, lane))).collect();
    codes.resize(symbols * path.symbol_samples(), 0);
    codes
}

/// What the ADC gets of such `codes` through the `channel`.
pub fn carry(
    modem: &Modem,
    channel: &ChannelSpec,
    snr_db: Option<f64>,
    codes: &[i64],
) -> Result<Vec<f64>> {
    let waveform: Vec<f64> = codes.iter().map(|&code| modem.path.converter.real(code)).collect();
    let strength = Strength::SnrDb(snr_db.unwrap_or(USUAL_SNR_DB));
    Ok(Channel::for_dmt(channel, modem, strength, 1)?.carry(channel, &waveform))
}
