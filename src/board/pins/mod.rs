//! Where the card's signals reach the FPGA: the user's pin map, checked against the VC707.
//!
//! [`table`] reads CSV and [`vendor`] reads XDC or UCF. [`check`] turns their entries into a map,
//! from which [`clocking`] chooses the receiver's clock.

mod check;
mod clocking;
mod name;
mod table;
#[cfg(test)]
mod tests;
mod vc707;
mod vendor;

use std::collections::BTreeMap;
use std::path::Path;

pub use clocking::clock_core;
pub use name::{BITS, CORES};
use name::{Leg, Signal};
pub use table::blank;
use vc707::{Naming, Pair, Place};

use crate::error::{Error, Result};
use crate::files::{read_start, text};

const MAX_BYTES: usize = 1 << 20;
/// Enough for a fault on each leg of each signal.
const LISTED_FAULTS: usize = 100;

/// The pair of each signal that the design needs.
#[derive(Debug, PartialEq, Eq)]
pub struct PinMap(BTreeMap<Signal, &'static Pair>);

impl PinMap {
    /// Reads and checks a CSV, XDC or UCF file. The error lists every fault.
    pub fn load(path: &Path) -> Result<Self> {
        let bytes = read_start(path, MAX_BYTES + 1)
            .map_err(|error| Error::io("read board.pin_map", path, &error))?;
        let name = path.display().to_string();
        if bytes.len() > MAX_BYTES {
            let cause = format!("{name}: larger than 1 MiB, the limit for a pin map");
            return Err(Error::input(cause, "keep only the lines of the card's pins"));
        }
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Error::input(
                format!("{name} is a workbook or an archive"),
                "save the pin map as CSV",
            ));
        }
        Self::parse(&name, &text::decode(&bytes))
    }

    fn parse(name: &str, text: &str) -> Result<Self> {
        let mut faults = Vec::new();
        let entries = match vendor::is_constraint_file(text) {
            true => vendor::read(text),
            false => table::read(text, &mut faults),
        };
        if entries.is_empty() {
            let first = faults.first().map(|fault| format!("\n{fault}")).unwrap_or_default();
            return Err(Error::input(
                format!("the pin map {name} gives no pin of the FMC126{first}"),
                "give a CSV file with the columns card_signal and fmc_signal, or an XDC or UCF \
                 file with ports such as adr_p and ad_p[0]; without board.pin_map, `generate` \
                 writes a blank map",
            ));
        }
        let map = check::assemble(&entries, &mut faults);
        if faults.is_empty() {
            return Ok(map);
        }
        faults.sort_by_key(|fault| fault.line.unwrap_or(usize::MAX));
        faults.dedup();
        let mut lines = vec![format!("the pin map {name} does not fit the VC707:")];
        lines.extend(faults.iter().take(LISTED_FAULTS).map(Fault::to_string));
        if faults.len() > LISTED_FAULTS {
            lines.push(format!("and {} more", faults.len() - LISTED_FAULTS));
        }
        let fix = "correct it from the card's manual; docs/reference/pin-map.md gives the names and the rules";
        Err(Error::input(lines.join("\n"), fix))
    }
}

/// What the constraints say of one port.
pub struct PortPin {
    pub port: String,
    /// `None` for a port of the card if there is no map.
    pub pin: Option<&'static str>,
    pub standard: &'static str,
    /// Whether the FPGA terminates the pair.
    pub terminated: bool,
}

/// Every port of the top level.
pub fn ports(map: Option<&PinMap>) -> Vec<PortPin> {
    let board = vc707::board_pins().map(|fixed| PortPin {
        port: fixed.port.to_owned(),
        pin: Some(fixed.pin),
        standard: fixed.standard,
        terminated: false,
    });
    let card = Signal::needed().flat_map(|signal| {
        [Leg::P, Leg::N].map(|leg| PortPin {
            port: signal.port(leg),
            pin: map.map(|map| map.0[&signal].fpga_pins[leg as usize]),
            standard: "LVDS",
            terminated: signal != Signal::Sync,
        })
    });
    board.chain(card).collect()
}

/// One pin that a file gives to one of the card's signals.
#[derive(Clone)]
struct Entry {
    line: usize,
    /// The signal's name as the file spells it, quoted for a message.
    name: String,
    signal: Signal,
    leg: Option<Leg>,
    /// The pin's place on FMC1, or the reason why it has none.
    place: Result<Place, String>,
}

impl Entry {
    /// `None` if `name` is not one of the card's signals.
    fn new(line: usize, name: &str, pin: &str, naming: Naming) -> Option<Self> {
        let (signal, leg) = name::recognise(name)?;
        let place = vc707::find(pin, naming).map_err(|cause| format!("{} {cause}", quoted(pin)));
        Some(Self { line, name: quoted(name), signal, leg, place })
    }
}

#[derive(PartialEq)]
struct Fault {
    line: Option<usize>,
    cause: String,
}

impl Fault {
    fn at(line: usize, cause: String) -> Self {
        Self { line: Some(line), cause }
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "line {line}: {}", self.cause),
            None => formatter.write_str(&self.cause),
        }
    }
}

/// The start of the user's `text` in backticks, with control characters replaced.
fn quoted(text: &str) -> String {
    let shown: String =
        text.chars().take(60).map(|c| if c.is_control() { '?' } else { c }).collect();
    format!("`{shown}`")
}
