//! A design of any core that is known to be buildable.

use std::path::Path;
use std::rc::Rc;

use super::Draft;
use crate::error::{Error, Result};
use crate::hdl::{Fault, Module};
use crate::keys::Invalid;
use crate::links::dmt;
use crate::links::dmt::modem::Modem;
use crate::links::dmt::trellis::{self, Trellis};
use crate::links::pam::PamDesign;
use crate::links::pam::keys::{Core, Spec};
use crate::links::sk;
use crate::verilog::Rtl;

/// A checked design, with every `auto` resolved and its pipeline planned.
///
/// ```
/// let design = deeplane::Design::load("vc707", &["lanes=16"])?;
/// assert!(Some(design.latency_cycles()) < design.counter_latency_cycles());
/// # Ok::<(), deeplane::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Design {
    /// As written, `auto` included.
    written: Spec,
    plan: Plan,
}

/// What a design comes to, by its core.
#[derive(Clone, Debug)]
pub enum Plan {
    Pam(Box<PamDesign>),
    Dmt(Box<Modem>),
    Feedback(Box<sk::cores::Cores>),
}

impl Design {
    /// Reads a preset by its name, or a YAML file. Each override is a `key.path=value`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a key is unknown or out of range. The error names the key.
    ///
    /// ```
    /// let error = deeplane::Design::load("vc707", &["lanes=0"]).unwrap_err();
    /// assert!(error.to_string().contains("lanes"));
    /// ```
    pub fn load(preset_or_path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self> {
        Self::from_draft(&super::load(preset_or_path, &owned(overrides))?)
    }

    /// Reads the text of a design file.
    ///
    /// # Errors
    ///
    /// As for [`Design::load`].
    ///
    /// ```
    /// let design = deeplane::Design::parse("version: 1\nlevels: 2\n", &[])?;
    /// assert_eq!(design.latency_cycles(), 8);
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn parse(yaml: &str, overrides: &[&str]) -> Result<Self> {
        Self::from_draft(&super::parse("design", yaml, &owned(overrides))?)
    }

    fn from_draft(draft: &Draft) -> Result<Self> {
        Self::of(&draft.spec).map_err(|invalid| draft.locate(invalid))
    }

    fn of(spec: &Spec) -> Result<Self, Invalid> {
        let written = dmt::keys::with_profile(spec)?;
        let plan = match spec.core {
            Core::Pam => Plan::Pam(PamDesign::of(&written)?.into()),
            Core::Dmt => Plan::Dmt(dmt::keys::resolve(&written)?.into()),
            Core::Feedback => Plan::Feedback(sk::keys::resolve(&written)?.into()),
        };
        Ok(Self { written, plan })
    }

    /// This design with some keys changed, checked and resolved afresh.
    pub(crate) fn changed(&self, change: impl FnOnce(&mut Spec)) -> Result<Self> {
        let mut written = self.written.clone();
        change(&mut written);
        super::check::spec(&written).and_then(|()| Self::of(&written)).map_err(Invalid::into_error)
    }

    /// The receiver's clocks from a symbol's sample to its bits, in the worst lane. The manual's
    /// page for each core says which sample that is.
    pub fn latency_cycles(&self) -> u32 {
        match &self.plan {
            Plan::Pam(design) => design.latency_cycles(),
            Plan::Dmt(modem) => modem.path.latency(),
            Plan::Feedback(link) => link.latency(),
        }
    }

    /// Clocks from the same sample until an error shows in the receiver's counter, if it has one.
    pub fn counter_latency_cycles(&self) -> Option<u32> {
        match &self.plan {
            Plan::Pam(design) => Some(design.counter_latency_cycles()),
            Plan::Dmt(_) => None,
            Plan::Feedback(link) => Some(link.counter_latency()),
        }
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The PAM design, or an error which says that `what` needs one.
    pub(crate) fn pam(&self, what: &str) -> Result<&PamDesign> {
        let Plan::Pam(design) = &self.plan else { return Err(self.unsuited(what)) };
        Ok(design)
    }

    /// The error which says that `what` does not apply to this core.
    pub(crate) fn unsuited(&self, what: &str) -> Error {
        let cause = format!("{what} does not apply to `core: {}`", self.written.core);
        Error::input(cause, "leave it out, or use a design with another core")
    }

    /// The design's keys as they were written, `auto` included.
    pub(crate) fn written(&self) -> &Spec {
        &self.written
    }

    /// The design's keys, with each `auto` replaced by its value.
    pub(crate) fn spec(&self) -> Spec {
        match &self.plan {
            Plan::Pam(design) => design.spec(),
            Plan::Dmt(_) => dmt::keys::without_auto(&self.written),
            Plan::Feedback(_) => sk::keys::without_auto(&self.written),
        }
    }

    /// The command that generates this design.
    pub(crate) fn regenerate_command(&self) -> String {
        match &self.plan {
            Plan::Pam(design) => design.regenerate_command(),
            Plan::Dmt(_) => dmt::keys::regenerate_command(&self.written),
            Plan::Feedback(_) => sk::keys::regenerate_command(&self.written),
        }
    }

    /// The receiver's Verilog.
    pub(crate) fn receiver_rtl(&self) -> Result<Rtl> {
        match &self.plan {
            Plan::Pam(design) => design.receiver_rtl(),
            Plan::Dmt(modem) => {
                self.emit(dmt::datapath::receiver::build(&modem.path, &modem.default_table()))
            }
            Plan::Feedback(link) => self.emit(sk::cores::rtl::receiver(link)),
        }
    }

    /// The transmitter's Verilog.
    pub(crate) fn transmitter_rtl(&self) -> Result<Rtl> {
        match &self.plan {
            Plan::Pam(design) => design.transmitter_rtl(),
            Plan::Dmt(modem) => self.emit(dmt::datapath::transmitter::build(&modem.path)),
            Plan::Feedback(link) => self.emit(sk::cores::rtl::transmitter(link)),
        }
    }

    pub(crate) fn trellis(&self) -> Option<Trellis> {
        let Plan::Dmt(modem) = &self.plan else { return None };
        modem.trellis
    }

    /// The Verilog of the trellis shaper and the syndrome former, if the design has them.
    pub(crate) fn trellis_rtl(&self) -> Result<Option<[Rtl; 2]>> {
        let Some(block) = self.trellis() else { return Ok(None) };
        let shaper = self.emit(trellis::shaper_rtl::build(&block))?;
        Ok(Some([shaper, self.emit(trellis::former_rtl::build(&block))?]))
    }

    fn emit(&self, module: Result<Rc<Module>, Fault>) -> Result<Rtl> {
        Ok(module?.emit(&self.written.name, &self.regenerate_command())?)
    }
}

fn owned(overrides: &[&str]) -> Vec<String> {
    overrides.iter().map(|&text| text.to_owned()).collect()
}
