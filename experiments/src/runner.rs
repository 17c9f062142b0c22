//! Running the jobs that have not finished, one after another.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail};
use mbn_runs::{Existing, Observer, Run};
use mbn_terminal::Terminal;

use crate::experiment::{Experiment, Job, Method};
use crate::outcome::{Entry, Outcome, Results};
use crate::{bad_input, baselines, subset};

/// A finished job's draws of the exposures, its earlier checkpoints and `exposures.tsv`: nearly all of its size.
#[derive(Clone, Copy, PartialEq)]
pub enum Leftovers {
    Keep,
    Remove,
}

/// A job that fails is noted, and the others go on. Only an interruption ends it all.
pub fn run<'a>(
    experiments: &'a [Experiment],
    out: &Path,
    threads: Option<usize>,
    leftovers: Leftovers,
    terminal: &Terminal,
) -> Result<Vec<Results<'a>>> {
    if out.is_file() || out.as_os_str().is_empty() {
        return Err(bad_input(format!("--out must name a folder, and `{}` is none", out.display())));
    }
    let (all, mut number) = (experiments.iter().map(|experiment| experiment.jobs.len()).sum::<usize>(), 0);
    let mut results = Vec::new();
    for experiment in experiments {
        let mut entries = Vec::new();
        for job in &experiment.jobs {
            number += 1;
            terminal.notice(&format!("[{number}/{all}] {}: {} ({})", experiment.title, job.name, job.hash));
            let (started, was_finished) = (Instant::now(), job.last_file(out).exists());
            let done = if was_finished { Ok(()) } else { complete(job, out, threads, terminal) };
            terminal.clear();
            if terminal.interrupted() {
                bail!("interrupted; the same command goes on from here");
            }
            let outcome = done
                .and_then(|()| if leftovers == Leftovers::Remove { remove_leftovers(job, out) } else { Ok(()) })
                .and_then(|()| Outcome::load(job, out))
                .unwrap_or_else(|cause| Outcome::Failed(format!("{cause:#}")));
            let time = if was_finished {
                "finished earlier".into()
            } else {
                format!("{:.0} s", started.elapsed().as_secs_f64())
            };
            terminal.notice(&format!("  {} ({time})", outcome.describe()));
            entries.push(Entry { job, folder: job.folder(out), outcome });
        }
        results.push(Results { experiment, entries });
    }
    Ok(results)
}

fn complete(job: &Job, out: &Path, threads: Option<usize>, terminal: &Terminal) -> Result<()> {
    let folder = job.folder(out);
    let mut config = subset::cut(&job.config, job.every, &folder.join("subset"))?;
    config.threads = threads.or(config.threads);
    if job.method != Method::Sampler {
        return baselines::fit(&job.method, &config)?.write(&job.last_file(out));
    }
    // Without its run.toml, a folder holds only what an interrupted set-up left.
    let existing = if folder.join("run.toml").exists() { Existing::Continue } else { Existing::Replace };
    Run::create(config, &folder, existing, &mbn_runs::Silent)?.complete(terminal)?;
    Ok(())
}

fn remove_leftovers(job: &Job, out: &Path) -> Result<()> {
    let files_in = |folder: PathBuf| std::fs::read_dir(folder).into_iter().flatten().flatten().map(|file| file.path());
    let is_left_over = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with("exposures-") || name.ends_with(".previous.bin") || name == "exposures.tsv"
    };
    let folders = files_in(job.folder(out).join("draws")).chain([job.folder(out).join("checkpoints"), job.folder(out)]);
    for path in folders.flat_map(files_in).filter(is_left_over) {
        std::fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
    }
    Ok(())
}

pub fn report_failures(results: &[Results]) -> Result<()> {
    let entries = || results.iter().flat_map(|results| &results.entries);
    let failed = entries().filter_map(|entry| Some(format!("\n  {}: {}", entry.job.name, entry.outcome.error()?)));
    match Vec::from_iter(failed) {
        failed if failed.is_empty() => Ok(()),
        failed => Err(anyhow!("{} of {} jobs failed:{}", failed.len(), entries().count(), failed.concat())),
    }
}
