//! The BER trials of a feedback link.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::cores::Cores;
use super::keys::SkSpec;
use super::line::Direction;
use super::reference::{Coding, Exchange};
use super::{decoder, encoder, plan};
use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::{Experiment, OnTick, TRIAL_SYMBOLS};
use crate::dsp::Pam;
use crate::error::{Error, Result};
use crate::fec::receive_path::model::Word;
use crate::fec::{receive_path, rs, transmit_path};
use crate::keys::Invalid;
use crate::stats::Tally;

/// The link end to end: a word of data in, and a word out, or none while it fills.
type Line<'a> = Box<dyn FnMut(Vec<u8>) -> Option<Vec<u8>> + 'a>;

pub struct SkExperiment {
    link: Cores,
    coding: Coding,
    snr_db: f64,
    engine: Engine,
}

impl SkExperiment {
    pub fn new(spec: &SkSpec, engine: Engine, strength: Strength) -> Result<Self> {
        let Strength::SnrDb(snr_db) = strength else {
            return Err(Error::input(
                "a feedback link has white noise, and no optics",
                "use --snr",
            ));
        };
        if engine == Engine::Rtl {
            let fix = "use --engine model; `deeplane cosim` runs both cores' Verilog in their loop";
            return Err(Error::input("--engine rtl does not apply to `core: feedback`", fix));
        }
        let link = plan::resolve_for(spec, snr_db).map_err(Invalid::into_error)?;
        Ok(Self { link, coding: spec.feedback.coding(), snr_db, engine })
    }

    /// Returns each echo with no fibre delay. The encoder's queue holds it, so no result changes.
    fn bit_true(&self, seed: u64) -> Line<'_> {
        let [mut forward, mut back] = Direction::both(&self.link, self.snr_db, seed);
        let mut encoder = encoder::model::Model::new(&self.link.scheme);
        let mut decoder = decoder::model::Model::new(&self.link.scheme);
        let mut echo: Option<Vec<i64>> = None;
        Box::new(move |data| {
            encoder.step(&data, echo.as_deref());
            let received = forward.carry(encoder.samples.as_ref()?);
            echo = Some(back.carry(&received));
            decoder.step(&received)
        })
    }

    /// One message at a time in floating point, without converters.
    fn floating(&self, seed: u64) -> Line<'_> {
        let mut exchange = Exchange::new(self.coding.tune(self.link.snr_db), self.snr_db);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (rounds, bits) = (self.coding.rounds, self.link.scheme.axis_bits);
        let highest = (1_u32 << self.coding.message_bits()) - 1;
        let (mut gathered, mut leaving) = (Vec::new(), Vec::new());
        Box::new(move |data| {
            gathered.push(data);
            if gathered.len() == rounds {
                for (lane, lowest) in
                    (0..self.link.stream.lanes).flat_map(|lane| [(lane, 0), (lane, bits)])
                {
                    let part = |word: &Vec<u8>| u32::from(word[lane] >> lowest) % (1 << bits);
                    let code =
                        gathered.iter().rev().fold(0, |code, word| code << bits | part(word));
                    let level = Pam::index_of(code as u8).into();
                    let estimate = exchange.send(level, || random.sample(StandardNormal));
                    let decided = (estimate.round() as u32).min(highest);
                    let wrong = code ^ u32::from(Pam::gray(decided as u8));
                    for (word, place) in gathered.iter_mut().zip(0..) {
                        word[lane] ^= (((wrong >> (place * bits)) % (1 << bits)) << lowest) as u8;
                    }
                }
                leaving = gathered.drain(..).rev().collect();
            }
            leaving.pop()
        })
    }
}

impl Experiment for SkExperiment {
    /// Long enough that filling the link is the lesser part of the work.
    fn trial_symbols(&self) -> u64 {
        let lanes = self.link.stream.lanes;
        TRIAL_SYMBOLS.max(4 * self.link.scheme.wait() * lanes).next_multiple_of(rs::DATA * lanes)
            as u64
    }

    fn symbol_bits(&self) -> f64 {
        self.link.stream.bits.into()
    }

    fn score(&self, symbols: u64, seed: u64, _: Option<u64>, tick: OnTick) -> Result<Tally> {
        let mut line = match self.engine {
            Engine::Reference => self.floating(seed),
            _ => self.bit_true(seed),
        };
        let mut transmit_path = transmit_path::model::Model::new(&self.link.transmit_path());
        let mut receive_path = receive_path::model::Model::new(&self.link.receive_path());
        let (bits, last) = (u64::from(self.link.stream.bits), self.link.stream.is_coded);
        let mut shown = 0;
        while receive_path.totals.bits < symbols * bits {
            receive_path.step(line(transmit_path.take(None)).map(|codes| Word {
                codes,
                first: false,
                last,
            }));
            let unshown = receive_path.totals.bits / bits - shown;
            if unshown >= 1 << 14 {
                shown += unshown;
                if !tick(unshown) {
                    break;
                }
            }
        }
        Ok(Tally::of_trial(
            receive_path.totals.frames,
            0,
            receive_path.totals.bits,
            0,
            receive_path.totals.errors,
        ))
    }
}
