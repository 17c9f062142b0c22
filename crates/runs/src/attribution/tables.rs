//! The calls in `exposures.tsv`, and the tables `samples` and `confusable_pairs`.

use std::collections::BTreeMap;

use super::Rule;
use crate::store::{Column, Columns, TableWriter};
use crate::summary::{LOOSE_RHAT, SampleSummary};
use crate::{Result, Run};

/// Below this many mutations, calls lean on the prior more than on the tumour.
const FEW_MUTATIONS: u32 = 100;

pub(crate) struct CallTables<'a> {
    run: &'a Run,
    names: &'a [String],
    samples: TableWriter,
    /// The tumours in which each pair is confusable, and the sum of its correlations there.
    pairs: BTreeMap<(usize, usize), (u64, f64)>,
}

impl<'a> CallTables<'a> {
    pub fn create(run: &'a Run, names: &'a [String]) -> Result<Self> {
        Ok(Self { run, names, samples: TableWriter::create(run.folder(), "samples")?, pairs: BTreeMap::new() })
    }

    /// Takes the samples from `first` on, and returns the columns that they add to the exposures.
    pub fn add(&mut self, first: usize, summaries: &[SampleSummary]) -> Result<Columns> {
        let (data, rule) = (&self.run.data, Rule::of(&self.run.config));
        let samples = || (first..).zip(summaries);
        let calls = Vec::from_iter(
            samples().map(|(sample, summary)| rule.call(data.train.totals()[sample].into(), &summary.estimates)),
        );
        let fits = Vec::from_iter(
            samples().map(|(sample, summary)| mbn_attribution::poor_fit(data.train.row(sample), &self.fitted(summary))),
        );
        let flags = samples().zip(&calls).zip(&fits).map(|(((sample, summary), calls), fit)| {
            let total = data.train.totals()[sample];
            let flags = [
                (total == 0, "no_mutations"),
                ((1..FEW_MUTATIONS).contains(&total), "few_mutations"),
                (total > 0 && fit.poor, "poor_fit"),
                (calls.forced, "no_confident_call"),
                (!summary.pairs.is_empty(), "confusable_signatures"),
                (summary.watched().any(|(_, one)| one.rhat.is_none_or(|rhat| rhat > LOOSE_RHAT)), "not_converged"),
            ];
            Vec::from_iter(flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1)).join(",")
        });
        let pairs = |summary: &SampleSummary| {
            Vec::from_iter(
                summary
                    .pairs
                    .iter()
                    .map(|pair| format!("{}/{}", self.names[pair.signatures.0], self.names[pair.signatures.1])),
            )
            .join(",")
        };
        let totals = &data.train.totals()[first..][..summaries.len()];
        self.samples.write(vec![
            ("sample", Column::text(&data.samples[first..][..summaries.len()])),
            ("total", Column::whole(totals.iter().map(|&total| total.into()))),
            (
                "signatures",
                Column::whole(calls.iter().map(|calls| calls.present.iter().map(|&present| u64::from(present)).sum())),
            ),
            ("cosine", Column::single(fits.iter().zip(totals).map(|(fit, &total)| (total > 0).then_some(fit.cosine)))),
            (
                "expected_cosine",
                Column::single(fits.iter().zip(totals).map(|(fit, &total)| (total > 0).then_some(fit.expected_cosine))),
            ),
            ("flags", Column::text(flags)),
            ("confusable", Column::text(summaries.iter().map(pairs))),
        ])?;
        for pair in summaries.iter().flat_map(|summary| &summary.pairs) {
            let (tumours, sum) = self.pairs.entry(pair.signatures).or_default();
            (*tumours, *sum) = (*tumours + 1, *sum + pair.correlation);
        }
        Ok(vec![
            (
                "p_present",
                Column::single(summaries.iter().flat_map(|summary| &summary.estimates).map(|one| one.p_present)),
            ),
            ("present", Column::flag(calls.iter().flat_map(|calls| &calls.present).copied())),
            ("count", Column::whole(calls.iter().flat_map(|calls| &calls.counts).copied())),
        ])
    }

    /// The spectrum of the mean exposures.
    fn fitted(&self, summary: &SampleSummary) -> Vec<f64> {
        let mut spectrum = vec![0.0; self.run.data.features.len()];
        for (weights, one) in
            self.run.data.catalogue.iter().flat_map(|catalogue| catalogue.weights.rows()).zip(&summary.estimates)
        {
            spectrum.iter_mut().zip(weights).for_each(|(share, weight)| *share += one.mean * weight);
        }
        spectrum
    }

    pub fn finish(self) -> Result<[TableWriter; 2]> {
        let mut pairs = Vec::from_iter(self.pairs);
        pairs.sort_by_key(|(_, (tumours, _))| std::cmp::Reverse(*tumours));
        let mut table = TableWriter::create(self.run.folder(), "confusable_pairs")?;
        table.write(vec![
            ("first", Column::text(pairs.iter().map(|pair| &self.names[pair.0.0]))),
            ("second", Column::text(pairs.iter().map(|pair| &self.names[pair.0.1]))),
            ("samples", Column::whole(pairs.iter().map(|pair| pair.1.0))),
            ("correlation", Column::single(pairs.iter().map(|(_, (tumours, sum))| sum / *tumours as f64))),
        ])?;
        Ok([self.samples, table])
    }
}
