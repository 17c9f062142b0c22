//! Pooling the components over which a chain has spread one pattern.
//!
//! A component with little data has a posterior mean that is pulled toward the prior's, which is
//! uniform, and toward any pattern whose label it held for a while. So a component is compared
//! not with a larger pattern as it is, but with the nearest blurred copy of that pattern.

use crate::distance::{Profile, least};
use crate::mixture::{self, Mixture};
use crate::options::Options;
use crate::pattern::Pattern;

/// Only the patterns with the largest shares in a component are tried as its host.
const HOSTS_TRIED: usize = 3;

/// The patterns of `chains[own]` after pooling. Each chain comes largest first.
pub(crate) fn pool(chains: &[Vec<Pattern>], own: usize, options: &Options) -> Vec<Pattern> {
    let even_share = 1.0 / chains[own].len() as f64;
    let (mut hosts, mut others): (Vec<Pattern>, Vec<Pattern>) = (Vec::new(), Vec::new());
    for component in &chains[own] {
        if !options.is_used(component.loading) {
            others.push(component.clone());
            continue;
        }
        let sources: Vec<&Profile> = hosts.iter().map(|host| &host.profile).collect();
        let mixture = mixture::fit(&component.profile, &sources);
        let is_blend = component.loading < even_share && mixture.residual <= options.resolution;
        let host = likeliest_host(component, &hosts, &mixture).filter(|&(host, gap)| {
            let has_nothing_of_its_own = is_blend || gap <= options.resolution;
            is_alike(component, gap, options)
                && (has_nothing_of_its_own || !is_split_repeated([&hosts[host], component], gap, chains, options))
        });
        if let Some((host, _)) = host {
            hosts[host].absorb(component);
        } else if is_blend {
            others.push(Pattern { is_blend, ..component.clone() });
        } else {
            hosts.push(component.clone());
        }
    }
    hosts.extend(others);
    hosts
}

/// The host whose blurred copy comes nearest to the component, and the gap that remains.
fn likeliest_host(component: &Pattern, hosts: &[Pattern], mixture: &Mixture) -> Option<(usize, f64)> {
    let mut candidates: Vec<usize> = (0..hosts.len()).collect();
    candidates.sort_by(|&a, &b| mixture.shares[b].total_cmp(&mixture.shares[a]));
    let gap_to = |host: usize| mixture::fit(&component.profile, &[&hosts[host].profile]).residual;
    let gaps = candidates.into_iter().take(HOSTS_TRIED).map(|host| (host, gap_to(host)));
    gaps.min_by(|a, b| a.1.total_cmp(&b.1))
}

/// Blurred enough, any host is uniform. So a host must also explain most of what is not.
fn is_alike(component: &Pattern, gap: f64, options: &Options) -> bool {
    let uniform = Profile::uniform(component.profile.features());
    gap <= options.twin_distance && gap < component.profile.distance(&uniform) / 2.0
}

/// A split that every chain makes in the same way is in the data. Within half of the gap, no
/// single component of another chain can stand for both sides.
fn is_split_repeated(sides: [&Pattern; 2], gap: f64, chains: &[Vec<Pattern>], options: &Options) -> bool {
    let mut other_chains = chains.iter().enumerate().filter(|(index, _)| *index != sides[0].chain);
    other_chains.all(|(_, chain)| {
        sides.iter().all(|side| nearest_used(side, chain, options).is_some_and(|(_, distance)| distance < gap / 2.0))
    })
}

/// The used component of a chain that is nearest to a pattern, and its distance.
pub(crate) fn nearest_used<'a>(
    pattern: &Pattern,
    chain: &'a [Pattern],
    options: &Options,
) -> Option<(&'a Pattern, f64)> {
    let used = chain.iter().enumerate().filter(|(_, other)| options.is_used(other.loading));
    let floors = used.map(|(index, other)| (index, pattern.profile.distance_floor(&other.profile)));
    let (index, distance) = least(floors, |index| pattern.profile.distance(&chain[index].profile))?;
    Some((&chain[index], distance))
}
