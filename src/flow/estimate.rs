//! The receiver's area, counted on its netlist in a moment: see [`Design::estimate`].

use serde::Serialize;

use super::synth;
use crate::contract::RECEIVER;
use crate::design::Design;
use crate::error::Result;
use crate::report::{Report, Table};
use crate::tools::synthesis::xilinx::Mapping;
use crate::tools::synthesis::{Area, Device};
use crate::warning::Warning;

/// `synth` chooses its mapping by the Verilog's length. Outside these sizes the choice is plain,
/// and printing would take longer than the estimate.
const FEW_NETS: usize = 3_000;
const MANY_NETS: usize = 20_000;

/// The area of a receiver, with its register block if it has one. It serialises as the JSON of
/// `deeplane estimate`, less the warnings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Estimate {
    /// LUTs, as logic, shift registers and small memories.
    pub luts: usize,
    /// Flip-flops outside the DSP slices and block RAMs.
    pub flip_flops: usize,
    /// DSP slices, each of which holds one multiplier.
    pub dsps: usize,
    /// Block RAMs of 18 Kb; one of 36 Kb counts as two.
    pub brams: usize,
    /// Whether the design's `device` has that much of each.
    pub fits: bool,
    device: Device,
    capacity: Area,
    mapping: Mapping,
}

impl Design {
    /// Estimates the receiver's area on its `device`. It needs no outside tool.
    ///
    /// # Errors
    ///
    /// Only for a fault in deeplane's own description of the hardware.
    ///
    /// ```
    /// let estimate = deeplane::Design::load("vc707", &[])?.estimate()?;
    /// assert!(estimate.fits && estimate.dsps == 36);
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn estimate(&self) -> Result<Estimate> {
        let (module, device) = (self.link().receiver_module()?, self.device());
        let mapping = match module.net_count() {
            ..FEW_NETS => Mapping::Flat,
            FEW_NETS..MANY_NETS => Mapping::suited_to(&synth::verilog(self.link(), RECEIVER)?),
            _ => Mapping::Modules,
        };
        let mut area = module.area(device, mapping);
        area += self.link().registers(&module.ports()).map(|it| it.area()).unwrap_or_default();
        let (Area { luts, flip_flops, dsps, brams }, capacity) = (area, device.capacity());
        let fits = area.counts().iter().zip(capacity.counts()).all(|(&used, all)| used <= all);
        Ok(Estimate { luts, flip_flops, dsps, brams, fits, device, capacity, mapping })
    }
}

impl Estimate {
    /// Each resource's name, with what is used of it and what the device has.
    fn resources(&self) -> [(&'static str, usize, usize); 4] {
        let (all, (slice, _)) = (self.capacity, self.device.slice());
        [
            ("LUTs", self.luts, all.luts),
            ("flip-flops", self.flip_flops, all.flip_flops),
            (slice, self.dsps, all.dsps),
            ("18-Kb block RAMs", self.brams, all.brams),
        ]
    }

    /// What the device has too little of, unless it fits.
    pub fn warning(&self) -> Option<Warning> {
        let short = self.resources().into_iter().filter(|(_, used, all)| used > all);
        let short =
            Vec::from_iter(short.map(|(name, used, all)| format!("{used} {name} of {all}")));
        (!self.fits).then(|| {
            let message = format!(
                "the receiver cannot fit the {}: it takes about {}; use fewer lanes or taps, or a \
                 larger device",
                self.device,
                short.join(", and "),
            );
            Warning::about("device", message)
        })
    }

    /// The counts in one line.
    pub(crate) fn summary(&self) -> String {
        let counts = self.resources().map(|(name, used, _)| format!("{used} {name}"));
        let shares = self.resources().map(|(_, used, all)| 100.0 * used as f64 / all as f64);
        let most = shares.into_iter().fold(0.0, f64::max);
        format!("about {}: {most:.1}% of the {}", counts.join(", "), self.device)
    }

    pub(crate) fn report(&self, design: &Design) -> Report {
        let mut table = Table::new(&["resource", "used", &self.device.to_string(), "share"]);
        for (name, used, all) in self.resources() {
            table.row(&[&name, &used, &all, &format!("{:.1}%", 100.0 * used as f64 / all as f64)]);
        }
        let title = format!("Area of the receiver of {}", design.draft().origins.name());
        let mut report = Report::new("estimate", title, self);
        report.warn(self.warning()).table("area", table).text(format!(
            "It {}. This is counted on the netlist, and is no result of synthesis; `deeplane synth` \
             maps it with Yosys.",
            if self.fits { "fits" } else { "does not fit" }
        ));
        report
    }
}
