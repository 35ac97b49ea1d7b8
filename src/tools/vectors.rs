//! The values of a list of ports, clock by clock.

use crate::verilog::{Direction, Port, Rtl};

/// A port and its place within a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Field {
    pub port: Port,
    pub low_bit: usize,
}

impl Field {
    pub fn high_bit(&self) -> usize {
        self.low_bit + self.port.width() - 1
    }

    fn lane_bit(&self, lane: usize) -> usize {
        assert!(lane < self.port.lanes, "port {} has no lane {lane}", self.port.name);
        self.low_bit + lane * self.port.lane_width as usize
    }

    /// The low `lane_width` bits of `bits`, sign-extended if the port is signed.
    fn extend(&self, bits: u64) -> i64 {
        let spare = 64 - self.port.lane_width;
        let top = bits << spare;
        if self.port.signed { top as i64 >> spare } else { (top >> spare) as i64 }
    }

    fn read(&self, row: &[u8], lane: usize) -> i64 {
        let bit = self.lane_bit(lane);
        let bytes = &row[bit / 8..(bit + self.port.lane_width as usize).div_ceil(8)];
        let window = bytes.iter().rev().fold(0, |high, &byte| high << 8 | u128::from(byte));
        self.extend((window >> (bit % 8)) as u64)
    }

    /// Fills a lane that is still zero.
    fn write(&self, row: &mut [u8], lane: usize, value: i64) {
        let Port { name, lane_width, .. } = &self.port;
        // Truncating the value here would hide a fault in the model.
        assert!(self.extend(value as u64) == value, "{value} does not fit a lane of port {name}");
        let bit = self.lane_bit(lane);
        let window = u128::from(value as u64 & u64::MAX >> (64 - lane_width)) << (bit % 8);
        let bytes = &mut row[bit / 8..(bit + *lane_width as usize).div_ceil(8)];
        for (byte, part) in bytes.iter_mut().zip(window.to_le_bytes()) {
            *byte |= part;
        }
    }
}

/// Port values, one row a clock.
///
/// Row t of the inputs is what rising edge t takes in. Row t of the outputs is what a consumer
/// samples at that edge: the values just before it, with row t of the inputs applied.
///
/// A row packs its ports without gaps, the first in the lowest bits, into little-endian bytes.
/// Naming a port, lane or clock that does not exist is a bug in the caller, and panics.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vectors {
    fields: Vec<Field>,
    row_bytes: usize,
    values: Vec<u8>,
    /// Marks the X and Z bits of `values`, up to the last row that has any.
    unknown: Vec<u8>,
}

impl Vectors {
    /// Empty vectors for every input port except the clock.
    pub fn inputs(rtl: &Rtl) -> Self {
        Self::new(rtl, Direction::Input)
    }

    /// Empty vectors for every output port.
    pub fn outputs(rtl: &Rtl) -> Self {
        Self::new(rtl, Direction::Output)
    }

    fn new(rtl: &Rtl, direction: Direction) -> Self {
        let mut fields = Vec::new();
        let mut low_bit = 0;
        for port in rtl.ports.iter().skip(1).filter(|port| port.direction == direction) {
            assert!((1..=64).contains(&port.lane_width), "{}: a lane is 1 to 64 bits", port.name);
            fields.push(Field { port: port.clone(), low_bit });
            low_bit += port.width();
        }
        let row_bytes = low_bit.div_ceil(8).max(1);
        Self { fields, row_bytes, values: Vec::new(), unknown: Vec::new() }
    }

    /// Adds one clock, as lane values by port name. Omitted ports are zero.
    ///
    /// # Panics
    ///
    /// If a port is not given exactly its lanes, or a value does not fit its lane.
    pub fn push(&mut self, ports: &[(&str, &[i64])]) {
        let start = self.values.len();
        self.values.resize(start + self.row_bytes, 0);
        for &(name, lanes) in ports {
            let field = find(&self.fields, name);
            assert_eq!(lanes.len(), field.port.lanes, "lanes of port {name}");
            for (lane, &value) in lanes.iter().enumerate() {
                field.write(&mut self.values[start..], lane, value);
            }
        }
    }

    /// The number of clocks.
    pub fn len(&self) -> usize {
        self.values.len() / self.row_bytes
    }

    /// Whether there are no clocks.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// One lane at one clock, sign-extended if the port is signed. X and Z bits read as 0.
    pub fn get(&self, clock: usize, port: &str, lane: usize) -> i64 {
        self.column(port).get(clock, lane)
    }

    /// One port, looked up once, to read over many clocks.
    pub fn column(&self, port: &str) -> Column<'_> {
        Column { vectors: self, field: find(&self.fields, port) }
    }

    pub(super) fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// Bits in a row, without the padding to whole bytes.
    pub(super) fn used_bits(&self) -> usize {
        self.fields.last().map_or(0, |field| field.high_bit() + 1)
    }

    pub(super) fn row_bytes(&self) -> usize {
        self.row_bytes
    }

    pub(super) fn row(&self, clock: usize) -> &[u8] {
        &self.values[clock * self.row_bytes..][..self.row_bytes]
    }

    /// The X and Z bits of a row; `None` means that there are none.
    pub(super) fn unknown_row(&self, clock: usize) -> Option<&[u8]> {
        self.unknown.get(clock * self.row_bytes..(clock + 1) * self.row_bytes)
    }

    /// A row in hexadecimal, highest digit first, as Verilog reads it.
    pub(super) fn hex_row(&self, clock: usize) -> impl Iterator<Item = char> {
        let row = self.row(clock);
        (0..self.hex_digits()).rev().map(move |digit| {
            let nibble = row[digit / 2] >> (digit % 2 * 4) & 0xf;
            char::from(b"0123456789abcdef"[usize::from(nibble)])
        })
    }

    pub(super) fn hex_digits(&self) -> usize {
        self.used_bits().div_ceil(4).max(1)
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        &self.values
    }

    /// The same ports with these packed rows.
    pub(super) fn with_bytes(self, values: Vec<u8>) -> Self {
        Self { values, unknown: Vec::new(), ..self }
    }

    /// Adds one clock as Verilog's `%b` prints it.
    pub(super) fn push_binary(&mut self, digits: &[u8]) {
        let start = self.values.len();
        let end = start + self.row_bytes;
        self.values.resize(end, 0);
        for (bit, digit) in digits.iter().rev().take(self.used_bits()).enumerate() {
            let plane = match digit {
                b'0' => continue,
                b'1' => &mut self.values,
                _ => {
                    self.unknown.resize(end, 0);
                    &mut self.unknown
                }
            };
            plane[start + bit / 8] |= 1 << (bit % 8);
        }
    }
}

fn find<'a>(fields: &'a [Field], name: &str) -> &'a Field {
    let field = fields.iter().find(|field| field.port.name == name);
    field.unwrap_or_else(|| panic!("these vectors have no port {name}"))
}

/// One port of some [`Vectors`].
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    vectors: &'a Vectors,
    field: &'a Field,
}

impl Column<'_> {
    /// One lane at one clock, sign-extended if the port is signed. X and Z bits read as 0.
    pub fn get(self, clock: usize, lane: usize) -> i64 {
        self.field.read(self.vectors.row(clock), lane)
    }

    /// Like [`get`](Self::get), but `None` if any bit of the lane is X or Z.
    pub fn known(self, clock: usize, lane: usize) -> Option<i64> {
        let unknown = self.vectors.unknown_row(clock);
        unknown.is_none_or(|row| self.field.read(row, lane) == 0).then(|| self.get(clock, lane))
    }
}
