//! Random genomes, full of repeats, and random changes to them.

use mbn_core_distributions::Stream;

use crate::support::{COLUMNS, MAF_COLUMNS, tabbed};

pub fn bases(stream: &mut Stream, length: usize) -> String {
    (0..length).map(|_| ['A', 'C', 'G', 'T'][stream.below(4)]).collect()
}

pub fn reverse_complement(bases: &str) -> String {
    bases.chars().rev().map(|base| "ACGT".find(base).map_or(base, |at| ['T', 'G', 'C', 'A'][at])).collect()
}

/// `reference` at `start`, counted from 0, becomes `alt`. Either may be empty.
#[derive(Clone)]
pub struct Change {
    pub contig: usize,
    pub start: usize,
    pub reference: String,
    pub alt: String,
}

#[derive(Clone)]
pub struct Tumour {
    /// Each is named by its number.
    pub contigs: Vec<String>,
    pub changes: Vec<Change>,
}

fn contig(stream: &mut Stream, length: usize) -> String {
    let mut contig = String::new();
    while contig.len() < length {
        let (unit, copies) = (1 + stream.below(6), 1 + stream.below(2) * stream.below(8));
        contig += &if stream.below(100) == 0 { "N".into() } else { bases(stream, unit) }.repeat(copies);
    }
    contig
}

impl Tumour {
    /// The changes are dense enough to touch and to repeat each other, and have known bases around them.
    pub fn new(stream: &mut Stream) -> Self {
        let contigs = Vec::from_iter([9000, 700, 5000].map(|length| contig(stream, length)));
        let mut changes = Vec::new();
        while changes.len() < 600 {
            let contig = stream.below(contigs.len());
            let start = 3 + stream.below(contigs[contig].len() - 15);
            let (here, length) = (&contigs[contig][start..], 1 + stream.below(2) * stream.below(7));
            let (reference, alt) = match stream.below(6) {
                0 => (&here[..length], String::new()),
                1 => ("", here[..length].into()),
                2 => ("", bases(stream, length)),
                3 => (&here[..2], bases(stream, 2)),
                _ => (&here[..length.min(3)], bases(stream, length.min(3))),
            };
            if reference != alt && !contigs[contig][start - 3..start + 10].contains('N') {
                changes.push(Change { contig, start, reference: reference.into(), alt });
            }
        }
        Self { contigs, changes }
    }

    pub fn with(&self, changes: impl IntoIterator<Item = Change>) -> Self {
        Self { contigs: self.contigs.clone(), changes: changes.into_iter().collect() }
    }

    /// The same change, with so many unchanged bases on each side.
    pub fn padded(&self, change: &Change, before: usize, after: usize) -> Change {
        let (bases, start, end) = (&self.contigs[change.contig], change.start, change.start + change.reference.len());
        let pad = |allele| format!("{}{allele}{}", &bases[start - before..start], &bases[end..end + after]);
        Change { start: start - before, reference: pad(&change.reference), alt: pad(&change.alt), ..*change }
    }

    pub fn vcf(&self) -> String {
        let record = |change: &Change| {
            let needs_anchor = change.reference.is_empty() || change.alt.is_empty();
            let Change { contig, start, reference, alt } = self.padded(change, needs_anchor.into(), 0);
            format!("{contig}\t{}\t.\t{reference}\t{alt}\t.\tPASS\t.\n", start + 1)
        };
        tabbed(&[COLUMNS]) + &String::from_iter(self.changes.iter().map(record))
    }

    pub fn maf(&self) -> String {
        let row = |Change { contig, start, reference, alt }: &Change| {
            let position = start + usize::from(!reference.is_empty());
            let [reference, alt] = [reference, alt].map(|allele| if allele.is_empty() { "-" } else { allele });
            format!("calls\tchr{contig}\t{position}\t{reference}\t{alt}\n")
        };
        tabbed(&[MAF_COLUMNS]) + &String::from_iter(self.changes.iter().map(row))
    }
}
