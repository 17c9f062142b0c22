//! `mbn fit` at its defaults: what it chooses, its verdict, and its components.

use std::collections::{BTreeMap, BTreeSet};

use crate::sandbox::{Sandbox, number};
use crate::texts::{self, topic_of};

#[test]
fn without_settings_a_fit_finds_its_components_and_stops_once_settled() {
    let sandbox = Sandbox::new();
    let truth = texts::write(&sandbox, "counts.tsv", [5, 200, 40], 0.15, 1);
    let said = sandbox.ok("fit counts.tsv --out run").1;
    assert!(said.contains("and 5 are robust") && !said.contains("warning") && !said.contains("--noise"), "{said}");
    let (summary, config) = (sandbox.summary("run"), sandbox.read("run/run.toml"));
    assert!(summary["settled"] == true && summary["learned_layers"][0]["in_use"] == 5, "{summary}");
    assert!(config.contains("sampler = \"collapsed\"") && config.contains("learn_eta = true"));
    let mut topics = BTreeSet::new();
    for row in sandbox.table("run/components.tsv").iter().filter(|row| row["robust"] == "true") {
        let topic = topic_of(&row["top_features"]);
        assert!(
            row["top_features"]
                .split(", ")
                .chain(row["distinctive_features"].split(", "))
                .all(|word| topic_of(word) == topic)
        );
        assert!(row["top_samples"].split(", ").all(|name| truth[name[1..].parse::<usize>().unwrap()][topic] > 0.7));
        assert!(sandbox.read("run/report.html").contains(&format!("t{topic}w0")));
        topics.insert(topic);
    }
    assert_eq!(topics.len(), 5);
    sandbox.ok("fit --config run/run.toml --threads 1 --out again");
    assert!(
        ["components", "exposures"]
            .iter()
            .all(|name| sandbox.read(&format!("run/{name}.tsv")) == sandbox.read(&format!("again/{name}.tsv")))
    );
}

#[test]
fn given_settings_are_kept_and_the_strict_rule_goes_on() {
    let sandbox = Sandbox::new();
    texts::write(&sandbox, "counts.tsv", [4, 60, 30], 0.2, 1);
    sandbox.write("given.toml", "counts = 'counts.tsv'\nlayers = [4]\neta = 1\nsampler = 'fast'\ndraws = 5\n");
    sandbox.ok("fit --config given.toml --out file");
    sandbox.ok("fit counts.tsv --layers 4 --eta 1 --sampler fast --draws 5 --out flags");
    sandbox.assert_same_results("file", "flags");
    assert!(sandbox.read("flags/run.toml").contains("learn_eta = false"));
    sandbox.write("given.toml", sandbox.read("given.toml").replace("eta = 1", "learn_eta = false"));
    sandbox.ok("fit --config given.toml --out unlearned");
    sandbox.assert_same_results("unlearned", "flags");
    for chain in [1, 2] {
        sandbox.ok(&format!(
            "fit counts.tsv --eta 1 --sampler fast --until converged --pool all --only-chain {chain} --out parts"
        ));
    }
    sandbox.fails("fit counts.tsv --layers 4 --max-sweeps 100 --require-convergence --out strict", 1, "NOT converged");
    assert!(sandbox.summary("strict")["stop"] == "cap" && sandbox.summary("strict")["converged"] == false);
}

#[test]
fn a_run_that_is_cut_short_has_not_settled() {
    let sandbox = Sandbox::new();
    texts::write(&sandbox, "counts.tsv", [12, 300, 60], 0.1, 1);
    // The second is long enough to be judged. The paper's sampler is then still far from a mode.
    for (flags, fault) in [
        ("--max-sweeps 10", "too short"),
        ("--sampler gibbs --start prior --eta 0.01 --warmup 0 --draws 500", "still changing"),
    ] {
        let said = sandbox.ok(&format!("fit counts.tsv --layers 12 {flags} --overwrite --out run")).1;
        assert!(said.contains("NOT settled") && said.contains(fault) && said.contains("mbn resume"), "{said}");
        assert!(
            sandbox.summary("run")["settled"] == false && sandbox.read("run/report.html").contains("has not settled")
        );
    }
}

/// Six groups share no word, and there are four components. Each chain joins the groups in its own way.
fn with_too_few_components(chains: usize) -> (Sandbox, Vec<Vec<f64>>, String) {
    let sandbox = Sandbox::new();
    let truth = texts::write(&sandbox, "counts.tsv", [6, 120, 60], 0.001, 1);
    let said = sandbox.ok(&format!("fit counts.tsv --layers 4 --chains {chains} --out run")).1;
    (sandbox, truth, said)
}

#[test]
fn chains_that_predict_differently_have_not_settled_and_are_not_told_to_sweep_more() {
    let (sandbox, _, said) = with_too_few_components(4);
    let summary = sandbox.summary("run");
    assert!(
        summary["settled"] == false && summary["stop"] == "stuck" && said.contains("predict differently"),
        "{said}"
    );
    assert!(said.contains("widen --layers") && !said.contains("resume") && !said.contains("max-sweeps"), "{said}");
}

#[test]
fn a_component_that_is_not_robust_is_marked_and_is_no_blend() {
    let (sandbox, truth, _) = with_too_few_components(6);
    sandbox.ok("predict run counts.tsv --out new");
    sandbox.ok("fit counts.tsv --layers 4 --chains 6 --pool all --out blended");
    // In one chain, each topic lies wholly in one component.
    let by_topic = |run: &str| {
        let mut sums = BTreeMap::new();
        for row in sandbox.table(&format!("{run}/weights.tsv")) {
            *sums.entry((topic_of(&row["feature"]), row["component"].clone())).or_insert(0.0) += number(&row, "mean");
        }
        BTreeSet::from_iter(sums.into_iter().filter(|sum| sum.1 > 0.04).map(|sum| sum.0))
    };
    let held = by_topic("run");
    assert!(held.len() == 6 && by_topic("blended").len() > 6, "{held:?}");
    let components = sandbox.table("run/components.tsv");
    let robust = BTreeMap::from_iter(components.iter().map(|row| (row["component"].clone(), row["robust"].clone())));
    assert!(robust.values().any(|flag| flag == "false"));
    let printed = sandbox.ok("consensus run").0;
    assert!(printed.contains("of 4 components") && !printed.contains(" M1"), "{printed}");
    for table in ["run/weights", "run/exposures", "new/exposures", "run/consensus", "run/consensus_components"] {
        assert!(
            sandbox.table(&format!("{table}.tsv")).iter().all(|row| robust[&row["component"]] == row["robust"]),
            "{table}"
        );
    }
    for table in ["run/exposures.tsv", "new/exposures.tsv"] {
        for (rows, shares) in sandbox.table(table).chunks(4).zip(&truth) {
            assert!((rows.iter().map(|row| number(row, "mean")).sum::<f64>() - 1.0).abs() < 1e-4);
            for row in rows {
                let expected: f64 = held.iter().filter(|one| one.1 == row["component"]).map(|one| shares[one.0]).sum();
                assert!((number(row, "mean") - expected).abs() < 0.2, "{table}: {row:?} against {expected}");
            }
        }
    }
}

#[test]
fn counts_that_scatter_earn_the_advice_of_a_noise_layer_which_then_predicts_better() {
    let sandbox = Sandbox::new();
    let rows = (0..60).map(|at| {
        format!(
            "s{at}{}\n",
            String::from_iter((0..40).map(|word| if (word * 7 + at * at) % 23 < 4 || word == at % 40 {
                "\t30"
            } else {
                "\t1"
            }))
        )
    });
    sandbox.write(
        "counts.tsv",
        format!("sample{}\n{}", String::from_iter((0..40).map(|at| format!("\tw{at}"))), String::from_iter(rows)),
    );
    let fit = |noise: &str| {
        let said =
            sandbox.ok(&format!("fit counts.tsv --layers 2 --holdout 0.3 --draws 50 --noise {noise} --out {noise}")).1;
        (
            said.contains("--noise on would predict better"),
            sandbox.summary(noise)["perplexity"]["value"].as_f64().unwrap(),
        )
    };
    let (off, on) = (fit("off"), fit("on"));
    assert!(off.0 && !on.0 && on.1 < 0.9 * off.1, "{off:?} {on:?}");
}

#[test]
fn upper_layers_have_shares_a_tree_and_described_features_even_with_one_chain() {
    let sandbox = Sandbox::new();
    texts::write(&sandbox, "counts.tsv", [4, 100, 40], 0.2, 1);
    sandbox.write("labels.csv", "code,meaning\nt0w0,\"<b>first, of all\"\nE11,type 2 diabetes\n");
    let said = sandbox.ok("fit counts.tsv --layers 4,2 --chains 1 --feature-labels labels.csv --out run").1;
    assert!(said.contains("119 of the 120 features have no description"), "{said}");
    let upper = sandbox.table("run/upper_exposures.tsv");
    assert!(upper.len() == 200 && upper.iter().all(|row| row["layer"] == "2" && row["component"].starts_with("L2.")));
    assert!(upper.chunks(2).all(|rows| (number(&rows[0], "mean") + number(&rows[1], "mean") - 1.0).abs() < 1e-4));
    assert!(
        sandbox.table("run/components.tsv").iter().all(|row| row["parent"].starts_with("L2.") == (row["layer"] == "1"))
    );
    std::fs::remove_file(sandbox.path("labels.csv")).unwrap();
    sandbox.ok("report run");
    let page = sandbox.read("run/report.html");
    assert!(
        page.contains("Tree of the layers")
            && page.contains("t0w0 &lt;b&gt;first, of all")
            && !page.contains("<b>first")
    );
    for (content, message) in
        [("a,b\n", "names none of the features"), ("t0w0,a\nt0w0,b\n", "line 2"), ("t0w0\n", "two columns")]
    {
        sandbox.write("labels.csv", content);
        sandbox.fails("fit counts.tsv --feature-labels labels.csv --out other", 2, message);
    }
}

#[test]
fn a_collapsed_run_gives_the_same_bytes_in_parts_and_on_any_instruction_set() {
    let sandbox = Sandbox::new();
    texts::write(&sandbox, "counts.tsv", [4, 50, 20], 0.2, 1);
    let fit = "fit counts.tsv --layers 70,3 --chains 2 --holdout 0.2 --warmup 60";
    sandbox.ok(&format!("{fit} --draws 30 --out whole"));
    crate::sandbox::ended(
        sandbox
            .command(&format!("{fit} --draws 7 --threads 1 --out parts"))
            .env("MBN_VECTOR", "scalar")
            .output()
            .unwrap(),
        0,
    );
    sandbox.ok("resume parts --draws 30");
    sandbox.assert_same_results("whole", "parts");
}
