//! `exposures.tsv`, and what the stopping rule makes of it.

use mbn_diagnostics::Brief;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::verdict::{LOOSE_RHAT, WATCHED_EXPOSURE, Watched};
use super::{Posterior, Verdict};
use crate::attribution::{CallTables, Pair, Rule, confusable_pairs};
use crate::store::{Column, TableWriter};
use crate::{Observer, Result, Run, Task};

/// Correlations between exposures come from at most about this many values at a time.
const VALUES_FOR_PAIRS: usize = 16_000_000;

/// The posterior of one sample's share of one component.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Estimate {
    pub mean: f64,
    pub sd: f64,
    pub q025: f64,
    pub q50: f64,
    pub q975: f64,
    pub rhat: Option<f64>,
    pub ess_bulk: Option<f64>,
    pub p_present: f64,
}

impl Estimate {
    pub fn new(&Brief { mean, sd, q025, q50, q975, rhat, ess_bulk, .. }: &Brief, draws: &[f32], rule: Rule) -> Self {
        let p_present = draws.iter().filter(|&&draw| draw > rule.fraction).count() as f64 / draws.len() as f64;
        Self { mean, sd, q025, q50, q975, rhat, ess_bulk, p_present }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SampleSummary {
    pub estimates: Vec<Estimate>,
    pub pairs: Vec<Pair>,
}

impl SampleSummary {
    /// The components whose exposures are large enough for the stopping rule.
    pub fn watched(&self) -> impl Iterator<Item = (usize, &Estimate)> {
        self.estimates.iter().enumerate().filter(|(_, one)| one.mean > WATCHED_EXPOSURE)
    }
}

/// Writes the tables about samples, a block at a time.
pub(crate) struct ExposureTables<'a> {
    run: &'a Run,
    names: &'a [String],
    table: TableWriter,
    calls: Option<CallTables<'a>>,
    highest: Vec<Watched>,
    watched: usize,
}

impl<'a> ExposureTables<'a> {
    pub fn create(run: &'a Run, names: &'a [String]) -> Result<Self> {
        let calls = (run.config.task == Task::Attribute).then(|| CallTables::create(run, names)).transpose()?;
        Ok(Self {
            run,
            names,
            table: TableWriter::create(run.folder(), "exposures")?,
            calls,
            highest: Vec::new(),
            watched: 0,
        })
    }

    /// Takes the samples from `first` on.
    pub fn add(&mut self, first: usize, summaries: &[SampleSummary]) -> Result<()> {
        let samples = &self.run.data.samples[first..][..summaries.len()];
        let column = |value: fn(&Estimate) -> Option<f64>| {
            Column::single(summaries.iter().flat_map(|summary| &summary.estimates).map(value))
        };
        let mut columns = vec![
            ("sample", Column::text(samples.iter().flat_map(|sample| self.names.iter().map(move |_| sample)))),
            ("component", Column::text(samples.iter().flat_map(|_| self.names))),
            ("mean", column(|one| Some(one.mean))),
            ("sd", column(|one| Some(one.sd))),
            ("q025", column(|one| Some(one.q025))),
            ("q50", column(|one| Some(one.q50))),
            ("q975", column(|one| Some(one.q975))),
            ("rhat", column(|one| one.rhat)),
            ("ess_bulk", column(|one| one.ess_bulk)),
        ];
        if let Some(calls) = &mut self.calls {
            columns.extend(calls.add(first, summaries)?);
        }
        // Exposures to learned components depend on their labels, and are not watched.
        for (sample, summary) in samples.iter().zip(summaries).filter(|_| self.run.data.catalogue.is_some()) {
            for (component, one) in summary.watched() {
                self.watched += 1;
                self.highest.extend(one.rhat.map(|rhat| (rhat, format!("{} in {sample}", self.names[component]))));
            }
        }
        // A sample has fewer than 100 exposures above 1 %, so this keeps the highest thousandth.
        self.highest.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.highest
            .truncate(self.highest.partition_point(|one| one.0 > LOOSE_RHAT).max(1 + self.run.data.samples.len() / 10));
        self.table.write(columns)
    }

    /// The tables, yet to be committed.
    pub fn finish(self, verdict: &mut Verdict) -> Result<Vec<TableWriter>> {
        verdict.watch_exposures(self.highest, self.watched);
        Ok(self.calls.map(CallTables::finish).transpose()?.into_iter().flatten().chain([self.table]).collect())
    }
}

impl Posterior<'_> {
    pub fn exposure_tables(&self, verdict: &mut Verdict, observer: &dyn Observer) -> Result<Vec<TableWriter>> {
        let (files, rule, all) =
            (&self.chains[0].exposures, Rule::of(&self.run.config), self.chains.len() * self.draws);
        let (mut tables, width) = (ExposureTables::create(self.run, &files.columns)?, files.columns.len());
        observer.begin("summarising", files.rows as u64);
        for block in files.blocks() {
            let mut summaries = vec![SampleSummary::default(); block.len()];
            // By sample and component, evenly spaced draws.
            let wanted = if self.run.config.task == Task::Attribute {
                (VALUES_FOR_PAIRS / (block.len() * width)).clamp(50, 500).min(all)
            } else {
                0
            };
            let mut thinned = vec![Vec::with_capacity(width * wanted); block.len()];
            for columns in self.column_groups(width, block.len()) {
                self.run.stop_if_interrupted(observer)?;
                let values = self.read(files, &block, columns, |chain, column| self.orders[0][chain][column])?;
                for (at, (brief, draws)) in self.briefs(&values).iter().zip(values.chunks(all)).enumerate() {
                    summaries[at % block.len()].estimates.push(Estimate::new(brief, draws, rule));
                    thinned[at % block.len()].extend((0..wanted).map(|draw| draws[draw * all / wanted]));
                }
            }
            summaries
                .par_iter_mut()
                .zip(thinned)
                .for_each(|(summary, draws)| summary.pairs = confusable_pairs(draws.chunks(wanted.max(1))));
            tables.add(block.start, &summaries)?;
            observer.progress(block.end as u64);
        }
        tables.finish(verdict)
    }
}
