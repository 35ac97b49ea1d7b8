//! The short stress pattern random, quaternary (SSPRQ) of IEEE 802.3.

use super::{Lfsr, Pattern};

pub const LENGTH: usize = 65_535;

/// Three stressful sections of PRBS31Q's bits: each one's seed and length.
const SECTIONS: [(u64, usize); 3] =
    [(0x0000_0002, 10_924), (0x3401_3FF7, 10_922), (0x0CCC_CCCC, 10_922)];

/// One period, as Gray codes: the sections, their mirror image, and both again a bit later.
pub fn codes() -> Vec<u8> {
    let generator = Pattern::Prbs31q.generator().expect("PRBS31Q has a generator");
    let section = |(state, length)| {
        let mut generator = Lfsr { state, ..generator };
        (0..length).map(move |_| generator.next_code(1))
    };
    let once: Vec<u8> = SECTIONS.into_iter().flat_map(section).collect();
    let twice = once.repeat(2);
    let pairs = [&twice[..], &twice[1..twice.len() - 1]].map(|bits| bits.chunks(2));
    let codes = pairs.into_iter().flatten().map(|pair| pair[0] << 1 | pair[1]);

    // Flipping the higher bit of a Gray code mirrors its level.
    let quarter = once.len() / 2;
    let is_mirrored = |index| (quarter..2 * quarter).contains(&index) || index >= 3 * quarter - 1;
    codes.enumerate().map(|(index, code)| code ^ u8::from(is_mirrored(index)) << 1).collect()
}
