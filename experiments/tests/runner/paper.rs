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
