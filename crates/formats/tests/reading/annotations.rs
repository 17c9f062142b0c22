//! Numbers that are not counts, and the layouts of other fields.

use crate::support::*;
use mbn_formats::Scheme::Sbs96;

const GENES: &str = "sample\tTP53\tMYC\nP1\t12\t15\nP2\t30\t18\n";

#[test]
fn identifiers_after_row_numbers_name_the_samples() {
    for text in [
        "\"\",\"patient_id\",\"A\",\"B\"\n\"1\",907,33,6\n\"2\",512,9,8\n",
        ",Donor,A,B\n0,907,33,6\n1,512,9,8\n",
        ",subjectID,A,B\n4,907,33,6\n17,512,9,8\n",
        "Unnamed: 0,MRN,A,B\n0,907,33,6\n1,512,9,8\n",
    ] {
        assert_eq!(reread(text, ""), "sample\tA\tB\n907\t33\t6\n512\t9\t8\n", "{text}");
    }
    let twice = ",X,case_no,A\n1,1,3,30\n2,2,1,40\n3,3,2,50\n";
    assert_eq!(reread(twice, ""), "sample\tA\n3\t30\n1\t40\n2\t50\n");
    assert_eq!(counts(",patient_id,A\n0,1,30\n1,2,40\n").samples(), ["1", "2"]);
}

#[test]
fn identifiers_under_an_unknown_heading_are_named() {
    let text = ",Akte,A,B\n0,7301,3,40\n1,7044,12,9\n2,7950,0,33\n";
    assert_refused(text, &["line 1, column 2", "\"Akte\"", "--label-column", "--drop-columns"]);
    assert_eq!(try_counts(text, "label_column = 'Akte'").unwrap().0.samples(), ["7301", "7044", "7950"]);
    assert_eq!(counts(",A,B\n0,301,240\n1,144,9\n2,950,433\n").total(), 2077);
}

#[test]
fn known_layouts_are_read_with_their_orientation_and_no_notice() {
    for text in [
        "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\tP1\tP2\n\
         TP53\t17\t100\t900\t-\t801\t12\t30\nMYC\t8\t50\t700\t+\t651\t15\t18\n",
        "Geneid\tLength\tP1\tP2\nTP53\t801\t12\t30\nMYC\t651\t15\t18\n",
        "Hugo_Symbol\tEntrez_Gene_Id\tP1\tP2\nTP53\t7157\t12\t30\nMYC\t\t15\t18\n",
        "label\tGroup\tnumOtus\tTP53\tMYC\n0.03\tP1\t2\t12\t15\n0.03\tP2\t2\t30\t18\n",
        "label\tGroup\tnumASVs\tTP53\tMYC\nasv\tP1\t2\t12\t15\nasv\tP2\t2\t30\t18\n",
        "gene\tP1\tP2\nTP53\t12\t30\nMYC\t15\t18\n",
        "OTU\tP1\tP2\nTP53\t12\t30\nMYC\t15\t18\n",
        "Mutation Types\tP1\tP2\nTP53\t12\t30\nMYC\t15\t18\n",
    ] {
        assert_eq!((reread(text, ""), notices(text)), (GENES.into(), String::new()), "{text}");
    }
    for text in [
        "#1.2\n2\t2\nName\tDescription\tP1\tP2\nTP53\t7157\t12\t30\nMYC\t4609\t15\t18\n",
        "# Constructed from biom file\n#OTU ID\tP1\tP2\ttaxonomy\nTP53\t12.0\t30.0\tk__a\nMYC\t15.0\t18.0\tk__b\n",
    ] {
        assert_eq!(reread(text, ""), GENES, "{text}");
    }
}

#[test]
fn other_annotations_are_named_and_can_be_dropped_or_counted() {
    for heading in ["Length", "gene_length", "taxid", "NCBI_tax_id", "EntrezID", "Age at diagnosis", "start"] {
        let text = format!("gene\t{heading}\tP1\tP2\nTP53\t801\t12\t30\nMYC\t651\t15\t18\n");
        assert_refused(&text, &["line 1, column 2", heading, "--drop-columns"]);
        assert_eq!(reread(&text, &format!("drop_columns = ['{heading}']")), GENES);
        assert_eq!(try_counts(&text, "plain_labels = true").unwrap().0.samples().len(), 3);
    }
    assert_refused("sample,TP53,MYC,sex,purity\nP1,12,15,0,NA\nP2,30,18,1,0.4\n", &["\"sex\", \"purity\""]);
}

#[test]
fn a_word_is_not_taken_for_an_annotation() {
    assert_eq!(counts("doc,age,bank,length,river,year\na,0,1,7,2,3\nb,4,0,2,2,0\n").features().len(), 5);
    assert_refused("doc,year,bank,river\na,1999,1,7\nb,2004,0,2\n", &["\"year\""]);
}

#[test]
fn a_sample_may_be_called_tumour() {
    assert_eq!(counts("gene,Tumor,Normal\nTP53,12,30\nMYC,15,18\n").samples(), ["Tumor", "Normal"]);
    assert_eq!(counts(ramp_text(Sbs96).replace("Type\tS", "Type\tTumour")).samples(), ["Tumour"]);
}

#[test]
fn any_numbers_beside_channels_are_named() {
    let text = tsv(&ramp(Sbs96)).replacen("sample\t", "sample\tscore\t", 1).replace("\nS\t", "\nS\t51\t");
    assert_refused(&text, &["\"score\"", "--drop-columns"]);
    for toml in ["drop_columns = ['score']", "extra_channels = 'drop'"] {
        assert_eq!(try_counts(&text, toml).unwrap().0, ramp(Sbs96));
    }
}

#[test]
fn channels_of_an_unknown_scheme_are_features() {
    for [one, other] in
        [["clustered_del_1-10Kb", "non-clustered_trans"], ["T:1:Del:C:0", "U:2:Ins:R:1"], ["C>A", "T>G"]]
    {
        assert_eq!(counts(format!("\tT1\tT2\n{one}\t1\t2\n{other}\t3\t4\n")).features(), [one, other]);
    }
}

#[test]
fn genes_that_became_dates_get_a_warning() {
    for date in ["2-Sep", "Mar-01", "2021-09-02"] {
        assert_mentions(notices(format!("gene,P1\nTP53,50\n{date},7\n")), &["warning", date, "line 3"]);
    }
    assert_refused("gene,P1\n1-Mar,50\n1-Mar,7\n", &["twice", "into dates"]);
    assert!(!notices("sample,x\n2021-09-02,50\n2021-09-03,70\n").contains("warning"));
}
