//! One sample's counts, and what was left out of them.

use std::fmt;

use crate::Class;

/// Why an allele is in no table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It failed the caller's filters.
    Filtered,
    /// The caller marks it as germline or as a loss of heterozygosity, or the normal carries it.
    NotSomatic,
    /// REF or ALT is not made of A, C, G and T.
    NotSequence,
    /// The sample has no reads of it, or its genotype lacks it, or its row is marked as no call.
    NotCarried,
    /// The genome has no such contig.
    UnknownContig,
    /// REF is not what the genome has there.
    RefMismatch,
    /// ALT equals REF.
    NoChange,
    /// It both removes and adds bases, in unequal numbers.
    Complex,
    /// The sample already has this event.
    Duplicate,
    /// It lies outside the regions.
    OutsideRegions,
    /// It is a run of three or more substitutions, which counts as one.
    Mnv,
    /// A neighbour of the substitution is missing, or is not A, C, G or T.
    NoContext,
    /// The caller describes it as a structural variant, and it is too long for an indel.
    Structural,
    /// Its row in a table has no contig or no position.
    NoPosition,
    /// Its share of the tumour's reads is below the least that was asked for.
    LowVaf,
    /// A least share was asked for, and the file does not give its own.
    NoVaf,
    /// It has no value in the field by which the tumours are split.
    NoPart,
}

impl Reason {
    /// Every reason, in the order in which they are reported.
    pub const ALL: &[Reason] = &[
        Self::Filtered,
        Self::NotSomatic,
        Self::NotSequence,
        Self::NotCarried,
        Self::UnknownContig,
        Self::RefMismatch,
        Self::NoChange,
        Self::Complex,
        Self::Duplicate,
        Self::OutsideRegions,
        Self::Mnv,
        Self::NoContext,
        Self::Structural,
        Self::NoPosition,
        Self::LowVaf,
        Self::NoVaf,
        Self::NoPart,
    ];

    /// Words that can follow "left out because", and a sentence on the flag that changes that or on what to check, if any.
    pub fn explanation(self) -> (&'static str, &'static str) {
        const CHECK_THE_GENOME: &str = "Check that --genome is the one that the caller used.";
        match self {
            Self::Filtered => {
                ("they failed the caller's filters", "--accept-filters counts the FILTER values that you name.")
            }
            Self::NotSomatic => (
                "they are marked as germline, or the normal carries them",
                "If the normal is mistaken, name the tumour with --tumour.",
            ),
            Self::NotSequence => ("their alleles are not made of A, C, G and T", ""),
            Self::NotCarried => {
                ("the sample has no reads or genotype of them", "--ignore-genotypes counts every passing record.")
            }
            Self::UnknownContig => ("the genome lacks their contig", CHECK_THE_GENOME),
            Self::RefMismatch => ("their REF is not what the genome has", CHECK_THE_GENOME),
            Self::NoChange => ("their ALT equals their REF", ""),
            Self::Complex => ("they both remove and add bases, which no channel describes", ""),
            Self::Duplicate => ("they repeat another call of the sample", ""),
            Self::OutsideRegions => ("they lie outside the regions", "Widen --regions, or leave it out."),
            Self::Mnv => (
                "they change three or more bases in a row",
                "--doublets sigprofiler counts each base as a substitution.",
            ),
            Self::NoContext => ("a neighbouring base is unknown", ""),
            Self::Structural => ("they are structural variants", ""),
            Self::NoPosition => ("they have no contig or no position", ""),
            Self::LowVaf => ("their allele fraction is too low", "Lower --min-vaf."),
            Self::NoVaf => ("the file gives no allele fraction for them", "Leave out --min-vaf."),
            Self::NoPart => ("they have no value in the field that splits the tumours", "Leave out --split-by."),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Filtered => "filtered",
            Self::NotSomatic => "not_somatic",
            Self::NotSequence => "not_sequence",
            Self::NotCarried => "not_carried",
            Self::UnknownContig => "unknown_contig",
            Self::RefMismatch => "ref_mismatch",
            Self::NoChange => "no_change",
            Self::Complex => "complex",
            Self::Duplicate => "duplicate",
            Self::OutsideRegions => "outside_regions",
            Self::Mnv => "mnv",
            Self::NoContext => "no_context",
            Self::Structural => "structural",
            Self::NoPosition => "no_position",
            Self::LowVaf => "low_vaf",
            Self::NoVaf => "no_vaf",
            Self::NoPart => "no_part",
        })
    }
}

/// One sample's counts, and what was left out of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tally {
    counts: [Vec<u64>; Class::ALL.len()],
    skipped: [u64; Reason::ALL.len()],
}

impl Default for Tally {
    fn default() -> Self {
        Self { counts: Class::ALL.map(|class| vec![0; class.labels().len()]), skipped: Default::default() }
    }
}

impl Tally {
    /// A count for each of the class's [labels](Class::labels).
    pub fn counts(&self, class: Class) -> &[u64] {
        &self.counts[class as usize]
    }

    /// The mutations of a class.
    pub fn total(&self, class: Class) -> u64 {
        self.counts(class).iter().sum()
    }

    /// How many were skipped for this reason.
    pub fn skipped(&self, reason: Reason) -> u64 {
        self.skipped[reason as usize]
    }

    pub(crate) fn count(&mut self, class: Class, channel: u8) {
        self.counts[class as usize][usize::from(channel)] += 1;
    }

    pub(crate) fn skip(&mut self, reason: Reason, alleles: u64) {
        self.skipped[reason as usize] += alleles;
    }

    pub(crate) fn add(&mut self, other: &Self) {
        let own = self.counts.iter_mut().flatten().chain(&mut self.skipped);
        own.zip(other.counts.iter().flatten().chain(&other.skipped)).for_each(|(sum, count)| *sum += count);
    }
}
