//! The co-simulation of the bare datapath: the transmitter's Verilog, the channel, the software
//! that loads the receiver, and the receiver's Verilog.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::channel::ChannelSpec;
use crate::contract::cosim::{FIRST_CLOCK, Outcome, Recording, Setup, build_both};
use crate::error::Result;
use crate::links::dmt::datapath::one_tap::Entry;
use crate::links::dmt::datapath::ports::{ReceiverPorts, TransmitterPorts};
use crate::links::dmt::modem::{Chain, Labels, Modem, Payload, Received, Score, Signal};
use crate::links::dmt::stimulus::{self, FEW_SYMBOLS, IDLE_SHARE, dac_codes, overload};
use crate::tools;
use crate::verilog::Rtl;

/// Sends a frame of `labels` from a reset, then an overload with gaps in `tvalid`.
fn transmit(chain: &Chain, rtl: &Rtl, labels: &[Labels]) -> Recording {
    let (path, mut random) = (&chain.modem.path, Xoshiro256PlusPlus::seed_from_u64(2));
    let frame: Vec<i64> = chain.symbols(labels).flat_map(|it| chain.slots(&it)).flatten().collect();
    let words = path.transmitter_delay().clock() + path.period();
    let tail = overload(path.word, path.lanes, words, &mut random);
    let (mut recording, mut pins) = (Recording::new(rtl), TransmitterPorts::new(path));
    recording.push(&[("rst", &[1])], &pins.outputs());
    for (index, word) in frame.chunks(path.lanes).chain(tail.chunks(path.lanes)).enumerate() {
        let mut is_taken = false;
        while !is_taken {
            let valid = index * path.lanes < frame.len() || !random.random_bool(IDLE_SHARE);
            recording.push(
                &[("s_axis_tdata", word), ("s_axis_tvalid", &[valid.into()])],
                &pins.outputs(),
            );
            is_taken = pins.is_ready();
            pins.clock(valid.then_some(word));
        }
    }
    recording
}

/// A stimulus for the receiver, with the outputs that the model expects of it.
pub struct ReceiverScript<'a> {
    modem: &'a Modem,
    pub recording: Recording,
    pins: ReceiverPorts,
    uses_loaded: bool,
    random: Xoshiro256PlusPlus,
}

impl<'a> ReceiverScript<'a> {
    /// Begins with a reset, and with the design's own table.
    pub fn new(modem: &'a Modem, rtl: &Rtl) -> Self {
        let (pins, random) = (
            ReceiverPorts::new(&modem.path, &modem.default_table()),
            Xoshiro256PlusPlus::seed_from_u64(1),
        );
        let mut script =
            Self { modem, recording: Recording::new(rtl), pins, uses_loaded: false, random };
        script.clock(&[("rst", &[1])], None);
        script
    }

    fn clock(&mut self, inputs: &[(&str, &[i64])], samples: Option<&[i64]>) {
        let (uses_loaded, valid) = ([self.uses_loaded.into()], [samples.is_some().into()]);
        let mut inputs =
            [inputs, &[("use_loaded", &uses_loaded), ("s_axis_tvalid", &valid)]].concat();
        inputs.extend(samples.map(|word| ("s_axis_tdata", word)));
        self.recording.push(&inputs, &self.pins.outputs());
        self.pins.clock(samples);
    }

    /// Sends `codes`, with idle clocks among them.
    fn send(&mut self, codes: &[i64], idle_share: f64) {
        for word in codes.chunks(self.modem.path.lanes) {
            while self.random.random_bool(idle_share) {
                self.clock(&[], None);
            }
            self.clock(&[], Some(word));
        }
    }

    /// Sends silence until the symbols before it have left.
    fn flush(&mut self) {
        let path = &self.modem.path;
        self.send(&vec![0; (path.latency() as usize + 1) * path.lanes], 0.0);
    }

    /// Loads a frame's table on idle clocks, resets, and sends its payload.
    pub fn receive(&mut self, frame: &Received) {
        for (slot, Entry { coefficient, thresholds }) in frame.settings.table.iter().enumerate() {
            let entry: [(&str, &[i64]); 4] = [
                ("load_valid", &[1]),
                ("load_slot", &[slot as i64]),
                ("load_coefficient", coefficient),
                ("load_thresholds", thresholds),
            ];
            self.clock(&entry[..if thresholds.is_empty() { 3 } else { 4 }], None);
        }
        self.clock(&[("rst", &[1])], None);
        (self.pins, self.uses_loaded) =
            (ReceiverPorts::new(&self.modem.path, &frame.settings.table), true);
        self.send(&frame.codes, IDLE_SHARE);
        self.flush();
    }

    /// Sends the last symbols of the DAC's own `codes` without an idle clock, and then overload.
    fn loop_back(&mut self, codes: &[i64]) {
        let path = &self.modem.path;
        self.send(&codes[codes.len().saturating_sub(FEW_SYMBOLS * path.symbol_samples())..], 0.0);
        self.flush();
        let overload = overload(path.converter, path.lanes, 2 * path.period(), &mut self.random);
        self.send(&overload, IDLE_SHARE);
        self.flush();
    }
}

/// What the self-checking benches of the receiver and the transmitter hold.
pub fn bench(chain: &Chain, [receiver, transmitter]: [&Rtl; 2]) -> [Recording; 2] {
    let (modem, symbols) = (chain.modem, chain.modem.symbols.min(FEW_SYMBOLS));
    let labels = &Payload::new(modem).opening(symbols);
    let sending = transmit(chain, transmitter, labels);
    let mut script = ReceiverScript::new(modem, receiver);
    script.loop_back(&dac_codes(&modem.path, &sending.expected, modem.training + symbols));
    [script.recording, sending]
}

/// The receiver first gets the transmitter's own samples with its default table, then an overload.
/// Then each frame passes the `channel`, which software estimates to load the receiver's table.
pub fn run(
    chain: &Chain,
    channel: &ChannelSpec,
    [rx, tx]: [&Rtl; 2],
    setup: Setup,
) -> Result<Outcome> {
    let (Setup { simulator, frames, snr_db, trace }, modem) = (setup, chain.modem);
    stimulus::check_length(modem, frames)?;
    let ([receiver, transmitter], build) = build_both(simulator, [rx, tx], trace.is_some())?;
    let labels = Payload::new(modem).frame(&[]).labels;
    let sending = transmit(chain, tx, &labels);
    let sent = transmitter.run(&sending.inputs, None)?;
    let of_transmitter = tools::compare(&sending.expected, &sent, FIRST_CLOCK)?;

    let codes = dac_codes(&modem.path, &sent, modem.training + modem.symbols);
    let mut script = ReceiverScript::new(modem, rx);
    script.loop_back(&codes);
    let line = stimulus::carry(modem, channel, snr_db, &codes.repeat(frames))?;
    let mut score = Score::new(modem);
    chain.receive(&Signal::of(&line), |frame| {
        script.receive(&frame);
        score.add(chain, &frame, &labels);
    })?;
    let received = receiver.run(&script.recording.inputs, trace)?;
    let of_receiver = tools::compare(&script.recording.expected, &received, FIRST_CLOCK)?;

    // The first symbol came without an idle clock, so its last sample was taken at this clock.
    let taken = FIRST_CLOCK + modem.path.period() - 1;
    let given =
        (taken..received.len()).position(|clock| received.get(clock, "m_axis_tlast", 0) == 1);
    let mut outcome = Outcome {
        build,
        cycles: received.len(),
        transmitter_cycles: sent.len(),
        latency_cycles: given.map(|clocks| clocks as u32),
        frames: score.frames,
        bits: score.bits,
        bit_errors: score.errors,
        ..Outcome::default()
    };
    outcome.add(tx, of_transmitter);
    outcome.add(rx, of_receiver);
    Ok(outcome)
}
