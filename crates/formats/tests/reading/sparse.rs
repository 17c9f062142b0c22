//! Formats that list only the cells with counts.

use crate::support::*;

const NUMBERED: &str = "sample\t1\t2\t3\n1\t4\t0\t9\n2\t0\t6\t1\n3\t2\t5\t0\n";
const TRIPLETS: &str = "1 1 4\n1 3 9\n2 2 6\n2 3 1\n3 1 2\n3 2 5\n";

pub fn biom(storage: &str, data: &str) -> String {
    format!(
        r#"{{"format": "Biological Observation Matrix 1.0.0", "matrix_type": "{storage}", "shape": [2, 2],
        "rows": [{{"id": "apple", "metadata": null}}, {{"id": "pear"}}], "columns": [{{"id": "a"}}, {{"id": "b"}}],
        "data": {data}}}"#
    )
}

#[test]
fn triplets_are_long_form_in_which_numbers_are_names() {
    let reversed: String = TRIPLETS.lines().rev().map(|line| format!("{line}\n")).collect();
    for text in [
        format!("i j x\n{reversed}"),
        format!("row col value\n{reversed}"),
        format!("cell gene umi\n{TRIPLETS}"),
        format!("user item n\n{reversed}"),
        format!("3\n3\n6\n{reversed}"),
        format!("3 3 6\n{reversed}"),
        TRIPLETS.into(),
        TRIPLETS.replace(' ', ","),
    ] {
        assert_eq!(reread(&text, ""), NUMBERED, "{text}");
    }
    assert_eq!(try_counts(TRIPLETS, "samples_in = 'columns'").unwrap().0.row(0).1, [4, 2]);
    assert_eq!(try_counts(TRIPLETS, "plain_labels = true").unwrap().0.samples().len(), 6);
}

#[test]
fn three_columns_that_could_be_triplets_are_not_guessed_at() {
    let text = "2 2 6\n1 1 4\n3 2 5\n1 3 9\n2 3 1\n3 1 2\n";
    assert_refused(text, &["--feature-column 2", "--plain-labels"]);
    assert_eq!(reread(text, "feature_column = '2'"), NUMBERED);
}

#[test]
fn a_bag_of_words_is_held_to_its_sizes() {
    assert_eq!(counts(format!("4\n5\n6\n{TRIPLETS}")).features().len(), 5);
    assert_refused(format!("3\n3\n7\n{TRIPLETS}"), &["line 9", "6 of the 7"]);
    assert_refused(format!("3\n2\n6\n{TRIPLETS}"), &["line 5", "3 × 2"]);
}

#[test]
fn biom_reads_sparse_and_dense() {
    let sparse = biom("sparse", "[[0, 0, 1], [0, 1, 30.0], [1, 1, 4]]");
    assert_eq!(reread(&sparse, ""), FRUIT);
    assert_eq!(reread(biom("dense", "[[1, 30], [0, 4]]"), ""), FRUIT);
    assert_refused(&sparse[..sparse.len() - 9], &["BIOM", "cut off"]);
    assert_refused(biom("sparse", "[[0, 2, 1]]"), &["entry 1", "2 × 2"]);
    assert_refused(biom("dense", "[[1, 30], [0]]"), &["entry 2"]);
    assert_refused(biom("dense", "[[1, 30]]"), &["shape"]);
}

#[test]
fn ldac_and_svmlight_keep_their_numbers_or_take_a_vocabulary() {
    let ldac = "2 0:4 2:9\n0\n1 1:6\n";
    assert_eq!(reread(ldac, ""), "sample\t0\t1\t2\nsample1\t4\t0\t9\nsample2\t0\t0\t0\nsample3\t0\t6\t0\n");
    let svmlight = "# made today\n-1 qid:3 1:4 3:9.0 # first\n+1 2:6\n";
    assert_eq!(reread(svmlight, ""), "sample\t1\t2\t3\nsample1\t4\t0\t9\nsample2\t0\t6\t0\n");
    let words = file("u\nv\nw\nunused\n");
    let toml = format!("feature_names = {:?}", words.path());
    assert_eq!(try_counts(ldac, &toml).unwrap().0.features(), ["u", "v", "w", "unused"]);
    assert_mentions(try_counts(svmlight, &toml).unwrap_err(), &["4 names", "3 features"]);
    assert_refused(format!("{ldac}3 0:1 1:2\n"), &["line 4", "cut off"]);
    assert_refused("7 1:4 1:5\n", &["line 1", "twice"]);
    assert_refused("7 1:4 99999999999:5\n", &["line 1", "limit"]);
}

#[test]
fn a_10x_folder_has_its_cells_in_columns() {
    for (features, packed) in [("genes.tsv", ""), ("GSM1_features.tsv", ".gz")] {
        let folder = tempfile::tempdir().unwrap();
        let read = || mbn_formats::read_counts(folder.path(), &options(""));
        let write = |name, text: &str| {
            let bytes = if packed.is_empty() { text.into() } else { gzip(text) };
            std::fs::write(folder.path().join(format!("{name}{packed}")), bytes).unwrap();
        };
        write("matrix.mtx", "%%MatrixMarket matrix coordinate integer general\n2 2 3\n1 1 1\n1 2 30\n2 2 4\n");
        write(features, "apple\tAPL\tGene Expression\npear\tPER\tGene Expression\n");
        assert_mentions(read().unwrap_err(), &["no barcodes.tsv"]);
        write("barcodes.tsv", "a\nb\n");
        assert_eq!(tsv(&read().unwrap().0), FRUIT);
    }
}

#[test]
fn what_is_no_table_is_named_with_the_way_to_export_it() {
    assert_refused(b"\x89HDF\r\n\x1a\n", &["HDF5", "biom convert"]);
    assert_refused(gzip(b"X\n\0\0\0\x03"), &["RDS", "write.csv"]);
    assert_refused("A\n3\n262914\n197888\n5\n", &["RDS"]);
    assert_refused(b"\xac\xed\0\x05sr", &["MALLET"]);
    assert_refused("1 en bank:2 river:1\n2 en bank:4\n", &["MALLET"]);
    assert_refused("1\ten\tthe bank of the river\n2\ten\ta loan from the bank\n", &["MALLET"]);
    assert_refused("{\"a\": [1,2,3],\n\"b\": [4,5,6]}\n", &["JSON"]);
}
