//! What is reported only of a run without aids.

use super::NOTHING;
use super::weak_tone::{CAUSE, FIX};
use crate::report::{Report, Table};
use crate::stats::Tally;
use crate::warning::Warning;

/// Phases whose BERs differ by more than this factor are warned of.
const UNEVEN: f64 = 2.0;
const FEW_ERRORS: f64 = 20.0;
/// An eye that is open enough to lock on has a lower BER than this.
const IMPLAUSIBLE: f64 = 0.1;

/// What a run without aids adds to a [`Received`].
#[derive(Clone, Debug, Default)]
pub struct Unaided {
    /// The symbol of the capture at which a continuous receiver first locked.
    pub lock_symbol: Option<u64>,
    /// How often the receiver's clock dropped or repeated a symbol.
    pub slips: usize,
    /// It has no timing recovery, and nothing measured whether the clock drifts.
    pub may_have_drifted: bool,
    /// Bits were lost, and feed-forward timing often found too little clock tone.
    pub lacks_tone: bool,
    /// For a design that cannot move its phase: each of the ADC's, in symbols, and its BER.
    pub by_phase: Option<Vec<(f64, f64)>>,
    /// The one that the rest of the report is of.
    pub phase: f64,
}

impl Unaided {
    pub fn add_to(&self, report: &mut Report) {
        report.text(
            "This is the hardware's own result: the capture was sampled as the design's ADC would, \
             and went once through the receiver from reset.",
        );
        if let Some(symbol) = self.lock_symbol {
            report.text(format!("The receiver first locked at symbol {symbol}."));
        }
        let Some(by_phase) = self.by_phase.as_ref().filter(|phases| phases.len() > 1) else {
            return;
        };
        report.text(format!(
            "The design cannot move its ADC's sampling phase. The figures above are for {:.3} \
             symbols, the first phase at which it delivers; a BER of {NOTHING} is one at which it does not.",
            self.phase
        ));
        let mut table = Table::new(&["phase (symbols)", "BER"]);
        for (phase, ber) in by_phase {
            table.row(&[&format!("{phase:.3}"), &format!("{ber:.2e}")]);
        }
        report.table("phases", table);
    }

    /// For a run with this `tally`.
    pub fn warnings(&self, tally: Tally) -> impl Iterator<Item = Warning> {
        let of_slips = (self.slips > 0).then(|| {
            let message = format!(
                "the receiver dropped or repeated a symbol {} times. The score follows each slip, \
                 but a decoder behind the receiver would lose its block",
                self.slips
            );
            Warning::about("timing", message)
        });
        let bers = || self.by_phase.iter().flatten().map(|&(_, ber)| ber);
        let (best, worst) = (bers().fold(NOTHING, f64::min), bers().fold(0.0, f64::max));
        let of_phases = (worst > UNEVEN * best && worst * tally.bits as f64 > FEW_ERRORS).then(|| {
            let message = format!(
                "the BER is from {best:.1e} to {worst:.1e}, depending on the ADC's sampling phase, \
                 which this design cannot move: set that phase, or use `timing: tracking`"
            );
            Warning::about("timing", message)
        });
        let of_reference = (tally.bits_lost == 0 && tally.ber() > IMPLAUSIBLE).then(|| {
            Warning::general(format!(
                "the receiver saw an open eye, which does not go with a BER of {:.2}: check that \
                 the reference is what was sent",
                tally.ber()
            ))
        });
        let of_drift = (self.may_have_drifted && tally.bits_lost > 0).then(|| {
            let message = "this design cannot follow a clock that drifts: unless the capture's was \
                           locked to the transmitter's, add --set timing=tracking";
            Warning::about("timing", message)
        });
        let of_tone = self.lacks_tone.then(|| Warning::about("timing", format!("{CAUSE}: {FIX}")));
        [of_slips, of_phases, of_reference, of_drift, of_tone].into_iter().flatten()
    }
}
