//! The channel of a substitution, a doublet or an indel. Bases are in upper case.

use std::fmt;
use std::sync::LazyLock;

use mbn_formats::Scheme;

/// A class of mutations, with its channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// Single-base substitutions.
    Sbs96,
    /// Doublet-base substitutions.
    Dbs78,
    /// Small insertions and deletions.
    Id83,
}

impl Class {
    /// The classes that are counted.
    pub const ALL: [Class; 3] = [Self::Sbs96, Self::Dbs78, Self::Id83];

    /// Its channels, as count tables and catalogues know them.
    pub fn scheme(self) -> Scheme {
        match self {
            Self::Sbs96 => Scheme::Sbs96,
            Self::Dbs78 => Scheme::Dbs78,
            Self::Id83 => Scheme::Id83,
        }
    }

    /// SigProfiler's labels, in its order.
    pub fn labels(self) -> &'static [String] {
        self.scheme().labels()
    }

    fn channel(self, label: &str) -> Option<u8> {
        self.labels().iter().position(|known| known == label).map(|at| at as u8)
    }
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.scheme().fmt(out)
    }
}

/// Labels stop at this length, and at this number of repeats.
pub(crate) const CAP: usize = 5;

pub(crate) const BASES: [u8; 4] = *b"ACGT";

pub(crate) fn rank(base: u8) -> Option<usize> {
    BASES.iter().position(|&known| known == base)
}

/// Four bases as a number below 256.
fn pack(bases: [u8; 4]) -> Option<usize> {
    bases.into_iter().try_fold(0, |packed, base| Some(4 * packed + rank(base)?))
}

/// The channel of any four bases. The labels list one strand of each change, so `label` is tried on both.
fn on_either_strand(class: Class, other_strand: [usize; 4], label: fn([char; 4]) -> String) -> [Option<u8>; 256] {
    std::array::from_fn(|packed| {
        let ranks = [6, 4, 2, 0].map(|shift| packed >> shift & 3);
        let channel = |ranks: [usize; 4]| class.channel(&label(ranks.map(|rank| BASES[rank].into())));
        channel(ranks).or_else(|| channel(other_strand.map(|at| 3 - ranks[at])))
    })
}

/// None if a neighbour is unknown.
pub(crate) fn substitution([before, base, after]: [u8; 3], alt: u8) -> Option<u8> {
    static CHANNELS: LazyLock<[Option<u8>; 256]> = LazyLock::new(|| {
        on_either_strand(Class::Sbs96, [2, 1, 0, 3], |[before, base, after, alt]| {
            format!("{before}[{base}>{alt}]{after}")
        })
    });
    CHANNELS[pack([before, base, after, alt])?]
}

pub(crate) fn doublet(from: [u8; 2], to: [u8; 2]) -> Option<u8> {
    static CHANNELS: LazyLock<[Option<u8>; 256]> =
        LazyLock::new(|| on_either_strand(Class::Dbs78, [1, 0, 3, 2], |[a, b, c, d]| format!("{a}{b}>{c}{d}")));
    CHANNELS[pack([from[0], from[1], to[0], to[1]])?]
}

/// `matching` bases to the right of a left-aligned indel go on repeating its `unit`.
pub(crate) fn indel(unit: &[u8], is_deletion: bool, matching: usize) -> Option<u8> {
    let (copies, kind) = (matching / unit.len(), if is_deletion { "Del" } else { "Ins" });
    let (context, number) = match unit {
        b"A" | b"T" => ('T', copies),
        [_] => ('C', copies),
        _ if is_deletion && copies == 0 && matching > 0 => ('M', matching),
        _ => ('R', copies),
    };
    Class::Id83.channel(&format!("{}:{kind}:{context}:{}", unit.len().min(CAP), number.min(CAP)))
}
