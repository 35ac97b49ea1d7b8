//! Which of the ADC's cores gives the receiver its clock.
//!
//! One BUFGCTRL chooses between the user clock and that core's BUFR, and its inputs have dedicated
//! routes only from its own half of the die. The user clock enters in bank 14, in the bottom half.

use super::PinMap;
use super::name::{CORES, Signal};
use crate::warning::Warning;

/// FMC1's banks in the bottom half, nearest to the user clock's row first. The other one, bank 19,
/// has pairs for one core only, so every map has a core in these.
const BOTTOM_BANKS: [&str; 3] = ["34", "35", "36"];
/// Core B, which the little that is public of the card's pinout puts in bank 34.
const WITHOUT_A_MAP: usize = 1;

/// The index of that core.
pub fn clock_core(map: Option<&PinMap>) -> usize {
    let in_bank =
        |bank: &&str| (0..CORES.len()).find(|&core| Some(*bank) == map.map(|it| it.bank(core)));
    BOTTOM_BANKS.iter().find_map(in_bank).unwrap_or(WITHOUT_A_MAP)
}

impl PinMap {
    fn bank(&self, core: usize) -> &'static str {
        self.0[&Signal::Clock { core }].bank
    }

    /// A warning if the receiver's clock cannot come from bank 34.
    pub fn warning(&self) -> Option<Warning> {
        let core = clock_core(Some(self));
        let (name, bank) = (CORES[core].to_uppercase(), self.bank(core));
        let message = format!(
            "no core is in bank 34, which should give the receiver its clock, since it is level \
             with the board's user clock. Core {name} in bank {bank} gives it instead, from the \
             same half of the die. Check the map against the card's manual: one core is expected \
             on LA17 to LA33. If the map is right, keep it"
        );
        (bank != BOTTOM_BANKS[0]).then(|| Warning::about("board.pin_map", message))
    }
}
