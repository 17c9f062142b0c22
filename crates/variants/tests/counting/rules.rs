//! Each rule of `docs/reference/variants.md`, on a case that can be checked by eye.

use mbn_variants::Doublets;

use crate::support::{COLUMNS, Lab, outcome, says, tabbed, vcf};

#[track_caller]
fn assert_fates(lab: &Lab, cases: &[(&str, &str)]) {
    for (records, fates) in cases {
        assert_eq!(lab.outcome(vcf(records)), format!("calls: {fates}"), "{records}");
    }
}

#[test]
fn substitutions_take_the_pyrimidine_strand_and_need_both_neighbours() {
    let cases = [
        ("6 C T", "A[C>T]A"),
        ("6 c t", "A[C>T]A"),
        ("8 G A", "G[C>T]T"),
        ("6 C A,T", "A[C>A]A A[C>T]A"),
        ("5 ACA ATA", "A[C>T]A"),
        ("9 CCT TCA", "C[T>A]G G[C>T]C"),
        ("40 T C", "C[T>C]G"),
        ("1 G T; 39 C T; 43 C T", "no_context no_context no_context"),
    ];
    assert_fates(&Lab::new(), &cases);
}

#[test]
fn neighbours_follow_the_convention() {
    let mut lab = Lab::new();
    let once = [
        ("9 CC TT", "CC>TT"),
        ("10 C T; 9 C T", "CC>TT"),
        ("7 AG CA", "CT>TG"),
        ("2 AT TG", "AT>CA"),
        ("9 CCT TTA", "mnv"),
        ("9 C A,T; 10 C T", "C[C>T]T G[C>A]C G[C>T]C"),
    ];
    assert_fates(&lab, &once);
    lab.options.doublets = Doublets::SigProfiler;
    let sigprofiler = [
        ("9 CC TT", "C[C>T]T G[C>T]C CC>TT"),
        ("9 CC TT; 15 T A", "C[C>T]T G[C>T]C T[T>A]T"),
        ("9 CC TT; 16 T A", "C[C>T]T G[C>T]C T[T>A]T CC>TT"),
        ("9 CCT TTA", "C[C>T]T C[T>A]G G[C>T]C"),
    ];
    assert_fates(&lab, &sigprofiler);
}

#[test]
fn indels_are_classed_after_shifting_left() {
    let cases = [
        ("13 AT A", "1:Del:T:5"),
        ("13 AT A; 19 TT T", "1:Del:T:5 duplicate"),
        ("13 ATT A", "2:Del:R:2"),
        ("8 GC G", "1:Del:C:1"),
        ("5 A AG", "1:Ins:C:0"),
        ("28 C CAC", "2:Ins:R:3"),
        ("29 GTAGC G", "4:Del:M:3"),
        ("5 ACAGCCTG A", "5:Del:R:0"),
        ("1 GA A", "1:Del:C:0"),
        ("42 AC A", "1:Del:C:0"),
    ];
    assert_fates(&Lab::new(), &cases);
}

#[test]
fn every_other_allele_has_a_reason() {
    let lab = Lab::new();
    let cases = [
        ("6 C *,N; 6 C <DEL>; 6 C .", "not_sequence not_sequence not_sequence not_sequence"),
        ("6 G T; 44 C T; 13 AC A", "ref_mismatch ref_mismatch ref_mismatch"),
        ("6 C C", "no_change"),
        ("6 CAG T; 6 C TGA", "complex complex"),
        ("6 C T; 8 G A; 6 C T", "A[C>T]A G[C>T]T duplicate"),
    ];
    assert_fates(&lab, &cases);
    let records = ["chr1 6 . C T . . .", "chrM 6 . C A . PASS .", "1 8 . G A . weak .", "2 6 . C T . PASS ."];
    let counted = lab.count(tabbed(&[COLUMNS]) + &tabbed(&records)).unwrap();
    assert_eq!(outcome(&counted), "calls: A[C>A]A A[C>T]A filtered unknown_contig");
    assert!(says(&counted, "contigs that the genome lacks: 2"));
    assert_eq!(
        counted.one_line(),
        "counted 2 SBS96, 0 DBS78 and 0 ID83 in 1 sample; skipped 2 (1 filtered, 1 unknown_contig)"
    );
}

#[test]
fn regions_are_half_open_and_test_a_first_base_or_an_anchor() {
    let mut lab = Lab::new();
    lab.options.regions = Some(lab.write("panel.bed", "track name=panel\nchr1\t5\t9\n1\t6\t7\n1\t12\t13\n"));
    let cases = [
        ("5 A T", "outside_regions"),
        ("6 C T", "A[C>T]A"),
        ("9 C T", "G[C>T]C"),
        ("10 C T", "outside_regions"),
        ("9 CC TT", "CC>TT"),
        ("5 AC TT", "outside_regions"),
        ("19 TT T", "1:Del:T:5"),
        ("5 AC A", "outside_regions"),
    ];
    assert_fates(&lab, &cases);
}

#[test]
fn kept_mutations_are_in_order_and_spelled_as_in_a_vcf() {
    let mut lab = Lab::new();
    lab.options.keep_mutations = true;
    let counted = lab.count(vcf("19 TT T; 10 C T; 5 ACA ATA; 9 C T; 1 GA A")).unwrap();
    let kept = Vec::from_iter(counted.mutations.iter().map(|one| (one.position, one.alleles())));
    assert_eq!(kept, [(1, ("GA", "A")), (6, ("C", "T")), (9, ("CC", "TT")), (13, ("AT", "A"))]);
}
