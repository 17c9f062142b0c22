//! Starting points: near a fit, and different for each key.

use std::sync::Arc;

use libm::exp;
use mbn_core_distributions::Key;
use rayon::prelude::*;

use super::assumptions::Assumptions;
use super::chain::{Chain, FEWEST_TUMOURS};
use super::state::{MOST_PRESENT, Observed, Tumour};
use super::tuning::Tuning;
use crate::Catalogue;
use crate::start::{group_around_seeds, sparse_fit};

/// Sweeps in which the surrogate follows the chain. They are not exact, and only bring it near a mode.
const SEARCH_SWEEPS: u64 = 12;

impl Chain {
    pub(super) fn start(
        assumptions: Arc<Assumptions>,
        catalogue: &Catalogue,
        observed: Vec<Observed>,
        key: Key,
    ) -> Self {
        let population = assumptions.held.clone().unwrap_or_else(|| assumptions.central_population());
        let favour = Vec::from_iter(population.chances(&assumptions));
        let start = |observed: &Observed| {
            let stream = &mut key.child(0).child(observed.sample as u64).stream();
            let counts = Vec::from_iter(observed.counts.iter().map(|&count| count as u32));
            let exposures = sparse_fit(catalogue, &counts, &favour, stream).into_iter().enumerate();
            let mut shares =
                Vec::from_iter(exposures.map(|(signature, exposure)| (signature, exposure / observed.size)));
            shares.sort_by(|a, b| b.1.total_cmp(&a.1));
            shares.truncate(shares.partition_point(|pair| pair.1 > 1e-9).clamp(1, MOST_PRESENT));
            shares.iter_mut().for_each(|pair| pair.1 = pair.1.max(1e-9));
            shares.sort_by_key(|pair| pair.0);
            let scores = vec![0.0; assumptions.factors.height()];
            let tuning = Tuning::new(&shares, &scores, population.sizes.iter().map(|size| exp(size.mean)));
            // Much scatter at first flattens the likelihood, so that the search can roam.
            Tumour { shares, scores, ln_precision: 2.0 + stream.uniform(), group: 0, tuning }
        };
        let tumours = observed.par_iter().with_min_len(FEWEST_TUMOURS).map(start).collect();
        let mut chain = Self::new(assumptions, observed, tumours, population);
        chain.part_groups(key.child(1));
        for sweep in 0..SEARCH_SWEEPS {
            chain.move_tumours(key.child(2).child(sweep));
            chain.tune();
        }
        chain
    }

    /// Gives groups that have the same prior different starts.
    pub(super) fn part_groups(&mut self, key: Key) {
        let (priors, stream) = (&self.assumptions.prevalence, &mut key.stream());
        if self.learns() && priors.len() > 1 && priors[0] == priors[1] {
            let dense =
                |tumour: &Tumour| Vec::from_iter(tumour.tuning.signatures.iter().map(|own| f64::from(own.typical)));
            let groups = group_around_seeds(&Vec::from_iter(self.tumours.iter().map(dense)), priors.len(), stream);
            self.tumours.iter_mut().zip(groups).for_each(|(tumour, group)| tumour.group = group);
            self.move_prevalence(stream);
        }
    }
}
