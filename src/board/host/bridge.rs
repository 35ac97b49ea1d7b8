//! The host's end of the serial bridge. `hdl-templates/board/uart_bridge.v` gives the protocol.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crc::{CRC_16_IBM_3740, Crc};
use serial2::SerialPort;

use crate::error::{Error, Result};

const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
const REQUEST: u8 = 0xA5;
const REPLY: u8 = 0x5A;
/// The most words that one request can read.
pub const MOST_WORDS: usize = 256;
/// The board misses a request while its clock switches, and a line may drop a byte.
const ATTEMPTS: usize = 3;

/// Why a request got no good reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    Silent,
    Garbled,
}

/// A request that is safe to repeat, once any write before it has been repeated too.
#[derive(Clone, Copy, Debug)]
pub enum Request {
    Write {
        address: u16,
        value: u32,
    },
    /// Reads from consecutive addresses.
    Read {
        address: u16,
        words: usize,
    },
    /// Reads one address repeatedly, as from a FIFO.
    Drain {
        address: u16,
        words: usize,
    },
}

/// An open serial connection to the board.
pub struct Bridge {
    port: SerialPort,
    path: PathBuf,
    baud: u32,
    /// A sequence number, which tells this request's reply from a late reply to an earlier one.
    tag: u8,
}

impl Bridge {
    /// `timeout` is the longest silence that is allowed before or within a reply.
    pub fn open(path: &Path, baud: u32, timeout: Duration) -> Result<Self> {
        let cannot_open = |error: io::Error| {
            let fix = match error.kind() {
                io::ErrorKind::NotFound => {
                    "plug in the board's USB UART, and name its port, such as /dev/ttyUSB0"
                }
                io::ErrorKind::PermissionDenied => {
                    "join the group that owns the port, often `dialout`"
                }
                _ => "name a serial port that no other program has open",
            };
            Error::input(format!("cannot open {} as a serial port: {error}", path.display()), fix)
        };
        let mut port = SerialPort::open(path, baud).map_err(cannot_open)?;
        port.set_read_timeout(timeout).map_err(cannot_open)?;
        port.set_write_timeout(timeout).map_err(cannot_open)?;
        Ok(Self { port, path: path.to_owned(), baud, tag: std::process::id() as u8 })
    }

    pub fn write(&mut self, address: u16, value: u32) -> Result<()> {
        self.run(&[Request::Write { address, value }]).map(drop)
    }

    /// Writes once and does not retry, for a register that resets the bridge before it can reply.
    pub fn post(&mut self, address: u16, value: u32) -> Result<()> {
        self.exchange(Request::Write { address, value })
            .map(drop)
            .map_err(|error| self.broken(&error))
    }

    pub fn read(&mut self, address: u16, words: usize) -> Result<Vec<u32>> {
        self.run(&[Request::Read { address, words }])
    }

    /// The words that `requests` read. After a fault it starts again from the first.
    pub fn run(&mut self, requests: &[Request]) -> Result<Vec<u32>> {
        let mut worst = Fault::Silent;
        'attempts: for _ in 0..ATTEMPTS {
            let mut words = Vec::new();
            for &request in requests {
                match self.exchange(request).map_err(|error| self.broken(&error))? {
                    Ok((0, read)) => words.extend(read),
                    Ok(_) => return Err(self.refused(request)),
                    Err(fault) => {
                        worst = worst.max(fault);
                        continue 'attempts;
                    }
                }
            }
            return Ok(words);
        }
        Err(self.unanswered(worst))
    }

    /// The status and the words of the reply.
    fn exchange(&mut self, request: Request) -> io::Result<Result<(u8, Vec<u32>), Fault>> {
        let (command, address, operand, words) = match request {
            Request::Write { address, value } => (b'W', address, value, 0),
            Request::Read { address, words } => (b'R', address, words as u32 - 1, words),
            Request::Drain { address, words } => (b'F', address, words as u32 - 1, words),
        };
        self.tag = self.tag.wrapping_add(1);
        let mut bytes = vec![REQUEST, command, self.tag];
        bytes.extend(address.to_le_bytes().into_iter().chain(operand.to_le_bytes()));
        bytes.extend(CRC.checksum(&bytes).to_be_bytes());
        self.port.discard_input_buffer()?;
        match self.port.write_all(&bytes) {
            Err(error) if error.kind() == io::ErrorKind::TimedOut => return Ok(Err(Fault::Silent)),
            written => written?,
        }

        let length = 4 * words + 5;
        let reply = self.receive(length)?;
        if reply.is_empty() {
            return Ok(Err(Fault::Silent));
        }
        if reply.len() < length || reply[..2] != [REPLY, self.tag] || CRC.checksum(&reply) != 0 {
            // The board takes no request until it has finished whatever it is sending.
            self.receive(4 * MOST_WORDS + 5)?;
            return Ok(Err(Fault::Garbled));
        }
        let words = reply[2..length - 3].as_chunks().0.iter().copied().map(u32::from_le_bytes);
        Ok(Ok((reply[length - 3], words.collect())))
    }

    /// Up to `length` bytes; fewer if the line falls silent.
    fn receive(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match Read::take(&self.port, length as u64).read_to_end(&mut bytes) {
            Err(error) if error.kind() != io::ErrorKind::TimedOut => Err(error),
            _ => Ok(bytes),
        }
    }

    fn unanswered(&self, fault: Fault) -> Error {
        let (port, baud) = (self.path.display(), self.baud);
        match fault {
            Fault::Silent => Error::check(
                format!("{port} is silent: no reply to {ATTEMPTS} requests at {baud} baud"),
                "check that the FPGA is programmed and LED 0 blinks, that this is the board's USB \
                 UART, and that --baud is the design's board.baud",
            ),
            Fault::Garbled => Error::check(
                format!("{port} is garbled: what it sends at {baud} baud is not the board's reply"),
                "check that --baud is the design's board.baud, that this is the board's USB UART, \
                 and that no other program reads it",
            ),
        }
    }

    fn refused(&self, request: Request) -> Error {
        Error::check(
            format!("the board at {} refused {request:x?}", self.path.display()),
            "program it with a design from this version of deeplane",
        )
    }

    fn broken(&self, error: &io::Error) -> Error {
        Error::check(
            format!("{} failed: {error}", self.path.display()),
            "check the board's cable and power",
        )
    }
}
