//! The CPU time of the programs that a task runs, which other work on the machine hardly changes.

use anyhow::{Context, Result};

/// Linux counts in these, whatever the kernel's own clock.
const TICKS_IN_A_SECOND: f64 = 100.0;

/// The result of `work`, and the CPU seconds of the child processes that ended during it.
pub fn with_cpu_seconds<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let before = children_seconds()?;
    Ok((work()?, children_seconds()? - before))
}

fn children_seconds() -> Result<f64> {
    let stat =
        std::fs::read_to_string("/proc/self/stat").context("this benchmark reads CPU times from Linux's /proc")?;
    // `cutime` and `cstime` are the 14th and 15th fields after the program's name, which may hold spaces.
    let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace().skip(13).take(2);
    Ok(fields.map(str::parse::<f64>).sum::<Result<f64, _>>()? / TICKS_IN_A_SECOND)
}
