//! Counts against a catalogue, and a test table against a training table.

use crate::support::*;
use mbn_formats::Scheme::*;
use mbn_formats::{Builtin, Catalogue, CountTable, match_features};

fn cosmic() -> Catalogue {
    Builtin::find(Some("cosmic-v2"), Sbs96, None, false).unwrap().load()
}

#[test]
fn features_are_matched_by_label() {
    let matched = match_features(counts(FRUIT), &catalogue("sig,pear,apple\nA,1,3\n")).unwrap();
    assert_eq!(tsv(&matched.counts), "sample\tpear\tapple\na\t0\t1\nb\t4\t30\n");
    assert_eq!(matched.catalogue.signature(0), [0.25, 0.75]);
}

#[test]
fn finer_channels_are_summed_to_96() {
    // The positions, counted from 1, of every refinement of A[C>A]A.
    let pentanucleotides = (0..4).flat_map(|left| (1..=4).map(move |right| left * 384 + right));
    for (scheme, first) in
        [(Sbs192, 1 + 97), (Sbs288, 1 + 97 + 193), (Sbs384, 1 + 97 + 193 + 289), (Sbs1536, pentanucleotides.sum())]
    {
        let matched = match_features(ramp(scheme), &cosmic()).unwrap();
        assert_eq!(matched.counts.scheme(), Some(Sbs96));
        assert_eq!(matched.counts.row(0).1[0], first);
        assert_eq!(matched.counts.total(), ramp(scheme).total());
        assert_mentions(&matched.notices[0], &["summed"]);
        assert_eq!(ramp(scheme).aligned_like(&matched.counts).unwrap(), matched.counts);
    }
}

#[test]
fn a_finer_catalogue_is_summed_too() {
    let matched = match_features(ramp(Sbs96), &catalogue(ramp_text(Sbs192))).unwrap();
    assert_eq!(matched.catalogue.signature(0)[0], 98.0 / ramp(Sbs192).total() as f64);
}

#[test]
fn differing_features_are_listed() {
    let error = match_features(counts(FRUIT), &catalogue("sig,apple,plum\nA,1,3\n")).unwrap_err();
    assert_mentions(error, &["missing: \"plum\"", "extra: \"pear\""]);
    assert_mentions(match_features(ramp(Dbs78), &cosmic()).unwrap_err(), &["DBS78", "SBS96"]);
}

#[test]
fn a_feature_absent_from_long_form_is_zero() {
    let long = counts("sample,feature,count\na,pear,2\n");
    let matched = match_features(long, &catalogue("sig,apple,pear\nA,1,3\n")).unwrap();
    assert_eq!(tsv(&matched.counts), "sample\tapple\tpear\na\t0\t2\n");
}

#[test]
fn unlabelled_channels_ask_for_their_order() {
    for text in ["5\t7\n".repeat(96), format!("S1\tS2\n{}", "5\t7\n".repeat(96)), "5 ".repeat(96)] {
        assert_mentions(match_features(counts(text), &cosmic()).unwrap_err(), &["--channel-order"]);
    }
}

#[test]
fn a_catalogue_the_other_way_round_is_normalised_along_its_other_axis() {
    let matched = match_features(counts(FRUIT), &catalogue("fruit,A,B\napple,1,8\npear,3,2\n")).unwrap();
    assert_eq!(matched.catalogue.names(), ["A", "B"]);
    assert_eq!(matched.catalogue.signature(0), [0.25, 0.75]);
}

#[test]
fn a_count_that_no_signature_can_produce_is_an_error() {
    let only_apples = catalogue("sig,apple,pear\nA,1,0\nB,2,0\n");
    assert_mentions(match_features(counts(FRUIT), &only_apples).unwrap_err(), &["\"pear\"", "\"b\""]);
    assert!(match_features(counts(FRUIT.replace('4', "0")), &only_apples).is_ok());
}

#[test]
fn a_test_table_takes_the_order_of_the_training_table() {
    let shuffled = counts("sample,pear,apple\nb,4,30\na,0,1\n");
    assert_eq!(shuffled.aligned_like(&counts(FRUIT)).unwrap(), counts(FRUIT));
    let error = counts(FRUIT.replace("\nb", "\nc")).aligned_like(&shuffled).unwrap_err();
    assert_mentions(error, &["samples", "missing: \"b\"", "extra: \"c\""]);
}

#[test]
fn rows_are_checked_and_tidied() {
    let build = |rows| CountTable::from_rows(strings(&["a"]), strings(&["x", "y", "z"]), rows);
    let table = build(vec![vec![(2, 1), (1, 0), (0, 5), (2, 2)]]).unwrap();
    assert_eq!(table.row(0), (&[0, 2][..], &[5, 3][..]));
    assert_mentions(build(vec![vec![(3, 1)]]).unwrap_err(), &["out of range"]);
    assert_mentions(build(vec![]).unwrap_err(), &["one row for each"]);
    assert_mentions(build(vec![vec![], vec![]]).unwrap_err(), &["one row for each"]);
}

#[test]
fn a_catalogue_shows_that_the_rows_are_features_unless_the_user_says_otherwise() {
    let (text, fruit) = ("fruit,a,b\napple,1,30\npear,0,4\n", catalogue("sig,apple,pear\nA,1,3\n"));
    assert_eq!(tsv(&match_features(counts(text), &fruit).unwrap().counts), FRUIT);
    assert!(match_features(try_counts(text, "samples_in = 'rows'").unwrap().0, &fruit).is_err());
}

#[test]
fn a_few_channels_ask_whether_the_others_are_zero() {
    assert_mentions(
        match_features(counts("Type,S\nA[C>A]A,3\n"), &cosmic()).unwrap_err(),
        &["--missing-channels zero"],
    );
}
