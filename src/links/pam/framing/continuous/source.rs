//! What a continuous transmitter sends, as its golden model and in hardware.

use crate::dsp::Pam;
use crate::dsp::pattern::{self, Codes, Lfsr};
use crate::hdl::{Builder, Value};
use crate::links::pam::framing::{Handshake, Source, Sourced};
use crate::numeric::Format;

/// The age of the handshake and of the codes. In the clock after a reset nothing is taken.
pub const AGE: u32 = 1;

/// The pattern runs on under the user's words.
#[derive(Clone, Debug)]
pub struct Model(pub Codes);

impl Source for Model {
    fn step(&mut self, offered: Option<&[u8]>, codes: &mut [u8]) -> Handshake {
        for ((lane, code), pattern) in codes.iter_mut().enumerate().zip(&mut self.0) {
            *code = offered.map_or(pattern, |offered| offered[lane]);
        }
        Handshake { took: true, starts_frame: false, payload: 0..codes.len() }
    }
}

pub fn build(m: &mut Builder, generator: Lfsr, pam: Pam, data: &[Value], valid: &Value) -> Sourced {
    let (Lfsr { recurrence, flipped, .. }, shape) = (generator, (data.len(), pam.bits()));
    m.parameter("polynomial", recurrence);
    let started = m.state("started", Format::BIT, 0, AGE - 1);
    let ready = m.update(started, 1);

    m.section(
        "The pattern's state is its latest bits, the newest lowest. It jumps a word a clock.",
    );
    let seed = Value::named_raw("PATTERN_SEED", generator.state, 0, "the state at its start");
    let state = m.state_from("pattern", Format::unsigned(recurrence.order(), 0), &seed, AGE);
    let words = pattern::rtl::codes(m, recurrence, &state.previous, shape);
    let advanced = pattern::rtl::advanced(m, recurrence, &state.previous, shape);
    m.update(state, advanced);

    m.section("The user's word, or else the pattern's.");
    let sent = |code: Value| if flipped == 0 { code } else { code ^ usize::from(flipped) };
    let codes = data.iter().zip(words).map(|(user, code)| valid.select(user, sent(code)));
    let plain = vec![0.into(); data.len()];
    Sourced { codes: m.wires("code", codes), ready, starts_frame: 0.into(), plain }
}
