//! What a link tells the search for its smallest receiver: the variants, and how well each receives.

use super::{Link, decode};
use crate::capture::Capture;
use crate::error::Result;
use crate::stats::Tally;
use crate::warning::Warning;

/// What the receiver must receive.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Signal<'a> {
    /// A capture, with what [`Design::decode`](crate::Design::decode) would be told of it.
    Capture(&'a Capture, &'a decode::Options),
    /// The design's `channel`, at this SNR in dB.
    SnrDb(f64),
    /// The design's optical `channel`, at this received power in dBm.
    PowerDbm(f64),
}

/// The variants of a design. Each has the `common` overrides, and a choice on each axis.
pub struct Space<'a> {
    pub common: Vec<String>,
    pub axes: Vec<Axis>,
    pub judge: Box<dyn Judge + 'a>,
}

/// One thing that varies, with its cheapest choice first and its most capable one last.
#[derive(Clone, Debug)]
pub struct Axis {
    pub role: Role,
    /// Each is some keys, with their values as `--set` takes them.
    pub choices: Vec<Vec<(String, String)>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// More of it costs multipliers, and receives better.
    Size,
    /// Its choices are different ways, any of which may be the best.
    Form,
    /// Less of it saves logic alone, so it is lowered only once the target is met.
    Width,
}

impl Axis {
    /// The axis of one `key`.
    pub fn of(role: Role, key: &str, values: impl IntoIterator<Item: ToString>) -> Self {
        let choice = |value: String| vec![(key.to_owned(), value)];
        Self { role, choices: values.into_iter().map(|it| choice(it.to_string())).collect() }
    }
}

/// Tries variants, which are designs of its own link, on two parts of a signal.
pub trait Judge: Sync {
    /// On the part that the search may see.
    fn search(&self, variant: &dyn Link) -> Result<Guess>;

    /// Sets the variant up on that part, and then scores one pass over the other.
    fn measure(&self, variant: &dyn Link) -> Result<Measurement>;

    /// What the two parts are, in a paragraph.
    fn method(&self) -> String;
}

pub struct Guess {
    /// The BER to expect, which may be smoother than a count of a few errors.
    pub ber: f64,
    /// Overrides for what was chosen, as far as it bears on the area.
    pub keys: Vec<String>,
}

pub struct Measurement {
    pub tally: Tally,
    /// Overrides that make the variant the design that was measured.
    pub keys: Vec<String>,
    /// What software did for the receiver that its hardware could not.
    pub aids: Vec<String>,
    pub warnings: Vec<Warning>,
}
