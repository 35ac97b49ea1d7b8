use super::{Precoder, Precoding, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;
use crate::numeric::Format;

const PAM4: Pam = Pam { levels: 4 };
const DATA: [u8; 10] = [2, 2, 2, 0, 3, 1, 0, 0, 3, 2];
/// Each is its data less the one before it, modulo 4, worked out from a first level of 0.
const LINE: [u8; 10] = [2, 0, 2, 2, 1, 0, 0, 0, 3, 3];

fn decoded(line: [u8; 10]) -> [u8; 10] {
    let mut precoding = Precoding::new(PAM4, true);
    line.map(|level| precoding.decode(level))
}

#[test]
fn the_code_follows_its_definition_and_is_undone() {
    let mut precoding = Precoding::new(PAM4, true);
    assert_eq!(DATA.map(|level| precoding.encode(level)), LINE);
    assert_eq!(decoded(LINE), DATA);
}

#[test]
fn errors_of_alternating_sign_cost_two_symbols_however_many_they_are() {
    let burst = [0, 1, -1, 1, -1, 1, 0, 0, 0, 0];
    let received = decoded(std::array::from_fn(|at| LINE[at].saturating_add_signed(burst[at])));
    assert_eq!(Vec::from_iter((0..10).filter(|&at| received[at] != DATA[at])), [1, 6]);
}

#[test]
fn an_upside_down_line_gives_the_mirror_image() {
    let (precoding, received) = (Precoding::new(PAM4, true), decoded(LINE.map(|level| 3 - level)));
    let upright = received.map(|level| precoding.mirrored(Pam::gray(level)));
    assert_eq!(upright[1..], DATA.map(Pam::gray)[1..]);
}

#[test]
fn the_verilog_matches_the_serial_code_around_plain_lanes() {
    for (lanes, levels) in [(1, 2), (2, 4), (7, 4), (21, 8)] {
        let block = Precoder { lanes, pam: Pam { levels } };
        let start = Precoding::new(block.pam, true);
        Harness::of(rtl::build(&block)).run(80, start, |precoding, word| {
            let (data, plain) =
                (word.symbols("data", block.pam.format()), word.noise("plain", Format::BIT));
            let send = |(&level, &is_plain): (&u8, &i64)| match is_plain {
                0 => precoding.encode(level),
                _ => precoding.pass(level),
            };
            word.expect("levels", &Vec::from_iter(data.iter().zip(&plain).map(send)));
        });
    }
}
