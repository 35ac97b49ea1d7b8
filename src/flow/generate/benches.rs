//! The self-checking benches that come with a design's Verilog.

use crate::design::{Design, Plan};
use crate::flow::cosim::Recording;
use crate::links::pam::PamDesign;
use crate::links::pam::cosim::script::Script;
use crate::links::pam::cosim::stimulus;
use crate::links::pam::cosim::transmitter::TransmitterScript;
use crate::links::{dmt, sk};
use crate::tools::bench;
use crate::verilog::{Rtl, SourceFile};

/// A PAM bench sends one frame, or as much of it as these words of payload and of all allow.
const PAYLOAD_WORDS: usize = 256;
const MOST_WORDS: usize = 16_384;

/// The files for the two `cores`: the receiver, then the transmitter.
pub fn of(design: &Design, cores: &[Rtl; 2]) -> [Vec<SourceFile>; 2] {
    let recordings = match design.plan() {
        Plan::Pam(design) => of_pam(design, cores),
        Plan::Dmt(modem) => dmt::cosim::bench(modem, cores),
        Plan::Feedback(link) => sk::cosim::bench(link, cores, MOST_WORDS),
    };
    files(design, cores, &recordings)
}

/// The files for two `cores` with these `recordings`.
pub fn files(
    design: &Design,
    cores: &[Rtl; 2],
    recordings: &[Recording; 2],
) -> [Vec<SourceFile>; 2] {
    let command = design.regenerate_command();
    [0, 1].map(|end| {
        let Recording { inputs, expected } = &recordings[end];
        bench::files(&cores[end], inputs, expected, Script::FIRST_CLOCK, &command)
    })
}

fn of_pam(design: &PamDesign, [receiver, transmitter]: &[Rtl; 2]) -> [Recording; 2] {
    let (frame, lanes) = (&design.receiver().frame, design.receiver().lanes());
    let payload = frame.fec.map_or(0, |code| code.block()).max(PAYLOAD_WORDS * lanes);
    let symbols = frame.length.min(frame.payload_start() + payload).min(MOST_WORDS * lanes);
    let mut received = Script::new(design.receiver(), receiver);
    stimulus::noisy_frames(&mut received, symbols);
    let mut sent = TransmitterScript::new(&design.transmitter(), transmitter);
    sent.send_payload(symbols);
    [
        Recording { inputs: received.inputs, expected: received.expected },
        Recording { inputs: sent.inputs, expected: sent.expected },
    ]
}
