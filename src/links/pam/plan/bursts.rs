//! The layout of a burst: a preamble that is long enough for its receiver.

use crate::keys::Invalid;
use crate::links::pam::framing::bursts::Bursts;
use crate::links::pam::sync::Header;
use crate::links::pam::{Frame, PamSpec, Receiver};

/// The guard of `auto`. It keeps the header out of the taps and the DFE once the payload begins.
const USUAL_GUARD: usize = 32;

/// The frame of `receiver`, with its preamble and its guard resolved.
pub fn frame(spec: &PamSpec, receiver: &Receiver, framing: Bursts) -> Result<Frame, Invalid> {
    let least = framing.plan(receiver).least_opening().saturating_sub(spec.frame.header);
    // The phase is right once the burst before has left the clock tone's window, which may take a
    // word more. The level is measured from two words before the header's end.
    let settled =
        receiver.feedforward().map_or(0, |it| it.clock_tone().memory()) + receiver.lanes();
    let measured = (2 * receiver.slots()).saturating_sub(spec.frame.header);
    let preamble =
        spec.frame.preamble.unwrap_or(least.max(settled + measured).next_multiple_of(32));
    if preamble < least {
        return Err(Invalid::new(
            "frame.preamble",
            format!("{preamble} symbols are too few to measure a burst in {} lanes", spec.lanes),
            format!("use `auto` or at least {least}, or fewer lanes"),
        ));
    }
    let guard = spec.frame.guard.unwrap_or(USUAL_GUARD);
    if guard == 0 {
        let problem = "a burst's settings reach the taps a symbol after its header";
        return Err(Invalid::new("frame.guard", problem, "use `auto`, or 1 or more"));
    }
    let header = Header { length: preamble + spec.frame.header, preamble };
    Ok(Frame { header, guard, ..receiver.frame })
}
