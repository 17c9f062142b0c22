//! Work on a thread of its own, while Python's thread shows progress and looks out for Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use mbn_runs::{Observer, RunError, SettingError};
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

const TICK: Duration = Duration::from_millis(50);
const BRIEF: Duration = Duration::from_millis(500);

/// How long an interrupted call waits for its work to stop.
#[derive(PartialEq)]
pub enum Patience {
    /// There is nothing to save, so the work may end by itself, at its next look for an interruption.
    Brief,
    UntilSaved,
}

enum Event {
    Notice(String),
    Begin(String, u64),
    Progress(u64),
}

struct Relay {
    events: Sender<Event>,
    stop: Arc<AtomicBool>,
}

impl Observer for Relay {
    fn notice(&self, text: &str) {
        self.events.send(Event::Notice(text.into())).ok();
    }

    fn begin(&self, name: &str, steps: u64) {
        self.events.send(Event::Begin(name.into(), steps)).ok();
    }

    fn progress(&self, done: u64) {
        self.events.send(Event::Progress(done)).ok();
    }

    fn interrupted(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

/// Does the `job` without the GIL, and tells the `listener` what its observer hears.
pub fn work<T: Send + 'static>(
    listener: &Bound<'_, PyAny>,
    patience: Patience,
    job: impl FnOnce(&dyn Observer) -> mbn_runs::Result<T> + Send + 'static,
) -> PyResult<T> {
    let ((events, mut heard), stop) = (channel(), Arc::<AtomicBool>::default());
    let relay = Relay { events, stop: stop.clone() };
    let worker = std::thread::Builder::new().stack_size(8 << 20).spawn(move || job(&relay))?;
    let mut failure: Option<(PyErr, Instant)> = None;
    // The channel closes when the job ends, however it ends.
    while let Some(event) = next(listener.py(), &mut heard) {
        let told = match event.filter(|_| failure.is_none()) {
            Some(Event::Notice(text)) => listener.call_method1("notice", (text,)).map(drop),
            Some(Event::Begin(name, steps)) => listener.call_method1("begin", (name, steps)).map(drop),
            Some(Event::Progress(done)) => listener.call_method1("progress", (done,)).map(drop),
            None => Ok(()),
        };
        if let Err(error) = told.and_then(|()| listener.py().check_signals()) {
            stop.store(true, Ordering::Relaxed);
            // A second Ctrl-C does not wait.
            if failure.is_some() {
                return Err(error);
            }
            failure = Some((error, Instant::now()));
        }
        if failure.as_ref().is_some_and(|(_, since)| patience == Patience::Brief && since.elapsed() > BRIEF) {
            break;
        }
    }
    if let Some((error, _)) = failure {
        return Err(error);
    }
    let ended = listener.py().detach(|| worker.join());
    ended.map_err(|_| PyRuntimeError::new_err("mbn has a bug, and stopped; please report it"))?.map_err(raised)
}

/// An event, or none after a tick. None at all once the job has ended.
fn next(py: Python<'_>, heard: &mut Receiver<Event>) -> Option<Option<Event>> {
    match py.detach(move || Receiver::recv_timeout(&*heard, TICK)) {
        Err(RecvTimeoutError::Disconnected) => None,
        other => Some(other.ok()),
    }
}

pub fn in_arguments(message: &SettingError) -> String {
    message.worded(|name, value| value.map_or(format!("`{name}`"), |value| format!("`{name}=\"{value}\"`")))
}

pub fn raised(error: RunError) -> PyErr {
    match error {
        RunError::Setting(setting) if in_arguments(&setting).contains(setting.setting()) => {
            PyValueError::new_err(in_arguments(&setting))
        }
        RunError::Setting(setting) => {
            PyValueError::new_err(format!("`{}`: {}", setting.setting(), in_arguments(&setting)))
        }
        RunError::Input(cause) => PyValueError::new_err(cause),
        RunError::Interrupted { .. } => PyKeyboardInterrupt::new_err(error.to_string()),
        RunError::Io { .. } | RunError::Damaged { .. } | RunError::Busy { .. } => PyOSError::new_err(error.to_string()),
        other => PyRuntimeError::new_err(other.to_string()),
    }
}
