//! What became of each job.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mbn_diagnostics::Perplexity;
use mbn_runs::{Run, Silent, Summary};

use crate::baselines::Baseline;
use crate::experiment::{Experiment, Job, Method};

pub enum Outcome {
    Sampled(Box<Summary>),
    Baseline(Baseline),
    Failed(String),
    Unfinished,
}

pub struct Entry<'a> {
    pub job: &'a Job,
    pub folder: PathBuf,
    pub outcome: Outcome,
}

pub struct Results<'a> {
    pub experiment: &'a Experiment,
    pub entries: Vec<Entry<'a>>,
}

impl Outcome {
    pub fn load(job: &Job, out: &Path) -> Result<Self> {
        let path = job.last_file(out);
        let loaded = match job.method {
            _ if !path.exists() => Ok(Self::Unfinished),
            Method::Sampler => summary(&job.folder(out)).map(|found| found.map_or(Self::Unfinished, Self::Sampled)),
            _ => Baseline::read(&path).map(Self::Baseline),
        };
        loaded.with_context(|| format!("remove {} to run this job again", job.folder(out).display()))
    }

    pub fn summary(&self) -> Option<&Summary> {
        if let Self::Sampled(summary) = self { Some(summary) } else { None }
    }

    pub fn error(&self) -> Option<&str> {
        if let Self::Failed(cause) = self { Some(cause) } else { None }
    }

    pub fn is_finished(&self) -> bool {
        matches!(self, Self::Sampled(_) | Self::Baseline(_))
    }

    pub fn status(&self) -> &'static str {
        match self {
            Self::Failed(_) => "failed",
            Self::Unfinished => "unfinished",
            _ => "finished",
        }
    }

    pub fn perplexity(&self) -> Option<Perplexity> {
        match self {
            Self::Baseline(baseline) => baseline.perplexity,
            _ => self.summary()?.perplexity,
        }
    }

    /// The samples that were left out for having a held-out count of probability zero.
    pub fn left_out(&self) -> Option<u64> {
        match self {
            Self::Baseline(baseline) => Some(baseline.left_out),
            _ => self.perplexity().map(|_| 0),
        }
    }

    /// Whether the chains converged, in a few words; none for a baseline.
    pub fn convergence(&self) -> Option<String> {
        let summary = self.summary()?;
        let rhat = summary.max_rhat.map_or("unknown".into(), |rhat| format!("{rhat:.2}"));
        Some(format!("{}converged, largest R-hat {rhat}", if summary.converged { "" } else { "NOT " }))
    }

    pub fn describe(&self) -> String {
        let perplexity = self.perplexity().map(|found| format!("perplexity {:.2}", found.value));
        let parts = [perplexity, self.convergence(), self.error().map(|cause| format!("failed: {cause}"))];
        Vec::from_iter(parts.into_iter().flatten()).join(", ")
    }
}

fn summary(folder: &Path) -> Result<Option<Box<Summary>>> {
    Ok(Run::open(folder)?.summary()?.map(Box::new))
}

impl Entry<'_> {
    /// Its run, if it is one and has finished.
    pub fn run(&self) -> Result<Option<Run>> {
        Ok(self.outcome.summary().map(|_| Run::open(&self.folder)).transpose()?)
    }

    /// Each sample's held-out loss, where it has a finite one.
    pub fn losses(&self) -> Result<Vec<Option<f64>>> {
        match (&self.outcome, self.run()?) {
            (Outcome::Baseline(baseline), _) => Ok(baseline.losses.clone()),
            (_, Some(run)) => Ok(run.held_out_losses(&Silent)?),
            _ => Ok(Vec::new()),
        }
    }
}

impl<'a> Results<'a> {
    /// Whatever `out` holds of the experiment.
    pub fn find(experiment: &'a Experiment, out: &Path) -> Result<Self> {
        let entry = |job| Ok(Entry { job, folder: Job::folder(job, out), outcome: Outcome::load(job, out)? });
        Ok(Self { experiment, entries: experiment.jobs.iter().map(entry).collect::<Result<_>>()? })
    }

    pub fn any_finished(&self) -> bool {
        self.entries.iter().any(|entry| entry.outcome.is_finished())
    }

    /// The job of that name, if it has finished.
    pub fn finished(&self, name: &str) -> Option<&Entry<'a>> {
        self.entries.iter().find(|entry| entry.job.name == name && entry.outcome.is_finished())
    }
}
