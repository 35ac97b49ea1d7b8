//! A pseudo-terminal that stands in for a board's serial port.

use std::fs::File;

use rustix::fs::{Mode, OFlags, open};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

pub struct Terminal {
    /// The board's end.
    pub far_end: File,
    /// What the host opens.
    pub path: String,
    /// Held open, so that the far end sees no hang-up between two commands.
    _near_end: File,
}

impl Terminal {
    pub fn new() -> Self {
        let far_end =
            openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&far_end).unwrap();
        unlockpt(&far_end).unwrap();
        let path = ptsname(&far_end, Vec::new()).unwrap().into_string().unwrap();
        let near_end =
            open(&path, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        let mut settings = tcgetattr(&near_end).unwrap();
        settings.make_raw();
        tcsetattr(&near_end, OptionalActions::Now, &settings).unwrap();
        Self { far_end: far_end.into(), path, _near_end: near_end.into() }
    }
}
