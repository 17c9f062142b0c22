//! Clustering after twins are pooled, so that all chains end up pooled alike.

use crate::clustering::{cluster, separate_strangers};
use crate::options::Options;
use crate::pattern::{Cluster, Pattern, Patterns};
use crate::twins::{self, nearest_used};

/// Pools the twins in each chain, and clusters the patterns that result.
pub(crate) fn pool_and_cluster(unpooled: &[Vec<Pattern>], options: &Options) -> (Patterns, Vec<Cluster>) {
    let pooled = (0..unpooled.len()).map(|own| twins::pool(unpooled, own, options));
    let mut patterns = Patterns::new(pooled.collect());
    loop {
        // Matched apart, an unused component cannot stand in for a pattern that its chain lacks.
        let used = cluster(&patterns, &patterns.by_chain(|p| options.is_used(p.loading)));
        let separate = |cluster| separate_strangers(&patterns, cluster, options.twin_distance);
        let mut clusters: Vec<Cluster> = used.iter().flat_map(separate).collect();

        let merges = merges_made_elsewhere(&patterns, &clusters, unpooled, options);
        if merges.is_empty() {
            clusters.extend(cluster(&patterns, &patterns.by_chain(|p| !options.is_used(p.loading))));
            return (patterns, clusters);
        }
        patterns = merged(&patterns, &merges);
    }
}

/// A pattern that is to be pooled into another of its chain.
struct Merge {
    guest: usize,
    host: usize,
}

/// A borderline pair may be pooled in one chain and not in another. That would ruin the
/// silhouette of both, so the other chain follows suit. No pattern is in two merges.
fn merges_made_elsewhere(
    patterns: &Patterns,
    clusters: &[Cluster],
    unpooled: &[Vec<Pattern>],
    options: &Options,
) -> Vec<Merge> {
    let copy_in = |cluster: &Cluster, chain| cluster.iter().copied().find(|&copy| patterns[copy].chain == chain);
    let host_as_in = |guest: usize, chain: usize| {
        let (counterpart, distance) = nearest_used(&patterns[guest], &unpooled[chain], options)?;
        let component = counterpart.parts[0].0;
        let has_pooled_it = |copy: usize| {
            let parts = &patterns[copy].parts;
            parts.len() > 1 && parts.iter().any(|part| part.0 == component)
        };
        let home = clusters.iter().find(|cluster| copy_in(cluster, chain).is_some_and(has_pooled_it))?;
        let host = copy_in(home, patterns[guest].chain)?;
        // Otherwise what was pooled there is a twin of the host, and no copy of the guest.
        (distance < options.twin_distance.min(patterns.distance(guest, host) / 2.0)).then_some(host)
    };

    let mut merges: Vec<Merge> = Vec::new();
    for cluster in clusters {
        for &guest in cluster {
            let mut lacking = (0..patterns.chains()).filter(|&chain| copy_in(cluster, chain).is_none());
            let is_free = |pattern| merges.iter().all(|m| m.guest != pattern && m.host != pattern);
            if let Some(host) = lacking.find_map(|chain| host_as_in(guest, chain))
                && is_free(guest)
                && is_free(host)
            {
                merges.push(Merge { guest, host });
            }
        }
    }
    merges
}

fn merged(patterns: &Patterns, merges: &[Merge]) -> Patterns {
    let stays = |index: &usize| merges.iter().all(|merge| merge.guest != *index);
    let with_guest = |index: usize| {
        let mut pattern = patterns[index].clone();
        if let Some(merge) = merges.iter().find(|merge| merge.host == index) {
            pattern.absorb(&patterns[merge.guest]);
        }
        pattern
    };
    let chains = patterns.by_chain(|_| true).into_iter();
    Patterns::new(chains.map(|chain| chain.into_iter().filter(stays).map(with_guest).collect()).collect())
}
