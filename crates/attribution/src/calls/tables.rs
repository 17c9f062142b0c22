//! The calls in `exposures.tsv`, and the tables `samples`, `confusable_pairs` and `signature_summary`.

use std::collections::BTreeMap;
use std::ops::Range;

use mbn_data::{Block, Dataset, Matrix};
use mbn_inference::{
    Column, Columns, Estimate, LOOSE_RHAT, Pair, Result, SampleSummary, SampleTables, Store, TableWriter,
};

use super::flags::{CONFUSABLE, Confusion};
use super::processes::{self, Answer, Process};
use super::rule::TumourCalls;
use super::signature_summary::SignatureSummary;
use super::{FEW_MUTATIONS, PAIRS, PROCESSES, Rule, SAMPLES, SIGNATURE_SUMMARY, UNEXPLAINED};
use crate::{AttributionError, FitQuality, poor_fit};

/// A probability holds only if the model does, so in a tumour that it does not explain none is above even odds.
const EVEN_ODDS: f64 = 0.5;

/// Searches always differ somewhat. They are flagged where that makes an interval wider than this.
const WIDE: f64 = 0.5;

fn is_unexplained(fit: Option<FitQuality>) -> bool {
    fit.is_some_and(|fit| fit.unexplained)
}

/// One class of mutations.
struct Class<'a> {
    block: &'a Block,
    /// Its signatures among all.
    columns: Range<usize>,
    /// As they were fitted.
    spectra: Matrix,
    summary: SignatureSummary<'a>,
}

/// One tumour in one class: a row of `samples`.
struct Finding<'a> {
    tumour: &'a str,
    class: &'a str,
    /// None if the class's table lacks the tumour.
    total: Option<u32>,
    calls: TumourCalls,
    fit: Option<FitQuality>,
    flags: String,
    pairs: Vec<Pair>,
}

pub(super) struct CallTables<'a> {
    rule: Rule,
    are_chains_searches: bool,
    tumours: &'a [String],
    names: Vec<&'a String>,
    classes: Vec<Class<'a>>,
    store: &'a dyn Store,
    samples: Box<dyn TableWriter + 'a>,
    processes: Vec<Process>,
    confusion: Confusion,
    process_table: Box<dyn TableWriter + 'a>,
    /// The tumours in which each pair is confusable, and the sum of its correlations there.
    pairs: BTreeMap<(usize, usize), (u64, f64)>,
}

impl<'a> CallTables<'a> {
    pub fn create(
        (rule, are_chains_searches): (Rule, bool),
        data: &'a Dataset,
        spectra: Option<Matrix>,
        store: &'a dyn Store,
    ) -> Result<Self> {
        let (spectra, mut names, mut classes) =
            (spectra.ok_or(AttributionError::NoSignatures)?, Vec::new(), Vec::new());
        let channels = data.blocks().iter().map(|block| block.features.len()).sum();
        if spectra.width() != channels {
            return Err(AttributionError::Channels { counts: channels, catalogue: spectra.width() }.into());
        }
        for (block, features) in data.blocks().iter().zip(data.feature_ranges()) {
            let catalogue = block.catalogue.as_ref().ok_or(AttributionError::NoSignatures)?;
            let (columns, mut own) = (names.len()..names.len() + catalogue.names.len(), catalogue.weights.clone());
            own.rows_mut()
                .zip(columns.clone())
                .for_each(|(row, at)| row.copy_from_slice(&spectra.row(at)[features.clone()]));
            names.extend(&catalogue.names);
            classes.push(Class { block, columns, spectra: own, summary: SignatureSummary::new(catalogue) });
        }
        let samples = store.create_table(SAMPLES)?;
        let (processes, process_table) = (processes::of(data), store.create_table(PROCESSES)?);
        Ok(Self {
            rule,
            are_chains_searches,
            tumours: data.samples(),
            names,
            classes,
            store,
            samples,
            processes,
            confusion: Confusion::new(&Vec::from_iter(data.blocks().iter().flat_map(mbn_formats::causes_in))),
            process_table,
            pairs: BTreeMap::new(),
        })
    }

    /// For each process, the log likelihood that a tumour's mutations would be expected to gain from it.
    fn evidence(&self, sample: usize, summary: &SampleSummary) -> Vec<f64> {
        let in_class = |process: &Process, Class { block, columns, spectra, .. }: &Class| {
            f64::from(block.train.totals()[sample])
                * process.divergence(spectra, &summary.estimates[columns.clone()], columns)
        };
        self.processes.iter().map(|process| self.classes.iter().map(|class| in_class(process, class)).sum()).collect()
    }

    fn find(&self, class: &Class<'a>, sample: usize, summary: &SampleSummary, evidence: &[f64]) -> Finding<'a> {
        let (block, estimates) = (class.block, &summary.estimates[class.columns.clone()]);
        let total = block.train.totals()[sample];
        let mut fitted = vec![0.0; class.spectra.width()];
        for (weights, one) in class.spectra.rows().zip(estimates) {
            fitted.iter_mut().zip(weights).for_each(|(share, weight)| *share += one.mean * weight);
        }
        let sums = self.processes.iter().zip(&summary.estimates[self.names.len()..]);
        let stand_ins = sums
            .filter_map(|(process, sum)| process.stand_in(self.rule, sum, &summary.estimates, (&class.columns, total)));
        let unseen =
            self.processes.iter().zip(evidence).flat_map(|(process, &own)| process.unseen(own, &class.columns));
        let (calls, fit) = (
            self.rule.call(total.into(), estimates, &Vec::from_iter(stand_ins), &Vec::from_iter(unseen)),
            (total > 0).then(|| poor_fit(block.train.row(sample), &fitted)),
        );
        let is_own =
            |pair: &&Pair| class.columns.contains(&pair.components.0) && class.columns.contains(&pair.components.1);
        let pairs = Vec::from_iter(summary.pairs.iter().filter(is_own).copied());
        let watched = summary.watched().filter(|(at, _)| class.columns.contains(at)).map(|own| own.1);
        let disputed = watched.filter(|one| one.rhat.is_none_or(|rhat| rhat > LOOSE_RHAT));
        let widest = disputed.map(|one| one.q975 - one.q025).reduce(f64::max);
        let flags = [
            (block.lacks(sample), "missing"),
            (total == 0 && !block.lacks(sample), "no_mutations"),
            ((1..FEW_MUTATIONS).contains(&total), "few_mutations"),
            (fit.is_some_and(|fit| fit.poor), "poor_fit"),
            (is_unexplained(fit), UNEXPLAINED),
            (calls.forced || is_unexplained(fit), "no_confident_call"),
            (
                pairs.iter().any(|pair| self.confusion.matters(pair.components, |at| summary.estimates[at].p_present)),
                CONFUSABLE,
            ),
            (widest.is_some() && !self.are_chains_searches, "not_converged"),
            (widest.is_some_and(|width| width > WIDE) && self.are_chains_searches, "searches_differ"),
        ];
        let flags = Vec::from_iter(flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1)).join(",");
        let total = (!block.lacks(sample)).then_some(total);
        Finding { tumour: &self.tumours[sample], class: &block.name, total, calls, fit, flags, pairs }
    }

    /// What can be said of each process in a tumour with these findings, one for each class.
    fn answers(&self, findings: &[Finding<'a>], summary: &SampleSummary, evidence: &[f64]) -> Vec<Answer<'a>> {
        let is_explained = !findings.iter().any(|own| is_unexplained(own.fit));
        let largest = self.classes.iter().zip(findings).max_by_key(|own| own.1.total).map(|own| own.0);
        let answer = |((process, &sum), &evidence): ((&Process, &Estimate), &f64)| {
            let sum = Estimate { p_present: sum.p_present.min(if is_explained { 1.0 } else { EVEN_ODDS }), ..sum };
            let is_trace = largest.is_some_and(|class| process.is_trace(&sum, &summary.estimates, &class.columns));
            Answer { tumour: findings[0].tumour, process: process.name, sum, evidence, is_explained, is_trace }
        };
        self.processes.iter().zip(&summary.estimates[self.names.len()..]).zip(evidence).map(answer).collect()
    }

    /// With several classes, a table says which each row is of.
    fn with_class<'c>(
        &self,
        mut columns: Columns<'static>,
        classes: impl Iterator<Item = &'c str>,
    ) -> Columns<'static> {
        if self.classes.len() > 1 {
            columns.insert(1, ("class", Column::text(classes)));
        }
        columns
    }

    fn sample_columns(&self, findings: &[Finding]) -> Columns<'static> {
        let pair = |pair: &Pair| format!("{}/{}", self.names[pair.components.0], self.names[pair.components.1]);
        let rows = || findings.iter();
        let columns = vec![
            ("sample", Column::text(rows().map(|row| row.tumour))),
            ("total", Column::whole_or_empty(rows().map(|row| row.total.map(u64::from)))),
            ("signatures", Column::whole(rows().map(|row| row.calls.present.iter().copied().map(u64::from).sum()))),
            ("cosine", Column::single(rows().map(|row| row.fit.map(|fit| fit.cosine)))),
            ("expected_cosine", Column::single(rows().map(|row| row.fit.map(|fit| fit.expected_cosine)))),
            ("flags", Column::text(rows().map(|row| &row.flags))),
            ("confusable", Column::text(rows().map(|row| Vec::from_iter(row.pairs.iter().map(pair)).join(",")))),
        ];
        self.with_class(columns, rows().map(|row| row.class))
    }
}

impl<'a> SampleTables<'a> for CallTables<'a> {
    fn add(&mut self, first: usize, summaries: &[SampleSummary]) -> Result<Columns<'static>> {
        let (mut findings, mut answers) = (Vec::new(), Vec::new());
        for (sample, summary) in (first..).zip(summaries) {
            let (evidence, start) = (self.evidence(sample, summary), findings.len());
            findings.extend(self.classes.iter().map(|class| self.find(class, sample, summary, &evidence)));
            answers.extend(self.answers(&findings[start..], summary, &evidence));
        }
        self.samples.write(self.sample_columns(&findings))?;
        self.process_table.write(processes::columns(&answers))?;
        let count = self.classes.len();
        for (at, finding) in findings.iter().enumerate() {
            let class = &mut self.classes[at % count];
            let estimates = &summaries[at / count].estimates[class.columns.clone()];
            class.summary.add(&finding.calls, self.are_chains_searches.then_some(estimates));
            for pair in &finding.pairs {
                let (tumours, sum) = self.pairs.entry(pair.components).or_default();
                (*tumours, *sum) = (*tumours + 1, *sum + pair.correlation);
            }
        }
        let ceiling = |row: &Finding| row.total.map(|_| if is_unexplained(row.fit) { EVEN_ODDS } else { 1.0 });
        let ceilings = findings.iter().flat_map(|row| row.calls.present.iter().map(|_| ceiling(row)));
        let estimates = summaries.iter().flat_map(|summary| &summary.estimates[..self.names.len()]).zip(ceilings);
        Ok(vec![
            ("p_present", Column::single(estimates.map(|(one, ceiling)| Some(one.p_present.min(ceiling?))))),
            ("present", Column::flag(findings.iter().flat_map(|row| &row.calls.present).copied())),
            ("count", Column::whole(findings.iter().flat_map(|row| &row.calls.counts).copied())),
        ])
    }

    fn finish(self: Box<Self>) -> Result<Vec<Box<dyn TableWriter + 'a>>> {
        let mut pairs = Vec::from_iter(&self.pairs);
        pairs.sort_by_key(|(_, (tumours, _))| std::cmp::Reverse(*tumours));
        let mut table = self.store.create_table(PAIRS)?;
        table.write(vec![
            ("first", Column::text(pairs.iter().map(|pair| self.names[pair.0.0]))),
            ("second", Column::text(pairs.iter().map(|pair| self.names[pair.0.1]))),
            ("samples", Column::whole(pairs.iter().map(|pair| pair.1.0))),
            ("correlation", Column::single(pairs.iter().map(|(_, (tumours, sum))| sum / *tumours as f64))),
        ])?;
        let mut signatures = self.store.create_table(SIGNATURE_SUMMARY)?;
        for Class { block, columns, spectra, summary } in &self.classes {
            signatures.write(self.with_class(
                summary.columns(&mbn_formats::causes_in(block), spectra),
                columns.clone().map(|_| &*block.name),
            ))?;
        }
        Ok(vec![self.samples, table, signatures, self.process_table])
    }
}
