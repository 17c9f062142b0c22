//! What a user should know of a finished run: its misfit, and the signs that the catalogue lacks something.

use std::collections::BTreeSet;
use std::ops::Range;

use mbn_data::Matrix;
use mbn_formats::cosine;
use mbn_inference::{EXPOSURES, Fit, Result};

use super::Class;
use super::kernel::{EFFECTS, GROUP_WEIGHTS};
use crate::tissues;

/// A spectrum has moved far when its cosine to the catalogue's is lower.
const FAR: f64 = 0.9;
/// A tumour's residual counts when it holds this share of its mutations, in channels that are each this many
/// standard deviations above the fit.
const LARGE_RESIDUAL: f64 = 0.04;
const SURPRISE: f64 = 3.0;
/// The relative error that any real channel may have.
const USUAL_ERROR: f64 = 0.15;
/// Residuals are alike above this cosine, and recur in this many tumours.
const ALIKE: f64 = 0.8;
const FEWEST_RECURRENCES: usize = 3;
/// The largest residuals are compared, and the commonest kinds named.
const MOST_COMPARED: usize = 500;
const MOST_NAMED: usize = 3;
/// Only the first tumours are looked at, up to this many exposures.
const MOST_EXPOSURES: usize = 2_000_000;

/// The share of a tumour by which each channel clearly exceeds the fit.
struct Residual {
    sample: usize,
    excess: Vec<f64>,
    share: f64,
}

impl Class {
    /// Its signatures are these `columns` among `all` of the fit's.
    pub fn warnings(&self, fit: &Fit, columns: Range<usize>, all: usize) -> Result<Vec<String>> {
        let (names, spectra) = (&self.signatures.names, self.adapted(fit.posterior.as_ref())?);
        let rows = (MOST_EXPOSURES / all).max(1) * all;
        let table = fit.store.read_table(EXPOSURES, &["mean", "present"], rows)?;
        let (means, present) = (table.numbers("mean")?, table.numbers("present")?);
        let is_called =
            |signature: &usize| present.iter().skip(columns.start + signature).step_by(all).any(|&call| call > 0.0);
        let cosines = (0..names.len()).filter(is_called).map(|at| {
            (at, cosine(spectra.row(at), self.catalogue.spectrum(at).get(..spectra.width()).unwrap_or_default()))
        });
        let moved = Vec::from_iter(
            cosines.filter(|pair| pair.1 < FAR).map(|(at, cosine)| format!("{} (cosine {cosine:.2})", names[at])),
        );
        let is_current = fit.posterior.as_ref().is_some_and(|posterior| posterior.has(&self.own(EFFECTS)));
        let mut notices = Vec::from_iter(is_current.then(|| self.misfit_in_words()).flatten());
        if !moved.is_empty() {
            notices.push(format!(
                "warning: these signatures have moved far from the catalogue to fit the cohort: {}. The catalogue may \
                 lack something, or be for another genome or region; see spectra.tsv",
                moved.join(", ")
            ));
        }
        let residuals = means
            .chunks_exact(all)
            .enumerate()
            .map(|(sample, shares)| self.residual(sample, &shares[columns.clone()], &spectra));
        notices
            .extend(self.recurring(residuals.filter(|own| own.share > LARGE_RESIDUAL).collect(), fit.data.samples()));
        Ok(notices)
    }

    /// What the run made of the tumours' tissues, and whether an earlier release began it.
    pub(super) fn origin_notices(&self, fit: &Fit) -> Result<Vec<String>> {
        let (groups, told) = (&self.priors().groups, tissues::of_samples(fit.data)?);
        let is_known = |tissue: &&str| groups.iter().any(|group| group.tissue.as_deref() == Some(tissue));
        let unused = BTreeSet::from_iter(told.iter().flatten().copied().filter(|tissue| !is_known(tissue)));
        let mut notices = Vec::from_iter((!unused.is_empty()).then(|| {
            format!(
                "warning: this run's prior knows nothing of {}, so the tissue made no difference there",
                Vec::from_iter(unused).join(", ")
            )
        }));
        let Some(posterior) = &fit.posterior else { return Ok(notices) };
        if !posterior.has(&self.own(EFFECTS)) {
            notices.push(
                "an earlier release began this run, under its own priors. Any draws that were added since are under \
                today's, so start a new run rather than extend it"
                    .into(),
            );
        } else if told.iter().all(Option::is_none) && groups.len() > 1 {
            let weights = posterior.mean(&self.own(GROUP_WEIGHTS))?;
            let mut all = groups.iter().zip(weights.values());
            notices.extend(all.find_map(|(group, &weight)| group.tissue.as_ref().filter(|_| weight > 0.5)).map(
                |tissue| {
                    format!(
                        "no tissue was given, and most of these tumours look like {tissue}. Naming it with --tissue gives sharper calls"
                    )
                },
            ));
        }
        Ok(notices)
    }

    fn misfit_in_words(&self) -> Option<String> {
        let misfit = self.priors().misfit;
        (self.block.train.samples() > 1).then(|| match misfit.level {
            0.0 => "the catalogue fits these tumours better than it does real ones, so its spectra are taken as exact".into(),
            level if level < 0.5 => format!(
                "the catalogue probably fits these tumours better than it does real ones, so {:.0} % of the usual error is assumed",
                100.0 * level
            ),
            level if misfit.error < 0.005 || level < 1.0 => {
                "there are too few mutations to measure how well the catalogue fits, so the usual error of real cohorts is assumed".into()
            }
            _ => format!(
                "these tumours differ from the catalogue by {:.0} % in a typical channel, as real ones do, so the signatures' spectra were adapted to them",
                100.0 * misfit.error
            ),
        })
    }

    fn residual(&self, sample: usize, shares: &[f64], spectra: &Matrix) -> Residual {
        let total = f64::from(self.block.train.totals()[sample]).max(1.0);
        let mut means = vec![0.0; spectra.width()];
        for (spectrum, share) in spectra.rows().zip(shares).filter(|pair| *pair.1 > 0.0) {
            means.iter_mut().zip(spectrum).for_each(|(mean, weight)| *mean += total * share * weight);
        }
        let excess = |(count, mean): (u32, f64)| {
            let gap = f64::from(count) - mean;
            if gap > SURPRISE * (1.0 + mean + USUAL_ERROR * USUAL_ERROR * mean * mean).sqrt() {
                gap / total
            } else {
                0.0
            }
        };
        let excess = Vec::from_iter(self.block.dense_row(sample).into_iter().zip(means).map(excess));
        Residual { sample, share: excess.iter().sum(), excess }
    }

    /// A warning for each kind of residual that several tumours have.
    fn recurring(&self, mut residuals: Vec<Residual>, samples: &[String]) -> Vec<String> {
        residuals.sort_by(|a, b| b.share.total_cmp(&a.share));
        residuals.truncate(MOST_COMPARED);
        let mut warnings = Vec::new();
        while warnings.len() < MOST_NAMED {
            let likes =
                |own: &Residual| residuals.iter().filter(|other| cosine(&own.excess, &other.excess) > ALIKE).count();
            let commonest = residuals.iter().rev().map(|own| (likes(own), own)).max_by_key(|pair| pair.0);
            let Some((_, typical)) = commonest.filter(|pair| pair.0 >= FEWEST_RECURRENCES) else { break };
            let excess = typical.excess.clone();
            let alike = Vec::from_iter(residuals.extract_if(.., |other| cosine(&excess, &other.excess) > ALIKE));
            let mut channels = Vec::from_iter(excess.iter().zip(&self.block.features).filter(|pair| *pair.0 > 0.0));
            channels.sort_by(|a, b| b.0.total_cmp(a.0));
            warnings.push(format!(
                "warning: {} tumours have the same mutations left over, mostly {}, and most of all {} ({:.0} %). The \
                 catalogue may lack a signature or an artefact",
                alike.len(),
                Vec::from_iter(channels.iter().take(3).map(|pair| pair.1.as_str())).join(", "),
                samples[alike[0].sample],
                100.0 * alike[0].share
            ));
        }
        warnings
    }
}
