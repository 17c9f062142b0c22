//! Sets of signatures, across classes, that one process may have left.

use super::links::{Bond, End, join};

/// A weaker link says that two signatures share tissues more than that they share a cause.
const STRONG: f64 = 6.0;

/// Each set's places among all signatures. A link joins two if it is strong, and is the strongest from each of them
/// into the other's class.
pub(super) fn of(bonds: &[Bond], widths: &[usize]) -> Vec<Vec<usize>> {
    let place = |end: End| widths[..end.class].iter().sum::<usize>() + end.signature;
    let is_strongest = |bond: &Bond, side: usize| {
        let (end, class) = (bond.ends[side], bond.ends[1 - side].class);
        let is_rival = |other: &&Bond| other.ends.contains(&end) && other.ends.iter().any(|end| end.class == class);
        bonds.iter().filter(is_rival).all(|other| other.strength <= bond.strength)
    };
    let mut labels = Vec::from_iter(0..widths.iter().sum());
    for bond in bonds.iter().filter(|bond| bond.strength >= STRONG && is_strongest(bond, 0) && is_strongest(bond, 1)) {
        join(&mut labels, place(bond.ends[0]), place(bond.ends[1]));
    }
    let members = |label: usize| Vec::from_iter((0..labels.len()).filter(|&at| labels[at] == label));
    (0..labels.len()).map(members).filter(|members| members.len() > 1).collect()
}
