//! Rousseeuw's silhouette, under the Jensen–Shannon distance.

use crate::distance::least;
use crate::pattern::{Cluster, Patterns};

/// The silhouette of each member of `clusters[own]`.
///
/// As in scikit-learn, a member that is alone has 0. Where there is no other cluster, for which
/// the silhouette is undefined, the uniform distribution stands in as the rival.
pub(crate) fn silhouettes(patterns: &Patterns, clusters: &[Cluster], own: usize) -> Vec<f64> {
    let fellows = &clusters[own];
    if fellows.len() == 1 {
        return vec![0.0];
    }
    let silhouette = |&member: &usize| {
        let distances = fellows.iter().map(|&fellow| patterns.distance(member, fellow));
        let inside = distances.sum::<f64>() / (fellows.len() - 1) as f64;

        let mean_to = |rival: usize, measure: fn(&Patterns, usize, usize) -> f64| {
            let distances = clusters[rival].iter().map(|&other| measure(patterns, member, other));
            distances.sum::<f64>() / clusters[rival].len() as f64
        };
        let rivals = (0..clusters.len()).filter(|&rival| rival != own);
        let floors = rivals.map(|rival| (rival, mean_to(rival, Patterns::distance_floor)));
        let outside = least(floors, |rival| mean_to(rival, Patterns::distance))
            .map_or_else(|| patterns.distance_from_uniform(member), |(_, distance)| distance);

        if inside == outside { 0.0 } else { (outside - inside) / inside.max(outside) }
    };
    fellows.iter().map(silhouette).collect()
}

pub(crate) fn mean_silhouette(patterns: &Patterns, clusters: &[Cluster]) -> f64 {
    let all = (0..clusters.len()).flat_map(|own| silhouettes(patterns, clusters, own));
    all.sum::<f64>() / clusters.iter().map(Vec::len).sum::<usize>() as f64
}
