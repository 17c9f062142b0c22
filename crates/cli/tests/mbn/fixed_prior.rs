//! Runs under a fixed prior, in which each tumour is a fit of its own.

use crate::sandbox::{CATALOGUE, Sandbox, number};

/// With the finished run `learned` to take a prior from.
fn with_prior() -> Sandbox {
    let sandbox = Sandbox::with_cohort();
    sandbox.ok(&format!("attribute cohort/counts.tsv {CATALOGUE} --warmup 30 --draws 20 --out learned"));
    sandbox
}

#[test]
fn the_run_converges_only_if_every_tumour_does() {
    let sandbox = with_prior();
    let command = "attribute cohort/counts.tsv --prior learned --require-convergence";
    // Four chains of 20 draws cannot reach an ESS of 100 in every exposure, whatever their R-hat.
    sandbox.fails(&format!("{command} --warmup 200 --draws 20 --thin 5 --out short"), 1, "samples have not converged");
    sandbox.ok(&format!("{command} --out long"));
    for (run, converged) in [("short", false), ("long", true)] {
        let exposures = sandbox.table(&format!("{run}/exposures.tsv"));
        let watched = exposures.iter().filter(|row| number(row, "mean") > 0.01);
        let least = watched.map(|row| number(row, "ess_bulk")).fold(f64::INFINITY, f64::min);
        let summary = sandbox.summary(run);
        assert_eq!((summary["converged"].as_bool(), least >= 100.0), (Some(converged), converged));
        assert!((summary["min_ess_bulk"].as_f64().unwrap() - least).abs() < 0.1);
    }
}

#[test]
fn the_prior_and_the_catalogue_are_passed_on() {
    let sandbox = with_prior();
    for (at, prior) in ["learned", &format!("pan-cancer {CATALOGUE}")].into_iter().enumerate() {
        let command = "attribute cohort/counts.tsv --warmup 10 --draws 10 --overwrite";
        sandbox.ok(&format!("{command} --prior {prior} --out first"));
        sandbox.ok(&format!("{command} --prior first --out second"));
        assert_eq!(sandbox.table("first/catalogue.tsv").len(), 96);
        assert_eq!(sandbox.read("first/prior.json"), sandbox.read("second/prior.json"), "{at}");
    }
}

#[test]
fn a_held_out_tumour_does_not_depend_on_its_row() {
    let sandbox = with_prior();
    let text = sandbox.read("cohort/counts.tsv");
    let lines = Vec::from_iter(text.lines());
    sandbox.write("later.tsv", [&lines[..1], &lines[31..]].concat().join("\n"));
    for (counts, out) in [("cohort/counts.tsv", "all"), ("later.tsv", "later")] {
        sandbox.ok(&format!("attribute {counts} --prior learned --holdout 0.5 --warmup 10 --draws 10 --out {out}"));
    }
    assert_eq!(sandbox.table("all/exposures.tsv")[30 * 8..], sandbox.table("later/exposures.tsv"));
}

#[test]
fn shards_have_the_rows_of_one_run() {
    let sandbox = with_prior();
    sandbox.write("settings.toml", "prior = 'learned'\n[read]\nlabel_column = 'sample'\n");
    for flags in ["--prior learned --holdout 0.5", "--config settings.toml --test cohort/counts.tsv"] {
        let command = format!("attribute cohort/counts.tsv {flags} --warmup 10 --draws 10");
        sandbox.ok(&format!("{command} --overwrite --out whole"));
        let split = format!("{command} --shard-size 16 --out shards");
        assert_eq!(sandbox.ok(&split).0, "3\n");
        let shards = [1, 2, 3].map(|shard| format!("shards/0000{shard}"));
        shards.iter().for_each(|shard| drop(sandbox.ok(&format!("resume {shard}"))));
        // A repeat leaves the results alone, and another size is refused.
        sandbox.ok(&split);
        sandbox.fails(&split.replace("size 16", "size 8"), 2, "other data or settings");
        for table in ["exposures.tsv", "samples.tsv"] {
            let joined = Vec::from_iter(shards.iter().flat_map(|shard| sandbox.table(&format!("{shard}/{table}"))));
            assert_eq!(joined, sandbox.table(&format!("whole/{table}")));
        }
        std::fs::remove_dir_all(sandbox.path("shards")).unwrap();
    }
    assert_eq!(sandbox.ok("attribute cohort/counts.tsv --shard-size 16 --out shards").0, "0\n");
    assert!(!sandbox.path("shards").exists());
}
