//! The calls in `exposures.tsv`, and the tables `samples`, `confusable_pairs` and `signature_summary`.

use std::collections::BTreeMap;

use mbn_data::{Counts, Dataset, Matrix};
use mbn_inference::{Column, Columns, LOOSE_RHAT, Result, SampleSummary, SampleTables, Store, TableWriter};

use super::signature_summary::SignatureSummary;
use super::{PAIRS, Rule, SAMPLES, SIGNATURE_SUMMARY};
use crate::{AttributionError, poor_fit};

/// Below this many mutations, calls lean on the prior more than on the tumour.
const FEW_MUTATIONS: u32 = 100;

pub(super) struct CallTables<'a> {
    rule: Rule,
    tumours: &'a [String],
    counts: &'a Counts,
    names: &'a [String],
    spectra: Matrix,
    store: &'a dyn Store,
    samples: Box<dyn TableWriter + 'a>,
    /// The tumours in which each pair is confusable, and the sum of its correlations there.
    pairs: BTreeMap<(usize, usize), (u64, f64)>,
    signatures: SignatureSummary<'a>,
}

impl<'a> CallTables<'a> {
    pub fn create(rule: Rule, data: &'a Dataset, spectra: Option<Matrix>, store: &'a dyn Store) -> Result<Self> {
        let block = data.only_block()?;
        let (catalogue, spectra) = block.catalogue.as_ref().zip(spectra).ok_or(AttributionError::NoSignatures)?;
        if spectra.width() != block.features.len() {
            return Err(AttributionError::Channels { counts: block.features.len(), catalogue: spectra.width() }.into());
        }
        let (tumours, counts, names, samples) =
            (data.samples(), &block.train, &catalogue.names, store.create_table(SAMPLES)?);
        let signatures = SignatureSummary::new(catalogue);
        Ok(Self { rule, tumours, counts, names, spectra, store, samples, pairs: BTreeMap::new(), signatures })
    }

    /// The spectrum of the mean exposures.
    fn fitted(&self, summary: &SampleSummary) -> Vec<f64> {
        let mut spectrum = vec![0.0; self.spectra.width()];
        for (weights, one) in self.spectra.rows().zip(&summary.estimates) {
            spectrum.iter_mut().zip(weights).for_each(|(share, weight)| *share += one.mean * weight);
        }
        spectrum
    }
}

impl<'a> SampleTables<'a> for CallTables<'a> {
    fn add(&mut self, first: usize, summaries: &[SampleSummary]) -> Result<Columns<'static>> {
        let (counts, rule) = (self.counts, self.rule);
        let samples = || (first..).zip(summaries);
        let calls = Vec::from_iter(
            samples().map(|(sample, summary)| rule.call(counts.totals()[sample].into(), &summary.estimates)),
        );
        let fits =
            Vec::from_iter(samples().map(|(sample, summary)| poor_fit(counts.row(sample), &self.fitted(summary))));
        let flags = samples().zip(&calls).zip(&fits).map(|(((sample, summary), calls), fit)| {
            let total = counts.totals()[sample];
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
                    .map(|pair| format!("{}/{}", self.names[pair.components.0], self.names[pair.components.1])),
            )
            .join(",")
        };
        let totals = &counts.totals()[first..][..summaries.len()];
        self.samples.write(vec![
            ("sample", Column::text(&self.tumours[first..][..summaries.len()])),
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
        calls.iter().for_each(|calls| self.signatures.add(calls));
        for pair in summaries.iter().flat_map(|summary| &summary.pairs) {
            let (tumours, sum) = self.pairs.entry(pair.components).or_default();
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

    fn finish(self: Box<Self>) -> Result<Vec<Box<dyn TableWriter + 'a>>> {
        let mut pairs = Vec::from_iter(self.pairs);
        pairs.sort_by_key(|(_, (tumours, _))| std::cmp::Reverse(*tumours));
        let mut table = self.store.create_table(PAIRS)?;
        table.write(vec![
            ("first", Column::text(pairs.iter().map(|pair| &self.names[pair.0.0]))),
            ("second", Column::text(pairs.iter().map(|pair| &self.names[pair.0.1]))),
            ("samples", Column::whole(pairs.iter().map(|pair| pair.1.0))),
            ("correlation", Column::single(pairs.iter().map(|(_, (tumours, sum))| sum / *tumours as f64))),
        ])?;
        let mut signatures = self.store.create_table(SIGNATURE_SUMMARY)?;
        signatures.write(self.signatures.columns(&self.spectra))?;
        Ok(vec![self.samples, table, signatures])
    }
}
