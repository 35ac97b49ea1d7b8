//! The BER trials of a DMT link.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::hardware;
use super::modem::{Labels, Modem, Payload, Score, Signal};
use crate::channel::{Channel, ChannelSpec, Strength};
use crate::contract::Engine;
use crate::contract::ber::{Experiment, OnTick, TRIAL_SYMBOLS};
use crate::contract::cosim::Compiled;
use crate::error::Result;
use crate::stats::Tally;

/// A symbol here is one subcarrier of one DMT symbol. It counts pre-FEC bits, and not payload:
/// without FEC, one wrong bit would spoil a whole CCDM block.
pub struct DmtExperiment<'a> {
    pub modem: &'a Modem,
    pub channel: &'a ChannelSpec,
    pub strength: Strength,
    pub engine: Engine,
    /// For [`Engine::Rtl`].
    pub verilog: Option<Compiled>,
}

impl DmtExperiment<'_> {
    /// Sends random payloads of so many `symbols`, rounded up to whole DMT symbols.
    pub fn exchange(&self, symbols: u64, seed: u64) -> Result<(Score, Tally)> {
        let (modem, mut random) = (self.modem, Xoshiro256PlusPlus::seed_from_u64(seed));
        let (hardware, payload) = (hardware::of(modem, self.engine), Payload::new(modem));
        let channel = Channel::for_dmt(self.channel, modem, self.strength, random.random())?;
        let total = (symbols as usize).next_multiple_of(modem.path.subcarriers);
        let mut frames: Vec<Vec<Labels>> = Vec::new();
        for first in (0..total).step_by(modem.symbols * modem.path.subcarriers) {
            let data: Vec<u8> =
                (0..payload.bits()).map(|_| random.random::<bool>().into()).collect();
            let mut labels = payload.frame(&data).labels;
            labels.truncate(total - first);
            frames.push(labels);
        }
        let sent: Vec<f64> = frames.iter().flat_map(|labels| hardware.waveform(labels)).collect();
        let samples = channel.carry(self.channel, &sent);

        let (mut score, delay) = (Score::new(modem), self.channel.delay.unwrap_or(0.0));
        hardware.receive(&Signal::of(&samples), self.verilog.as_ref(), &mut |received| {
            let index = ((received.start as f64 - delay) / modem.frame_samples() as f64).round();
            frames
                .get(index as usize)
                .into_iter()
                .for_each(|sent| score.add(hardware.chain(), &received, sent));
        })?;
        let (count, bits) =
            (frames.len() as u64, (total / modem.path.subcarriers * modem.pre_fec_bits()) as u64);
        let (frames_lost, bits_lost) =
            (count.saturating_sub(score.frames), bits.saturating_sub(score.bits));
        let tally = Tally::of_trial(count, frames_lost, bits, bits_lost, score.errors);
        Ok((score, tally))
    }
}

impl Experiment for DmtExperiment<'_> {
    /// A trial is sized by its samples, since those are held in memory.
    fn trial_symbols(&self) -> u64 {
        let frames = (2 * TRIAL_SYMBOLS).div_ceil(self.modem.frame_samples());
        (frames * self.modem.symbols * self.modem.path.subcarriers) as u64
    }

    fn symbol_bits(&self) -> f64 {
        self.modem.pre_fec_bits() as f64 / self.modem.path.subcarriers as f64
    }

    fn score(&self, symbols: u64, seed: u64, _: Option<u64>, tick: OnTick) -> Result<Tally> {
        let (_, tally) = self.exchange(symbols, seed)?;
        tick(symbols);
        Ok(tally)
    }
}
