//! Small tables, and reading them from bytes.

use mbn_formats::*;
use std::io::Write;
use tempfile::NamedTempFile;

pub const FRUIT: &str = "sample\tapple\tpear\na\t1\t0\nb\t30\t4\n";

pub fn file(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    file
}

/// Options as they are written in a configuration file.
pub fn options(toml: &str) -> ReadOptions {
    toml::from_str(toml).unwrap()
}

pub fn try_counts(bytes: impl AsRef<[u8]>, toml: &str) -> Result<(CountTable, Findings), ReadError> {
    read_counts(file(bytes).path(), &options(toml))
}

#[track_caller]
pub fn counts(bytes: impl AsRef<[u8]>) -> CountTable {
    try_counts(bytes, "").unwrap().0
}

#[track_caller]
pub fn notices(bytes: impl AsRef<[u8]>) -> String {
    try_counts(bytes, "").unwrap().1.notices().join("\n")
}

#[track_caller]
pub fn catalogue(bytes: impl AsRef<[u8]>) -> Catalogue {
    read_catalogue(file(bytes).path(), &options("")).unwrap().0
}

pub fn tsv(table: &CountTable) -> String {
    let mut bytes = Vec::new();
    table.write_tsv(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The table in `bytes`, written again.
#[track_caller]
pub fn reread(bytes: impl AsRef<[u8]>, toml: &str) -> String {
    tsv(&try_counts(bytes, toml).unwrap().0)
}

#[track_caller]
pub fn assert_mentions(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in {message:?}");
    }
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, parts: &[&str]) {
    assert_mentions(try_counts(bytes, "").unwrap_err(), parts);
}

pub fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|text| text.to_string()).collect()
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// One sample whose count in each channel is that channel's canonical position plus 1.
pub fn ramp(scheme: Scheme) -> CountTable {
    let row = (0..scheme.labels().len() as u32).map(|v| (v, v + 1)).collect();
    CountTable::from_rows(strings(&["S"]), scheme.labels().to_vec(), [row]).unwrap()
}

/// The lines of [`ramp`] with channels in rows, backwards, each label spelt by `spell`.
pub fn ramp_lines(scheme: Scheme, spell: impl Fn(&str) -> String) -> String {
    let lines = scheme.labels().iter().enumerate().rev();
    lines.map(|(v, label)| format!("{}\t{}\n", spell(label), v + 1)).collect()
}

pub fn ramp_text(scheme: Scheme) -> String {
    format!("Type\tS\n{}", ramp_lines(scheme, str::to_owned))
}

/// Fills `pattern` with the left flank (`l`), reference (`r`), new base (`n`) and right flank (`g`).
pub fn spell_substitution(label: &str, pattern: &str) -> String {
    let (left, rest) = label.split_once('[').unwrap();
    let parts = [("l", left), ("r", &rest[..1]), ("n", &rest[2..3]), ("g", &rest[4..])];
    parts.iter().fold(pattern.to_owned(), |text, (key, bases)| text.replace(key, bases))
}

pub fn complement(text: &str) -> String {
    let pair = |c| "ACGT".find(c).map_or(c, |base| char::from(b"TGCA"[base]));
    text.chars().map(pair).collect()
}
