//! The tasks that the experiments runner does. It is built only when one of them is asked for,
//! because polars is slow to compile.

use std::ffi::OsString;
use std::process::Command;

use anyhow::Result;

use crate::mbn::build;

/// Arguments to hand on unread, `--help` among them.
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub struct Forwarded {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

impl Forwarded {
    /// Ends this process with the runner's exit status.
    pub fn run(self, task: &str) -> Result<()> {
        let mut runner = Command::new(build("mbn-experiments")?);
        runner.arg(task).args(self.arguments);
        // Taking the runner's place lets a signal meant for this process reach it.
        #[cfg(unix)]
        return Err(std::os::unix::process::CommandExt::exec(&mut runner).into());
        #[cfg(not(unix))]
        std::process::exit(runner.status()?.code().unwrap_or(1))
    }
}
