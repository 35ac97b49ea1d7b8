//! The VC707's pins, from the tables in `constraints/`.

use std::fmt::{self, Display};
use std::sync::LazyLock;

use super::name::{self, Leg};

/// A differential pair of connector FMC1. Arrays hold P, then N.
#[derive(Debug, PartialEq, Eq)]
pub struct Pair {
    pub name: &'static str,
    pub connector_pins: [&'static str; 2],
    pub fpga_pins: [&'static str; 2],
    pub bank: &'static str,
    pub takes_clock: bool,
}

/// A port of the top level that does not go to the card.
pub struct BoardPin {
    pub port: &'static str,
    pub pin: &'static str,
    pub standard: &'static str,
}

pub static PAIRS: LazyLock<Vec<Pair>> = LazyLock::new(|| {
    let pair = |row: Vec<&'static str>| Pair {
        name: row[0],
        connector_pins: [row[1], row[2]],
        fpga_pins: [row[3], row[4]],
        bank: row[5],
        takes_clock: row[6] != "-",
    };
    rows(include_str!("../../../constraints/vc707_fmc1.txt")).map(pair).collect()
});

pub fn board_pins() -> impl Iterator<Item = BoardPin> {
    let table = rows(include_str!("../../../constraints/vc707_board.txt"));
    table.map(|row| BoardPin { port: row[0], pin: row[1], standard: row[2] })
}

fn rows(table: &'static str) -> impl Iterator<Item = Vec<&'static str>> {
    let lines = table.lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| line.split_whitespace().collect())
}

/// Whether a pin name is the connector's or the FPGA's. Some, such as `K23`, exist on both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    Any,
    Connector,
    Fpga,
}

/// A pair, or one leg of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub pair: &'static Pair,
    pub leg: Option<Leg>,
}

impl Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let leg = self.leg.map_or("", |leg| ["_P", "_N"][leg as usize]);
        write!(formatter, "{}{leg}", self.pair.name)
    }
}

/// The place that `text` names, or the rest of a sentence that says why it names none.
pub fn find(text: &str, naming: Naming) -> Result<Place, String> {
    const ON_FMC2: &str = "is on FMC2, but the card must be on FMC1";
    let pin = text.to_ascii_uppercase();
    let among = |pins: fn(&Pair) -> [&'static str; 2], excluded: Naming| {
        PAIRS.iter().filter(|_| naming != excluded).find_map(|pair| {
            let leg = [Leg::P, Leg::N].into_iter().find(|&leg| pins(pair)[leg as usize] == pin)?;
            Some(Place { pair, leg: Some(leg) })
        })
    };
    let on_connector = among(|pair| pair.connector_pins, Naming::Fpga);
    let on_fpga = among(|pair| pair.fpga_pins, Naming::Connector);
    match (on_connector, on_fpga) {
        (Some(connector), Some(fpga)) if connector != fpga => {
            return Err(format!(
                "is {connector} as a connector pin but {fpga} as an FPGA pin; \
                 head its column connector_pin or fpga_pin"
            ));
        }
        (Some(place), _) | (_, Some(place)) => return Ok(place),
        (None, None) => {}
    }
    let mut fmc2 = rows(include_str!("../../../constraints/vc707_fmc2.txt")).flatten();
    if pin.contains("FMC2") || (naming != Naming::Connector && fmc2.any(|other| other == pin)) {
        return Err(ON_FMC2.to_owned());
    }
    by_signal_name(&pin).ok_or_else(|| "is not one of the VC707's FMC1 pairs".to_owned())
}

/// Reads `LA07`, `LA00_CC_P`, `FMC1_HPC_CLK0_M2C_N`, `HA_P[3]` and the like.
fn by_signal_name(text: &str) -> Option<Place> {
    let mut words = name::words(&text.replace("M2C", "").replace("FMC1", ""));
    words.retain(|word| !["fmc", "hpc", "cc"].contains(&word.as_str()));
    let leg = words.iter().position(|word| Leg::named(word).is_some());
    let leg = leg.and_then(|index| Leg::named(&words.remove(index)));
    let [group, number] = words.as_slice() else { return None };
    let number: u8 = number.parse().ok()?;
    let digits = if group == "clk" { 1 } else { 2 };
    let name = format!("{group}{number:0digits$}");
    let pair = PAIRS.iter().find(|pair| pair.name.eq_ignore_ascii_case(&name))?;
    Some(Place { pair, leg })
}
