//! The `fec` keys of a PAM design, and a frame whose payload is whole blocks.

use crate::fec::Fec;
use crate::fec::rs::Code;
use crate::keys::{Auto, Invalid, within};
use crate::links::pam::{Frame, PamSpec};

const MOST_CODEWORDS: usize = 128;

/// The code of the payload, if it has one.
pub fn code(spec: &PamSpec) -> Result<Option<Code>, Invalid> {
    const KEY: &str = "fec_interleave";
    if spec.fec == Fec::None {
        let unused =
            Invalid::new(KEY, "this design has no code", "set `fec: rs255`, or use `auto`");
        return if spec.fec_interleave.is_auto() { Ok(None) } else { Err(unused) };
    }
    if spec.frame.reference_port {
        let problem = "a coded payload cannot be compared with a reference";
        return Err(Invalid::new("fec", problem, "use `none`, or do without the reference"));
    }
    let bits = spec.levels.ilog2();
    let least = Code::covering(spec.slots(), bits);
    let depth = spec.fec_interleave.unwrap_or(least.depth());
    within(KEY, depth, least.depth()..=MOST_CODEWORDS)?;
    let code = Code::covering((8 * depth).div_ceil(bits as usize), bits);
    if code.depth() == depth {
        return Ok(Some(code));
    }
    let problem = format!("{depth} bytes are not whole symbols of {bits} bits");
    Err(Invalid::new(KEY, problem, format!("use `auto` or a multiple of {bits}")))
}

/// The guard of `frame`. An `auto` one takes up what is left over after the last whole block.
pub fn fitted_guard(frame: &Frame, written: Auto<usize>) -> Result<usize, Invalid> {
    let Some(block) = frame.fec.map(Code::block) else { return Ok(frame.guard) };
    let (start, length) = (frame.payload_start(), frame.length);
    let payload = length.saturating_sub(start);
    if payload >= block && (written.is_auto() || payload.is_multiple_of(block)) {
        return Ok(frame.guard + payload % block);
    }
    let longer = start + payload.max(1).next_multiple_of(block);
    let fix = match payload < block {
        true => format!("use {longer} or more"),
        false => format!("use {} or {longer}, or `guard: auto`", longer - block),
    };
    let problem = format!("a payload of {payload} symbols is not whole RS blocks of {block}");
    Err(Invalid::new("frame.length", problem, fix))
}
