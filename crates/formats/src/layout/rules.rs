//! The layouts that are known by their columns. A table that fits none is read by what its columns hold.

use super::headings::key;
use super::table::Table;
use super::triplets;
use crate::ReadOptions;
use crate::SamplesIn::{self, Columns, Rows};
use crate::error::Fault;

/// The first rule that fits decides.
const RULES: [Rule; 9] = [
    Rule("featureCounts", Sign::Leading("geneid chr start end strand length"), Shape::matrix(0, Columns)),
    Rule("featureCounts", Sign::Leading("geneid length"), Shape::matrix(0, Columns)),
    Rule("mothur shared", Sign::Leading("group label numotus|numasvs|numphylos|numrareotus"), Shape::matrix(0, Rows)),
    Rule("cBioPortal", Sign::Leading("hugosymbol entrezgeneid"), Shape::matrix(0, Columns)),
    Rule("MetaPhlAn", Sign::Leading("cladename ncbitaxid"), Shape::matrix(0, Columns)),
    Rule("GCT", Sign::Titled("#1.2", "name description"), Shape::matrix(0, Columns)),
    Rule("triplets", Sign::Numbers("i j x|v|n|value|count"), Shape::Triplets),
    Rule("triplets", Sign::Numbers("row|rows col|cols|column x|n|val|value|values|data|count"), Shape::Triplets),
    Rule("triplets", Sign::Cells(triplets::find), Shape::Triplets),
];

struct Rule(&'static str, Sign, Shape);

/// Picks out the columns that the shape speaks of. Headings are given by their [`key`], with `|`
/// between alternatives, and may come in any order.
enum Sign {
    /// The first columns have these headings.
    Leading(&'static str),
    /// The same, in a file with this first cell.
    Titled(&'static str, &'static str),
    /// All columns have these headings, and hold numbers.
    Numbers(&'static str),
    Cells(PickColumns),
}

type PickColumns = fn(&Table, &ReadOptions) -> Result<Option<Vec<usize>>, Fault>;

#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// One of the columns picked out names the rows, and the others are annotations.
    Matrix { names: usize, samples_in: SamplesIn },
    /// Long form in which numbers are names: the columns are the sample, the feature and the count.
    Triplets,
}

impl Shape {
    const fn matrix(names: usize, samples_in: SamplesIn) -> Self {
        Self::Matrix { names, samples_in }
    }
}

pub(super) struct Known {
    pub name: &'static str,
    pub shape: Shape,
    pub columns: Vec<usize>,
}

pub(super) fn recognise(table: &Table, options: &ReadOptions) -> Result<Option<Known>, Fault> {
    let columns = without_index(table);
    for Rule(name, sign, shape) in RULES {
        let picked = match sign {
            Sign::Leading(wanted) => leading(table, columns, wanted),
            Sign::Titled(title, wanted) => leading(table, columns, wanted).filter(|_| table.first_cell == title),
            Sign::Numbers(wanted) => leading(table, columns, wanted).filter(|picked| {
                let is_plain = options.plain_labels || triplets::has_roles_given(options);
                !is_plain && picked.len() == columns.len() && picked.iter().all(|&column| table.is_numeric(column))
            }),
            Sign::Cells(find) => find(table, options)?,
        };
        if let Some(columns) = picked {
            return Ok(Some(Known { name, shape, columns }));
        }
    }
    Ok(None)
}

/// The columns after the row numbers that R and pandas write unasked.
pub(super) fn without_index<'a>(table: &'a Table) -> &'a [usize] {
    let is_index = |&&column: &&usize| table.is_index(column) && table.is_numeric(column);
    &table.columns[table.columns.iter().take_while(is_index).count()..]
}

fn leading(table: &Table, columns: &[usize], wanted: &str) -> Option<Vec<usize>> {
    let leading = columns.get(..wanted.split(' ').count())?;
    let find = |spellings: &str| {
        leading.iter().copied().find(|&column| spellings.split('|').any(|word| word == key(table.heading(column))))
    };
    wanted.split(' ').map(find).collect()
}
