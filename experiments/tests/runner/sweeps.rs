//! Grids, and finding their jobs again.

use crate::sandbox::{SMALL, Sandbox};

const TABLE: &str = "out/sweep.parquet";
const SWEEP: &str = "sweep grid.toml --out out";

fn states(sandbox: &Sandbox) -> Vec<String> {
    let listed = sandbox.succeed(&format!("{SWEEP} --dry-run")).printed;
    listed.lines().map(|line| line.split('\t').nth(1).unwrap().into()).collect()
}

#[test]
fn lists_make_a_grid_with_a_row_for_each_job() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "grid.toml",
        &format!("{SMALL}title = '<b>&'\nlayers = [3, 2]\ndepth = [1, 2]\nmodel = ['mbn', 'pgbn']\ne0 = [1, 2.5]"),
    );
    assert_eq!(states(&sandbox), ["new"; 8]);
    assert!(!sandbox.path("out").exists());
    sandbox.succeed(SWEEP);
    assert_eq!(sandbox.column(TABLE, "layers"), [["[3]"; 4], ["[3, 2]"; 4]].concat());
    assert_eq!(sandbox.column(TABLE, "model"), ["mbn", "mbn", "pgbn", "pgbn"].repeat(2));
    assert_eq!(sandbox.column(TABLE, "e0"), ["1.0", "2.5"].repeat(4));
    let perplexities = sandbox.table(TABLE)["perplexity"].f64().unwrap().to_vec();
    assert!(perplexities.iter().all(|value| (3.0..6.0).contains(&value.unwrap())), "{perplexities:?}");

    let (plot, data) = (sandbox.read("out/sweep.svg"), sandbox.column(TABLE, "data_sha256").remove(0));
    assert!(plot.contains("&lt;b&gt;&amp;") && plot.contains("Not converged: 8 of 8") && plot.contains(&data));
    let mut reader = <polars::prelude::ParquetReader<_> as polars::prelude::SerReader<_>>::new(
        std::fs::File::open(sandbox.path(TABLE)).unwrap(),
    );
    let records = reader.get_metadata().unwrap().key_value_metadata.clone().unwrap();
    assert!(records.iter().any(|record| record.key == "mbn" && record.value.as_ref().unwrap().contains(&data)));
}

#[test]
fn a_job_is_found_by_its_settings_and_the_content_of_its_data() {
    let sandbox = Sandbox::new();
    sandbox.write("grid.toml", &format!("{SMALL}layers = [2]\nseed = [1, 2]"));
    sandbox.succeed(SWEEP);
    let first = std::fs::read(sandbox.path(TABLE)).unwrap();
    assert_eq!(sandbox.succeed(SWEEP).messages.matches("finished earlier").count(), 2);
    assert_eq!(std::fs::read(sandbox.path(TABLE)).unwrap(), first);

    sandbox.write("renamed.tsv", &sandbox.read("counts.tsv"));
    let renamed = SMALL.replace("counts.tsv", "renamed.tsv");
    sandbox
        .write("grid.toml", &format!("{renamed}layers = [2]\nseed = [2, 3]\nthreads = 1\ngamma0 = 1\nmodel = 'mbn'"));
    assert_eq!(states(&sandbox), ["finished", "new"]);
    sandbox.write("renamed.tsv", &sandbox.read("counts.tsv").replace("s0\t23", "s0\t24"));
    assert_eq!(states(&sandbox), ["new", "new"]);
}

#[test]
fn a_failed_job_costs_no_other() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.tsv", "sample\ta\tb\ns1\t1\t-2\n");
    sandbox.write("grid.toml", &format!("{}layers = [2]", SMALL.replace("'counts.tsv'", "['bad.tsv', 'counts.tsv']")));
    let finished = sandbox.run(SWEEP);
    assert_eq!(finished.code, Some(1));
    assert!(finished.messages.contains("1 of 2 jobs failed") && sandbox.column(TABLE, "error")[0].contains("bad.tsv"));
    assert_eq!(sandbox.column(TABLE, "status"), ["failed", "finished"]);
}

#[test]
fn tables_and_figures_are_redrawn_without_sampling() {
    let sandbox = Sandbox::new();
    sandbox.write("grid.toml", &format!("{SMALL}layers = [2]\nevery = 2\nmodel = ['mbn', 'nmf']"));
    assert_eq!(sandbox.run("tables grid.toml --out out").code, Some(2));
    sandbox.succeed(SWEEP);
    let plot = sandbox.read("out/sweep.svg");
    assert!(plot.contains("SUBSET") && sandbox.column(TABLE, "subset") == ["one sample in 2"; 2]);
    std::fs::remove_file(sandbox.path("out/sweep.svg")).unwrap();
    sandbox.succeed("figures grid.toml --out out");
    assert_eq!(sandbox.read("out/sweep.svg"), plot);

    sandbox.write("grid.toml", &format!("{}\nseed = [1, 2]", sandbox.read("grid.toml")));
    sandbox.succeed("tables grid.toml --out out");
    assert_eq!(sandbox.column(TABLE, "status"), ["finished", "unfinished"].repeat(2));
}

#[test]
fn exposures_are_scored_and_an_impossible_sample_is_left_out() {
    let sandbox = Sandbox::new();
    sandbox.write("train.tsv", "sample\ta\tb\tc\nx\t5\t5\t0\ny\t4\t4\t1\n");
    sandbox.write("test.tsv", "sample\ta\tb\tc\nx\t1\t1\t0\ny\t3\t3\t1\n");
    sandbox.write("signatures.tsv", "signature\ta\tb\tc\nS1\t0.5\t0.5\t0\nS2\t0\t0\t1\n");
    sandbox.write("exposures.tsv", "sample\tS2\tS1\ny\t0\t9\nx\t5\t5\n");
    let files = "counts = 'train.tsv'\ntest = 'test.tsv'\nsignatures = 'signatures.tsv'\nexposures = 'exposures.tsv'";
    sandbox.write("grid.toml", &format!("{files}\nmodel = 'exposures'"));
    sandbox.succeed(SWEEP);
    assert!((sandbox.table(TABLE)["perplexity"].f64().unwrap().get(0).unwrap() - 4.0).abs() < 1e-12);
    assert_eq!(sandbox.column(TABLE, "left_out"), ["1"]);
}

#[test]
fn a_killed_sweep_goes_on_to_the_same_results() {
    let sandbox = Sandbox::new();
    let long = SMALL.replace("warmup = 20", "warmup = 4000");
    sandbox.write("grid.toml", &format!("{long}layers = [3]\nseed = [1, 2, 3]\ncheckpoint_every = '5ms'"));
    let mut child = sandbox.command(SWEEP).stderr(std::process::Stdio::null()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() && states(&sandbox)[1] == "new" {}
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(sandbox.succeed(SWEEP).messages.contains("finished earlier"));
    sandbox.succeed("sweep grid.toml --out unbroken");
    assert!(sandbox.table(TABLE)["log_likelihood"].equals(&sandbox.table("unbroken/sweep.parquet")["log_likelihood"]));
}
