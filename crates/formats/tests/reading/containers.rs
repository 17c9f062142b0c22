//! The same table in every container, encoding and locale.

use crate::binary::{MERGED_UP, cells, npy, parquet, parquet_of, xlsx};
use crate::support::*;
use ::parquet::basic::Compression;
use arrow_array::{ArrayRef, Float64Array, Int64Array, StringArray, TimestampMicrosecondArray};
use std::io::Write;
use std::sync::Arc;

const NUMBERED: &str = "sample\tfeature1\tfeature2\tfeature3\nsample1\t1\t0\t2\nsample2\t0\t7\t0\n";
const SPARSE: &str = "%%MatrixMarket matrix coordinate integer general\n% note\n2 3 3\n1 1 1\n2 2 7\n1 3 2\n";

#[test]
fn separators_and_line_ends_are_told_from_the_content() {
    for separator in ["\t", ",", ";", " ", "   ", ", "] {
        for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
            assert_eq!(reread(FRUIT.replace('\t', separator).replace('\n', line_end), ""), FRUIT);
        }
    }
}

#[test]
fn every_encoding_keeps_the_umlaut() {
    let text = FRUIT.replace("\na", "\nMüller");
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
    ] {
        assert_eq!(reread(bytes, ""), text);
    }
}

#[test]
fn another_code_page_must_be_named() {
    let text = FRUIT.replace("\na", "\nОпухоль");
    let bytes = encoding_rs::WINDOWS_1251.encode(&text).0;
    assert_refused(&bytes, &["line 2", "--encoding"]);
    assert_eq!(reread(&bytes, "encoding = 'cp1251'"), text);
}

#[test]
fn a_configuration_file_loses_its_mark_and_carriage_returns() {
    let text = mbn_formats::read_text(file("\u{feff}a = 1\r\nb = 2\r\n").path());
    assert_eq!(text.unwrap(), "a = 1\nb = 2\n");
}

#[test]
fn whole_numbers_may_be_spelt_as_decimals() {
    assert_eq!(reread("sample;apple;pear\na;1,0;0,0\nb;3,0E+01;4\n", ""), FRUIT);
    assert_eq!(reread("sample,apple,pear\na,1.000,0.000\nb,3e+01,4.000\n", ""), FRUIT);
}

#[test]
fn a_mark_before_three_digits_is_never_guessed() {
    let text = "sample;x\na;25.000\nb;3\n";
    assert_refused(text, &["line 2, column 2", "\"25.000\"", "--decimal-mark"]);
    assert_eq!(try_counts(text, "decimal_mark = 'comma'").unwrap().0.total(), 25_003);
    assert_eq!(try_counts(text, "decimal_mark = 'point'").unwrap().0.total(), 28);
    assert_eq!(counts(format!("{text}c;1.000.000\n")).total(), 1_025_003);
}

#[test]
fn gzip_is_read_to_its_last_member() {
    let (start, end) = FRUIT.split_at(20);
    assert_eq!(reread([gzip(start), gzip(end)].concat(), ""), FRUIT);
}

#[test]
fn a_cut_off_gzip_is_never_a_shorter_cohort() {
    let bytes = gzip(FRUIT);
    for length in 2..bytes.len() {
        assert_refused(&bytes[..length], &["line ", "gzip"]);
    }
}

#[test]
fn bgzip_must_end_in_its_empty_block() {
    let block = |text: &str| {
        let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut encoder = builder.write(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    assert_eq!(reread([block(FRUIT), block("")].concat(), ""), FRUIT);
    assert_refused(block(FRUIT), &["cut off"]);
}

#[test]
fn a_workbook_gives_its_one_table() {
    let indented = format!("Fruit\n\n\t{}", FRUIT.replace('\n', "\n\t"));
    let bytes = xlsx(&[("Notes", cells("About")), ("Data", cells(&indented))]);
    assert_eq!(reread(bytes, ""), FRUIT);
}

#[test]
fn a_workbook_with_two_tables_asks_for_the_sheet() {
    let bytes = xlsx(&[("One", cells(NUMBERED)), ("Two", cells(FRUIT))]);
    assert_refused(&bytes, &["\"One\", \"Two\"", "--sheet"]);
    assert_eq!(reread(&bytes, "sheet = 'two'"), FRUIT);
}

#[test]
fn a_merged_label_holds_for_each_of_its_rows() {
    let text = format!("sample\tfruit\tcount\na\tapple\t1\nb\tapple\t30\n{MERGED_UP}\tpear\t4");
    assert_eq!(reread(xlsx(&[("S", cells(&text))]), ""), FRUIT);
}

#[test]
fn a_fault_in_a_workbook_names_its_cell() {
    assert_refused(xlsx(&[("S", cells(&FRUIT.replace("\t4", "")))]), &["cell C3", "empty"]);
}

#[test]
fn parquet_reads_with_every_common_codec() {
    use Compression::*;
    for codec in
        [UNCOMPRESSED, SNAPPY, LZ4_RAW, GZIP(Default::default()), ZSTD(Default::default()), BROTLI(Default::default())]
    {
        assert_eq!(reread(parquet(&cells(FRUIT), codec, None), ""), FRUIT);
    }
}

#[test]
fn a_pandas_index_of_numbers_names_the_rows() {
    for name in ["__index_level_0__", "biopsy"] {
        let rows = cells(&format!("x\ty\t{name}\n1\t2\t71\n3\t4\t35\n"));
        let bytes = parquet(&rows, Compression::SNAPPY, Some(name));
        assert_eq!(reread(bytes, ""), "sample\tx\ty\n71\t1\t2\n35\t3\t4\n");
    }
}

#[test]
fn matrix_market_reads_sparse_dense_and_symmetric() {
    assert_eq!(reread(SPARSE, ""), NUMBERED);
    let dense = "%%MatrixMarket matrix array real general\n2 3\n1.0\n0\n0\n7e0\n2\n0\n";
    assert_eq!(reread(dense, ""), NUMBERED);
    let symmetric = counts("%%MatrixMarket matrix array integer symmetric\n2 2\n1\n5\n9\n");
    assert_eq!([symmetric.row(0).1, symmetric.row(1).1], [[1, 5], [5, 9]]);
}

#[test]
fn matrix_market_is_held_to_its_header() {
    assert_refused(SPARSE.replace("1 3 2\n", ""), &["line 5", "2 of the 3"]);
    assert_refused(format!("{SPARSE}2 1 1\n"), &["line 7", "more entries"]);
    assert_refused(SPARSE.replace("1 3 2", "1 4 2"), &["line 6", "2 × 3"]);
    assert_refused(SPARSE.replace("general", "symmetric").replace("2 3 3\n1 1", "3 3 3\n2 1"), &["line 6", "triangle"]);
}

#[test]
fn matrix_market_adds_up_repeated_entries() {
    assert_eq!(counts(SPARSE.replace("1 3 2", "1 1 2")).row(0), (&[0][..], &[3][..]));
}

#[test]
fn name_files_label_a_matrix_and_show_its_orientation() {
    let (samples, features) = (file("a\r\nb\r\nc\r\n"), file(gzip("x\tgene\ny\tgene\n")));
    let toml = format!("sample_names = {:?}\nfeature_names = {:?}", samples.path(), features.path());
    assert_eq!(reread(SPARSE, &toml), "sample\tx\ty\na\t1\t0\nb\t0\t7\nc\t2\t0\n");
    let error = try_counts(SPARSE, &format!("{toml}\nsamples_in = 'rows'")).unwrap_err();
    assert_mentions(error, &["--sample-names", "3 names", "2 samples"]);
}

#[test]
fn npy_reads_in_either_order() {
    let by_row = [1i64, 0, 2, 0, 7, 0].map(i64::to_le_bytes).concat();
    let header = "'descr': '<i8', 'fortran_order': False, 'shape': (2, 3)";
    assert_eq!(reread(npy(header, &by_row), ""), NUMBERED);
    assert_refused(npy(header, &by_row[..40]), &["row 2, column 3", "cut off"]);
    let by_column = [1f32, 0., 0., 7., 2., 0.].map(f32::to_be_bytes).concat();
    let header = "'descr': '>f4', 'fortran_order': True, 'shape': (2, 3)";
    assert_eq!(reread(npy(header, &by_column), ""), NUMBERED);
}

#[test]
fn a_pandas_index_reads_as_in_the_frames_csv() {
    let long = cells("cell\tcount\tgene\na\t1\tapple\nb\t30\tapple\nb\t4\tpear\n");
    assert_eq!(reread(parquet(&long, Compression::SNAPPY, Some("gene")), ""), FRUIT);
    let with_range = |range: &str| {
        let columns: Vec<(_, ArrayRef)> = vec![("x".into(), Arc::new(Int64Array::from(vec![50, 70])))];
        parquet_of(columns, Compression::SNAPPY, Some(format!(r#"{{"kind": "range", {range}}}"#)))
    };
    assert_eq!(
        reread(with_range(r#""name": "sample", "start": 9, "stop": 4, "step": -3"#), ""),
        "sample\tx\n9\t50\n6\t70\n"
    );
    assert_eq!(counts(with_range(r#""name": null, "start": 10, "stop": 12, "step": 1"#)).samples(), ["10", "11"]);
    assert_eq!(
        counts(with_range(r#""name": null, "start": 10, "stop": 99, "step": 1"#)).samples(),
        ["sample1", "sample2"]
    );
}

#[test]
fn numbers_stored_as_text_follow_the_rules_of_text() {
    let rows = cells("sample\tx\na\t25.000\nb\t3\n");
    for bytes in [xlsx(&[("S", rows.clone())]), parquet(&rows, Compression::SNAPPY, None)] {
        assert_refused(&bytes, &["\"25.000\"", "--decimal-mark"]);
        assert_eq!(try_counts(&bytes, "decimal_mark = 'comma'").unwrap().0.total(), 25_003);
    }
}

#[test]
fn stored_numbers_keep_their_value_and_timestamps_are_annotations() {
    let columns: Vec<(_, ArrayRef)> = vec![
        ("sample".into(), Arc::new(StringArray::from(vec!["a"]))),
        ("taken".into(), Arc::new(TimestampMicrosecondArray::from(vec![1_600_000_000_000_000]))),
        ("x".into(), Arc::new(Float64Array::from(vec![2.125]))),
        ("y".into(), Arc::new(StringArray::from(vec!["2.125"]))),
    ];
    let bytes = parquet_of(columns, Compression::SNAPPY, None);
    assert_eq!(reread(bytes, "decimal_mark = 'comma'\nround = true"), "sample\tx\ty\na\t2\t2125\n");
}

/// Written by pyarrow with `write_page_checksum`, which the Rust writer lacks.
#[test]
fn a_parquet_page_must_match_its_checksum() {
    let mut bytes = include_bytes!("checksums.parquet").to_vec();
    assert_eq!(reread(&bytes, ""), FRUIT);
    let count = bytes.windows(8).position(|window| window == 30i64.to_le_bytes()).unwrap();
    bytes[count] += 1;
    assert_refused(bytes, &["checksum"]);
}
