//! Given SigProfilerAssignment's own activities, we write its files. See `reference/README.md`.

use std::fmt::Debug;
use std::path::Path;
use std::str::FromStr;

use mbn_sigprofiler::{Solution, assignment_solution};

fn reference(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference").join(path)).unwrap()
}

struct Matrix<T> {
    rows: Vec<String>,
    columns: Vec<String>,
    cells: Vec<Vec<T>>,
}

impl<T: Copy + FromStr<Err: Debug>> Matrix<T> {
    fn read(path: &str) -> Self {
        let text = reference(path);
        let lines: Vec<Vec<&str>> = text.lines().map(|line| line.split('\t').collect()).collect();
        Self {
            rows: lines[1..].iter().map(|line| line[0].into()).collect(),
            columns: lines[0][1..].iter().map(|&name| name.into()).collect(),
            cells: lines[1..].iter().map(|line| line[1..].iter().map(|cell| cell.parse().unwrap()).collect()).collect(),
        }
    }

    fn transposed(&self) -> Vec<T> {
        (0..self.columns.len()).flat_map(|column| self.cells.iter().map(move |row| row[column])).collect()
    }
}

/// Our version of the file called `name`, and the tool's.
fn ours_and_theirs(name: &str) -> (String, String) {
    let (counts, catalogue) = (Matrix::read("counts.tsv"), Matrix::read("signatures.tsv"));
    let activities = Matrix::read("Assignment_Solution/Activities/Assignment_Solution_Activities.txt");
    let solution = Solution {
        samples: &counts.columns,
        channels: &counts.rows,
        signatures: &catalogue.columns,
        weights: &catalogue.transposed(),
        counts: &counts.transposed(),
        activities: &activities.cells.concat(),
    };
    let file = assignment_solution(&solution).into_iter().find(|file| file.path.ends_with(name)).unwrap();
    let mut ours = Vec::new();
    file.write(&mut ours).unwrap();
    (String::from_utf8(ours).unwrap(), reference(&file.path))
}

#[test]
fn activities_signatures_and_statistics_have_the_same_bytes() {
    for table in ["Activities", "Signatures", "Samples_Stats"] {
        let (ours, theirs) = ours_and_theirs(&format!("Assignment_Solution_{table}.txt"));
        assert_eq!(ours, theirs);
    }
}

#[test]
fn probabilities_differ_only_in_their_last_digits() {
    let (ours, theirs) = ours_and_theirs("Decomposed_MutationType_Probabilities.txt");
    let (ours, theirs) = (ours.split_inclusive(['\t', '\n']), theirs.split_inclusive(['\t', '\n']));
    assert_eq!(ours.clone().count(), theirs.clone().count());
    for (ours, theirs) in ours.zip(theirs).filter(|(ours, theirs)| ours != theirs) {
        let [found, wanted] = [ours, theirs].map(|cell| cell.trim_end().parse::<f64>().unwrap());
        // NumPy adds the terms of a fitted count in another order.
        assert!((found - wanted).abs() <= 1e-14 * wanted, "{ours} for {theirs}");
        let [found, wanted] = [ours, theirs].map(|cell| cell.trim_start_matches(|c: char| c.is_numeric() || c == '.'));
        assert_eq!(found, wanted, "the exponent or separator of {ours} differs from that of {theirs}");
    }
}
