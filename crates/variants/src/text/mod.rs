//! Text files as programs, spreadsheets and Windows save them.

mod fields;
mod lines;
mod number;
mod source;

pub(crate) use fields::Fields;
pub(crate) use lines::Lines;
pub(crate) use number::coordinate;
pub(crate) use source::{Compression, Source, damage};

/// A name, which is in Windows-1252 if it is not in UTF-8.
pub(crate) fn name(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.trim().into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.trim().into(),
    }
}

pub(crate) fn is_any_of(value: &[u8], words: &[&str]) -> bool {
    words.iter().any(|word| value.eq_ignore_ascii_case(word.as_bytes()))
}
