//! The check of a continuous signal against its pattern, as golden model and in hardware.
//!
//! A pattern checker takes an upside-down signal by flipping bits. After precoding that is not
//! enough for PAM-4, so a second checker takes the data's mirror image.

use super::Plan;
use crate::dsp::checker::{self, Checker};
use crate::hdl::{Builder, Fault, Value};
use crate::links::pam::precoding::{self, Precoding};

#[derive(Clone, Debug)]
pub struct Model {
    precoding: Precoding,
    upright: checker::model::Model,
    /// With the codes that it took, and then those that it expected, as the de-mapper has them.
    mirror: Option<(checker::model::Model, Vec<u8>)>,
}

impl Model {
    /// `None` for a pattern that hardware cannot check.
    pub fn of(plan: &Plan) -> Option<Self> {
        let (upright, precoding) = (checker::model::Model::new(&plan.checker?), plan.precoding);
        let mirror = precoding.has_mirror_image().then(|| (upright.clone(), Vec::new()));
        Some(Self { precoding, upright, mirror })
    }

    /// Takes one word of Gray codes.
    pub fn step(&mut self, received: &[u8]) {
        self.upright.step(received);
        if let Some((checker, codes)) = &mut self.mirror {
            let mirrored = |&code: &u8| self.precoding.mirrored(code);
            checker.step(&Vec::from_iter(received.iter().map(mirrored)));
            *codes = checker.expected.iter().map(mirrored).collect();
        }
    }

    /// The codes that the latest word should have held, if the pattern has been found.
    pub fn expected(&self) -> Option<&[u8]> {
        match &self.mirror {
            Some((checker, codes)) if checker.synchronized => Some(codes),
            _ => self.upright.synchronized.then_some(&self.upright.expected),
        }
    }

    /// Whether it has, and the signal is upside down.
    pub fn is_inverted(&self) -> bool {
        let is_mirrored = self.mirror.as_ref().is_some_and(|(checker, _)| checker.synchronized);
        is_mirrored || (self.upright.inverted && !self.precoding.is_on)
    }
}

/// The same in hardware. `inverted` is a clock later than the others.
pub struct Checked {
    pub expected: Vec<Value>,
    pub in_sync: Value,
    pub inverted: Value,
}

/// Adds the check of the `codes`, which have `age`, to `m`.
pub fn build(
    m: &mut Builder,
    block: &Checker,
    precoding: Precoding,
    codes: &[Value],
    age: u32,
) -> Result<Checked, Fault> {
    let module = checker::rtl::build(block)?;
    let upright = m.instance("pattern_checker", &module, age, &[("received", &codes)]);
    let (expected, in_sync) = (upright["expected"].to_vec(), upright.one("in_sync").clone());
    if !precoding.has_mirror_image() {
        let inverted = if precoding.is_on { 0.into() } else { upright.one("inverted").clone() };
        return Ok(Checked { expected, in_sync, inverted });
    }

    let mirrored = precoding::rtl::mirrored(block.pam);
    let codes = m.wires("mirrored_code", codes.iter().map(|code| mirrored.at(code)));
    let mirror = m.instance("mirror_checker", &module, age, &[("received", &codes)]);
    let is_mirrored = mirror.one("in_sync");
    let either = mirror["expected"].iter().zip(&expected);
    let either =
        either.map(|(of_mirror, upright)| is_mirrored.select(mirrored.at(of_mirror), upright));
    Ok(Checked {
        expected: m.wires("expected_code", either),
        in_sync: in_sync | is_mirrored,
        inverted: m.cleared_register("is_mirrored", is_mirrored),
    })
}
