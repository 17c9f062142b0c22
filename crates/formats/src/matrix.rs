//! A file's numbers and labels, before it is known which axis holds the samples.

use crate::error::Fault;
use crate::grid::Origin;
use crate::{SamplesIn, limits};
use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Range;

pub(crate) struct Matrix {
    pub rows: Axis,
    pub columns: Axis,
    /// The cells that are not zero.
    pub entries: Vec<Entry>,
    /// Read from long form: the rows are the samples, and what is not listed is zero.
    pub is_long: bool,
    /// Where the format, the layout or the corner cell says that the samples are.
    pub samples_in: Option<SamplesIn>,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

pub(crate) struct Axis {
    pub len: usize,
    /// Empty if the file gives none.
    pub labels: Vec<String>,
    /// Whether the file is silent on any that follow the last with a count.
    pub may_go_on: bool,
    /// The line and column of each label, if it came from a grid.
    places: Vec<(u32, u32)>,
    origin: Option<Origin>,
}

impl Matrix {
    /// An empty matrix without labels, of a size that a file's header claims.
    pub fn unlabelled(rows: u64, columns: u64) -> Result<Self, Fault> {
        let size = limits::LABELS.check(rows.max(columns));
        size.map_err(|fault| Fault::new(format!("a matrix of {rows} × {columns} is {fault}")))?;
        Ok(Self::new(Axis::unlabelled(rows as usize), Axis::unlabelled(columns as usize)))
    }

    pub fn new(rows: Axis, columns: Axis) -> Self {
        Self { rows, columns, entries: Vec::new(), is_long: false, samples_in: None }
    }

    #[inline]
    pub fn set(&mut self, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            self.entries.push(Entry { row: row as u32, column: column as u32, value });
        }
    }

    pub fn transpose(&mut self) {
        std::mem::swap(&mut self.rows, &mut self.columns);
        for entry in &mut self.entries {
            std::mem::swap(&mut entry.row, &mut entry.column);
        }
    }

    pub fn row_sums(&self) -> Vec<f64> {
        self.sums(self.rows.len, |entry| entry.row)
    }

    pub fn column_sums(&self) -> Vec<f64> {
        self.sums(self.columns.len, |entry| entry.column)
    }

    fn sums(&self, len: usize, index: impl Fn(&Entry) -> u32) -> Vec<f64> {
        let mut sums = vec![0.0; len];
        for entry in &self.entries {
            sums[index(entry) as usize] += entry.value;
        }
        sums
    }

    /// Puts rows that are named by numbers in the order of those.
    pub fn sort_rows(&mut self) {
        let Axis { labels, places, .. } = &mut self.rows;
        let mut order: Vec<_> = (0..labels.len()).collect();
        order.sort_by_key(|&row| (labels[row].len(), &labels[row]));
        let mut targets = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&row, target)| targets[row] = target);
        self.entries.iter_mut().for_each(|entry| entry.row = targets[entry.row as usize]);
        *labels = order.iter().map(|&row| std::mem::take(&mut labels[row])).collect();
        *places = order.iter().filter_map(|&row| places.get(row).copied()).collect();
    }

    pub fn remove_row(&mut self, row: usize) {
        self.rows.len -= 1;
        self.rows.labels.remove(row);
        if row < self.rows.places.len() {
            self.rows.places.remove(row);
        }
        self.entries.retain(|entry| entry.row as usize != row);
        for entry in &mut self.entries {
            entry.row -= u32::from(entry.row as usize > row);
        }
    }
}

impl Axis {
    pub fn unlabelled(len: usize) -> Self {
        Self { len, labels: Vec::new(), may_go_on: false, places: Vec::new(), origin: None }
    }

    pub fn named(labels: Vec<String>) -> Self {
        Self { len: labels.len(), labels, ..Self::unlabelled(0) }
    }

    /// Named by the numbers that the file uses for them.
    pub fn numbered(numbers: Range<usize>) -> Self {
        Self::named(numbers.map(|number| number.to_string()).collect())
    }

    /// An axis to [`push`](Self::push) labels onto.
    pub fn in_grid(origin: Origin) -> Self {
        Self { origin: Some(origin), ..Self::unlabelled(0) }
    }

    pub fn push(&mut self, label: String, line: u32, column: usize) -> Result<(), Fault> {
        self.len += 1;
        self.labels.push(label);
        self.places.push((line, column as u32));
        limits::LABELS.check(self.len as u64)
    }

    pub fn place(&self, index: usize) -> String {
        match (self.origin, self.places.get(index)) {
            (Some(origin), Some(&(line, column))) => origin.cell(line, column as usize),
            _ => format!("name {}", index + 1),
        }
    }

    /// Whether the labels, if any, say no more than the position.
    pub fn is_unlabelled(&self) -> bool {
        self.labels.is_empty() || is_numbering(&self.labels)
    }
}

/// Whether `labels` count up from 0 or 1, bare or after a prefix that R or this crate makes up.
pub(crate) fn is_numbering(labels: &[impl AsRef<str>]) -> bool {
    let counts_up = |prefix: &str, start: usize| {
        let mut labels = labels.iter().zip(start..);
        labels.all(|(label, n)| label.as_ref().strip_prefix(prefix) == Some(&n.to_string()))
    };
    let prefixes = ["", "V", "X", "sample", "feature", "signature"];
    prefixes.iter().any(|prefix| counts_up(prefix, 0) || counts_up(prefix, 1))
}

pub(crate) fn is_total(label: &str) -> bool {
    let words = ["total", "totals", "grand total", "sum", "all", "summe", "gesamt"];
    words.iter().any(|word| label.trim_end_matches(':').eq_ignore_ascii_case(word))
}

/// The positions of the first item that comes twice.
pub(crate) fn first_repeat<T: Hash + Eq>(items: impl IntoIterator<Item = T>) -> Option<(usize, usize)> {
    let mut seen = HashMap::new();
    let mut items = items.into_iter().enumerate();
    items.find_map(|(again, item)| seen.insert(item, again).map(|first| (first, again)))
}

/// The smallest (row, column) that comes twice among `cells`, with the two lines that give it.
pub(crate) fn repeated_cell(mut cells: Vec<[u32; 3]>) -> Option<(usize, usize, [u32; 2])> {
    cells.sort_unstable();
    let pair = cells.windows(2).find(|pair| pair[0][..2] == pair[1][..2])?;
    Some((pair[0][0] as usize, pair[0][1] as usize, [pair[0][2], pair[1][2]]))
}
