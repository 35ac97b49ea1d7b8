//! The types and the macro that describe the register map.

/// What the bus may do with a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Read only.
    Read,
    /// It holds what was written, and 0 after a reset.
    Setting,
    /// Read and written, but the hardware changes it too.
    Shared,
    /// Each bit that is written as 1 acts once. It reads 0.
    Command,
}

impl Access {
    /// The access type as the manual prints it.
    pub fn words(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Setting | Self::Shared => "read, write",
            Self::Command => "write 1",
        }
    }
}

/// One word of 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    /// In lower case.
    pub name: &'static str,
    /// In bytes.
    pub address: u16,
    pub access: Access,
    /// Lowest first. The bits between them read 0.
    pub fields: &'static [Field],
}

/// A range of bits within a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub register: &'static str,
    /// In capitals.
    pub name: &'static str,
    pub high: u32,
    pub low: u32,
    pub meaning: &'static str,
}

impl Field {
    /// Its signal name, `register_field` in lower case, which is unique in the map.
    pub fn signal(self) -> String {
        format!("{}_{}", self.register, self.name.to_lowercase())
    }

    /// Its bit range, as `7:0` or `8`.
    pub fn bits(self) -> String {
        if self.width() == 1 { self.low.to_string() } else { format!("{}:{}", self.high, self.low) }
    }

    pub const fn width(self) -> u32 {
        self.high - self.low + 1
    }

    /// Its bits within the register.
    pub const fn mask(self) -> u32 {
        u32::MAX >> (32 - self.width()) << self.low
    }

    /// Its value in a register's `word`.
    pub const fn get(self, word: u32) -> u32 {
        (word & self.mask()) >> self.low
    }

    /// The word in which it is `value`, and all else 0.
    pub const fn put(self, value: u32) -> u32 {
        value << self.low & self.mask()
    }
}

/// Defines each register as a constant, its fields as constants of a module, and `ALL`.
macro_rules! registers {
    ($($address:literal $access:ident $constant:ident $name:ident {
        $($field:ident [$high:literal : $low:literal] $meaning:literal)+
    })+) => {
        $(
            pub const $constant: Register = Register {
                name: stringify!($name),
                address: $address,
                access: Access::$access,
                fields: &[$($name::$field),+],
            };

            pub mod $name {
                $(
                    #[doc = $meaning]
                    pub const $field: super::Field = super::Field {
                        register: stringify!($name),
                        name: stringify!($field),
                        high: $high,
                        low: $low,
                        meaning: $meaning,
                    };
                )+
            }
        )+

        /// Every register, by address.
        pub const ALL: &[Register] = &[$($constant),+];
    };
}

pub(super) use registers;
