//! The groups into which a column of a sheet puts the samples.

use std::collections::BTreeMap;

/// A column with more different numbers than these is cut at its quartiles.
const MOST_NUMBERED_GROUPS: usize = 12;

/// Some of a report's samples.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// Their value, or the range of their values.
    pub name: String,
    /// Their places in [`Report::samples`](crate::Report::samples).
    pub samples: Vec<usize>,
}

/// Groups samples by their `cells`, in order of value. Those with an empty one come last.
///
/// ```
/// use mbn_report::figures::groups_by;
///
/// let names = |cells: &[String]| Vec::from_iter(groups_by(cells).into_iter().map(|group| group.name));
/// assert_eq!(names(&["10", "", "9,5", "10"].map(String::from)), ["9,5", "10", "no value"]);
/// assert_eq!(names(&["pT10", "PT9"].map(String::from)), ["PT9", "pT10"]);
/// assert_eq!(names(&Vec::from_iter((41..=60).map(|age| age.to_string())))[..2], ["41 to 45", "46 to 50"]);
/// ```
pub fn groups_by(cells: &[String]) -> Vec<Group> {
    let mut by_value = BTreeMap::<&str, Vec<usize>>::new();
    cells.iter().enumerate().for_each(|(sample, cell)| by_value.entry(cell).or_default().push(sample));
    let missing = by_value.remove("").map(|samples| Group { name: "no value".into(), samples });
    let mut groups = Vec::from_iter(by_value.into_iter().map(|(name, samples)| Group { name: name.into(), samples }));
    let number = |group: &Group| group.name.replace(',', ".").parse::<f64>().ok().filter(|value| value.is_finite());
    if groups.iter().all(|group| number(group).is_some()) {
        groups.sort_by(|a, b| number(a).unwrap_or_default().total_cmp(&number(b).unwrap_or_default()));
        if groups.len() > MOST_NUMBERED_GROUPS {
            groups = in_quarters(groups);
        }
    } else {
        groups.sort_by_cached_key(|group| natural_order(&group.name));
    }
    groups.into_iter().chain(missing).collect()
}

/// A key that ignores case, and puts `stage 9` before `stage 10`.
fn natural_order(name: &str) -> Vec<(usize, Vec<char>)> {
    let letters = Vec::from_iter(name.to_lowercase().chars());
    let runs = letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.into())).collect()
}

fn in_quarters(values: Vec<Group>) -> Vec<Group> {
    let (all, mut below) = (values.iter().map(|own| own.samples.len()).sum::<usize>(), 0);
    let with_quarter = |value: Group| {
        below += value.samples.len();
        (4 * (below - value.samples.len()) / all, value)
    };
    let quarter = |own: &[(usize, Group)]| Group {
        name: match own {
            [first, .., last] => format!("{} to {}", first.1.name, last.1.name),
            _ => own[0].1.name.clone(),
        },
        samples: own.iter().flat_map(|value| &value.1.samples).copied().collect(),
    };
    Vec::from_iter(values.into_iter().map(with_quarter)).chunk_by(|a, b| a.0 == b.0).map(quarter).collect()
}
