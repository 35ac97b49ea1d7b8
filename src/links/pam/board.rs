//! A PAM design behind the register block, and on the board.

use super::PamDesign;
use super::keys::Framing;
use crate::board::Shell;
use crate::contract::Link;
use crate::numeric::Format;
use crate::registers::{Block, map};
use crate::verilog::Port;

/// Words that a snapshot keeps before a header, on top of the receiver's latency.
const SPARE_LEAD_WORDS: u32 = 32;

/// The register block around a receiver with these ports.
pub fn registers(design: &PamDesign, receiver_ports: &[Port]) -> Block {
    let (spec, receiver) = (design.spec(), design.receiver());
    let (equalizer, adc_bits) = (&receiver.equalizer, receiver.adc().sample.width());
    let (has_board, is_tracking) = (spec.has_board(), receiver.recovery.is_some());
    let is_continuous = spec.framing == Framing::Continuous;
    let snapshot_lead = receiver.latency() + SPARE_LEAD_WORDS;
    let mut constants = vec![
        (map::id::VALUE, map::MAGIC),
        (map::version::VALUE, map::MAP_VERSION),
        (map::features::TRACKING, is_tracking.into()),
        (map::features::BOARD, has_board.into()),
        (map::features::CONTINUOUS, is_continuous.into()),
        (map::features::UNCHECKED, (!receiver.framing.counts_errors()).into()),
        (map::clock_hz::VALUE, (spec.clock_mhz * 1e6).round() as u32),
        (map::symbols::LANES, receiver.lanes() as u32),
        (map::symbols::LEVELS, receiver.frame.pam.levels as u32),
        (map::adc::WORD_SAMPLES, receiver.word_samples() as u32),
        (map::adc::BITS, adc_bits),
        (map::equalizer::TAPS, equalizer.taps as u32),
        (map::equalizer::KERNELS, equalizer.kernels.len() as u32),
        (map::coefficients::FEEDBACK_TAPS, equalizer.feedback_taps as u32),
        (map::coefficients::BIAS, equalizer.bias.into()),
        (map::coefficients::FRACTION_BITS, equalizer.word().frac() as u32),
        (map::snapshot_depth::VALUE, spec.registers.snapshot_words as u32),
        (map::snapshot_lead::VALUE, snapshot_lead),
    ];
    if !is_tracking {
        constants.push((map::clock_offset::VALUE, 0));
    }
    if receiver.feedforward().is_none() {
        constants.push((map::status::NO_CLOCK_TONE, 0));
    }
    if !equalizer.has_thresholds() {
        let thresholds = [map::HANDOVER_THRESHOLD, map::LOCK_THRESHOLD, map::HEADER_THRESHOLD];
        constants.extend(thresholds.map(|register| (register.fields[0], 0)));
    }
    if !has_board {
        let registers = [map::BOARD_STATUS, map::ADC_STATUS, map::BOARD_CONTROL];
        let fields = registers.iter().flat_map(|register| register.fields);
        constants.extend(fields.chain([&map::command::RESTART_BOARD]).map(|&field| (field, 0)));
    }
    Block {
        regenerate: design.regenerate_command(),
        receiver: receiver_ports.to_vec(),
        bus: Block::bus(),
        has_board,
        is_tracking,
        coefficients: equalizer.adapted(),
        coefficient_bits: equalizer.word().width() as usize,
        word_bits: receiver.word_samples() * adc_bits as usize,
        snapshot_words: spec.registers.snapshot_words,
        snapshot_lead,
        constants,
        name: spec.name,
    }
}

/// What the board's top level needs to know.
pub fn shell(design: &PamDesign) -> Shell {
    let (spec, receiver, shaper) = (design.spec(), design.receiver(), design.transmitter().shaper);
    let (pam, code) = (shaper.pam, Format::signed(10, 9));
    Shell {
        regenerate: design.regenerate_command(),
        divisor: (spec.clock_mhz * 1e6 / f64::from(spec.board.baud)).round() as u32,
        pin_map: Some(spec.board.pin_map).filter(|path| !path.as_os_str().is_empty()),
        checks_ids: spec.board.check_ids,
        name: spec.name,
        lanes: receiver.lanes(),
        input_slots: design.transmitter().input_slots(),
        slots: receiver.output_slots(),
        codewords: receiver.frame.fec.map_or(0, |code| code.depth()),
        symbol_bits: pam.bits() as usize,
        soft_bits: usize::from(spec.soft_output) * receiver.slots() * spec.precision as usize,
        has_reference_port: receiver.reference_port,
        is_tracked: receiver.recovery.is_some(),
        is_shaped: receiver.resampler.is_some(),
        dac_samples: shaper.word_samples(),
        dac_bits: shaper.dac_bits as usize,
        level_codes: (0..pam.levels as u8)
            .map(|level| code.quantize(pam.amplitude(level) / 2.0) & 0x3FF)
            .collect(),
    }
}
