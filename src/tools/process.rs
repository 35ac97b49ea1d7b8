//! Runs a program so that neither it nor any of its children outlives this run.

use std::io;
use std::process::{Command, Output};

/// Runs `command` to completion in a process group of its own, and then kills the whole group.
#[cfg(unix)]
pub fn output(command: &mut Command) -> io::Result<Output> {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;

    use rustix::process::Pid;

    use crate::cleanup::{self, Leftover};

    /// The group's leader kills the group when a pipe from this process closes. That works even
    /// after SIGKILL, which no handler sees. It ignores Ctrl-Z, so that it is never suspended.
    const WATCHDOG: &str = "trap '' HUP TSTP; read -r line; kill -s KILL 0";

    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", WATCHDOG]).env_clear().process_group(0);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    // Both start under one claim, or the program could join a group that has just been killed.
    let ((mut watchdog, child), group) = cleanup::claim(|| {
        let watchdog = shell.spawn();
        let watchdog = watchdog.map_err(|error| io::Error::other(format!("/bin/sh: {error}")))?;
        let leader = Pid::from_child(&watchdog);
        let child = command.process_group(leader.as_raw_pid()).spawn();
        Ok(((watchdog, child), Leftover::Processes(leader)))
    })?;
    let output = child.and_then(|child| child.wait_with_output());
    // Until the leader has been waited for, no other process can get the group's number.
    drop(group);
    let _ = watchdog.wait();
    output
}

/// Runs `command` to its end.
#[cfg(not(unix))]
pub fn output(command: &mut Command) -> io::Result<Output> {
    command.output()
}
