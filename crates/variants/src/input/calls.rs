//! What one file holds, before any look at the genome.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use crate::channels::rank;
use crate::{Notice, Reason, text};

/// One allele of one sample.
pub(crate) struct Call {
    /// Of REF's first base, from 1. Where REF is empty, of the base after the insertion.
    pub position: u64,
    /// Among the file's samples.
    pub sample: u32,
    ref_length: u32,
    /// Where REF and then ALT lie in the contig's `bases`.
    alleles: (usize, usize),
}

/// A file's calls on one contig.
#[derive(Default)]
pub(crate) struct ContigCalls {
    pub name: String,
    pub calls: Vec<Call>,
    bases: Vec<u8>,
}

impl ContigCalls {
    /// REF and ALT, in upper case.
    pub fn alleles(&self, call: &Call) -> (&[u8], &[u8]) {
        self.bases[call.alleles.0..call.alleles.1].split_at(call.ref_length as usize)
    }
}

#[derive(Default)]
pub(crate) struct FileSample {
    /// None if the file does not say whose calls these are.
    pub name: Option<String>,
    pub skipped: [u64; Reason::ALL.len()],
}

/// Numbers of accepted calls, by what they suggest about a file.
#[derive(Default)]
pub(crate) struct Signs {
    pub calls: u64,
    pub in_dbsnp: u64,
    pub homozygous: u64,
    pub exonic: u64,
}

#[derive(Default)]
pub(crate) struct FileCalls {
    pub path: PathBuf,
    pub samples: Vec<FileSample>,
    pub contigs: Vec<ContigCalls>,
    /// The build that a table names, in its usual spelling.
    pub build: Option<String>,
    /// The contig lengths that a header gives.
    pub lengths: Vec<(String, u64)>,
    /// The columns that were taken because the user named them.
    pub chosen: Vec<String>,
    /// Whether the calls have been through no filter, as far as the file shows.
    pub is_unfiltered: bool,
    /// A few of the FILTER values that failed.
    pub failed_filters: BTreeSet<String>,
    pub signs: Signs,
    pub notices: Vec<Notice>,
    contig_numbers: HashMap<Vec<u8>, usize>,
}

pub(super) fn is_sequence(allele: &[u8]) -> bool {
    !allele.is_empty() && allele.iter().all(|base| rank(base.to_ascii_uppercase()).is_some())
}

impl FileCalls {
    pub(super) fn new(path: &Path) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    pub(super) fn add_sample(&mut self, name: Option<String>) -> usize {
        self.samples.push(FileSample { name, ..FileSample::default() });
        self.samples.len() - 1
    }

    pub(super) fn skip(&mut self, sample: usize, reason: Reason) {
        self.samples[sample].skipped[reason as usize] += 1;
    }

    pub(super) fn note_failed(&mut self, filter: &[u8]) {
        if self.failed_filters.len() < 32 {
            self.failed_filters.extend(filter.split(|byte| b";,".contains(byte)).map(text::name));
        }
    }

    pub(super) fn add(&mut self, sample: usize, contig: &[u8], position: u64, reference: &[u8], alt: &[u8]) {
        let number = self.contig_numbers.get(contig).copied().unwrap_or_else(|| {
            self.contig_numbers.insert(contig.into(), self.contigs.len());
            self.contigs.push(ContigCalls { name: text::name(contig), ..ContigCalls::default() });
            self.contigs.len() - 1
        });
        let ContigCalls { calls, bases, .. } = &mut self.contigs[number];
        let start = bases.len();
        bases.extend(reference.iter().chain(alt).map(u8::to_ascii_uppercase));
        let alleles = (start, bases.len());
        calls.push(Call { position, sample: sample as u32, ref_length: reference.len() as u32, alleles });
        self.signs.calls += 1;
    }

    pub(super) fn shrink(&mut self) {
        self.contigs.iter_mut().for_each(|contig| contig.calls.shrink_to_fit());
    }
}
