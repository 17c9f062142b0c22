//! What is too large is refused before the memory is taken.

use crate::binary::npy;
use crate::support::*;

#[test]
fn counts_are_limited_by_cell_and_by_sample() {
    assert_eq!(counts("sample,x\na,1000000000\n").total(), 1_000_000_000);
    assert_refused("sample,x\na,1000000001\n", &["line 2, column 2", "1,000,000,000"]);
    assert_refused("sample,v,w,x,y,z\na,1e9,1e9,1e9,1e9,1\n", &["\"a\"", "4,000,000,000"]);
}

#[test]
fn a_header_that_claims_a_huge_matrix_is_not_believed() {
    for size in ["4000000000 96 1", "96 96 99999999999", "99999999999999999999999 1 1"] {
        let text = format!("%%MatrixMarket matrix coordinate integer general\n{size}\n1 1 1\n");
        assert_refused(text, &["line 2", "limit"]);
    }
    for shape in ["1000000, 1000000", "4294967296, 4294967296", "0, 3000000"] {
        let header = format!("'descr': '<i8', 'fortran_order': False, 'shape': ({shape})");
        assert_refused(npy(&header, &[]), &["limit"]);
    }
    assert_refused(b"\x93NUMPY\x02\x00\xff\xff\xff\xff{", &["npy", "header"]);
}

#[test]
fn a_huge_file_is_refused_unread() {
    let sparse = file("");
    sparse.as_file().set_len((1 << 30) + 1).unwrap();
    let error = mbn_formats::read_counts(sparse.path(), &options("")).unwrap_err();
    assert_mentions(error, &["1,073,741,824 bytes"]);
}

#[test]
fn an_endless_line_in_a_small_gzip_is_refused() {
    assert_refused(gzip(vec![b'1'; 1 << 20]).repeat(2000), &["line 1", "bytes in a line"]);
}

#[test]
fn too_many_columns_are_refused() {
    assert_refused("1,".repeat(2_000_001), &["line 1", "2,000,000"]);
}
