//! The bit-true blocks against their references, and the reference receiver as a whole.

mod blocks;
mod receiver;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::channel::TestChannel;
use crate::design::Load;
use crate::links::pam::{PamDesign, Receiver as Plan};
use crate::numeric::Format;

/// The vc707 receiver with short frames, and then `overrides`.
fn plan(overrides: &[&str]) -> Plan {
    let overrides = [&["frame.length=6000", "frame.training=2000"], overrides].concat();
    PamDesign::load("vc707", &overrides).unwrap().receiver().clone()
}

fn random() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(1)
}

/// The ADC codes of the first `symbols` of frame after frame.
fn transmit(plan: &Plan, channel: &TestChannel, symbols: usize) -> Vec<i64> {
    let pam = plan.frame.pam;
    let amplitudes = plan.frame.repeated().take(symbols).map(|level| pam.amplitude(level));
    channel.codes(pam, &plan.adc(), amplitudes, &mut random())
}

fn reals(format: Format, raw: &[i64]) -> Vec<f64> {
    raw.iter().map(|&raw| format.real(raw)).collect()
}
