//! Building and running `mbn`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

/// One of the paper's files.
pub fn paper(name: &str) -> PathBuf {
    root().join("experiments/data").join(name)
}

/// Runs a command to its end, and returns what it printed.
pub fn output(command: &mut Command) -> Result<String> {
    let done = command.output().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    ensure!(done.status.success(), "{command:?} failed:\n{}", String::from_utf8_lossy(&done.stderr));
    Ok(String::from_utf8(done.stdout)?)
}

fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Builds one of the workspace's programs for release, and returns its path.
pub fn build(name: &str) -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    let built = cargo.current_dir(root()).args(["build", "--release", "--locked", "--bin", name]).status()?;
    ensure!(built.success(), "{name} did not build");
    Ok(target().join("release").join(format!("{name}{}", std::env::consts::EXE_SUFFIX)))
}

pub struct Mbn {
    pub binary: PathBuf,
    target: PathBuf,
}

/// A run that has ended.
pub struct Finished {
    pub folder: PathBuf,
    pub summary: Value,
    pub seconds: f64,
    /// Known on Linux only.
    pub peak_megabytes: Option<f64>,
}

impl Mbn {
    /// Builds it, unless `MBN` names a binary to use.
    pub fn build() -> Result<Self> {
        let binary = std::env::var_os("MBN").map_or_else(|| build("mbn"), |binary| Ok(std::path::absolute(binary)?))?;
        Ok(Self { binary, target: target() })
    }

    /// A path in a folder of that name under `target`.
    pub fn place(&self, folder: &str, name: &str) -> Result<PathBuf> {
        std::fs::create_dir_all(self.target.join(folder))?;
        Ok(self.target.join(folder).join(name))
    }

    pub fn scratch(&self, name: &str) -> Result<PathBuf> {
        self.place("xtask", name)
    }

    /// `words` are split at spaces. Paths go in with `arg`.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(&self.binary);
        command.args(words.split_whitespace());
        command
    }

    /// Runs `fit` or `attribute` into the scratch folder `name`, with (flag, path) pairs. A further table has no flag.
    pub fn run(&self, name: &str, words: &str, counts: &Path, files: &[(&str, &Path)]) -> Result<Finished> {
        let folder = self.scratch(name)?;
        let mut command = self.command(words);
        command.args(["--overwrite", "--out"]).arg(&folder).arg(counts);
        let files = files.iter().flat_map(|(flag, path)| [OsStr::new(flag), path.as_os_str()]);
        command.args(files.filter(|word| !word.is_empty()));
        let (seconds, peak_megabytes) = self.measure(name, &mut command)?;
        let summary = serde_json::from_slice(&std::fs::read(folder.join("summary.json"))?)?;
        Ok(Finished { folder, summary, seconds, peak_megabytes })
    }

    /// The seconds and the peak megabytes of a command, whose messages go to the scratch file `name.log`.
    pub fn measure(&self, name: &str, command: &mut Command) -> Result<(f64, Option<f64>)> {
        let log = self.scratch(&format!("{name}.log"))?;
        let (started, mut peak_megabytes) = (Instant::now(), None);
        let mut child = command.stdout(Stdio::null()).stderr(std::fs::File::create(&log)?).spawn()?;
        while child.try_wait()?.is_none() {
            peak_megabytes = peak_memory(child.id()).or(peak_megabytes);
            std::thread::sleep(Duration::from_millis(10));
        }
        let seconds = started.elapsed().as_secs_f64();
        ensure!(child.wait()?.success(), "{command:?} failed:\n{}", std::fs::read_to_string(log)?);
        Ok((seconds, peak_megabytes))
    }
}

fn peak_memory(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}

impl Finished {
    /// A figure of `summary.json`, such as `perplexity/value`.
    pub fn figure(&self, path: &str) -> Result<f64> {
        self.summary
            .pointer(&format!("/{path}"))
            .and_then(Value::as_f64)
            .with_context(|| format!("the summary has no {path}"))
    }

    pub fn milliseconds_per_sweep(&self) -> Result<f64> {
        Ok(1e3 * self.figure("seconds_per_sweep")?)
    }

    pub fn memory(&self) -> String {
        self.peak_megabytes.map_or("unknown".into(), |megabytes| format!("{megabytes:.0} MB"))
    }
}

/// The named columns of a TSV file.
pub fn read_columns<const N: usize>(path: &Path, names: [&str; N]) -> Result<Vec<[String; N]>> {
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(path)?;
    let header = reader.headers()?.clone();
    let places = names.iter().map(|name| {
        header
            .iter()
            .position(|column| column == *name)
            .with_context(|| format!("{} has no column {name}", path.display()))
    });
    let places = places.collect::<Result<Vec<_>>>()?;
    reader
        .records()
        .map(|record| Ok(record.map(|record| std::array::from_fn(|at| record[places[at]].to_owned()))?))
        .collect()
}
