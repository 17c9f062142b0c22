//! Files that people bring and that are no table. Each is named, with the way to export it.

use crate::error::Fault;

const R_DATA: &str = "an R data file (RDS or RData); export the count matrix with write.csv or Matrix::writeMM";
const MALLET: &str = "a MALLET file; export the counts with `vectors2info --print-matrix` and tabulate them, or count \
                      the words again and save them as SVMlight, LDA-C or Matrix Market";

const BY_FIRST_BYTES: [(&[&[u8]], &str); 14] = [
    (&[b"\xd0\xcf\x11\xe0"], "an old or encrypted Excel workbook; save it as plain .xlsx"),
    (&[b"BZh91AY"], "packed with bzip2; unpack it, or use gzip"),
    (&[b"\xfd7zXZ"], "packed with xz; unpack it, or use gzip"),
    (&[b"\x28\xb5\x2f\xfd"], "packed with zstd; unpack it, or use gzip"),
    (
        &[b"\x89HDF"],
        "an HDF5 file, such as BIOM 2, h5ad or loom; export the count matrix with `biom convert --to-tsv`, AnnData's \
         to_df().to_csv or scipy.io.mmwrite",
    ),
    (&[b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0"], R_DATA),
    (&[b"\xac\xed\0\x05", b"#doc source pos typeindex"], MALLET),
    (&[b"\x80\x02", b"\x80\x03", b"\x80\x04\x95", b"\x80\x05\x95"], "a Python pickle; export the table with to_csv"),
    (&[b"MATLAB 5.0", b"MATLAB 7.3"], "a MATLAB file; export the count matrix with writematrix"),
    (&[b"SQLite format 3\0"], "an SQLite database; export the table as CSV"),
    (&[b"ARROW1"], "an Arrow file; save it as Parquet"),
    (&[b"BAM\x01"], "a BAM file of reads; a count matrix is needed"),
    (&[b"BCF\x02"], "a BCF file of variants; a count matrix is needed"),
    (&[b"%PDF"], "a PDF document; a count matrix is needed"),
];

/// Whether a file's text is of some format.
pub(super) type Sign = fn(&str) -> bool;

const BY_TEXT: [(Sign, &str); 5] = [
    (is_json, "JSON, but not BIOM 1.0; export the table as CSV"),
    (is_markup, "an HTML or XML page; save the table as CSV or xlsx"),
    (is_ascii_rds, R_DATA),
    (has_named_pairs, MALLET),
    (is_labelled_prose, "running text, such as MALLET imports; count its words first, as with CountVectorizer"),
];

const SNIFFED_LINES: usize = 20;

pub(super) fn refuse_bytes(bytes: &[u8]) -> Result<(), Fault> {
    let found = BY_FIRST_BYTES.iter().find(|(starts, _)| starts.iter().any(|start| bytes.starts_with(start)));
    let is_tar = bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0);
    refuse(found.map(|(_, what)| *what).or(is_tar.then_some("a tar archive; unpack it")))
}

pub(super) fn refuse_text(text: &str) -> Result<(), Fault> {
    refuse(BY_TEXT.iter().find(|(fits, _)| fits(text)).map(|(_, what)| *what))
}

fn refuse(what: Option<&str>) -> Result<(), Fault> {
    what.map_or(Ok(()), |what| Err(Fault::new(format!("this is {what}"))))
}

pub(super) fn is_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('{'), Some('"')) | (Some('['), Some('{' | '[')))
}

fn is_markup(text: &str) -> bool {
    let starts = |tag: &str| text.trim_start().get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag));
    ["<?xml", "<!doctype", "<html", "<table"].into_iter().any(starts)
}

/// The format's version is followed by those of R, as six digits each.
fn is_ascii_rds(text: &str) -> bool {
    let is_version = |line: &str| line.len() == 6 && line.parse::<u32>().is_ok();
    matches!(text.lines().take(4).collect::<Vec<_>>()[..], ["A", "2" | "3", by, from] if is_version(by) && is_version(from))
}

/// `name label word:3 other:1`.
fn has_named_pairs(text: &str) -> bool {
    let is_pair = |field: &str| field.rsplit_once(':').is_some_and(|(_, count)| count.parse::<f64>().is_ok());
    every_line(text, |line| {
        let mut pairs = line.split_whitespace().skip(2).peekable();
        pairs.peek().is_some() && pairs.all(is_pair)
    })
}

/// `name<TAB>label<TAB>the document's words`.
fn is_labelled_prose(text: &str) -> bool {
    let is_prose = |text: &str| text.split(' ').filter(|word| word.chars().all(char::is_alphabetic)).count() > 3;
    every_line(text, |line| matches!(line.splitn(4, '\t').collect::<Vec<_>>()[..], [_, _, words] if is_prose(words)))
}

fn every_line(text: &str, fits: impl Fn(&str) -> bool) -> bool {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty()).take(SNIFFED_LINES).peekable();
    lines.peek().is_some() && lines.all(fits)
}
