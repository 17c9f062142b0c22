//! Which signatures of different classes go together, and what that adds to a tumour's prior.
//!
//! A link multiplies the prior of a tumour by exp(strength · f f′ − cost · f − cost′ · f′), where f and f′ are the
//! prominences of its two signatures. So together they are likelier than their classes alone would have it, and one
//! without the other is less likely.

use serde::{Deserialize, Serialize};

use crate::adaptive::state::prominence;

/// Two signatures of different classes that go together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::adaptive) struct Link {
    pub signatures: [String; 2],
    pub strength: f64,
    pub costs: [f64; 2],
}

/// A signature of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::adaptive) struct End {
    pub class: usize,
    pub signature: usize,
}

/// A link between two signatures of a run.
#[derive(Clone, Copy, Debug)]
pub(in crate::adaptive) struct Bond {
    pub ends: [End; 2],
    pub strength: f64,
    pub costs: [f64; 2],
}

impl Bond {
    /// What the signature at one `side` gains for each unit of its prominence, given the shares of the other's class.
    pub fn support(&self, side: usize, others: &[(usize, f64)]) -> f64 {
        let partner = others.iter().find(|pair| pair.0 == self.ends[1 - side].signature);
        self.strength * partner.map_or(0.0, |pair| prominence(pair.1)) - self.costs[side]
    }
}

/// The links whose signatures are both among the classes' `names`.
///
/// Each pair of classes was learned by itself, so a loop of them would count the same evidence twice. Only the pairs
/// of the strongest spanning tree are kept (Chow and Liu 1968).
pub(super) fn bonds(links: &[Link], names: &[&[String]]) -> Vec<Bond> {
    let end = |name: &String| {
        let is_named = |own: &String| own == name || name.strip_suffix('a') == Some(own);
        let within =
            |(class, names): (usize, &&[String])| Some(End { class, signature: names.iter().position(is_named)? });
        names.iter().enumerate().find_map(within)
    };
    let bond = |link: &Link| {
        let ends = [end(&link.signatures[0])?, end(&link.signatures[1])?];
        Some(Bond { ends, strength: link.strength, costs: link.costs })
    };
    let mut bonds = Vec::from_iter(links.iter().filter_map(bond));
    let pair_of = |bond: &Bond| {
        let [first, second] = bond.ends.map(|end| end.class);
        (first.min(second), first.max(second))
    };
    let total = |pair| bonds.iter().filter(|bond| pair_of(bond) == pair).map(|bond| bond.strength).sum::<f64>();
    let mut pairs = Vec::from_iter((0..names.len()).flat_map(|second| (0..second).map(move |first| (first, second))));
    pairs.sort_by(|a, b| total(*b).total_cmp(&total(*a)));
    let mut trees = Vec::from_iter(0..names.len());
    pairs.retain(|&(first, second)| join(&mut trees, first, second));
    bonds.retain(|bond| pairs.contains(&pair_of(bond)));
    bonds
}

/// Gives two items, and all that go with either, one label. False if they had it already.
pub(super) fn join(labels: &mut [usize], first: usize, second: usize) -> bool {
    let (kept, lost) = (labels[first], labels[second]);
    labels.iter_mut().filter(|label| **label == lost).for_each(|label| *label = kept);
    kept != lost
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weakest_pair_of_a_loop_and_links_to_unknown_signatures_are_dropped() {
        let link = |first: &str, second: &str, strength| Link {
            signatures: [first.into(), second.into()],
            strength,
            costs: [1.0; 2],
        };
        let links = [link("S1a", "I1", 9.0), link("D1", "S2", 5.0), link("D1", "I1", 4.0), link("S2", "I9", 20.0)];
        let names = [vec!["I1".into()], vec!["S1".into(), "S2".into()], vec!["D1".to_string()]];
        let bonds = bonds(&links, &names.each_ref().map(Vec::as_slice));
        let kept = Vec::from_iter(bonds.iter().map(|bond| bond.ends.map(|end| (end.class, end.signature))));
        assert_eq!(kept, [[(1, 0), (0, 0)], [(2, 0), (1, 1)]]);
    }
}
