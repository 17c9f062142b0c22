//! The components on which chains agree, and the verdict on each.

use crate::chain::{self, ChainComponents};
use crate::clustering::cluster;
use crate::distance::{LARGEST_DISTANCE, Profile, least};
use crate::error::ConsensusError;
use crate::options::{Options, Rule};
use crate::pattern::{Cluster, Patterns};
use crate::pooling::pool_and_cluster;
use crate::silhouette::silhouettes;

/// A pattern as the chains found it between them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Component {
    /// For each chain, the components that make up its copy, with shares that sum to 1. The
    /// list is empty if the chain has no copy.
    pub members: Vec<Vec<(usize, f64)>>,
    /// The mean of the copies' weights.
    pub weights: Vec<f64>,
    /// The mean loading over all chains, with zero for a chain that has no copy.
    pub loading: f64,
    /// The lowest silhouette of the copies; 0 if there is only one.
    pub silhouette: f64,
    /// The Jensen–Shannon distance to the nearest other component; √ln 2 if there is none.
    pub nearest_distance: f64,
    /// Whether the copies' mean loading reaches [`Options::min_loading`].
    pub used: bool,
    /// Whether any copy is small and just a mixture of larger patterns and the uniform.
    /// This is looked for only when twins are pooled.
    pub blend: bool,
    /// Whether it is used, is no blend, is in every chain, and passes [`Options::rule`].
    pub robust: bool,
}

/// The consensus components of one layer, in order of decreasing loading. Each component of each
/// chain is a member of exactly one. The crate's front page has an example.
///
/// # Errors
/// If there are fewer than two chains, their shapes or values are unusable, or an option is out
/// of range.
pub fn consensus(chains: &[ChainComponents], options: &Options) -> Result<Vec<Component>, ConsensusError> {
    chain::check(chains)?;
    options.check()?;
    let unpooled: Vec<_> = chains.iter().enumerate().map(|(i, chain)| chain.patterns(i)).collect();
    let (patterns, mut clusters) = if options.pool_twins {
        pool_and_cluster(&unpooled, options)
    } else {
        let patterns = Patterns::new(unpooled);
        let clusters = cluster(&patterns, &patterns.by_chain(|_| true));
        (patterns, clusters)
    };
    patterns.sort_by_loading(&mut clusters);
    let centroids: Vec<Profile> = clusters.iter().map(|c| patterns.centroid(c)).collect();
    Ok((0..clusters.len()).map(|own| judge(&patterns, &clusters, &centroids, own, options)).collect())
}

fn judge(patterns: &Patterns, clusters: &[Cluster], centroids: &[Profile], own: usize, options: &Options) -> Component {
    let (copies, centroid) = (&clusters[own], &centroids[own]);
    let mut members = vec![Vec::new(); patterns.chains()];
    for &copy in copies {
        members[patterns[copy].chain].clone_from(&patterns[copy].parts);
    }
    let others = (0..centroids.len()).filter(|&other| other != own);
    let floors = others.map(|other| (other, centroid.distance_floor(&centroids[other])));
    let nearest_distance =
        least(floors, |other| centroid.distance(&centroids[other])).map_or(LARGEST_DISTANCE, |(_, distance)| distance);
    let silhouette = silhouettes(patterns, clusters, own).into_iter().fold(1.0, f64::min);

    let total_loading = patterns.total_loading(copies);
    let used = options.is_used(total_loading / copies.len() as f64);
    let blend = copies.iter().any(|&copy| patterns[copy].is_blend);
    let passes = match options.rule {
        Rule::Silhouette => silhouette > options.threshold,
        Rule::Distance => nearest_distance >= options.threshold,
    };
    Component {
        members,
        weights: centroid.probabilities.clone(),
        loading: total_loading / patterns.chains() as f64,
        silhouette,
        nearest_distance,
        used,
        blend,
        robust: used && !blend && copies.len() == patterns.chains() && passes,
    }
}
