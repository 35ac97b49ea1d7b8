//! Runs a program so that neither it nor any of its children outlives this run.

use std::io;
use std::process::{Command, Output};

/// Runs `command` to completion in a process group of its own, and then kills the whole group.
#[cfg(unix)]
pub fn output(command: &mut Command) -> io::Result<Output> {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;
    use std::sync::mpsc::{self, RecvTimeoutError::Timeout};
    use std::thread;
    use std::time::Duration;

    use rustix::process::Pid;

    use crate::cleanup::{self, Leftover};
    use crate::interrupt::Interrupt;

    /// How often to look for an interruption.
    const POLL: Duration = Duration::from_millis(50);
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
    let (interrupt, (running, ended)) = (Interrupt::current(), mpsc::channel::<()>());
    let output = thread::scope(|scope| {
        // Until the leader has been waited for, no other process can get the group's number.
        let kill_at_the_end = move || {
            while ended.recv_timeout(POLL) == Err(Timeout) && interrupt.check().is_ok() {}
            drop(group);
        };
        let _running = running;
        thread::Builder::new().spawn_scoped(scope, kill_at_the_end)?;
        child?.wait_with_output()
    });
    let _ = watchdog.wait();
    output
}

/// Runs `command` to its end.
#[cfg(not(unix))]
pub fn output(command: &mut Command) -> io::Result<Output> {
    command.output()
}
