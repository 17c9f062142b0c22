//! The peers, each in a scratch environment of its own under `target`.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::mbn::{Mbn, output, root};

pub struct Peer {
    python: PathBuf,
    name: String,
}

impl Peer {
    /// Installs from PyPI, with one call of pip for each of `installs`.
    pub fn install(mbn: &Mbn, name: &str, installs: &[&str]) -> Result<Self> {
        let home = mbn.place("peers", name)?;
        let python = home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
        let (mark, wanted) = (home.join("installed"), installs.join("\n"));
        if std::fs::read_to_string(&mark).ok().as_ref() != Some(&wanted) {
            eprintln!("installing {name}");
            output(Command::new("python3").args(["-m", "venv"]).arg(&home))?;
            for packages in installs {
                output(Command::new(&python).args(["-m", "pip", "install"]).args(packages.split(' ')))?;
            }
            std::fs::write(mark, wanted)?;
        }
        Ok(Self { python, name: name.into() })
    }

    /// SigProfilerAssignment, at the one version that every comparison uses.
    pub fn sigprofiler(mbn: &Mbn) -> Result<Self> {
        Self::install(mbn, "sigprofiler", &["SigProfilerAssignment==1.1.5"])
    }

    /// Runs the peer's script for `job`, and returns what it printed.
    pub fn run(&self, job: &str, arguments: &[&OsStr]) -> Result<String> {
        let script = root().join(format!("xtask/peers/{job}_{}.py", self.name));
        output(Command::new(&self.python).arg(script).args(arguments))
    }

    /// Runs the peer's timing script, whose last line is a number of seconds.
    pub fn seconds(&self, arguments: &[&OsStr]) -> Result<f64> {
        self.run("time", arguments)?
            .lines()
            .last()
            .context("the peer printed nothing")?
            .trim()
            .parse()
            .context("the peer did not print a time")
    }
}
