//! A malformed or cut-off file is refused with its name, the place and the cause.

use mbn_core_distributions::Stream;

use crate::encode::{bgzip, fasta, gzip};
use crate::generate::Tumour;
use crate::support::{COHORT_BCF, COLUMNS, Lab, MAF_COLUMNS, tabbed, vcf};

#[test]
fn malformed_calls_are_refused_by_line() {
    let (lab, with_sample) = (Lab::new(), &format!("{COLUMNS} FORMAT P"));
    let refusals: [(&[&str], &str); 11] = [
        (&[], "calls: the file is empty"),
        (&["sample A[C>A]A", "P 3"], "calls: found no header"),
        (&["##fileformat=VCFv4.2", "1 6 . C T . PASS ."], "calls, line 2: the #CHROM line"),
        (&[COLUMNS, "1 6 . C T . PASS .", "1 8 . G"], "calls, line 3: the header has 8 fields, but this line has 4"),
        (&[COLUMNS, "1 six . C T . PASS ."], "calls, line 2: POS is `six`"),
        (&[COLUMNS, "1 6 .  T . PASS ."], "calls, line 2: REF is empty"),
        (&[COLUMNS, COLUMNS], "calls, line 2: a second header"),
        (&[with_sample, "1 6 . C T . PASS . GT het"], "calls, line 2: GT is `het`"),
        (
            &["Chromosome Start_Position Reference_Allele Tumor_Seq_Allele2"],
            "line 1: the header has no column Tumor_Sample",
        ),
        (&[MAF_COLUMNS, "P 1 1.23E+08 C T"], "a spreadsheet may have rounded it"),
        (&[MAF_COLUMNS, " 1 6 C T"], "calls, line 2: Tumor_Sample_Barcode is empty"),
    ];
    refusals.iter().for_each(|(lines, message)| lab.refuses(tabbed(lines), message));
    lab.refuses(b"PK\x03\x04", "calls: this is a zip archive or a workbook");
    assert!(lab.count_paths(&["absent.vcf"]).unwrap_err().to_string().contains("absent.vcf: cannot read it"));
}

#[test]
fn a_cut_off_file_is_refused() {
    let tumour = Tumour::new(&mut Stream::new(1));
    let (mut lab, calls) = (Lab::with_genome(fasta(&tumour.contigs, 60, "\n").0), tumour.vcf());
    lab.refuses(&calls[..calls.len() - 5], "calls, line 601: the file is cut off");
    lab.refuses("##fileformat=VCFv4.2\n##source=", "the file is cut off");
    lab.options.all_samples = true;
    for whole in [gzip(calls.as_bytes()), bgzip(calls.as_bytes()).0, COHORT_BCF.into()] {
        // The last 28 bytes of bgzip are an empty block, without which it is still valid gzip.
        for length in [whole.len() / 2, whole.len() - 28, whole.len() - 1] {
            lab.refuses(&whole[..length], "the file is cut off");
        }
    }
}

#[test]
fn malformed_regions_are_refused_by_line() {
    let mut lab = Lab::new();
    let refusals = [
        ("1\t0\t9\n1\t9\t3\n", "regions, line 2: the region ends at 3"),
        ("1\t0\t9\n1\t12\n", "regions, line 2: `1\t12` is not a contig, a start and an end"),
        ("1\t-4\t9\n", "regions, line 1: the start is `-4`"),
        ("@HD\tVN:1.6\n", "Picard interval list"),
        ("# nothing\n", "there is no region here"),
        ("7\t0\t9\n", "the genome has none of the contigs"),
    ];
    for (bed, message) in refusals {
        lab.options.regions = Some(lab.write("regions", bed));
        lab.refuses(vcf("6 C T"), message);
    }
}
