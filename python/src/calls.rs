//! Calls into the library: without the interpreter's lock, open to Ctrl-C, and with Python's errors.

use std::sync::mpsc::{self, RecvTimeoutError::Timeout};
use std::time::Duration;
use std::{panic, thread};

use deeplane::{ErrorKind, Interrupt, Warning};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use serde::Serialize;

/// How often a waiting call lets Python run its signal handlers.
const POLL: Duration = Duration::from_millis(20);
/// What the command line's main thread has.
const STACK_BYTES: usize = 8 << 20;

pyo3::create_exception!(
    deeplane,
    Error,
    PyException,
    "Bad input or a failed check. Its text is the cause, `fix` the remedy, and `kind` either \
     \"input\" or \"check\"."
);

pub fn error(cause: String, fix: &str, kind: &str) -> PyErr {
    let error = Error::new_err(cause);
    Python::attach(|py| {
        let value = error.value(py);
        value.setattr("fix", fix)?;
        value.setattr("kind", kind)?;
        value.call_method1("add_note", (format!("help: {fix}"),)).map(drop)
    })
    .err()
    .unwrap_or(error)
}

pub fn raised(failure: deeplane::Error) -> PyErr {
    let kind = if failure.kind() == ErrorKind::Check { "check" } else { "input" };
    error(failure.to_string(), failure.fix(), kind)
}

/// Does `work` on a thread of its own. Python handles signals only on its main thread, which so
/// stays free for that; a handler's exception, such as `KeyboardInterrupt`, stops the work.
pub fn run<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, deeplane::Error> + Send,
) -> PyResult<T> {
    let interrupt = &Interrupt::default();
    py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker =
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
                    let _running = running;
                    interrupt.run(work)
                })?;
            while ended.recv_timeout(POLL) == Err(Timeout) {
                // While the interpreter shuts down, there are no handlers left to run.
                let handled = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
                handled.inspect_err(|_| interrupt.raise())?;
            }
            worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)).map_err(raised)
        })
    })
}

/// The JSON of a command: its `result`, with its `warnings`.
pub fn json(result: &impl Serialize, warnings: &[Warning]) -> String {
    let mut object = serde_json::json!(result);
    object["warnings"] = serde_json::json!(warnings);
    object.to_string()
}
