//! The steps of the card's bring-up, and the ways in which it fails.
//!
//! The hardware reports a [`Step`], a [`Failure`] and a detail byte. Codes are never reused.

/// Declares an enum of byte codes, each documented by its readable name.
macro_rules! codes {
    ($(#[$doc:meta])* $type:ident { $($variant:ident = $code:literal, $name:literal;)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $type {
            $(#[doc = $name] $variant = $code,)*
        }

        impl $type {
            /// Every variant, in order of code.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The variant that the hardware reports as `code`.
            pub fn from_code(code: u8) -> Option<Self> {
                Self::ALL.iter().copied().find(|known| known.code() == code)
            }

            pub fn code(self) -> u8 {
                self as u8
            }

            /// A short description.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    /// What bring-up is doing, or was doing when it failed.
    Step {
        Start = 0, "starting";
        Mux = 1, "selecting the connector";
        Bridge = 2, "finding the card";
        Cpld = 3, "resetting the card";
        ClockChip = 4, "setting up the clock chip";
        Pll = 5, "waiting for the PLL";
        Adc = 6, "setting up the ADC";
        Flashing = 7, "starting the flashing pattern";
        Lanes = 8, "training the lanes";
        Ramp = 9, "starting the ramp";
        Cores = 10, "aligning the cores";
        Live = 11, "leaving the test pattern";
        Running = 12, "running";
    }
}

codes! {
    /// Why bring-up stopped. Code 0 is no failure.
    ///
    /// The four from [`DeadLane`](Self::DeadLane) on follow the ADC interface's `fault_kind`.
    Failure {
        BusStuck = 1, "I2C bus stuck";
        NoMux = 2, "no I2C switch";
        NoCard = 3, "no card";
        BridgeSilent = 4, "card stopped answering";
        ClockChipId = 5, "wrong clock chip id";
        PllUnlocked = 6, "PLL not locked";
        AdcId = 7, "wrong ADC id";
        AdcMode = 8, "ADC mode not taken";
        NoAdcClock = 9, "no ADC clock";
        InterfaceNotReady = 10, "ADC interface not ready";
        DeadLane = 11, "dead lane";
        NoEye = 12, "no eye";
        LaneSkew = 13, "lanes not aligned";
        CoreSkew = 14, "cores not aligned";
        LaneTimeout = 15, "lane training timed out";
        CoreTimeout = 16, "core alignment timed out";
        AdcClockLost = 17, "ADC clock lost";
    }
}

impl Failure {
    /// What the hardware saw, with its `detail` byte put into words.
    pub fn cause(self, detail: u8) -> String {
        let lane = format!("core {} bit {}", core(detail / 10), detail % 10);
        match self {
            Self::BusStuck if detail & 1 == 1 => "SCL is held low".into(),
            Self::BusStuck => "SDA is held low, and nine clock pulses did not free it".into(),
            Self::NoMux => "the VC707's I2C switch does not answer at 0x74".into(),
            Self::NoCard => "nothing on FMC1 answers at 0x28 to 0x2B".into(),
            Self::BridgeSilent => {
                format!("the card's SPI bridge stopped answering during {}", transfer(detail))
            }
            Self::ClockChipId => format!("the AD9517's id reads {detail:#04X}, not 0x51"),
            Self::PllUnlocked => {
                format!("the AD9517's PLL did not lock; its status reads {detail:#04X}")
            }
            Self::AdcId => {
                format!("the ADC's id, ending in {detail:#04X}, is not 0x0418 or 0x041C")
            }
            Self::AdcMode => {
                format!("the ADC's control register, ending in {detail:#04X}, is not as written")
            }
            Self::NoAdcClock => format!("no data clock comes from {}", silent_cores(detail)),
            Self::InterfaceNotReady => {
                "all four data clocks run, but the ADC interface did not become ready".into()
            }
            Self::DeadLane => format!("{lane} never changes"),
            Self::NoEye => format!("no delay gives steady data on {lane}"),
            Self::LaneSkew => format!("{lane} cannot be aligned with the core's other lanes"),
            Self::CoreSkew => {
                format!("core {} cannot be aligned with the other cores", core(detail / 10))
            }
            Self::LaneTimeout => "the training of the lanes gave no answer".into(),
            Self::CoreTimeout => "the alignment of the cores gave no answer".into(),
            Self::AdcClockLost if detail & 0xF == 0xF => {
                "the ADC interface stopped, though all four data clocks run".into()
            }
            Self::AdcClockLost => format!("the data clock of {} stopped", silent_cores(detail)),
        }
    }

    /// A suggested fix.
    pub fn fix(self) -> &'static str {
        match self {
            Self::BusStuck => "switch the board off and on; if it stays, try without the card",
            Self::NoMux => "check that the board is a VC707, and switch it off and on",
            Self::NoCard => "switch off, and seat the FMC126 on the connector FMC1",
            Self::BridgeSilent => "check the card's seating, power and cooling",
            Self::ClockChipId | Self::AdcId => {
                "check the card's power; if it is an FMC126, build with board.check_ids: false"
            }
            Self::PllUnlocked => "check the card's power and its 100 MHz reference",
            Self::AdcMode => "switch the board off and on, and check the card's power",
            Self::NoAdcClock => "check the clock pairs in board.pin_map, and the card's seating",
            Self::DeadLane => "check that pair in board.pin_map, and the card's seating",
            Self::NoEye => "check that the pair belongs to that core, and the card's seating",
            Self::LaneSkew => "check that pair's polarity and core in board.pin_map",
            Self::CoreSkew => "check the order of that core's bits in board.pin_map",
            Self::InterfaceNotReady | Self::LaneTimeout | Self::CoreTimeout => {
                "check that the build met timing, and reset the board"
            }
            Self::AdcClockLost => "check the card's power and cooling, and reset the board",
        }
    }
}

fn core(index: u8) -> char {
    ['A', 'B', 'C', 'D'].get(usize::from(index)).copied().unwrap_or('?')
}

/// The cores whose bit in `alive` is clear.
fn silent_cores(alive: u8) -> String {
    let silent = (0..4).filter(|index| alive >> index & 1 == 0);
    let names: Vec<_> = silent.map(|index| core(index).to_string()).collect();
    match names.as_slice() {
        [] => "an unknown core".into(),
        [only] => format!("core {only}"),
        [others @ .., last] => format!("cores {} and {last}", others.join(", ")),
    }
}

/// What a message to the bridge is for, from its select byte.
fn transfer(select: u8) -> &'static str {
    match select {
        0x01 => "a transfer to the AD9517",
        0x02 => "a transfer to the ADC",
        0x08 => "a transfer to the CPLD",
        _ => "its own set-up",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_are_read_back_and_unknown_ones_are_not() {
        assert_eq!(Failure::from_code(3), Some(Failure::NoCard));
        assert_eq!(Step::from_code(12), Some(Step::Running));
        assert_eq!((Failure::from_code(0), Step::from_code(200)), (None, None));
    }

    #[test]
    fn the_detail_is_put_into_words() {
        assert_eq!(Failure::DeadLane.cause(13), "core B bit 3 never changes");
        assert_eq!(Failure::DeadLane.cause(255), "core ? bit 5 never changes");
        assert_eq!(Failure::NoAdcClock.cause(0b0010), "no data clock comes from cores A, C and D");
        assert_eq!(Failure::AdcClockLost.cause(0b1011), "the data clock of core C stopped");
    }
}
