//! What the page and the figures both say of a cohort, worked out once.

use crate::channels::Channels;
use crate::{Annotations, Block, Card, Kind, MOST_SPECTRUM_FEATURES, Report, Sample, colour_of};

/// So many components of a block get a layer of their own in stacked bars, if they have this share of the cohort.
const MOST_STACKED: usize = 20;
const LEAST_STACKED: f64 = 0.0005;

pub(crate) struct Cohort<'a> {
    pub report: &'a Report,
    pub annotations: &'a Annotations,
    /// Those that are given if they fit the report, and else one of everything.
    pub blocks: Vec<Block>,
    pub has_calls: bool,
    pub has_spectra: bool,
    /// Each component's mean share of a sample that has counts.
    pub shares: Vec<f64>,
    /// Each component's colour.
    pub colours: Vec<String>,
}

impl<'a> Cohort<'a> {
    pub fn new(report: &'a Report, annotations: &'a Annotations) -> Self {
        let (components, features, given) = (report.components.len(), report.features.len(), &annotations.blocks);
        let fits =
            |block: &Block| block.components.end <= components && report.features.get(block.features.clone()).is_some();
        let whole = Block { name: String::new(), components: 0..components, features: 0..features };
        let has_spectra = (1..=MOST_SPECTRUM_FEATURES).contains(&features)
            && report.weights.len() == components
            && report.weights.iter().all(|row| row.len() == features)
            && report.samples.iter().any(|sample| sample.counts.len() == features);
        let colour = |name: &String| {
            colour_of(annotations.known_as.iter().find(|own| own.0 == *name).map_or(name, |own| &own.1))
        };
        let mut cohort = Self {
            report,
            annotations,
            blocks: if given.len() > 1 && given.iter().all(fits) { given.clone() } else { vec![whole] },
            has_calls: report.samples.iter().flat_map(|sample| &sample.exposures).any(|own| own.call.is_some()),
            has_spectra,
            shares: annotations.cohort_shares.clone(),
            colours: report.components.iter().map(colour).collect(),
        };
        if cohort.shares.len() != components {
            cohort.shares = cohort.mean_activities(|share| share);
        }
        cohort
    }

    /// Whether a sample's bar shows the counts that its calls give, rather than the posterior means.
    pub fn follows_calls(&self) -> bool {
        self.has_calls && self.report.kind != Kind::Discover
    }

    /// The proposed cause of each component, if they are signatures that have them.
    pub fn causes(&self) -> Option<&'a [String]> {
        let causes = &self.annotations.causes;
        (self.has_calls && causes.len() == self.report.components.len()).then_some(causes)
    }

    pub fn card(&self, component: usize) -> Option<&'a Card> {
        self.annotations.cards.iter().find(|card| card.layer == 1 && card.name == self.report.components[component])
    }

    /// A component's name, with a star if it is not robust.
    pub fn marked(&self, component: usize) -> String {
        let is_unsure = self.card(component).is_some_and(|card| card.robust == Some(false));
        format!("{}{}", self.report.components[component], if is_unsure { "*" } else { "" })
    }

    /// What one count of a block is called, such as `doublet`.
    pub fn noun(&self, block: &Block) -> &'static str {
        let of_mutations = Channels::of(&self.report.features[block.features.clone()]).noun;
        of_mutations.filter(|_| self.has_calls).unwrap_or(self.report.kind.words()[3])
    }

    /// Where the report lacks a block's counts, they are those that were attributed, or else those of all blocks.
    pub fn total(&self, sample: &Sample, block: &Block) -> u64 {
        match sample.counts.get(block.features.clone()) {
            _ if self.blocks.len() == 1 => sample.total,
            Some(counts) => counts.iter().copied().map(u64::from).sum(),
            None if self.has_calls => block.components.clone().map(|component| called_count(sample, component)).sum(),
            None => sample.total,
        }
    }

    /// The parts of a sample's bar, one for each component of the block. A tumour with no calls has none.
    pub fn activities(&self, sample: &Sample, block: &Block) -> Vec<f64> {
        let components = block.components.clone();
        if self.follows_calls() {
            let total = components.clone().map(|component| called_count(sample, component)).sum::<u64>().max(1);
            return components.map(|component| called_count(sample, component) as f64 / total as f64).collect();
        }
        let mean = |component: usize| {
            sample.exposures.get(component).map(|own| f64::from(own.mean)).filter(|own| own.is_finite())
        };
        components.map(|component| mean(component).unwrap_or(0.0)).collect()
    }

    /// For each component, the mean of `measure` of its activity, over the samples that have counts.
    fn mean_activities(&self, measure: fn(f64) -> f64) -> Vec<f64> {
        let mut means = vec![0.0; self.report.components.len()];
        for block in &self.blocks {
            let samples = Vec::from_iter(self.report.samples.iter().filter(|sample| self.total(sample, block) > 0));
            for sample in &samples {
                let own = means[block.components.clone()].iter_mut().zip(self.activities(sample, block));
                own.for_each(|(mean, share)| *mean += measure(share) / samples.len() as f64);
            }
        }
        means
    }

    /// For each block, the components with a layer of their own in stacked bars, the largest first.
    ///
    /// They are chosen by their mean squared share, so that one which dominates a few samples comes before a trace in all.
    pub fn stacked(&self) -> Vec<Vec<usize>> {
        let prominence = self.mean_activities(|share| share * share);
        let of_block = |block: &Block| {
            let mut chosen = Vec::from_iter(block.components.clone().filter(|&at| self.shares[at] >= LEAST_STACKED));
            chosen.sort_by(|&a, &b| prominence[b].total_cmp(&prominence[a]));
            chosen.truncate(MOST_STACKED);
            chosen.sort_by(|&a, &b| self.shares[b].total_cmp(&self.shares[a]));
            chosen
        };
        self.blocks.iter().map(of_block).collect()
    }

    pub fn is_called_anywhere(&self, component: usize) -> bool {
        self.report.samples.iter().filter_map(|sample| sample.exposures.get(component)?.call).any(|call| call.present)
    }

    /// The catalogue's spectrum of a signature and its cosine to the fitted one, if they differ by more than rounding.
    pub fn adapted(&self, component: usize) -> Option<(&'a [f64], f64)> {
        let (listed, fitted) = (self.annotations.catalogue.get(component)?, self.report.weights.get(component)?);
        Some((&listed[..], cosine(fitted, listed))).filter(|own| listed.len() == fitted.len() && own.1 < 1.0 - 1e-9)
    }

    /// What a figure must add if the run's estimates may still move.
    pub fn caveat(&self) -> &'static str {
        match &self.annotations.settled {
            Some(settled) if !settled.is_settled => " The run has not settled, so this figure is provisional.",
            None if !self.report.convergence.converged => " The run did not converge, so this figure is provisional.",
            _ => "",
        }
    }
}

pub(crate) fn cosine(first: &[f64], second: &[f64]) -> f64 {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    dot(first, second) / (dot(first, first) * dot(second, second)).sqrt()
}

fn called_count(sample: &Sample, component: usize) -> u64 {
    sample.exposures.get(component).and_then(|own| own.call).filter(|call| call.present).map_or(0, |call| call.count)
}
