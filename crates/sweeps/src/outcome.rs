//! What became of each job.

use anyhow::Result;
use mbn_diagnostics::Perplexity;
use mbn_runs::Observer;
use serde::{Deserialize, Serialize};

use crate::experiment::{Experiment, Job};
use crate::folders::State;

pub enum Outcome {
    Finished(Box<Finished>),
    Failed(String),
    Unfinished,
}

/// How well a job predicted, and how its chains went. The paper's outcomes store it, so its fields must stay.
#[derive(Clone, Serialize, Deserialize)]
pub struct Finished {
    pub perplexity: Option<Perplexity>,
    /// The samples with a held-out count of probability zero, whose loss is infinite.
    pub left_out: Option<u64>,
    /// −Σ x ln p / n of each sample; none without held-out counts, or if it was left out.
    pub losses: Vec<Option<f64>>,
    /// How a baseline's estimate came about.
    pub note: Option<String>,
    /// None for a baseline.
    pub chains: Option<Chains>,
}

/// The part of a run's summary that its settings decide, which its timings are not.
#[derive(Clone, Serialize, Deserialize)]
pub struct Chains {
    pub components: Vec<usize>,
    pub sweeps: u64,
    pub draws: u64,
    pub thin: u64,
    pub converged: bool,
    pub max_rhat: Option<f64>,
    pub min_ess_bulk: Option<f64>,
    pub faults: Vec<String>,
    /// Whether it was to stop once its predictions had settled, and they had.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub settled: bool,
}

impl Chains {
    /// Whether its perplexity may yet change.
    pub fn is_provisional(&self) -> bool {
        !(self.converged || self.settled)
    }
}

/// Where jobs are run, and found again.
pub trait Archive {
    /// What its tables and figures need of a job, beyond the outcome.
    type Details: Default;

    fn state(&self, job: &Job) -> State;

    /// Takes a job that has not finished to its end.
    fn complete(&self, job: &Job, observer: &dyn Observer) -> Result<()>;

    /// Reads a job that has finished.
    fn read(&self, job: &Job) -> Result<(Finished, Self::Details)>;
}

pub struct Entry<'a, D> {
    pub job: &'a Job,
    pub outcome: Outcome,
    /// The default, unless the job has finished.
    pub details: D,
}

pub struct Results<'a, D> {
    pub experiment: &'a Experiment,
    pub entries: Vec<Entry<'a, D>>,
}

impl Outcome {
    pub fn finished(&self) -> Option<&Finished> {
        if let Self::Finished(finished) = self { Some(finished) } else { None }
    }

    pub fn chains(&self) -> Option<&Chains> {
        self.finished()?.chains.as_ref()
    }

    pub fn error(&self) -> Option<&str> {
        if let Self::Failed(cause) = self { Some(cause) } else { None }
    }

    pub fn status(&self) -> &'static str {
        match self {
            Self::Finished(_) => "finished",
            Self::Failed(_) => "failed",
            Self::Unfinished => "unfinished",
        }
    }

    pub fn perplexity(&self) -> Option<Perplexity> {
        self.finished()?.perplexity
    }

    pub fn left_out(&self) -> Option<u64> {
        self.finished()?.left_out
    }

    pub fn losses(&self) -> &[Option<f64>] {
        self.finished().map_or(&[], |finished| &finished.losses)
    }

    pub fn max_rhat(&self) -> Option<f64> {
        self.chains()?.max_rhat
    }

    /// Whether the chains converged or at least settled, in a few words; none for a baseline.
    pub fn convergence(&self) -> Option<String> {
        let chains = self.chains()?;
        if chains.settled && !chains.converged {
            return Some("settled".into());
        }
        self.strict_convergence()
    }

    /// Whether the chains converged, with their R-hat. Settled predictions do not vouch for a figure of the parameters.
    pub fn strict_convergence(&self) -> Option<String> {
        let chains = self.chains()?;
        let rhat = chains.max_rhat.map_or("unknown".into(), |rhat| format!("{rhat:.2}"));
        Some(format!("{}converged, largest R-hat {rhat}", if chains.converged { "" } else { "NOT " }))
    }

    pub fn describe(&self) -> String {
        let perplexity = self.perplexity().map(|found| format!("perplexity {:.2}", found.value));
        let parts = [perplexity, self.convergence(), self.error().map(|cause| format!("failed: {cause}"))];
        Vec::from_iter(parts.into_iter().flatten()).join(", ")
    }
}

impl<'a, D: Default> Entry<'a, D> {
    pub(crate) fn read(job: &'a Job, archive: &impl Archive<Details = D>) -> Result<Self> {
        let (finished, details) = archive.read(job)?;
        Ok(Self { job, outcome: Outcome::Finished(finished.into()), details })
    }

    pub(crate) fn without_details(job: &'a Job, outcome: Outcome) -> Self {
        Self { job, outcome, details: D::default() }
    }
}

impl<'a, D: Default> Results<'a, D> {
    /// Whatever the archive holds of the experiment. Nothing is sampled.
    pub fn find(experiment: &'a Experiment, archive: &impl Archive<Details = D>) -> Result<Self> {
        let entry = |job| match archive.state(job) {
            State::Finished => Entry::read(job, archive),
            _ => Ok(Entry::without_details(job, Outcome::Unfinished)),
        };
        Ok(Self { experiment, entries: experiment.jobs.iter().map(entry).collect::<Result<_>>()? })
    }

    pub fn any_finished(&self) -> bool {
        self.entries.iter().any(|entry| entry.outcome.finished().is_some())
    }

    /// The job of that name, if it has finished.
    pub fn finished(&self, name: &str) -> Option<&Entry<'a, D>> {
        self.entries.iter().find(|entry| entry.job.name == name && entry.outcome.finished().is_some())
    }

    pub fn jobs(&self) -> Vec<&'a Job> {
        self.experiment.jobs.iter().collect()
    }
}
