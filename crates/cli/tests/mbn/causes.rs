//! Proposed causes, in `mbn catalogues` and in a run's results.

use crate::sandbox::{CATALOGUE, Sandbox, number};

#[test]
fn a_catalogue_lists_its_signatures_with_their_causes() {
    let sandbox = Sandbox::new();
    assert!(sandbox.ok("catalogues").0.starts_with("name\tchannels\tbuild\tregion\tsignatures\n"));
    let all = sandbox.ok("catalogues cosmic").0;
    assert!(all.contains("\nSBS4\tSBS96\ttobacco smoking\n") && all.contains("\nID13\tID83\tultraviolet light\n"));
    assert_eq!(sandbox.ok("catalogues cosmic-v3.3 --class dbs").0.lines().count(), 1 + 11);
    assert_eq!(sandbox.ok("catalogues cosmic-v2").0.lines().count(), 1 + 30);
    sandbox.fails("catalogues cosmic-v2 --class id", 2, "cosmic-v2 has no ID83 signatures");
    sandbox.fails("catalogues cosmic-v9", 2, "no built-in catalogue is called");
}

#[test]
fn the_signature_summary_adds_up_the_calls() {
    let sandbox = Sandbox::with_cohort();
    sandbox.ok(&format!("attribute cohort/counts.tsv {CATALOGUE} --model mbn --draws 20 --out run"));
    let [summary, exposures, samples] =
        ["signature_summary", "exposures", "samples"].map(|table| sandbox.table(&format!("run/{table}.tsv")));
    assert_eq!((summary.len(), &*summary[2]["component"], &*summary[2]["cause"]), (8, "SBS4", "tobacco smoking"));
    for (signature, row) in summary.iter().enumerate() {
        let tumours = exposures.chunks(8).zip(&samples).filter(|(_, sample)| number(sample, "total") > 0.0);
        let shares =
            Vec::from_iter(tumours.map(|(rows, sample)| number(&rows[signature], "count") / number(sample, "total")));
        let calls = exposures.chunks(8).filter(|rows| rows[signature]["present"] == "true").count();
        assert!((number(row, "share") - shares.iter().sum::<f64>() / shares.len() as f64).abs() < 1e-6);
        assert_eq!((number(row, "samples"), number(row, "cosine")), (calls as f64, 1.0));
    }
}
