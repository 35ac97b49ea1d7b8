//! Real signals: the tools and the temporary files go with the command.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::{SMALL, Sandbox, assert_same};

const DEEPLANE: &str = env!("CARGO_BIN_EXE_deeplane");
const CAUGHT: [Signal; 3] = [Signal::INT, Signal::TERM, Signal::HUP];
/// It bounds a test that has gone wrong, and measures nothing.
const PATIENCE: Duration = Duration::from_secs(120);

/// A tool with a child of its own. Both ignore every polite signal, and keep the pipe `alive` open.
const STUBBORN: &str = r#"#!/bin/sh
case $1 in -V | --version) exit ;; esac
trap '' INT TERM HUP
exec 3>"${0%/bin/*}/alive"
sleep 600 &
echo $! >&3
wait
"#;

/// A command that runs in a sandbox, with its temporary folders in `tmp` there.
struct Running(Child);

impl Running {
    fn start(sandbox: &Sandbox, program: &str, arguments: &str) -> Self {
        // A signal that this process ignores, as a background job does, would be ignored there too.
        static HEED: Once = Once::new();
        HEED.call_once(|| {
            for signal in CAUGHT.into_iter().chain([Signal::TSTP]) {
                let always = Arc::new(AtomicBool::new(true));
                signal_hook::flag::register_conditional_default(signal.as_raw(), always).unwrap();
            }
        });
        fs::create_dir_all(sandbox.path("tmp")).unwrap();
        let mut command = sandbox.process(program, arguments);
        command.env("TMPDIR", sandbox.path("tmp")).stdout(Stdio::null()).stderr(Stdio::piped());
        Self(command.spawn().unwrap())
    }

    fn send(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    fn has_ended(&mut self) -> bool {
        self.0.try_wait().unwrap().is_some()
    }

    /// Sends `signal`, which must end the command without a word.
    #[track_caller]
    fn end_with(mut self, signal: Signal) {
        self.send(signal);
        wait_until(|| self.has_ended());
        let mut said = String::new();
        self.0.stderr.take().unwrap().read_to_string(&mut said).unwrap();
        assert_eq!((self.0.wait().unwrap().signal(), &*said), (Some(signal.as_raw()), ""));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

/// A [`STUBBORN`] tool. It reports its child's process id, and then the end of all its processes.
struct Tool(mpsc::Receiver<String>);

impl Tool {
    fn install(sandbox: &Sandbox, program: &str) -> Self {
        sandbox.write_program(&format!("bin/{program}"), STUBBORN);
        let (pipe, (sender, receiver)) = (sandbox.path("alive"), mpsc::channel());
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        thread::spawn(move || {
            let lines = BufReader::new(File::open(pipe).unwrap()).lines();
            lines.for_each(|line| drop(sender.send(line.unwrap())));
        });
        Self(receiver)
    }

    #[track_caller]
    fn started(&self) -> String {
        self.0.recv_timeout(PATIENCE).unwrap()
    }

    #[track_caller]
    fn assert_ends(self) {
        let end = std::iter::repeat_with(|| self.0.recv_timeout(PATIENCE)).find_map(Result::err);
        assert_eq!(end, Some(mpsc::RecvTimeoutError::Disconnected), "a process is still running");
    }
}

#[track_caller]
fn wait_until(mut is_reached: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_reached() {
        assert!(start.elapsed() < PATIENCE, "it never happened");
        thread::sleep(Duration::from_micros(100));
    }
}

fn names(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path(folder)).into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name().into_string().unwrap()).collect()
}

#[test]
fn tools_and_temporary_files_go_with_a_signal() {
    for (command, program) in [
        (format!("cosim {SMALL} --simulator icarus --trace new/wave.vcd"), "vvp"),
        (format!("cosim {SMALL}"), "make"),
        (format!("synth {SMALL}"), "yosys"),
        ("study latency".to_owned(), "iverilog"),
    ] {
        for signal in CAUGHT {
            let sandbox = Sandbox::with_own_programs();
            let tool = Tool::install(&sandbox, program);
            let running = Running::start(&sandbox, DEEPLANE, &format!("{command} -o new/out"));
            tool.started();
            assert!(!names(&sandbox, "tmp").is_empty());
            running.end_with(signal);
            tool.assert_ends();
            assert_eq!(names(&sandbox, "tmp"), [""; 0], "{command}");
            assert!(!sandbox.path("new").exists(), "{command}");
        }
    }
}

#[test]
fn after_sigkill_the_tool_ends_and_the_next_run_clears_up() {
    let sandbox = Sandbox::with_own_programs();
    let cosim = format!("cosim {SMALL} --frames 1 --simulator icarus --trace new/wave.vcd");
    let succeeds = || Running::start(&sandbox, DEEPLANE, &cosim).0.wait().unwrap().success();
    let tool = Tool::install(&sandbox, "vvp");
    let running = Running::start(&sandbox, DEEPLANE, &cosim);
    tool.started();
    fs::remove_file(sandbox.path("bin/vvp")).unwrap();
    let in_use = names(&sandbox, "tmp");

    assert!(succeeds());
    assert_eq!((names(&sandbox, "tmp"), names(&sandbox, "new").len()), (in_use.clone(), 2));
    running.end_with(Signal::KILL);
    tool.assert_ends();
    assert!(!in_use.is_empty() && names(&sandbox, "tmp") == in_use);

    assert!(succeeds());
    assert_eq!(names(&sandbox, "tmp"), [""; 0]);
    assert_eq!(names(&sandbox, "new"), ["wave.vcd"]);
}

#[test]
fn nohup_still_protects_a_run() {
    let sandbox = Sandbox::with_own_programs();
    let tool = Tool::install(&sandbox, "yosys");
    sandbox.write_program("immune", &format!("#!/bin/sh\ntrap '' HUP\nexec '{DEEPLANE}' \"$@\"\n"));
    let running = Running::start(&sandbox, "/bin/sh", &format!("immune synth {SMALL}"));
    tool.started();
    running.send(Signal::HUP);
    running.end_with(Signal::TERM);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_z_stops_the_tool_too() {
    let sandbox = Sandbox::with_own_programs();
    let tool = Tool::install(&sandbox, "yosys");
    let running = Running::start(&sandbox, DEEPLANE, &format!("synth {SMALL}"));
    let processes = [tool.started(), running.0.id().to_string()];
    let is_stopped = |id: &String| sandbox.read(&format!("/proc/{id}/stat")).contains(") T ");
    running.send(Signal::TSTP);
    wait_until(|| processes.iter().all(is_stopped));
    running.send(Signal::CONT);
    wait_until(|| !processes.iter().any(is_stopped));

    running.send(Signal::TSTP);
    wait_until(|| processes.iter().all(is_stopped));
    running.end_with(Signal::KILL);
    tool.assert_ends();
}

#[test]
fn an_interrupted_waveform_leaves_the_old_file_and_nothing_else() {
    let sandbox = Sandbox::without_tools();
    sandbox.run(&format!("tx {SMALL} --unshaped -o out/wave.csv"));
    let before = sandbox.tree("out");
    for signal in CAUGHT {
        // It has begun the waveform when it comes to wait for a reader of this pipe.
        let pipe = format!("pipe{}", signal.as_raw());
        assert!(Command::new("mkfifo").arg(sandbox.path(&pipe)).status().unwrap().success());
        let tx = format!("tx {SMALL} --unshaped -o out/wave.csv --payload {pipe}");
        let running = Running::start(&sandbox, DEEPLANE, &tx);
        wait_until(|| names(&sandbox, "out").len() == 2);
        running.end_with(signal);
        assert_same(&sandbox.tree("out"), &before, "an interrupted run changed");
    }
}

#[test]
fn an_interrupted_ber_resumes() {
    let attempt = |doublings: u32| {
        let sandbox = Sandbox::without_tools();
        let ber = format!("ber {SMALL} --snr 17 --symbols {}", 1_200_000 << doublings);
        let mut running = Running::start(&sandbox, DEEPLANE, &format!("{ber} -o out --threads 1"));
        let progress = sandbox.path("out/ber-progress.json");
        wait_until(|| progress.exists() || running.has_ended());
        if !running.has_ended() {
            running.send(Signal::INT);
        }
        running.0.wait().unwrap();
        progress.exists().then_some((sandbox, ber))
    };
    let (sandbox, ber) = (0..9).find_map(attempt).expect("no progress was ever saved");
    assert_eq!(sandbox.json(&format!("{ber} -o out"))["points"], sandbox.json(&ber)["points"]);
    assert!(!sandbox.path("out/ber-progress.json").exists());
}

/// Each signal is sent once the staging folder is seen, so it lands in the change or just after.
#[test]
fn a_folder_survives_a_signal_while_it_is_written() {
    let sandbox = Sandbox::without_tools();
    let generate =
        |name: &str, folder: &str| format!("generate {SMALL} --set name={name} -o {folder}");
    let [first, second] = ["first", "second"].map(|name| {
        sandbox.run(&generate(name, name));
        sandbox.tree(name)
    });
    sandbox.run(&generate("first", "out"));
    for signal in CAUGHT.into_iter().chain([Signal::KILL; 3]) {
        let mut running = Running::start(&sandbox, DEEPLANE, &generate("second", "out"));
        wait_until(|| sandbox.path("out/.deeplane-staging").exists() || running.has_ended());
        if !running.has_ended() {
            running.send(signal);
        }
        running.0.wait().unwrap();
        if signal != Signal::KILL {
            assert_same(&sandbox.tree("out"), &second, "the change was cut short");
        }
        sandbox.run(&generate("first", "out"));
        assert_same(&sandbox.tree("out"), &first, "the next run left");
    }
}
