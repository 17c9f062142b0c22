//! The paper's profiles. `.ci/run` runs the quick one in full.

use crate::sandbox::Sandbox;

#[test]
fn every_profile_has_a_job_for_each_published_figure() {
    let published = include_str!("../../data/published_figures.csv");
    let rows: Vec<csv::StringRecord> = csv::Reader::from_reader(published.as_bytes()).records().flatten().collect();
    assert_eq!(rows.len() + 1, published.lines().count());
    for flag in ["", "--as-published", "--quick"] {
        let listed = Sandbox::new().succeed(&format!("reproduce paper --dry-run --out out {flag}")).printed;
        for row in &rows {
            assert!(listed.contains(&format!("\tnew\t{}\t{}\n", &row[0], &row[1])), "{flag} lacks {row:?}");
        }
    }
}

/// A job's hash covers its settings, its data and the version of its sampler.
#[test]
fn the_committed_results_are_those_of_this_code() {
    let default = include_str!("../../../results/README.md");
    for (flag, page) in [("", default), ("--as-published", include_str!("../../../results/as-published/README.md"))] {
        let listed = Sandbox::new().succeed(&format!("reproduce paper --dry-run --out out {flag}")).printed;
        let stale = Vec::from_iter(listed.lines().filter(|job| !page.contains(&format!("| `{}` |", &job[..16]))));
        assert!(stale.is_empty() && !listed.is_empty(), "run `cargo xtask reproduce paper {flag}` for {stale:#?}");
    }
}
