//! The integers and floats that binary files hold.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Little,
    Big,
}

impl Order {
    /// Decodes up to eight bytes as an unsigned integer.
    pub fn unsigned(self, bytes: &[u8]) -> u64 {
        let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, push),
            Self::Big => bytes.iter().fold(0, push),
        }
    }
}

/// A numeric type, as it is stored in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    kind: Kind,
    bytes: usize,
    order: Order,
}

impl Number {
    pub const DOUBLE: Self = Self { kind: Kind::Float, bytes: 8, order: Order::Little };

    /// The type, if it is one that can be read.
    pub fn new(kind: Kind, bytes: usize, order: Order) -> Option<Self> {
        let is_read = matches!((kind, bytes), (_, 4 | 8) | (Kind::Signed | Kind::Unsigned, 1 | 2));
        is_read.then_some(Self { kind, bytes, order })
    }

    /// A signed integer of any width up to eight bytes, for formats that pack 24 bits and the like.
    pub fn packed(bytes: usize, order: Order) -> Option<Self> {
        (1..=8).contains(&bytes).then_some(Self { kind: Kind::Signed, bytes, order })
    }

    /// The type that a name such as `u8`, `int16`, `f32be` or `i16_le` stands for. It is
    /// little-endian unless the name says otherwise.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let (name, order) = match name.strip_suffix("be") {
            Some(name) => (name, Order::Big),
            None => (name.strip_suffix("le").unwrap_or(&name), Order::Little),
        };
        let name = name.strip_suffix('_').unwrap_or(name);
        let (kind, bits) = name.split_at(name.find(|letter: char| letter.is_ascii_digit())?);
        let kind = match kind {
            "i" | "s" | "int" => Kind::Signed,
            "u" | "uint" => Kind::Unsigned,
            "f" | "float" => Kind::Float,
            _ => return None,
        };
        let bits = bits.parse::<usize>().ok().filter(|bits| bits % 8 == 0)?;
        Self::new(kind, bits / 8, order)
    }

    pub fn bytes(self) -> usize {
        self.bytes
    }

    pub fn is_integer(self) -> bool {
        self.kind != Kind::Float
    }

    /// The value at the start of `bytes`, which must be long enough.
    pub fn value(self, bytes: &[u8]) -> f64 {
        let word = self.order.unsigned(&bytes[..self.bytes]);
        let unused = 64 - 8 * self.bytes;
        match (self.kind, self.bytes) {
            (Kind::Unsigned, _) => word as f64,
            (Kind::Signed, _) => ((word << unused) as i64 >> unused) as f64,
            (Kind::Float, 4) => f32::from_bits(word as u32).into(),
            (Kind::Float, _) => f64::from_bits(word),
        }
    }
}
