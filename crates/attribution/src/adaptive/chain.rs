//! One Markov chain of the adaptive model, and the order of its moves.

use std::sync::Arc;

use mbn_models::{Counts, Key};
use rayon::prelude::*;

use super::assumptions::Assumptions;
use super::moves::tumour::Mover;
use super::presence::Presence;
use super::state::{Given, Observed, Population, Tumour};
use crate::Catalogue;

/// The fewest tumours worth handing to another thread.
pub(super) const FEWEST_TUMOURS: usize = 16;

/// How often a sweep shifts all ρ at full misfit, where they differ too much to hold each other back.
const SHIFTS: f64 = 0.3;

pub(crate) struct Chain {
    pub(super) assumptions: Arc<Assumptions>,
    /// The samples that have mutations, and a state for each. The rest are missing data.
    pub(super) observed: Vec<Observed>,
    pub(super) tumours: Vec<Tumour>,
    pub(super) population: Population,
    /// Whether spectra take long steps that are not exact, as a search may.
    pub(super) is_searching: bool,
    /// Kept while the population is held, as is the working space of a chain too small to share out.
    presence: Option<Presence>,
    mover: Option<Mover>,
}

/// The tumours of `counts`, without the mutations in channels where every signature is zero.
pub(super) fn observe(catalogue: &Catalogue, counts: &Counts) -> Vec<Observed> {
    let observed = |sample| {
        let counts = Vec::from_iter(catalogue.explicable(counts.row(sample)).into_iter().map(f64::from));
        Observed { sample, size: counts.iter().sum(), counts, support: Vec::new() }
    };
    (0..counts.samples()).map(observed).filter(|own| own.size > 0.0).collect()
}

impl Chain {
    pub(super) fn new(
        assumptions: Arc<Assumptions>,
        observed: Vec<Observed>,
        tumours: Vec<Tumour>,
        population: Population,
    ) -> Self {
        Self { assumptions, observed, tumours, population, is_searching: false, presence: None, mover: None }
    }

    pub(super) fn given(&self, tumour: usize) -> Given<'_> {
        Given { assumptions: &self.assumptions, population: &self.population, observed: &self.observed[tumour] }
    }

    /// None for a sample without mutations.
    pub(super) fn tumour_of(&self, sample: usize) -> Option<&Tumour> {
        Some(&self.tumours[self.observed.binary_search_by_key(&sample, |own| own.sample).ok()?])
    }

    /// The chance that each signature is in a tumour of unknown group, before the toll.
    pub(super) fn chances(&self) -> impl Iterator<Item = f64> {
        self.population.chances(&self.assumptions)
    }

    pub(super) fn learns(&self) -> bool {
        self.assumptions.held.is_none()
    }

    /// One transition. Give each sweep a key of its own.
    pub(super) fn sweep(&mut self, key: Key) {
        self.move_tumours(key.child(0));
        if !self.learns() {
            return;
        }
        let stream = &mut key.child(1).stream();
        if stream.uniform() < SHIFTS + (1.0 - self.assumptions.misfit.level) {
            self.shift_precisions(stream);
        }
        self.move_mean_precision(stream);
        self.move_prevalence(stream);
        self.move_sizes(stream);
        if self.assumptions.bends() {
            self.move_spectra(key.child(2));
            self.trade(stream);
        }
    }

    /// Moves each tumour by itself.
    pub(super) fn move_tumours(&mut self, key: Key) {
        let (assumptions, population) = (&*self.assumptions, &self.population);
        let kept = self.presence.take().filter(|_| assumptions.held.is_some());
        let presence = &*self.presence.insert(kept.unwrap_or_else(|| Presence::new(assumptions, population)));
        let step = |mover: &mut Mover, (observed, tumour): (&Observed, &mut Tumour)| {
            let (given, stream) =
                (Given { assumptions, population, observed }, &mut key.child(observed.sample as u64).stream());
            mover.move_mixture(given, presence, tumour, stream);
            if population.groups.len() > 1 {
                tumour.group = presence.draw_group(stream, &tumour.shares);
            }
            tumour.tuning.record(&tumour.shares, &tumour.scores);
            mover.move_precision(given, tumour, stream);
        };
        if self.tumours.len() < 2 * FEWEST_TUMOURS {
            let mover = self.mover.get_or_insert_with(|| Mover::new(assumptions));
            return self.observed.iter().zip(&mut self.tumours).for_each(|pair| step(mover, pair));
        }
        let pairs = (&self.observed, &mut self.tumours).into_par_iter().with_min_len(FEWEST_TUMOURS);
        pairs.for_each_init(|| Mover::new(assumptions), step);
    }

    /// Fits the moves to the sweeps since the last call. Between calls the kernel is fixed and exact.
    pub(super) fn tune(&mut self) {
        self.tumours.iter_mut().for_each(|tumour| tumour.tuning.tune());
    }
}
