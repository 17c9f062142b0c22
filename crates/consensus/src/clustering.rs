//! The paper's clustering: every chain is matched one to one to a moving centroid.

use crate::assignment::pair_up;
use crate::distance::Profile;
use crate::pattern::{Cluster, Patterns};
use crate::silhouette::mean_silhouette;

/// A mean does not minimise the sum of distances, so the rounds can cycle.
const MOST_ROUNDS: usize = 50;

/// Clusters the patterns that `by_chain` lists. Each chain is the first centroid once, and the
/// result with the best mean silhouette is kept.
pub(crate) fn cluster(patterns: &Patterns, by_chain: &[Vec<usize>]) -> Vec<Cluster> {
    let mut seen = Vec::new();
    let mut best = (f64::NEG_INFINITY, Vec::new());
    for start in by_chain.iter().filter(|start| !start.is_empty()) {
        if let Some(clusters) = settle(patterns, by_chain, start, &mut seen) {
            let silhouette = mean_silhouette(patterns, &clusters);
            if silhouette > best.0 {
                best = (silhouette, clusters);
            }
        }
    }
    best.1
}

/// Rematches until the clusters, and with them the silhouette, stop changing. Gives `None` on
/// meeting the path of an earlier start, whose end is already known.
fn settle(
    patterns: &Patterns,
    by_chain: &[Vec<usize>],
    start: &[usize],
    seen: &mut Vec<Vec<Cluster>>,
) -> Option<Vec<Cluster>> {
    let earlier = seen.len();
    let mut clusters: Vec<Cluster> = start.iter().map(|&pattern| vec![pattern]).collect();
    for _ in 0..MOST_ROUNDS {
        clusters = rematch(patterns, by_chain, &clusters);
        match seen.iter().position(|known| *known == clusters) {
            Some(place) if place < earlier => return None,
            Some(_) => break,
            None => seen.push(clusters.clone()),
        }
    }
    Some(clusters)
}

fn rematch(patterns: &Patterns, by_chain: &[Vec<usize>], previous: &[Cluster]) -> Vec<Cluster> {
    let mut centroids: Vec<Profile> = previous.iter().map(|c| patterns.centroid(c)).collect();
    let mut clusters = vec![Cluster::new(); centroids.len()];
    for chain in by_chain {
        let profiles: Vec<&Profile> = chain.iter().map(|&index| &patterns[index].profile).collect();
        for (&index, partner) in chain.iter().zip(pair_up(&profiles, &Vec::from_iter(&centroids))) {
            if let Some((slot, _)) = partner {
                clusters[slot].push(index);
            } else {
                // This chain has more patterns than the centroid.
                clusters.push(vec![index]);
                centroids.push(patterns[index].profile.clone());
            }
        }
    }
    clusters.sort();
    clusters
}

/// Undoes the matches that were made only because two chains each had a pattern left over.
/// Counterparts are within `twin_distance`, or closer to each other than to the uniform.
pub(crate) fn separate_strangers(patterns: &Patterns, cluster: &Cluster, twin_distance: f64) -> Vec<Cluster> {
    let are_counterparts = |a: usize, b: usize| {
        let from_uniform = patterns.distance_from_uniform(a).min(patterns.distance_from_uniform(b));
        patterns.distance(a, b) <= twin_distance.max(from_uniform)
    };
    let mut groups: Vec<Cluster> = Vec::new();
    for &member in cluster {
        let fits = |group: &&mut Cluster| group.iter().all(|&other| are_counterparts(member, other));
        match groups.iter_mut().find(fits) {
            Some(group) => group.push(member),
            None => groups.push(vec![member]),
        }
    }
    groups
}
