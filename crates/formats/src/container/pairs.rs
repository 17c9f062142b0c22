//! LDA-C and SVMlight: a line of `feature:count` pairs for each sample.
//!
//! LDA-C starts a line with its number of pairs, and numbers features from 0. SVMlight starts it
//! with a class, and numbers them from 1, or from 0 as scikit-learn writes it.

use crate::error::Fault;
use crate::matrix::{Axis, Matrix, first_repeat};
use crate::values::Values;
use crate::wording::{counted, quoted};
use crate::{DecimalMark, SamplesIn, limits};

const SNIFFED_LINES: usize = 60;

/// A sample's line, without its comment.
struct Line<'a> {
    number: usize,
    /// What stands before the pairs.
    lead: &'a str,
    pairs: &'a str,
}

impl<'a> Line<'a> {
    fn pairs(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.pairs.split_ascii_whitespace().filter(|pair| !pair.starts_with("qid:"))
    }

    fn counts_its_pairs(&self) -> bool {
        self.lead.parse() == Ok(self.pairs().count())
    }
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    text.lines().zip(1..).filter_map(|(text, number)| {
        let text = text.split('#').next()?.trim();
        let first = text.split_ascii_whitespace().next()?;
        let (lead, pairs) = text.split_at(if first.contains(':') { 0 } else { first.len() });
        Some(Line { number, lead, pairs })
    })
}

fn split(pair: &str) -> Option<(u64, &str)> {
    let (feature, count) = pair.split_once(':')?;
    Some((feature.parse().ok()?, count))
}

/// Only each line's first pair is tried, so that a broken one further on is reported as such.
pub(super) fn is_svmlight(text: &str) -> bool {
    let is_number = |text: &str| text.parse::<f64>().is_ok();
    let is_pair = |pair| split(pair).is_some_and(|(_, count)| is_number(count));
    let mut sniffed = lines(text).take(SNIFFED_LINES).map(|line| (line.lead, line.pairs().next()));
    let Some((lead, Some(pair))) = sniffed.find(|(_, pair)| pair.is_some()) else { return false };
    (lead.is_empty() || lead.split(',').all(is_number)) && is_pair(pair)
}

/// A few lines may miscount their pairs. That is damage, and no reason to read another format.
pub(super) fn is_ldac(text: &str) -> bool {
    if !is_svmlight(text) {
        return false;
    }
    let (all, right) =
        lines(text).fold((0, 0), |(all, right), line| (all + 1, right + usize::from(line.counts_its_pairs())));
    right == all || (right >= 2 && all - right <= 1 + all / 10)
}

pub(super) fn read_ldac(text: &str, values: &mut Values) -> Result<Matrix, Fault> {
    if let Some(line) = lines(text).find(|line| !line.counts_its_pairs()) {
        let (promised, found) = (quoted(line.lead), counted(line.pairs().count(), "pair"));
        let cause = format!("this LDA-C line starts with {promised}, but has {found}: it is cut off or broken");
        return Err(Fault::at(format!("line {}", line.number), cause));
    }
    read(text, values, true)
}

pub(super) fn read_svmlight(text: &str, values: &mut Values) -> Result<Matrix, Fault> {
    read(text, values, false)
}

fn read(text: &str, values: &mut Values, mut starts_at_zero: bool) -> Result<Matrix, Fault> {
    values.mark = Some(DecimalMark::Point);
    let mut matrix = Matrix::unlabelled(lines(text).count() as u64, 0)?;
    let mut end = 0;
    for (row, line) in lines(text).enumerate() {
        let place = || format!("line {}", line.number);
        let mut features = Vec::new();
        for pair in line.pairs() {
            let not_a_pair =
                || Fault::at(place(), format!("{} is not a feature's number, a colon and a count", quoted(pair)));
            let (feature, count) = split(pair).ok_or_else(not_a_pair)?;
            limits::LABELS.check(feature.saturating_add(1)).map_err(|fault| fault.after(place()))?;
            matrix.set(row, feature as usize, values.parse(count, place)?);
            (starts_at_zero, end) = (starts_at_zero || feature == 0, end.max(feature as usize + 1));
            features.push(feature);
        }
        if let Some((_, again)) = first_repeat(&features) {
            return Err(Fault::at(place(), format!("the feature {} is listed twice", features[again])));
        }
    }
    let start = usize::from(!starts_at_zero);
    matrix.entries.iter_mut().for_each(|entry| entry.column -= start as u32);
    matrix.columns = Axis::numbered(start..end);
    // If the numbers might start at 1 or at 0, only a list of just the right length says which.
    matrix.columns.may_go_on = starts_at_zero;
    matrix.samples_in = Some(SamplesIn::Rows);
    Ok(matrix)
}
