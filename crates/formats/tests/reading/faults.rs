//! Wrong files are refused with the place, the value and the cause.

use crate::support::*;
use mbn_formats::Scheme::Sbs96;

#[test]
fn a_bad_count_names_its_cell() {
    for (bad, shown) in
        [("-3", "-3"), ("NA", "\"NA\""), ("", "empty"), ("x1", "\"x1\""), ("inf", "\"inf\""), ("3.7", "--round")]
    {
        assert_refused(FRUIT.replace("30", bad), &["line 3, column 2", shown]);
        assert_refused(FRUIT.replace("\t0", &format!("\t{bad}")), &["line 2, column 3", shown]);
    }
}

#[test]
fn a_column_of_missing_values_is_not_ignored() {
    assert_refused("sample,x,y\na,1,NA\nb,2,NA\n", &["line 2, column 3"]);
    assert_refused("sample,x,y\na,1,\nb,2,\n", &["line 2, column 3"]);
}

#[test]
fn lines_are_counted_as_an_editor_counts_them() {
    assert_refused("# note\r\n\r\nsample,x\r\n\"a\nb\",1\r\n\r\nc,-1\r\n", &["line 7, column 2"]);
}

#[test]
fn fractions_can_be_rounded_but_proportions_cannot() {
    assert_eq!(reread(FRUIT.replace('4', "3.7"), "round = true"), FRUIT);
    for text in ["sample,x,y\na,0.25,0.75\n", "sample,x,y\na,25.5,74.5\n"] {
        let error = try_counts(text, "round = true").unwrap_err();
        assert_mentions(error, &["line 2, column 2", "proportions"]);
    }
}

#[test]
fn a_broken_line_is_named() {
    assert_refused(format!("{FRUIT}c\t1"), &["line 4", "2 fields, not 3"]);
    assert_refused(format!("{FRUIT}c\t1\t2\t3\n"), &["line 4, column 4", "beyond"]);
    assert_refused(FRUIT.replace("\na", "\n\"a").replace("\nb", "\n\"b"), &["line 2", "quote"]);
    assert_refused(FRUIT.replace("\tpear", ""), &["line 1", "header"]);
    assert_refused(FRUIT.replace("\na", "\n\tkg\tkg\na"), &["line 2", "\"kg\""]);
}

#[test]
fn a_name_listed_twice_is_named() {
    assert_refused(FRUIT.replace("\nb", "\na"), &["line 3", "\"a\"", "twice", "line 2"]);
    assert_refused(FRUIT.replace("pear", "apple"), &["\"apple\"", "twice"]);
    assert_refused("sample,fruit,count\na,x,1\na,x,0\n", &["line 3", "\"x\"", "\"a\""]);
    for again in ["T[T>G]T", "t[t>g]t", "A[A>C]A"] {
        assert_refused(format!("{}{again}\t1\n", ramp_text(Sbs96)), &["line 98", again, "twice"]);
    }
}

#[test]
fn missing_and_extra_channels_are_listed() {
    let text = ramp_text(Sbs96);
    let short = text.replace("A[C>A]A\t1\n", "");
    assert_refused(&short, &["missing: \"A[C>A]A\"", "--plain-labels"]);
    assert_refused(format!("{text}N[C>A]A\t1\n"), &["line 98", "extra: \"N[C>A]A\""]);
    let (table, _) = try_counts(&short, "plain_labels = true\nsamples_in = 'columns'").unwrap();
    assert_eq!((table.features().len(), table.scheme()), (95, None));
}

#[test]
fn other_kinds_of_file_are_called_by_their_name() {
    let vcf = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\n1\t100\t.\tC\tT\n";
    assert_refused(gzip(vcf), &["a VCF", "count matrix"]);
    let maf = "#version 2.4\nHugo_Symbol\tStart_Position\tTumor_Sample_Barcode\nTP53\t100\ta\n";
    assert_refused(maf, &["a MAF", "count matrix"]);
    assert_refused(b"\xd0\xcf\x11\xe0\xa1", &["Excel", "xlsx"]);
    assert_refused("", &["empty"]);
    assert_refused("sample,x\n", &["only a header"]);
}

#[test]
fn the_message_starts_with_the_file() {
    let error = mbn_formats::read_counts("absent.tsv".as_ref(), &options("")).unwrap_err();
    assert!(error.to_string().starts_with("absent.tsv: cannot be read"));
}
