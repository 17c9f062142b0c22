//! Learning the factors and the groups of a prior from thousands of tumours, by stochastic EM.
//!
//! Runs hold the factors fixed, so this search need not be exact. It gives a first prior, which an ordinary
//! run then borrows and refines.

use std::sync::Arc;

use mbn_data::{Dataset, Matrix};
use mbn_inference::{Key, Observer, Result};

use super::assumptions::Assumptions;
use super::chain::{Chain, observe};
use super::kernel::ln_spectra;
use super::learned::Means;
use super::prior::KnownSignature;
use super::sizes::{self, Standing};
use super::tuning::FIRST_PROPOSALS;
use super::{Adaptive, AdaptivePrior, Knowledge, Misfit};
use crate::AttributionError;

const FACTORS: usize = 16;
/// The largest typical relative change that one factor makes. Without a limit, factors take the place of signatures.
const LARGEST_LOADING: f64 = 0.025;
/// Sweeps before the factors begin to move, so that signatures have first claim, and sweeps in each of two stages.
const SWEEPS_WITHOUT_FACTORS: u64 = 20;
const SWEEPS: u64 = 70;
const SWEEPS_WITH_ALL: u64 = 25;
/// A signature that makes this share of some tumour surely exists, and may turn up in any cohort. It must do so in
/// this part of its carriers over the last sweeps, as one that is only ever small mostly stands in for misfit.
const DOMINANT: f64 = 0.3;
const DOMINATED_CARRIERS: f64 = 0.02;
const LAST_SWEEPS: u64 = 10;
const SPORADIC_IF_SEEN: f64 = 0.45;
const SPORADIC_OTHERWISE: f64 = 0.08;
/// The search lets the cohort say what is common, as it must to find the groups. Its toll is high, so that the factors
/// learn the misfit that looks like a rare signature.
const SPORADIC_IN_SEARCH: f64 = 0.01;
const TOLL_IN_SEARCH: f64 = 6.0;

impl AdaptivePrior {
    /// A first prior from a large and varied cohort, whose every tumour is taken to have the `background` signatures.
    ///
    /// The `latecomers` join only when the backgrounds and the factors have settled, so that none of them becomes one.
    pub fn search(
        data: &Dataset,
        background: &[&str],
        latecomers: &[&str],
        groups: usize,
        key: Key,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let blank = Self::blank(data, background, key.child(0))?;
        observer.begin("factors", SWEEPS + SWEEPS_WITH_ALL);
        let model = Adaptive::new(data, Knowledge::Borrowed(blank), 1)?;
        let assumptions = model.assumptions_for_search(background, latecomers);
        let observed = observe(&model.catalogue, &model.block.train);
        let mut chain = Chain::start(assumptions.into(), &model.catalogue, observed, key.child(1));
        chain.tumours.iter_mut().for_each(|tumour| tumour.tuning.proposals = FIRST_PROPOSALS);
        let mut sightings = vec![[0.0; 2]; chain.assumptions.signatures()];
        for sweep in 0..SWEEPS + SWEEPS_WITH_ALL {
            if sweep == SWEEPS {
                let (own, usual) = (Arc::make_mut(&mut chain.assumptions), model.assumptions());
                own.sporadic.clone_from(&usual.sporadic);
            }
            chain.sweep(key.child(2).child(sweep));
            if (SWEEPS_WITHOUT_FACTORS..SWEEPS).contains(&sweep) {
                chain.refit_factors();
            }
            if sweep % 5 == 4 {
                chain.tune();
            }
            if sweep + LAST_SWEEPS >= SWEEPS + SWEEPS_WITH_ALL {
                for &(signature, share) in chain.tumours.iter().flat_map(|tumour| &tumour.shares) {
                    sightings[signature][0] += 1.0;
                    sightings[signature][1] += f64::from(share > DOMINANT);
                }
            }
            observer.progress(sweep + 1);
        }
        chain.sort_into(groups, key.child(3));
        let mut prior = model.prior_at(&chain.as_means());
        let factor = |row: &[f64]| row[..prior.channels.len()].to_vec();
        prior.factors = chain.assumptions.factors.rows().map(factor).collect();
        for (index, own) in prior.signatures.iter_mut().enumerate() {
            let [carriers, dominated] = sightings[index];
            let is_seen = dominated >= LAST_SWEEPS as f64 / 2.0 && dominated >= DOMINATED_CARRIERS * carriers;
            own.sporadic = own.sporadic.max(if is_seen { SPORADIC_IF_SEEN } else { SPORADIC_OTHERWISE });
        }
        Ok(prior)
    }

    /// A prior that knows only the background, with factors too small to matter.
    fn blank(data: &Dataset, background: &[&str], key: Key) -> Result<Self> {
        let (block, stream) = (data.only_block()?, &mut key.stream());
        let names = &block.catalogue.as_ref().ok_or(AttributionError::NoSignatures)?.names;
        let signature = |name: &String| KnownSignature {
            name: name.clone(),
            prevalence: vec![if background.contains(&name.as_str()) { 0.999 } else { 0.01 }],
            sporadic: if background.contains(&name.as_str()) { 0.999 } else { SPORADIC_IN_SEARCH },
            size: [-2.0, 1.0],
            bend: vec![0.0; block.features.len()],
        };
        Ok(Self {
            misfit: Misfit { error: 0.0, level: 1.0 },
            ln_precision: 4.6,
            channels: block.features.clone(),
            factors: (0..FACTORS).map(|_| block.features.iter().map(|_| 0.01 * stream.normal()).collect()).collect(),
            group_shares: vec![1.0],
            signatures: names.iter().map(signature).collect(),
        })
    }
}

impl Adaptive {
    fn assumptions_for_search(&self, background: &[&str], latecomers: &[&str]) -> Assumptions {
        let mut assumptions = Assumptions { toll: TOLL_IN_SEARCH, ..Assumptions::clone(self.assumptions()) };
        for (index, name) in self.signatures.names.iter().enumerate() {
            let spectrum = &self.catalogue.spectrum(index)[..self.catalogue.channels()];
            let is_background = background.contains(&name.as_str());
            let standing = if is_background { Standing::Background } else { Standing::OnTrial };
            assumptions.sizes[index] = sizes::prior(spectrum, standing, assumptions.misfit.level);
            // What all tumours share must go to the backgrounds, so they bend most.
            let widening = if is_background { 4.5 } else { 0.5 };
            assumptions.widths.row_mut(index).iter_mut().for_each(|width| *width *= widening);
            if latecomers.contains(&name.as_str()) {
                (assumptions.sporadic[index], assumptions.prevalence[0][index]) = (0.0, [1.0, 1e12]);
            }
        }
        assumptions
    }
}

impl Chain {
    /// One step of Fisher scoring on each loading, and then the factors are made orthogonal and limited.
    fn refit_factors(&mut self) {
        let (mut factors, channels) = (self.assumptions.factors.clone(), self.assumptions.channels);
        let [mut slopes, mut curvatures] = [0.0, 25.0].map(|start| Matrix::filled(factors.height(), channels, start));
        let mut space = self.space();
        for (index, tumour) in self.tumours.iter().enumerate() {
            self.fill_means(index, &mut space);
            let scatter = self.given(index).scatter(tumour.ln_precision);
            for (channel, (mean, count)) in space[0].iter().zip(&self.observed[index].counts).enumerate().take(channels)
            {
                let trust = 1.0 / (1.0 + (mean + scatter.lift) / scatter.precision);
                for (factor, score) in tumour.scores.iter().enumerate() {
                    slopes.row_mut(factor)[channel] += score * trust * (count - mean);
                    curvatures.row_mut(factor)[channel] += score * score * trust * mean;
                }
            }
        }
        let dot = |left: &[f64], right: &[f64]| left.iter().zip(right).map(|(left, right)| left * right).sum::<f64>();
        for factor in 0..factors.height() {
            let steps =
                slopes.row(factor).iter().zip(curvatures.row(factor)).map(|(slope, curvature)| slope / curvature);
            let mut row = Vec::from_iter(
                factors.row(factor).iter().zip(steps).map(|(loading, step)| loading + step.clamp(-0.1, 0.1)),
            );
            for earlier in factors.rows().take(factor) {
                let overlap = dot(&row, earlier) / dot(earlier, earlier);
                row.iter_mut().zip(earlier).for_each(|(loading, earlier)| *loading -= overlap * earlier);
            }
            let scale = (LARGEST_LOADING / (dot(&row, &row) / channels as f64).sqrt()).min(1.0);
            factors.row_mut(factor).iter_mut().zip(row).for_each(|(loading, new)| *loading = scale * new);
        }
        Arc::make_mut(&mut self.assumptions).factors = factors;
    }

    /// Clusters the tumours by the signatures that they have now.
    fn sort_into(&mut self, groups: usize, key: Key) {
        let (stream, overall) = (&mut key.stream(), Vec::from_iter(self.population.prevalence()));
        let beta = |&prevalence: &f64| [0.02 + prevalence, 1.02 - prevalence];
        Arc::make_mut(&mut self.assumptions).prevalence = vec![overall.iter().map(beta).collect(); groups];
        self.population.groups = self.assumptions.central_population().groups;
        self.part_groups(key.child(0));
        for _ in 0..SWEEPS {
            let presence = super::presence::Presence::new(&self.assumptions, &self.population);
            self.tumours.iter_mut().for_each(|tumour| tumour.group = presence.draw_group(stream, &tumour.shares));
            self.move_prevalence(stream);
        }
    }

    fn as_means(&self) -> Means {
        let population = &self.population;
        let mut sizes = Matrix::filled(population.sizes.len(), 2, 0.0);
        sizes
            .rows_mut()
            .zip(&population.sizes)
            .for_each(|(row, size)| row.copy_from_slice(&[size.mean, size.variance.sqrt()]));
        Means {
            ln_spectra: ln_spectra(&population.spectra, self.assumptions.channels),
            sizes,
            ln_precision: population.ln_precision,
            groups: population.groups.iter().map(|group| [&group.prevalence[..], &[group.share]].concat()).collect(),
        }
    }
}
