//! `deeplane board`.

use std::path::PathBuf;
use std::thread::sleep;
use std::time::Duration;

use clap::value_parser;
use indicatif::ProgressBar;
use serde_json::json;

use super::{Outcome, print};
use crate::board::host::{Board, Counted, Counts, Snapshot, Status, Trigger};
use crate::error::{Error, Result};
use crate::files::{OutputFile, is_stdout};
use crate::registers::map::{adaptation, board_control, command};

#[derive(Debug, clap::Subcommand)]
pub enum Arguments {
    /// Show the card's state, the lock, the counters and the taps
    Status(Port),
    /// Print the bit error ratio at intervals
    Watch(Watch),
    /// Save ADC samples for `decode`
    Capture(Capture),
    /// Switch the loop-back, freeze the taps, or start afresh
    Set(Set),
}

#[derive(Debug, clap::Args)]
pub struct Port {
    /// The board's serial port, such as /dev/ttyUSB0
    #[arg(long, value_name = "PATH")]
    port: PathBuf,
    /// The design's board.baud
    #[arg(long, default_value = "115200", value_parser = value_parser!(u32).range(9600..=1_000_000))]
    baud: u32,
    /// How long a reply may pause
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = seconds)]
    timeout: Duration,
}

#[derive(Debug, clap::Args)]
pub struct Watch {
    #[command(flatten)]
    port: Port,
    /// The time between two lines
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = seconds)]
    interval: Duration,
    /// Stop after so many lines [default: never, or 10 with --json]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    count: Option<u64>,
}

#[derive(Debug, clap::Args)]
pub struct Capture {
    #[command(flatten)]
    port: Port,
    /// The CSV file to write
    #[arg(short, long, value_name = "FILE", default_value = "capture.csv")]
    output: PathBuf,
    /// Samples to take [default: all that the memory holds]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    samples: Option<u32>,
    /// Start at once; otherwise a receiver that is locked to frames starts just before a header
    #[arg(long)]
    now: bool,
    /// Overwrite a file that deeplane did not write
    #[arg(long)]
    force: bool,
}

#[derive(Debug, clap::Args)]
pub struct Set {
    #[command(flatten)]
    port: Port,
    /// Feed the receiver from the transmitter core, and clear the counters
    #[arg(long)]
    loopback: Option<Switch>,
    /// Hold the taps
    #[arg(long)]
    freeze: Option<Switch>,
    /// Reset the receiver, and so clear its counters
    #[arg(long)]
    reset: bool,
    /// Bring the card up again; this also clears every setting
    #[arg(long, conflicts_with_all = ["loopback", "freeze", "reset"])]
    restart: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Switch {
    Off,
    On,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("use a number from 0.001 to 86400")
}

impl Port {
    fn open(&self) -> Result<Board> {
        Board::open(&self.port, self.baud, self.timeout)
    }
}

pub fn run(arguments: &Arguments, is_json: bool) -> Result<Outcome> {
    match arguments {
        Arguments::Status(port) => status(port),
        Arguments::Watch(arguments) => watch(arguments, is_json),
        Arguments::Capture(arguments) => capture(arguments),
        Arguments::Set(arguments) => set(arguments),
    }
}

fn status(port: &Port) -> Result<Outcome> {
    let mut board = port.open()?;
    let (status, coefficients) = (board.status()?, board.coefficients()?);
    let card = match &status.failure {
        Some(stop) => format!("{}, while {}", stop.name, status.step),
        None if status.ready => {
            format!("running; the narrowest eye is {} delay taps", status.narrowest_eye_taps)
        }
        None => status.step.to_owned(),
    };
    let retries = match status.sync_retries {
        0 => String::new(),
        retries => format!("; attempt {} at SYNC", retries + 1),
    };
    let note = |is_so: bool, text: &'static str| if is_so { text } else { "" };
    let shown: Vec<String> = coefficients.iter().map(|value| format!("{value:.4}")).collect();
    let text = format!(
        "card          {card}{retries}{}\ninput         {}\nlink          {}{}\ncounters      {}\ncoefficients  {}\n",
        note(status.fifo_slipped, "; a FIFO slipped"),
        if status.loopback { "loop-back" } else { "ADC" },
        link(&status),
        note(status.inverted, ", inverted"),
        counted(&status.counts),
        shown.join(" "),
    );
    let mut data = json!(status);
    data["coefficients"] = json!(coefficients);
    Ok(Outcome { verdict: status.verdict(), ..Outcome::new(text, &data) })
}

fn link(status: &Status) -> String {
    if !status.locked {
        let cause = if status.no_clock_tone { ": too little clock tone" } else { "" };
        return format!("not locked{cause}");
    }
    let offset = status.clock_offset_ppm.map(|ppm| format!(", clock offset {ppm:.1} ppm"));
    format!("locked, error power {:.1e}{}", status.error_power, offset.unwrap_or_default())
}

fn counted(counts: &Counts) -> String {
    let Counts { frames, bits, bit_errors, .. } = *counts;
    let ratio = match counts.ber.zip(counts.ber_high) {
        None => String::new(),
        Some((_, bound)) if bit_errors == 0 => format!(", BER < {bound:.1e}"),
        Some((ber, _)) => format!(", BER {ber:.2e}"),
    };
    let lost = counts.lost_synchronizations.unwrap_or(0);
    match counts.kind {
        Counted::Frames => format!("{frames} frames, {bit_errors} errors in {bits} bits{ratio}"),
        Counted::Pattern => {
            format!("{bit_errors} errors in {bits} bits{ratio}, {lost} sync losses")
        }
        Counted::Traffic => format!("{bits} bits, not checked, {lost} sync losses"),
    }
}

fn watch(arguments: &Watch, is_json: bool) -> Result<Outcome> {
    let mut board = arguments.port.open()?;
    let (mut latest, mut total, mut readings) = (board.status()?, Counts::default(), Vec::new());
    for _ in 0..arguments.count.unwrap_or(if is_json { 10 } else { u64::MAX }) {
        latest.verdict()?;
        sleep(arguments.interval);
        let earlier = std::mem::replace(&mut latest, board.status()?);
        let reading = Status { counts: latest.counts.since(&earlier.counts), ..latest.clone() };
        total = total.plus(&reading.counts);
        if is_json {
            readings.push(reading);
        } else if !print(&format!("{}; {}\n", counted(&reading.counts), link(&reading)))? {
            break;
        }
    }
    let mut data = json!(total);
    data["readings"] = json!(readings);
    let counted_nothing = match latest.locked && total.kind == Counted::Pattern {
        true => Error::check(
            "the eye is open, but the checker does not find the design's pattern",
            "set the generator to that pattern, with Gray coding and no precoding",
        ),
        false => Error::check(
            "the receiver delivered no payload",
            "check the signal, or try `deeplane board set --loopback on`",
        ),
    };
    let verdict = latest.verdict().and(if total.bits > 0 { Ok(()) } else { Err(counted_nothing) });
    Ok(Outcome { verdict, ..Outcome::new(format!("in all: {}\n", counted(&total)), &data) })
}

fn capture(arguments: &Capture) -> Result<Outcome> {
    let path = &arguments.output;
    let mut file = OutputFile::create(path, Snapshot::is_ours, arguments.force)?;
    let mut board = arguments.port.open()?;
    let status = board.status()?;
    status.verdict()?;
    let has_frames = status.locked && status.counts.kind == Counted::Frames;
    let trigger = if has_frames && !arguments.now { Trigger::Frame } else { Trigger::Now };
    let words = board.take_snapshot(arguments.samples, trigger, arguments.port.timeout)?;
    let progress = ProgressBar::new(words.into());
    let snapshot = board.read_snapshot(words, |more| progress.inc(more.into()));
    progress.finish_and_clear();
    let snapshot = snapshot?;
    snapshot.write(&mut file).map_err(|error| Error::io("write", path, &error))?;
    file.commit()?;

    let (samples, rate) = (snapshot.codes.len(), snapshot.sample_rate_hz);
    let text = format!("{samples} samples at {} GS/s in {}\n", rate as f64 / 1e9, path.display());
    let data = json!({ "samples": samples, "sample_rate_hz": rate, "starts_before_a_header": trigger == Trigger::Frame });
    Ok(Outcome::new(if is_stdout(path) { String::new() } else { text }, &data))
}

fn set(arguments: &Set) -> Result<Outcome> {
    let Set { loopback, freeze, reset, restart, .. } = *arguments;
    if loopback.is_none() && freeze.is_none() && !reset && !restart {
        return Err(Error::input(
            "there is nothing to set",
            "pass --loopback, --freeze, --reset or --restart",
        ));
    }
    let mut board = arguments.port.open()?;
    for (field, switch) in [(board_control::LOOPBACK, loopback), (adaptation::FREEZE, freeze)] {
        switch.map(|switch| board.set(field, switch as u32)).transpose()?;
    }
    if reset || loopback.is_some() {
        board.command(command::RESET)?;
    }
    if restart {
        board.restart()?;
    }
    Ok(Outcome::new(String::new(), &json!({ "done": true })))
}
