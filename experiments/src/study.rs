//! A sweep, or one profile of the paper: its jobs, and then its outputs.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use mbn_runs::Observer;
use mbn_terminal::{Terminal, printable};

use crate::experiment::Experiment;
use crate::outcome::Results;
use crate::outputs::Outputs;
use crate::paper::{self, Profile};
use crate::runner::Leftovers;
use crate::{bad_input, runner, sweep};

/// What to run, and where its outputs go.
pub struct Study {
    experiments: Vec<Experiment>,
    /// None for a sweep.
    profile: Option<Profile>,
    out: PathBuf,
}

impl Study {
    pub fn paper(profile: Profile, out: Option<PathBuf>) -> Result<Self> {
        let out = out.unwrap_or_else(|| profile.folder());
        Ok(Self { experiments: profile.experiments()?, profile: Some(profile), out })
    }

    pub fn sweep(file: PathBuf, out: Option<PathBuf>) -> Result<Self> {
        let out = out.unwrap_or_else(|| PathBuf::from("runs").join(file.file_stem().unwrap_or_default()));
        Ok(Self { experiments: vec![Experiment::read(&file)?], profile: None, out })
    }

    pub fn list(&self) -> Result<()> {
        for experiment in &self.experiments {
            for job in &experiment.jobs {
                let line = format!("{}\t{}\t{}\t{}", job.hash, job.state(&self.out), experiment.title, job.name);
                writeln!(std::io::stdout(), "{}", printable(&line))?;
            }
        }
        Ok(())
    }

    pub fn run(&self, threads: Option<usize>, terminal: &Terminal) -> Result<()> {
        terminal.catch_signals()?;
        let leftovers = if self.profile.is_some() { Leftovers::Remove } else { Leftovers::Keep };
        let results = runner::run(&self.experiments, &self.out, threads, leftovers, terminal)?;
        if results.iter().any(Results::any_finished) {
            self.write(&results, Part::Tables, terminal)?;
            self.write(&results, Part::Figures, terminal)?;
        }
        runner::report_failures(&results)
    }

    pub fn redraw(&self, part: Part, terminal: &Terminal) -> Result<()> {
        let results = self.experiments.iter().map(|experiment| Results::find(experiment, &self.out));
        let results = results.collect::<Result<Vec<_>>>()?;
        if !results.iter().any(Results::any_finished) {
            let command = self.profile.map_or("cargo xtask sweep".into(), Profile::command);
            let folder = self.out.join("jobs");
            return Err(bad_input(format!(
                "{} holds no finished job of these settings; run `{command}` first",
                folder.display()
            )));
        }
        self.write(&results, part, terminal)
    }

    fn write(&self, results: &[Results], part: Part, terminal: &Terminal) -> Result<()> {
        let command =
            self.profile.map_or_else(|| format!("cargo xtask sweep {}", self.experiments[0].file), Profile::command);
        let outputs = &Outputs { folder: &self.out, command };
        let written = match (self.profile, part) {
            (Some(profile), Part::Tables) => paper::write_tables(profile, results, outputs)?,
            (Some(_), Part::Figures) => paper::draw_figures(results, outputs)?,
            (None, Part::Tables) => sweep::write_table(&results[0], outputs)?,
            (None, Part::Figures) => sweep::draw_plot(&results[0], outputs)?,
        };
        terminal.notice(&format!("wrote {}", written.display()));
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub enum Part {
    Tables,
    Figures,
}
