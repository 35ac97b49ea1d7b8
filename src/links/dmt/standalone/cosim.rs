//! The co-simulation of the stand-alone link: the transmitter's Verilog, the channel, and the
//! receiver's, with no software between them.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Standalone;
use super::receiver::frames::each_word;
use super::receiver::ports::ReceiverPorts;
use super::transmitter::ports::TransmitterPorts;
use crate::channel::ChannelSpec;
use crate::contract::cosim::{
    FIRST_CLOCK, MOST_BENCH_WORDS, Outcome, Recording, Setup, build_both,
};
use crate::error::Result;
use crate::links::dmt::modem::{Payload, Prbs, Signal};
use crate::links::dmt::stimulus::{self, FEW_SYMBOLS, IDLE_SHARE, dac_codes, overload};
use crate::tools::{self, Vectors};
use crate::verilog::Rtl;

type Random = Xoshiro256PlusPlus;

/// A frame's words of payload. Each may be left to the test pattern.
type Words = Vec<Option<Vec<i64>>>;

/// The words that make the first `symbols` of a frame: random ones, with some left out. Behind a
/// distribution matcher they are its output.
fn words(link: &Standalone, symbols: usize, random: &mut Random) -> Words {
    let (modem, layout) = (link.plan.modem, &link.plan.layout);
    let count = (symbols * modem.pre_fec_bits()).div_ceil(layout.word_bits);
    if layout.is_scrambled {
        let mut word = || Vec::from_iter((0..layout.word_bits).map(|_| random.random_range(0..2)));
        return (0..count).map(|at| (at % 16 != 15).then(&mut word)).collect();
    }
    let mut bits = modem.label_bits(&Payload::new(modem).opening(symbols));
    bits.resize(count * layout.word_bits, 0);
    bits.chunks(layout.word_bits)
        .map(|it| Some(it.iter().map(|&bit| bit.into()).collect()))
        .collect()
}

/// The bits that a frame of such `words` carries.
fn bits_of(link: &Standalone, words: &Words) -> Vec<i64> {
    let (layout, mut pattern) = (&link.plan.layout, Prbs::Pattern.bits().map(i64::from));
    let bits = words.iter().flat_map(|word| {
        let stand_in: Vec<i64> = pattern.by_ref().take(layout.word_bits).collect();
        word.clone().unwrap_or(stand_in)
    });
    bits.take(layout.frame_bits()).collect()
}

/// Offers `words` from a reset, and junk while the transmitter is not ready, until so many
/// `symbols` have left it.
fn transmit(link: &Standalone, rtl: &Rtl, words: &Words, symbols: usize) -> Recording {
    let (plan, mut random) = (&link.plan, Random::seed_from_u64(2));
    let (mut recording, mut pins) = (Recording::new(rtl), TransmitterPorts::new(link));
    recording.push(&[("rst", &[1])], &pins.outputs());
    let mut words = words.iter();
    for _ in 0..plan.sending.sent.clock() + symbols * plan.modem.path.period() {
        let junk = Vec::from_iter((0..plan.layout.word_bits).map(|_| random.random_range(0..2)));
        let offered = match pins.is_ready() {
            true => words.next().and_then(Option::as_deref),
            false => random.random::<bool>().then_some(&junk[..]),
        };
        let (data, valid) = (offered.unwrap_or(&junk), [offered.is_some().into()]);
        recording.push(&[("s_axis_tdata", data), ("s_axis_tvalid", &valid)], &pins.outputs());
        pins.clock(offered);
    }
    recording
}

/// A stimulus for the receiver, with the outputs that the model expects of it.
struct ReceiverScript<'a> {
    link: &'a Standalone<'a>,
    recording: Recording,
    pins: ReceiverPorts<'a>,
    random: Random,
}

impl<'a> ReceiverScript<'a> {
    fn new(link: &'a Standalone, rtl: &Rtl) -> Self {
        let (recording, pins) = (Recording::new(rtl), ReceiverPorts::new(link));
        let mut script = Self { link, recording, pins, random: Random::seed_from_u64(1) };
        script.reset();
        script
    }

    fn reset(&mut self) {
        self.recording.push(&[("rst", &[1])], &self.pins.outputs());
        self.pins = ReceiverPorts::new(self.link);
    }

    /// Sends `codes`, with idle clocks among them.
    fn send(&mut self, codes: &[i64], idle_share: f64) {
        for word in codes.chunks(self.link.plan.modem.path.lanes) {
            while self.random.random_bool(idle_share) {
                self.recording.push(&[], &self.pins.outputs());
                self.pins.clock(None);
            }
            let inputs = [("s_axis_tdata", word), ("s_axis_tvalid", &[1])];
            self.recording.push(&inputs, &self.pins.outputs());
            self.pins.clock(Some(word));
        }
    }

    /// Sends silence until the symbols before it have been counted.
    fn flush(&mut self) {
        let (latency, path) = (self.link.plan.latency(), &self.link.plan.modem.path);
        let words = latency.counter.unwrap_or(latency.bits) as usize + path.period();
        self.send(&vec![0; words * path.lanes], 0.0);
    }

    /// Sends a whole `signal`, and flushes.
    fn receive(&mut self, signal: &Signal) -> Result<()> {
        each_word(self.link, signal, |word| self.send(word, IDLE_SHARE))?;
        self.flush();
        Ok(())
    }

    /// Sends a frame's training, and then overload in the place of its payload.
    fn overload(&mut self, frame: &[i64]) {
        let (modem, path) = (self.link.plan.modem, &self.link.plan.modem.path);
        self.send(&frame[..modem.training * path.symbol_samples()], IDLE_SHARE);
        let overload = overload(path.converter, path.lanes, 2 * path.period(), &mut self.random);
        self.send(&overload, IDLE_SHARE);
        self.flush();
    }
}

/// What the receiver's Verilog must give for a `signal`, from a reset.
pub fn recording(link: &Standalone, rtl: &Rtl, signal: &Signal) -> Result<Recording> {
    let mut script = ReceiverScript::new(link, rtl);
    script.receive(signal).map(|()| script.recording)
}

/// The opening of a frame at both ends, for their self-checking benches.
pub fn bench(link: &Standalone, [rx, tx]: [&Rtl; 2]) -> [Recording; 2] {
    let (modem, path) = (link.plan.modem, &link.plan.modem.path);
    let payload = modem.symbols.min(FEW_SYMBOLS);
    let symbols = (modem.training + payload).min(MOST_BENCH_WORDS.div_ceil(path.period()));
    let sending = transmit(link, tx, &words(link, payload, &mut Random::seed_from_u64(3)), symbols);
    let mut script = ReceiverScript::new(link, rx);
    script.send(&dac_codes(path, &sending.expected, symbols), IDLE_SHARE);
    script.flush();
    [script.recording, sending]
}

/// The receiver first gets one frame of the transmitter's own samples, which gives the latency,
/// and an overload. After a reset, the frames come through the `channel`.
pub fn run(
    link: &Standalone,
    channel: &ChannelSpec,
    [rx, tx]: [&Rtl; 2],
    setup: Setup,
) -> Result<Outcome> {
    let (Setup { simulator, frames, snr_db, trace }, modem) = (setup, link.plan.modem);
    stimulus::check_length(modem, frames)?;
    let ([receiver, transmitter], build) = build_both(simulator, [rx, tx], trace.is_some())?;
    let mut random = Random::seed_from_u64(3);
    let payloads = Vec::from_iter((0..frames).map(|_| words(link, modem.symbols, &mut random)));
    let symbols = frames * (modem.training + modem.symbols);
    let sending = transmit(link, tx, &payloads.concat(), symbols);
    let sent = transmitter.run(&sending.inputs, None)?;

    let (codes, mut script) =
        (dac_codes(&modem.path, &sent, symbols), ReceiverScript::new(link, rx));
    script.send(&codes[..modem.frame_samples()], 0.0);
    let last_sample = script.recording.inputs.len() - 1;
    script.flush();
    script.overload(&codes);
    script.reset();
    let noisy = script.recording.inputs.len();
    let line = stimulus::carry(modem, channel, snr_db, &codes)?;
    script.receive(&Signal::of(&line))?;
    let received = receiver.run(&script.recording.inputs, trace)?;

    let clocks_until = |port: &str| {
        let clocks = (last_sample..noisy).position(|clock| received.get(clock, port, 0) == 1);
        clocks.map(|clocks| clocks as u32)
    };
    let mut outcome = Outcome {
        build,
        cycles: received.len(),
        transmitter_cycles: sent.len(),
        latency_cycles: clocks_until("m_axis_tlast"),
        counter_latency_cycles: link
            .plan
            .layout
            .counter()
            .and_then(|_| clocks_until("frame_count")),
        ..Outcome::default()
    };
    let payloads: Vec<_> = payloads.iter().map(|words| bits_of(link, words)).collect();
    for frame in delivered(link, &received, noisy) {
        let wrong = |sent: &Vec<i64>| sent.iter().zip(&frame).filter(|(a, b)| a != b).count();
        outcome.frames += 1;
        outcome.bits += link.plan.layout.frame_bits() as u64;
        outcome.bit_errors += payloads.iter().map(wrong).min().unwrap_or(0) as u64;
    }
    outcome.add(tx, tools::compare(&sending.expected, &sent, FIRST_CLOCK)?);
    outcome.add(rx, tools::compare(&script.recording.expected, &received, FIRST_CLOCK)?);
    Ok(outcome)
}

/// The bits of each whole frame in the receiver's `outputs`, from the clock `first` on.
fn delivered(link: &Standalone, outputs: &Vectors, first: usize) -> Vec<Vec<i64>> {
    let [data, valid, opens, closes] =
        ["m_axis_tdata", "m_axis_tvalid", "m_axis_tuser", "m_axis_tlast"]
            .map(|it| outputs.column(it));
    let (mut frames, mut bits) = (Vec::new(), Vec::new());
    for clock in (first..outputs.len()).filter(|&clock| valid.get(clock, 0) == 1) {
        if opens.get(clock, 0) == 1 {
            bits.clear();
        }
        bits.extend((0..link.plan.layout.word_bits).map(|place| data.get(clock, place)));
        if closes.get(clock, 0) == 1 {
            frames.push(std::mem::take(&mut bits));
        }
    }
    frames
}
