//! Taking ADC samples from the snapshot memory.

use std::io::{self, Write};
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::Board;
use super::bridge::{MOST_WORDS, Request};
use crate::error::{Error, Result};
use crate::registers::map::{self, command, snapshot_index, snapshot_status};

/// The first line of a capture, by which deeplane recognises a file that it wrote.
const MARK: &str = "Source,deeplane board capture\n";
const POLLING: Duration = Duration::from_millis(10);

/// When a snapshot starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    Now,
    /// Just before a header, so that it holds a frame from its start.
    Frame,
}

/// Consecutive ADC codes.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub sample_rate_hz: u64,
    pub codes: Vec<i32>,
}

impl Snapshot {
    /// Writes it as CSV that `decode` reads.
    pub fn write(&self, file: &mut impl Write) -> io::Result<()> {
        write!(file, "{MARK}Sample Rate,{}\ncode\n", self.sample_rate_hz)?;
        self.codes.iter().try_for_each(|code| writeln!(file, "{code}"))
    }

    pub fn is_ours(start: &[u8]) -> bool {
        start.starts_with(MARK.as_bytes())
    }
}

impl Board {
    /// Records at least `samples` (`None` fills the memory), and returns the number of words.
    pub fn take_snapshot(
        &mut self,
        samples: Option<u32>,
        trigger: Trigger,
        timeout: Duration,
    ) -> Result<u32> {
        let (depth, width) =
            (self.shape.word(map::SNAPSHOT_DEPTH), self.shape.get(map::adc::WORD_SAMPLES));
        let words = samples.map_or(depth, |samples| samples.div_ceil(width));
        if words > depth {
            return Err(Error::input(
                format!("the board's snapshot memory holds {} samples", depth * width),
                "lower --samples, or build it with more registers.snapshot_words",
            ));
        }
        self.bridge.write(map::SNAPSHOT_LENGTH.address, words)?;
        self.command(match trigger {
            Trigger::Now => command::SNAPSHOT_NOW,
            Trigger::Frame => command::SNAPSHOT_ON_FRAME,
        })?;
        let start = Instant::now();
        loop {
            let is_last_try = start.elapsed() > timeout;
            let state = self.page(map::SNAPSHOT_STATUS, map::SNAPSHOT_STATUS)?;
            if state.is_set(snapshot_status::DONE) {
                return Ok(words);
            }
            if is_last_try {
                return Err(match state.is_set(snapshot_status::WAITING) {
                    true => Error::check("no frame ended to start the snapshot", "pass --now"),
                    false => {
                        Error::check("no samples reach the receiver", "run `deeplane board status`")
                    }
                });
            }
            sleep(POLLING);
        }
    }

    /// Reads the first `words` of the memory. `progress` is called with the size of each batch.
    pub fn read_snapshot(&mut self, words: u32, mut progress: impl FnMut(u32)) -> Result<Snapshot> {
        let [width, bits] =
            [map::adc::WORD_SAMPLES, map::adc::BITS].map(|field| self.shape.get(field) as usize);
        let (parts, mut codes) = ((width * bits).div_ceil(32), Vec::new());
        let batch = (MOST_WORDS / parts).max(1) as u32;
        for first in (0..words).step_by(batch as usize) {
            let count = batch.min(words - first);
            let (address, value) = (map::SNAPSHOT_INDEX.address, snapshot_index::WORD.put(first));
            let total = count as usize * parts;
            let drains = (0..total).step_by(MOST_WORDS).map(|done| Request::Drain {
                address: map::SNAPSHOT_DATA.address,
                words: MOST_WORDS.min(total - done),
            });
            let requests: Vec<Request> =
                [Request::Write { address, value }].into_iter().chain(drains).collect();
            for word in self.bridge.run(&requests)?.chunks(parts) {
                codes.extend((0..width).map(|sample| signed_field(word, sample * bits, bits)));
            }
            progress(count);
        }
        Ok(Snapshot {
            sample_rate_hz: u64::from(self.shape.word(map::CLOCK_HZ)) * width as u64,
            codes,
        })
    }
}

/// The `bits` of `word` from bit `low` on, as two's complement.
fn signed_field(word: &[u32], low: usize, bits: usize) -> i32 {
    let part = |index: usize| u64::from(word.get(index).copied().unwrap_or(0));
    let pair = part(low / 32 + 1) << 32 | part(low / 32);
    ((pair >> (low % 32)) as i32) << (32 - bits) >> (32 - bits)
}
