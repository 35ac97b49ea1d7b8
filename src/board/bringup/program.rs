//! The program that takes an FMC126 from power-up to live samples.
//!
//! docs/reference/bring-up.md says where its values come from.

use super::instruction::level::{RELEASE, RUN, SYNC, TRAIN_CORES, TRAIN_LANES};
use super::instruction::{Instruction, Op};
use crate::board::failure::{Failure, Step};

const MUX_FMC1: u8 = 1 << 1;

// The first byte of a message to the bridge.
const TO_CLOCK_CHIP: u8 = 0x01;
const TO_ADC: u8 = 0x02;
const TO_CPLD: u8 = 0x08;
const SET_SPI_MODE: u8 = 0xF0;
const SPI_MODE_0_AT_58_KHZ: u8 = 0x03;
const FILLER: u8 = 0xFF;

// The CPLD's register 0.
const OWN_REFERENCE_AND_FPGA_SYNC: u8 = 0x0E;
const CLOCK_CHIP_RESET: u8 = 1 << 5;
const ADC_RESET: u8 = 1 << 6;

// The ADC's registers.
const ADC_ID: u8 = 0x00;
const ADC_CONTROL: u8 = 0x01;
const ADC_PATTERN: u8 = 0x05;
const ADC_SYNC_DELAY: u8 = 0x06;
/// The bits of the control register whose meaning is known. The others are left as found.
const CONTROL_FIELDS: u16 = 0x15BF;
const ONE_CHANNEL_AT_FULL_BANDWIDTH: u16 = 0x0108;
const TEST_ENABLE: u16 = 1 << 12;

/// Blocks of consecutive AD9517 registers: the first address, the values, and a remark.
const CLOCK_CHIP: &[(u16, &[u8], &str)] = &[
    (0x000, &[0x99], "read back on a pin of its own"),
    (0x010, &[0x7C, 0x0A, 0x00, 0x0A, 0x0F, 0x00, 0x05, 0x84], "100 MHz / 10 x (16 x 15 + 10)"),
    (0x019, &[0x00, 0x00, 0x00, 0x87, 0x00], "differential reference"),
    (0x0F0, &[0x02, 0x0C], "OUT0 off, OUT1 on"),
    (0x0F4, &[0x02, 0x0C], "OUT2 off, OUT3 on for the ADC"),
    (0x140, &[0x01, 0x01, 0x00, 0x01], "of OUT4 to OUT7, only OUT6 on"),
    (0x190, &[0xBC, 0x00, 0x00], "divider 0"),
    (0x196, &[0x22, 0x80, 0x02], "the ADC's clock is not divided"),
    (0x199, &[0x00; 10], "dividers 2 and 3"),
    (0x1E0, &[0x00, 0x00], "external VCO"),
    (0x230, &[0x00], "nothing powered down"),
    (0x232, &[0x01], "commit"),
];

const ANSWER_MS: u16 = 20;
const PLL_MS: u16 = 200;
const CLOCKS_MS: u16 = 100;
const TRAINING_MS: u16 = 2000;
/// A pause can be up to 1 ms short, since the millisecond timer is free-running.
const SYNC_MS: u16 = 2;
const SETTLE_MS: u16 = 5;

/// Without `checks_ids`, it goes on whatever ids the two chips have.
pub fn program(checks_ids: bool) -> Vec<Instruction> {
    let mut p = Program { rows: Vec::new(), step: Step::Mux, levels: 0 };
    p.push(Op::Select, ANSWER_MS, Some(Failure::NoMux), "the switch's channel for FMC1").bytes =
        vec![MUX_FMC1];

    p.step = Step::Bridge;
    p.push(Op::Probe, ANSWER_MS, Some(Failure::NoCard), "find the SPI bridge");
    p.write(&[SET_SPI_MODE, SPI_MODE_0_AT_58_KHZ], "SPI mode 0 at 58 kHz");

    p.step = Step::Cpld;
    p.hold_in_reset(CLOCK_CHIP_RESET | ADC_RESET, "reset the AD9517 and the ADC");
    p.hold_in_reset(ADC_RESET, "release the AD9517");
    p.pause(SETTLE_MS, "let it wake");

    p.step = Step::ClockChip;
    for &(first, values, remark) in CLOCK_CHIP {
        for (address, &value) in (first..).zip(values) {
            let [high, low] = address.to_be_bytes();
            p.write(
                &[TO_CLOCK_CHIP, high, low, value],
                &format!("AD9517 {address:#05X}: {remark}"),
            );
        }
    }
    if checks_ids {
        p.check(clock_chip_read(0x03), 0xFF, 0x51, Failure::ClockChipId, "the AD9517's id");
    }

    p.step = Step::Pll;
    p.check(clock_chip_read(0x1F), 1, 1, Failure::PllUnlocked, "PLL lock").limit_ms = PLL_MS;

    p.step = Step::Adc;
    p.hold_in_reset(0, "release the ADC");
    p.pause(SETTLE_MS, "let it wake");
    if checks_ids {
        p.check(
            adc_read(ADC_ID),
            !0x0004,
            0x0418,
            Failure::AdcId,
            "the ADC's id: 0x0418 or 0x041C",
        );
    }
    p.write(
        &adc_write(ADC_SYNC_DELAY, 1),
        "restart one clock later after SYNC, to ease its timing",
    );
    p.check(adc_read(ADC_CONTROL), 0, 0, Failure::AdcMode, "fetch the control register");
    p.set_control(0, "one channel from input A, at full bandwidth");

    // Each retry starts here.
    p.step = Step::Flashing;
    p.write(&adc_write(ADC_PATTERN, 1), "the flashing pattern, of period 11");
    p.set_control(TEST_ENABLE, "send the pattern");
    p.synchronise();

    p.step = Step::Lanes;
    p.levels = RELEASE | TRAIN_LANES;
    p.push(Op::Train, TRAINING_MS, Some(Failure::LaneTimeout), "centre and align the lanes");

    p.step = Step::Ramp;
    p.levels = 0;
    p.write(&adc_write(ADC_PATTERN, 0), "the ramp");
    p.confirm_control(TEST_ENABLE);
    p.synchronise();

    p.step = Step::Cores;
    p.levels = RELEASE | TRAIN_CORES;
    p.push(Op::Train, TRAINING_MS, Some(Failure::CoreTimeout), "align the cores");

    p.step = Step::Live;
    p.levels = RELEASE;
    p.set_control(0, "live samples; a SYNC now would undo the alignment");

    p.step = Step::Running;
    p.levels = RELEASE | RUN;
    p.push(Op::Watch, 0, Some(Failure::AdcClockLost), "run while the ADC's clocks do");
    p.rows
}

/// The top bit of the first SPI byte means "read" to the AD9517, but "write" to the ADC.
fn clock_chip_read(address: u8) -> [u8; 4] {
    [TO_CLOCK_CHIP, 0x80, address, FILLER]
}

fn adc_read(address: u8) -> [u8; 4] {
    [TO_ADC, address, FILLER, FILLER]
}

fn adc_write(address: u8, value: u16) -> [u8; 4] {
    let [high, low] = value.to_be_bytes();
    [TO_ADC, 0x80 | address, high, low]
}

/// The rows so far, and the step and control lines that the next row gets.
struct Program {
    rows: Vec<Instruction>,
    step: Step,
    levels: u8,
}

impl Program {
    fn push(
        &mut self,
        op: Op,
        limit_ms: u16,
        failure: Option<Failure>,
        remark: &str,
    ) -> &mut Instruction {
        let (step, levels, remark) = (self.step, self.levels, remark.to_owned());
        let (bytes, mask, expected) = (Vec::new(), 0, 0);
        let row =
            Instruction { op, step, levels, bytes, mask, expected, limit_ms, failure, remark };
        self.rows.push(row);
        self.rows.last_mut().expect("a row was just added")
    }

    fn pause(&mut self, ms: u16, remark: &str) {
        self.push(Op::Pause, ms, None, remark);
    }

    fn write(&mut self, bytes: &[u8], remark: &str) -> &mut Instruction {
        let row = self.push(Op::Write, ANSWER_MS, Some(Failure::BridgeSilent), remark);
        row.bytes = bytes.to_vec();
        row
    }

    fn check(
        &mut self,
        request: [u8; 4],
        mask: u16,
        expected: u16,
        failure: Failure,
        remark: &str,
    ) -> &mut Instruction {
        let row = self.push(Op::Check, ANSWER_MS, Some(failure), remark);
        (row.bytes, row.mask, row.expected) = (request.to_vec(), mask, expected);
        row
    }

    fn hold_in_reset(&mut self, resets: u8, remark: &str) {
        self.write(&[TO_CPLD, 0x00, OWN_REFERENCE_AND_FPGA_SYNC | resets], remark);
    }

    /// A read-modify-write: the last read must have been of the control register.
    fn set_control(&mut self, test: u16, remark: &str) {
        let message = adc_write(ADC_CONTROL, ONE_CHANNEL_AT_FULL_BANDWIDTH | test);
        self.write(&message, remark).mask = !CONTROL_FIELDS;
        self.confirm_control(test);
    }

    /// Reads the mode back, which also shows that the bridge has finished every earlier write.
    fn confirm_control(&mut self, test: u16) {
        let expected = ONE_CHANNEL_AT_FULL_BANDWIDTH | test;
        let request = adc_read(ADC_CONTROL);
        self.check(request, CONTROL_FIELDS, expected, Failure::AdcMode, "read the mode back");
    }

    fn synchronise(&mut self) {
        self.levels = SYNC;
        self.pause(SYNC_MS, "SYNC");
        self.levels = 0;
        self.pause(SYNC_MS, "let the data clocks start");
        self.levels = RELEASE;
        self.push(Op::Await, CLOCKS_MS, Some(Failure::InterfaceNotReady), "release the interface");
    }
}
