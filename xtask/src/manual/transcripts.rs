//! Running the `console` blocks of a page, and putting what they print in them.
//!
//! A command follows `$ `. One that takes too long has `<!-- shortened: COMMAND -->` beside it, which is run in its place.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::mbn::{Mbn, root};

/// What the commands may read of a checkout.
const FOLDERS: [&str; 4] = ["configs", "examples", "experiments", "workflow"];

/// The commands of a page share a folder, which starts empty but for links to the checkout.
pub fn rerun(mbn: &Mbn, page: &str) -> Result<String> {
    // Within the checkout, where `cargo xtask` is known.
    let folder = root().join("target/manual");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    ensure!(Command::new("ln").arg("-s").args(FOLDERS.map(|name| root().join(name))).arg(&folder).status()?.success());
    let (mut written, mut in_block) = (String::new(), false);
    for line in page.lines() {
        let command = line.strip_prefix("$ ").filter(|_| in_block);
        in_block = if line.starts_with("```") { line == "```console" } else { in_block };
        if !in_block || command.is_some() || line == "```console" {
            written += &format!("{line}\n");
        }
        if let Some(command) = command {
            written += &run(mbn, &folder, command)?;
        } else if let Some(command) = line.strip_prefix("<!-- shortened: ").and_then(|rest| rest.strip_suffix(" -->")) {
            run(mbn, &folder, command)?;
        }
    }
    Ok(written)
}

/// What a command prints, but for the progress, which depends on the clock.
fn run(mbn: &Mbn, folder: &Path, command: &str) -> Result<String> {
    let programs = mbn.binary.parent().context("mbn lies in no folder")?.to_owned();
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths([programs].into_iter().chain(std::env::split_paths(&inherited)))?;
    let mut shell = Command::new("bash");
    shell.env("LC_ALL", "C").env("CARGO_TERM_QUIET", "true");
    let done = shell.arg("-ec").arg(format!("exec 2>&1; {command}")).current_dir(folder).env("PATH", path).output()?;
    let printed = String::from_utf8(done.stdout)?;
    ensure!(done.status.success(), "`{command}` failed:\n{printed}");
    let is_progress = |line: &str| line.contains("%, ") && line.ends_with(" left");
    Ok(printed.lines().filter(|line| !is_progress(line)).map(|line| format!("{}\n", line.trim_end())).collect())
}
