//! What the counts must not depend on.

use mbn_core_distributions::Stream;
use mbn_variants::{Class, Doublets, Reason};

use crate::encode::{fasta, saved_forms};
use crate::generate::{Change, Tumour, reverse_complement};
use crate::support::{Lab, outcome};

fn lab_of(tumour: &Tumour) -> Lab {
    Lab::with_genome(fasta(&tumour.contigs, 60, "\n").0)
}

/// `rewrite` gives another genome and file of calls for the same tumour.
#[track_caller]
fn assert_same_counts(rewrite: impl Fn(&Tumour, &mut Stream) -> Tumour, write: fn(&Tumour) -> String) {
    for seed in 0..20 {
        let stream = &mut Stream::new(seed);
        let tumour = Tumour::new(stream);
        let other = rewrite(&tumour, stream);
        let files = [(&tumour, tumour.vcf()), (&other, write(&other))];
        assert_ne!(files[0].1, files[1].1);
        for doublets in [Doublets::Once, Doublets::SigProfiler] {
            let [first, second] = files.each_ref().map(|(tumour, calls)| {
                let mut lab = lab_of(tumour);
                lab.options.doublets = doublets;
                lab.count(calls).unwrap()
            });
            assert!(Class::ALL.iter().all(|&class| first.total().total(class) > 5));
            assert_eq!(first.total().skipped(Reason::RefMismatch), 0);
            assert_eq!(outcome(&first), outcome(&second), "seed {seed}, {doublets:?}");
        }
    }
}

#[test]
fn record_order_does_not_matter() {
    let shuffled = |tumour: &Tumour, stream: &mut Stream| {
        let mut other = tumour.clone();
        stream.shuffle(&mut other.changes);
        other
    };
    assert_same_counts(shuffled, Tumour::vcf);
}

#[test]
fn padding_does_not_matter() {
    let padded = |tumour: &Tumour, stream: &mut Stream| {
        tumour.with(tumour.changes.iter().map(|change| tumour.padded(change, stream.below(4), stream.below(4))))
    };
    assert_same_counts(padded, Tumour::vcf);
}

#[test]
fn the_alignment_of_an_indel_does_not_matter() {
    let shifted = |tumour: &Tumour, _: &mut Stream| {
        tumour.with(tumour.changes.iter().cloned().map(|mut change| {
            let (contig, deleted) = (&tumour.contigs[change.contig], change.reference.len());
            let is_indel = deleted != change.alt.len();
            let unit = if deleted > 0 { &mut change.reference } else { &mut change.alt };
            while is_indel && contig[change.start + deleted..].starts_with(&unit[..1]) {
                *unit = format!("{}{}", &unit[1..], &unit[..1]);
                change.start += 1;
            }
            change
        }))
    };
    assert_same_counts(shifted, Tumour::vcf);
}

fn base_by_base(change: &Change) -> Vec<Change> {
    if change.reference.len() != change.alt.len() {
        return vec![change.clone()];
    }
    let changed = (change.start..).zip(change.reference.chars().zip(change.alt.chars())).filter(|(_, (a, b))| a != b);
    changed.map(|(start, (from, to))| Change { start, reference: from.into(), alt: to.into(), ..*change }).collect()
}

#[test]
fn splitting_a_doublet_does_not_matter() {
    assert_same_counts(|tumour, _| tumour.with(tumour.changes.iter().flat_map(base_by_base)), Tumour::vcf);
}

#[test]
fn the_strand_of_the_genome_does_not_matter() {
    let flipped = |tumour: &Tumour, _: &mut Stream| {
        let flip = |Change { contig, start, reference, alt }: &Change| Change {
            contig: *contig,
            start: tumour.contigs[*contig].len() - start - reference.len(),
            reference: reverse_complement(reference),
            alt: reverse_complement(alt),
        };
        let contigs = tumour.contigs.iter().map(|contig| reverse_complement(contig)).collect();
        Tumour { contigs, changes: tumour.changes.iter().map(flip).collect() }
    };
    assert_same_counts(flipped, Tumour::vcf);
}

#[test]
fn a_maf_counts_as_its_vcf() {
    assert_same_counts(|tumour, _| tumour.clone(), Tumour::maf);
}

#[test]
fn nothing_vanishes() {
    for seed in 0..20 {
        let tumour = Tumour::new(&mut Stream::new(seed));
        let tumour = tumour.with(tumour.changes.iter().flat_map(base_by_base));
        let mut lab = lab_of(&tumour);
        lab.options.doublets = Doublets::SigProfiler;
        lab.options.regions = Some(lab.write("regions", "0\t100\t6000\n1\t0\t300\n"));
        let total = lab.count(tumour.vcf()).unwrap().total();
        let skipped: u64 = Reason::ALL.iter().map(|&reason| total.skipped(reason)).sum();
        assert_eq!(total.total(Class::Sbs96) + total.total(Class::Id83) + skipped, tumour.changes.len() as u64);
    }
}

#[test]
fn a_saved_maf_or_bed_reads_like_a_clean_one() {
    let tumour = Tumour::new(&mut Stream::new(1));
    let (mut lab, bed) = (lab_of(&tumour), "chr0\t100\t6000\nchr2\t1000\t3000\n");
    let everywhere = lab.outcome(tumour.maf());
    lab.options.regions = Some(lab.write("regions", bed));
    let clean = lab.outcome(tumour.maf());
    assert_ne!(clean, everywhere);
    for (form, maf) in saved_forms(&tumour.maf()) {
        assert_eq!(lab.outcome(maf), clean, "a MAF with {form}");
    }
    for (form, bed) in saved_forms(bed) {
        lab.write("regions", bed);
        assert_eq!(lab.outcome(tumour.maf()), clean, "a BED with {form}");
    }
}
