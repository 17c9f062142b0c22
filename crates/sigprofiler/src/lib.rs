//! Writes an attribution as the text files of SigProfilerAssignment's `Assignment_Solution/`
//! folder, with that tool's paths, columns and number formats.
//!
//! Nothing here touches the disk, and a file is written one sample at a time.
//!
//! ```
//! use mbn_sigprofiler::{Solution, assignment_solution};
//!
//! let solution = Solution {
//!     samples: &["tumour".into()],
//!     channels: &["C>A".into(), "C>T".into()],
//!     signatures: &["smoking".into(), "age".into()],
//!     weights: &[0.9, 0.1, 0.2, 0.8],
//!     counts: &[29, 11],
//!     activities: &[30, 10],
//! };
//! let files = assignment_solution(&solution);
//! assert!(files[0].path.ends_with("Activities/Assignment_Solution_Activities.txt"));
//!
//! let mut text = Vec::new();
//! files[0].write(&mut text)?;
//! assert_eq!(text, b"Samples\tsmoking\tage\ntumour\t30\t10\n");
//! # Ok::<(), std::io::Error>(())
//! ```

mod cells;
mod similarity;
mod solution;
mod tables;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub use solution::Solution;

type Table = fn(&Solution, &mut dyn Write) -> io::Result<()>;

const FILES: [(&str, Table); 4] = [
    ("Activities/Assignment_Solution_Activities.txt", tables::activities),
    ("Activities/Decomposed_MutationType_Probabilities.txt", tables::probabilities),
    ("Signatures/Assignment_Solution_Signatures.txt", tables::signatures),
    ("Solution_Stats/Assignment_Solution_Samples_Stats.txt", tables::sample_statistics),
];

/// The files of the folder: activities, probabilities for each mutation type, signatures and
/// sample statistics. The tool's log of its stepwise search has no counterpart.
pub fn assignment_solution<'a>(solution: &Solution<'a>) -> Vec<SolutionFile<'a>> {
    let folder = Path::new("Assignment_Solution");
    FILES.map(|(path, table)| SolutionFile { path: folder.join(path), solution: *solution, table }).into()
}

/// One file of the folder, yet to be written.
pub struct SolutionFile<'a> {
    /// A relative path that starts with `Assignment_Solution/`.
    pub path: PathBuf,
    solution: Solution<'a>,
    table: Table,
}

impl SolutionFile<'_> {
    /// Writes the content through a buffer, and flushes it.
    ///
    /// Fails with [`io::ErrorKind::InvalidInput`], before writing anything, if a matrix does not
    /// fit the names or a weight is negative or not finite.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        self.solution.check()?;
        let mut out = BufWriter::new(out);
        (self.table)(&self.solution, &mut out)?;
        out.flush()
    }
}
