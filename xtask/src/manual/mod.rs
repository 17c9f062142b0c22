//! `cargo xtask manual`: the parts of the manual that the program itself writes.

mod transcripts;

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::mbn::{Mbn, output, root};

#[derive(clap::Args)]
pub struct Manual {
    /// Write nothing, and fail if a page is out of date
    #[arg(long)]
    check: bool,
    /// Only the pages whose name holds this
    #[arg(default_value = "")]
    page: String,
}

impl Manual {
    pub fn run(&self, mbn: &Mbn) -> Result<()> {
        let mut pages = vec![root().join("docs/reference/commands.md")];
        for entry in fs::read_dir(root().join("docs/guide"))? {
            pages.push(entry?.path());
        }
        pages[1..].sort();
        let is_wanted = |path: &Path| path.file_name().is_some_and(|name| name.to_string_lossy().contains(&self.page));
        for (number, path) in pages.iter().enumerate().filter(|page| is_wanted(page.1)) {
            eprintln!("{}", path.display());
            let old = fs::read_to_string(path)?;
            let new = if number == 0 { commands(mbn)? } else { transcripts::rerun(mbn, &old)? };
            if self.check {
                let changed = old.lines().zip(new.lines()).find(|(old, new)| old != new).unwrap_or_default();
                ensure!(
                    old == new,
                    "run `cargo xtask manual`; the page has\n{}\nin place of\n{}",
                    changed.0,
                    changed.1
                );
            } else {
                fs::write(path, new)?;
            }
        }
        Ok(())
    }
}

/// The help of each command, which clap makes from its declaration.
fn commands(mbn: &Mbn) -> Result<String> {
    let help = |name: &str| output(mbn.command(name).arg("--help").env("COLUMNS", "110"));
    let overview = help("")?;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let mut page =
        format!("# Commands\n\n`cargo xtask manual` writes this page from `mbn --help`.\n\n```text\n{overview}```\n");
    for name in names.filter(|name| !["", "help"].contains(name)) {
        page += &format!("\n## mbn {name}\n\n```text\n{}```\n", help(name)?);
    }
    Ok(page.lines().map(|line| format!("{}\n", line.trim_end())).collect())
}
