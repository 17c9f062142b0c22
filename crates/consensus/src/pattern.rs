//! The patterns of all chains, and the distances between them.

use std::cell::OnceCell;
use std::ops::Index;

use crate::distance::Profile;

/// A component of one chain, or several of them pooled.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) chain: usize,
    /// The chain's components, with shares that sum to 1.
    pub(crate) parts: Vec<(usize, f64)>,
    pub(crate) profile: Profile,
    pub(crate) loading: f64,
    /// Whether it is just a mixture of the chain's larger patterns and the uniform.
    pub(crate) is_blend: bool,
}

impl Pattern {
    /// Takes in a twin. Both must have a loading above zero.
    pub(crate) fn absorb(&mut self, twin: &Pattern) {
        let total = self.loading + twin.loading;
        let (ours, theirs) = (self.loading / total, twin.loading / total);
        self.profile = Profile::mix([(&self.profile, ours), (&twin.profile, theirs)]);
        self.parts.iter_mut().for_each(|(_, share)| *share *= ours);
        self.parts.extend(twin.parts.iter().map(|&(component, share)| (component, share * theirs)));
        self.loading = total;
        self.is_blend &= twin.is_blend;
    }
}

/// Indices of patterns in ascending order: at least one, and at most one from each chain.
pub(crate) type Cluster = Vec<usize>;

/// Patterns, chain after chain. Each distance is computed once, when it is first wanted.
pub(crate) struct Patterns {
    patterns: Vec<Pattern>,
    chains: usize,
    distances: Vec<OnceCell<f64>>,
    floors: Vec<OnceCell<f64>>,
}

impl Patterns {
    pub(crate) fn new(by_chain: Vec<Vec<Pattern>>) -> Self {
        let chains = by_chain.len();
        let patterns: Vec<Pattern> = by_chain.into_iter().flatten().collect();
        let cells = vec![OnceCell::new(); pair_index(0, patterns.len())];
        Self { patterns, chains, distances: cells.clone(), floors: cells }
    }

    /// For each chain, the indices of the patterns that `keep` accepts.
    pub(crate) fn by_chain(&self, keep: impl Fn(&Pattern) -> bool) -> Vec<Vec<usize>> {
        let mut indices = vec![Vec::new(); self.chains];
        for (index, pattern) in self.patterns.iter().enumerate().filter(|(_, p)| keep(p)) {
            indices[pattern.chain].push(index);
        }
        indices
    }

    pub(crate) fn chains(&self) -> usize {
        self.chains
    }

    pub(crate) fn distance(&self, a: usize, b: usize) -> f64 {
        *self.distances[pair_index(a, b)].get_or_init(|| self[a].profile.distance(&self[b].profile))
    }

    pub(crate) fn distance_floor(&self, a: usize, b: usize) -> f64 {
        let compute = || self[a].profile.distance_floor(&self[b].profile);
        *self.floors[pair_index(a, b)].get_or_init(compute)
    }

    pub(crate) fn distance_from_uniform(&self, index: usize) -> f64 {
        let profile = &self[index].profile;
        profile.distance(&Profile::uniform(profile.features()))
    }

    pub(crate) fn centroid(&self, cluster: &Cluster) -> Profile {
        Profile::mix(cluster.iter().map(|&member| (&self[member].profile, 1.0)))
    }

    pub(crate) fn total_loading(&self, cluster: &Cluster) -> f64 {
        cluster.iter().map(|&member| self[member].loading).sum()
    }

    pub(crate) fn sort_by_loading(&self, clusters: &mut [Cluster]) {
        clusters.sort_by(|a, b| self.total_loading(b).total_cmp(&self.total_loading(a)));
    }
}

impl Index<usize> for Patterns {
    type Output = Pattern;

    fn index(&self, index: usize) -> &Pattern {
        &self.patterns[index]
    }
}

fn pair_index(a: usize, b: usize) -> usize {
    a.max(b) * (a.max(b) + 1) / 2 + a.min(b)
}
