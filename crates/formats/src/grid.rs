//! Rows of text cells: what delimited text, a worksheet and a Parquet table have in common.

use crate::error::Fault;
use crate::limits;

/// What the grid was read from, which decides how a place in it is named.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    Text {
        separator: u8,
    },
    Sheet,
    /// The first row holds the names of the columns.
    Parquet,
}

/// Set in the bound that ends a cell which was stored as a number. No text is long enough to need the bit.
const TYPED: u32 = 1 << 31;

/// The rows that are not empty, with their cells trimmed and held in one buffer.
pub(crate) struct Grid {
    pub origin: Origin,
    /// So many columns at the left were the index of a data frame.
    pub index_columns: usize,
    text: String,
    /// Cell `i` is `text[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<u32>,
    rows: Vec<Span>,
}

#[derive(Clone, Copy)]
struct Span {
    /// One past the row's last cell.
    end: u32,
    line: u32,
    starts_with_hash: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    text: &'a str,
    bounds: &'a [u32],
    /// Counted from 1.
    pub line: u32,
    /// Whether the line starts with an unquoted `#`.
    pub starts_with_hash: bool,
}

impl Grid {
    pub fn new(origin: Origin) -> Self {
        Self { origin, index_columns: 0, text: String::new(), bounds: vec![0], rows: Vec::new() }
    }

    #[inline]
    pub fn push_cell(&mut self, cell: &str) -> Result<(), Fault> {
        limits::CELLS.check(self.bounds.len() as u64)?;
        limits::UNPACKED_BYTES.check((self.text.len() + cell.len()) as u64)?;
        self.text.push_str(cell.trim());
        self.bounds.push(self.text.len() as u32);
        Ok(())
    }

    /// A cell that was stored as a number, and so has a decimal point whatever the text cells have.
    pub fn push_number(&mut self, cell: &str) -> Result<(), Fault> {
        self.push_cell(cell)?;
        self.bounds.last_mut().into_iter().for_each(|end| *end |= TYPED);
        Ok(())
    }

    pub fn end_row(&mut self, line: u32, starts_with_hash: bool) -> Result<(), Fault> {
        let start = self.rows.last().map_or(0, |row| row.end as usize);
        let end = self.bounds.len() - 1;
        if self.bounds[start] & !TYPED == self.bounds[end] & !TYPED {
            self.bounds.truncate(start + 1);
            return Ok(());
        }
        limits::LINES.check(self.rows.len() as u64 + 1)?;
        // One column more than there are labels names the rows.
        let width = limits::LABELS.check((end - start - 1) as u64);
        width.map_err(|fault| Fault::at(self.origin.row(line), fault))?;
        self.rows.push(Span { end: end as u32, line, starts_with_hash });
        Ok(())
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().scan(0, |start, span| {
            let bounds = &self.bounds[*start..=span.end as usize];
            *start = span.end as usize;
            Some(Row { text: &self.text, bounds, line: span.line, starts_with_hash: span.starts_with_hash })
        })
    }
}

impl Origin {
    pub fn row(self, line: u32) -> String {
        match self {
            Self::Text { .. } => format!("line {line}"),
            Self::Sheet => format!("row {line}"),
            Self::Parquet if line == 1 => "the header".into(),
            Self::Parquet => format!("row {}", line - 1),
        }
    }

    pub fn cell(self, line: u32, column: usize) -> String {
        match self {
            Self::Sheet => format!("cell {}{line}", column_letters(column)),
            _ => format!("{}, column {}", self.row(line), column + 1),
        }
    }
}

fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.into(),
        before => format!("{}{last}", column_letters(before - 1)),
    }
}

impl<'a> Row<'a> {
    /// The number of cells, empty ones too.
    pub fn width(self) -> usize {
        self.bounds.len() - 1
    }

    /// Empty past the end of the row.
    #[inline]
    pub fn cell(self, column: usize) -> &'a str {
        match self.bounds.get(column..column + 2) {
            Some(&[start, end]) => &self.text[(start & !TYPED) as usize..(end & !TYPED) as usize],
            _ => "",
        }
    }

    #[inline]
    pub fn is_typed(self, column: usize) -> bool {
        self.bounds.get(column + 1).is_some_and(|end| end & TYPED != 0)
    }

    pub fn cells(self) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator {
        (0..self.width()).map(move |column| self.cell(column))
    }

    /// The cells that are not empty.
    pub fn filled(self) -> impl Iterator<Item = &'a str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// The number of empty cells before the first filled one.
    pub fn indent(self) -> usize {
        self.cells().take_while(|cell| cell.is_empty()).count()
    }

    /// The number of cells up to the last filled one.
    pub fn reach(self) -> usize {
        self.cells().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// One label from several columns.
    pub fn joined(self, columns: &[usize]) -> String {
        let parts = columns.iter().map(|&column| self.cell(column));
        parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(":")
    }
}
