//! MAF and ICGC's simple somatic format.

use crate::support::{Lab, MAF_COLUMNS, says, tabbed};

#[test]
fn a_maf_is_read_by_its_columns_names() {
    let maf = tabbed(&[
        "#version gdc-1.0.0",
        "Hugo_Symbol chromosome Start_position Reference_Allele Tumor_Seq_Allele1 Tumor_Seq_Allele2 \
         Tumor_Sample_Barcode FILTER Mutation_Status",
        "TP53 1 6 C C T P1 PASS Somatic",
        "#N/A 1 6 C A C P2 PASS Somatic",
        "5\"UTR 1 8 G A  P2",
        "X 1 28 - - AC P1 . Somatic",
        "X 1 14 T T - P2 PASS Somatic",
        "X 1 8 GC GC G P1 PASS Somatic",
        "X 1 21 C C T P1 oxog Somatic",
        "X 1 21 C C T P2 PASS Germline",
    ]);
    let wanted = "P1: A[C>T]A 1:Del:C:1 2:Ins:R:3 filtered; P2: A[C>A]A G[C>T]T 1:Del:T:5 not_somatic";
    assert_eq!(Lab::new().outcome(maf), wanted);
}

#[test]
fn icgc_repeats_a_row_for_each_consequence() {
    let header =
        "icgc_sample_id chromosome chromosome_start reference_genome_allele mutated_to_allele consequence_type";
    let table = tabbed(&[header, "SA1 1 6 C T intron", "SA1 1 6 C T exon", "SA2 1 6 C T intron"]);
    assert_eq!(Lab::new().outcome(table), "SA1: A[C>T]A duplicate; SA2: A[C>T]A");
}

#[test]
fn builds_may_be_spelled_differently_but_not_mixed() {
    let (lab, header) = (Lab::new(), &format!("{MAF_COLUMNS} NCBI_Build"));
    assert_eq!(lab.outcome(tabbed(&[header, "P 1 6 C T 37", "Q 1 6 C T hg19"])), "P: A[C>T]A; Q: A[C>T]A");
    lab.write("other", tabbed(&[header, "R 1 6 C T GRCh38"]));
    assert!(lab.count_paths(&["calls", "other"]).unwrap_err().to_string().contains("the files mix builds"));
    lab.refuses(tabbed(&[header, "P 1 6 C T 37", "P 1 8 G A 38"]), "line 3: this row is on GRCh38");
}

#[test]
fn a_name_that_a_spreadsheet_would_compute_is_kept_with_a_warning() {
    let counted = Lab::new().count(tabbed(&[MAF_COLUMNS, "=1+1 1 6 C T"])).unwrap();
    assert_eq!(counted.samples, ["=1+1"]);
    assert!(says(&counted, "take these names for formulas: =1+1"));
}
