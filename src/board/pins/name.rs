//! The card's signals, and the ways in which people spell them.

use std::fmt::{self, Display};

/// The ADC's cores, in the order of the top level's ports.
pub const CORES: [&str; 4] = ["a", "b", "c", "d"];
/// Data lanes of a core.
pub const BITS: usize = 10;

/// One wire of a differential pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leg {
    P,
    N,
}

impl Leg {
    pub fn named(word: &str) -> Option<Self> {
        match word {
            "p" | "pos" => Some(Self::P),
            "n" | "neg" => Some(Self::N),
            _ => None,
        }
    }
}

/// A signal of the FMC126.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Signal {
    Clock {
        core: usize,
    },
    Data {
        core: usize,
        bit: usize,
    },
    Sync,
    /// Any signal that the design leaves unconnected.
    Unused,
}

impl Signal {
    /// Every signal that the design needs.
    pub fn needed() -> impl Iterator<Item = Self> {
        let of_core = |core| {
            let lanes = (0..BITS).map(move |bit| Self::Data { core, bit });
            [Self::Clock { core }].into_iter().chain(lanes)
        };
        (0..CORES.len()).flat_map(of_core).chain([Self::Sync])
    }

    /// The top level's port for one leg of a needed signal.
    pub fn port(self, leg: Leg) -> String {
        let leg = ["p", "n"][leg as usize];
        match self {
            Self::Clock { core } => format!("adc_clk_{leg}[{core}]"),
            Self::Data { core, bit } => format!("adc_data_{leg}[{}]", BITS * core + bit),
            Self::Sync => format!("adc_sync_{leg}"),
            Self::Unused => unreachable!("an unused signal has no port"),
        }
    }
}

impl Display for Signal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Clock { core } => write!(formatter, "{}dr", CORES[core]),
            Self::Data { core, bit } => write!(formatter, "{}d[{bit}]", CORES[core]),
            Self::Sync => formatter.write_str("sync_from_fpga"),
            Self::Unused => formatter.write_str("an unused signal"),
        }
    }
}

/// The runs of letters and the runs of digits in `text`, in lower case.
pub fn words(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.to_lowercase().chars().collect();
    let kind = |character: &char| (character.is_alphabetic(), character.is_numeric());
    let runs = characters.chunk_by(|left, right| kind(left) == kind(right));
    runs.filter(|run| run[0].is_alphanumeric()).map(String::from_iter).collect()
}

/// The signal, and the leg if there is one, that a port or a row is named after.
///
/// The name is read from its end, so any prefix will do. In `ad_p_0[3]` the 0 numbers the card.
pub fn recognise(name: &str) -> Option<(Signal, Option<Leg>)> {
    let mut words = words(name);
    let indexed = name.contains(['[', '<', '(']);
    let (mut leg, mut number) = (None, None);
    while let Some(word) = words.last() {
        if let Ok(found) = word.parse::<usize>() {
            // Without brackets, the bit of `ad3_p_0` stands before the leg.
            number = if leg.is_some() && !indexed { Some(found) } else { number.or(Some(found)) };
        } else if leg.is_none() && Leg::named(word).is_some() {
            leg = Leg::named(word);
        } else if !["i", "in", "o", "out"].contains(&word.as_str()) {
            break;
        }
        words.pop();
    }
    let mut words: Vec<&str> = words.iter().map(String::as_str).collect();
    if let Some(signal) = by_stem(&words, number) {
        return Some((signal, leg));
    }
    // The leg may be joined to the stem, as in `adrp`.
    let last = words.pop().filter(|_| leg.is_none())?;
    let (stem, leg) = last.split_at_checked(last.len() - 1)?;
    words.push(stem);
    Some((by_stem(&words, number)?, Some(Leg::named(leg)?)))
}

fn by_stem(words: &[&str], number: Option<usize>) -> Option<Signal> {
    let of_core = |core: &str, kind: &str| {
        let core = CORES.iter().position(|name| *name == core)?;
        match kind {
            "dr" | "clk" | "clock" | "dclk" | "dco" => Some(Signal::Clock { core }),
            "d" | "dat" | "data" => {
                number.filter(|&bit| bit < BITS).map(|bit| Signal::Data { core, bit })
            }
            "or" | "ovr" => Some(Signal::Unused),
            _ => None,
        }
    };
    match *words {
        ["sync"] | [.., "adc" | "fmc", "sync"] | [.., "sync", "from", "fpga"] => Some(Signal::Sync),
        [.., "clk", "to", "fpga"]
        | [.., "ext", "trigger"]
        | [.., "fmc", "to", "cpld"]
        | [.., "front", "io", "fmc"] => Some(Signal::Unused),
        // The top level's own ports.
        ["adc", "clk"] => of_core(CORES.get(number?)?, "clk"),
        ["adc", "data"] => {
            let (core, bit) = (number? / BITS, number? % BITS);
            (core < CORES.len()).then_some(Signal::Data { core, bit })
        }
        [.., last] => {
            let joined = last.split_at_checked(1).and_then(|(core, kind)| of_core(core, kind));
            let before = words.iter().rev().nth(1).copied().unwrap_or_default();
            joined.or_else(|| of_core(before, last)).or_else(|| of_core(last, before))
        }
        [] => None,
    }
}
