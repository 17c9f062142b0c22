//! Progress and messages on standard error, and the signals that interrupt a run.

use std::io::{ErrorKind, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};
use mbn_runs::{Observer, RunError};
use signal_hook::consts::{SIGINT, SIGTERM};

/// Where there is no terminal, progress is a plain line this often.
const PLAIN_INTERVAL: Duration = Duration::from_secs(30);

/// Names come from users' files, and must not be able to steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !matches!(character, '\n' | '\t'), "\u{fffd}")
}

/// Prints the error, if there is one. The status is 2 for bad input, and 1 for any other failure.
pub fn exit_with(result: anyhow::Result<()>) -> ExitCode {
    exit_status(result).into()
}

/// As [`exit_with`], for a program that is not Rust's.
pub fn exit_status(result: anyhow::Result<()>) -> u8 {
    let Err(error) = result else { return 0 };
    // A reader such as `head` has all that it wants.
    if error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe) {
        return 0;
    }
    writeln!(std::io::stderr(), "error: {}", printable(&format!("{error:#}"))).ok();
    if error.downcast_ref().is_some_and(RunError::is_bad_input) { 2 } else { 1 }
}

/// An observer that writes to standard error.
pub struct Terminal {
    bar: ProgressBar,
    last_line: Mutex<Instant>,
    interrupted: Arc<AtomicBool>,
}

impl Terminal {
    /// It does not yet catch signals.
    pub fn new() -> anyhow::Result<Self> {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left")?;
        let bar = ProgressBar::hidden().with_style(style).with_finish(ProgressFinish::AndClear);
        Ok(Self { bar, last_line: Mutex::new(Instant::now()), interrupted: Arc::default() })
    }

    /// From now on, a signal asks for a checkpoint. Only a second Ctrl-C ends the process at once,
    /// since Slurm sends SIGTERM twice when it pre-empts a job.
    pub fn catch_signals(&self) -> anyhow::Result<()> {
        let has_had_ctrl_c = Arc::<AtomicBool>::default();
        signal_hook::flag::register_conditional_shutdown(SIGINT, 1, has_had_ctrl_c.clone())?;
        signal_hook::flag::register(SIGINT, has_had_ctrl_c)?;
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, self.interrupted.clone())?;
        }
        Ok(())
    }

    /// Removes the progress bar.
    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Observer for Terminal {
    fn notice(&self, text: &str) {
        // A closed standard error must not end a run.
        self.bar.suspend(|| writeln!(std::io::stderr(), "{}", printable(text)).ok());
    }

    fn begin(&self, name: &str, steps: u64) {
        self.bar.set_length(steps);
        self.bar.set_message(name.to_owned());
        self.bar.reset();
        if std::io::stderr().is_terminal() {
            self.bar.set_draw_target(indicatif::ProgressDrawTarget::stderr());
        }
    }

    fn progress(&self, done: u64) {
        self.bar.set_position(done);
        let Ok(mut last_line) = self.last_line.lock() else { return };
        if self.bar.is_hidden() && last_line.elapsed() > PLAIN_INTERVAL {
            *last_line = Instant::now();
            let percent = 100 * done / self.bar.length().unwrap_or(1).max(1);
            self.notice(&format!("{}: {percent}%, {} left", self.bar.message(), HumanDuration(self.bar.eta())));
        }
    }

    fn interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}
