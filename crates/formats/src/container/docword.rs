//! UCI's bag of words: the numbers of documents, words and entries, then `document word count` lines.

use super::matrix_market;
use crate::SamplesIn;
use crate::error::Fault;
use crate::matrix::{Axis, Matrix, first_repeat};
use crate::values::Values;

/// With fewer entries, a small matrix could pass for sizes on one line and their entries.
const FEWEST_ENTRIES: usize = 4;

fn lines(text: &str) -> impl Iterator<Item = (&str, u32)> + Clone {
    text.lines().map(str::trim).zip(1..).filter(|(text, _)| !text.is_empty())
}

fn whole_numbers<const N: usize>(line: &str) -> Option<[usize; N]> {
    let numbers: Option<Vec<_>> = line.split_ascii_whitespace().take(N + 1).map(|field| field.parse().ok()).collect();
    numbers?.try_into().ok()
}

/// The three sizes, and the number of lines that they take.
fn sizes(text: &str) -> Option<([usize; 3], usize)> {
    let mut lines = lines(text).map(|(text, _)| text);
    let first = lines.next()?;
    if let Some([documents]) = whole_numbers(first) {
        let ([words], [entries]) = (whole_numbers(lines.next()?)?, whole_numbers(lines.next()?)?);
        return (lines.next()?.split_ascii_whitespace().count() == 3).then_some(([documents, words, entries], 3));
    }
    // On one line, as in Matrix Market without its banner, they must account for all that follows.
    let [documents, words, entries] = whole_numbers(first)?;
    let cell = |line| whole_numbers(line).filter(|[j, v, _]| (1..=documents).contains(j) && (1..=words).contains(v));
    let cells: Vec<_> = lines.map(|line| cell(line).map(|[j, v, _]| (j, v))).collect::<Option<_>>()?;
    let fits = cells.len() == entries && entries >= FEWEST_ENTRIES && first_repeat(cells).is_none();
    fits.then_some(([documents, words, entries], 1))
}

pub(super) fn is_docword(text: &str) -> bool {
    sizes(text).is_some()
}

pub(super) fn read(text: &str, values: &mut Values) -> Result<Matrix, Fault> {
    let ([documents, words, entries], taken) = sizes(text).ok_or_else(|| Fault::new("the sizes are missing"))?;
    let size = format!("{documents} {words} {entries}");
    let mut matrix = matrix_market::read_triplets([(&*size, 1)].into_iter().chain(lines(text).skip(taken)), values)?;
    (matrix.rows, matrix.columns) = (Axis::numbered(1..documents + 1), Axis::numbered(1..words + 1));
    matrix.samples_in = Some(SamplesIn::Rows);
    Ok(matrix)
}
