//! One of several processes that share a measurement, as `I/N`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const MOST_SHARDS: u64 = 100_000;

/// Shard `number` of `count`, from 1.
///
/// Trials are dealt out round-robin. Each point starts one shard further on than the point before,
/// so that points of few trials do not all fall to the first shards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Shard {
    pub number: u64,
    pub count: u64,
}

impl Shard {
    /// The only shard of a run that is not shared.
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// The index among all trials of `point` of this shard's trial number `turn`, both from 0.
    pub(super) fn trial(self, point: usize, turn: u64) -> u64 {
        let first = (self.number - 1 + self.count - point as u64 % self.count) % self.count;
        first + turn * self.count
    }

    /// How many of the first `trials` of `point` are this shard's.
    pub(super) fn turns(self, point: usize, trials: u64) -> u64 {
        trials.saturating_sub(self.trial(point, 0)).div_ceil(self.count)
    }

    /// The name of its file, which sorts by number.
    pub fn file_name(self) -> String {
        let Self { number, count } = self;
        format!("shard-{number:0digits$}-of-{count}.json", digits = count.to_string().len())
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = |part: &str| part.trim().parse::<u64>().ok();
        let (number, count) = text
            .split_once('/')
            .and_then(|(number, count)| read(number).zip(read(count)))
            .ok_or("write I/N for shard I of N, as in 3/8")?;
        if !(1..=MOST_SHARDS).contains(&count) {
            Err(format!("a run has from 1 to {MOST_SHARDS} shards"))
        } else if number == 0 {
            Err(format!("shards count from 1: use 1/{count} to {count}/{count}; add 1 to yours"))
        } else if number > count {
            Err(format!("there is no shard {number} of {count}: use 1/{count} to {count}/{count}"))
        } else {
            Ok(Self { number, count })
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}
