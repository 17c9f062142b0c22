//! Released items that now live in other crates, which `cargo semver-checks` cannot follow.

use mbn_runs::{
    Config, ConsensusComponent, ConsensusLayer, Existing, Observer, Run, RunError, Silent, Spread, Stage, Stop, Summary,
};

struct Listener;

impl Observer for Listener {
    fn notice(&self, _: &str) {}
    fn begin(&self, _: &str, _: u64) {}
    fn progress(&self, _: u64) {}
    fn interrupted(&self) -> bool {
        true
    }
}

#[test]
fn moved_items_keep_their_paths_and_their_serde_forms() {
    let folder = tempfile::tempdir().unwrap();
    let mut config = Config::default();
    (config.counts, config.layers, config.draws) = (Some(folder.path().join("counts.tsv")), vec![2], Some(20));
    config.stages = vec![serde_json::from_str::<Stage>(r#"{"prune": false, "add_layer": null, "sweeps": 5}"#).unwrap()];
    std::fs::write(folder.path().join("counts.tsv"), "sample\ta\tb\nx\t9\t1\ny\t0\t7\n").unwrap();
    let run = Run::create(config, &folder.path().join("run"), Existing::Refuse, &Silent).unwrap();
    assert!(matches!(run.complete(&Listener), Err(RunError::Interrupted { folder }) if folder == run.folder()));

    let summary: Summary =
        serde_json::from_str(&serde_json::to_string(&run.complete(&Silent).unwrap()).unwrap()).unwrap();
    assert_eq!((summary.stop, summary.sweeps), (Stop::Draws, 275));
    assert!(summary.advice().contains("--draws 100"));
    let layers: Vec<ConsensusLayer> = run.consensus(&run.consensus_options(), &Silent).unwrap();
    let ConsensusComponent { weights, .. } = &layers[0].components[0];
    let Spread { mean, .. } = weights[0];
    assert_eq!([layers[0].mean_weights()[[0, 0]], layers[0].to_report("").components[0].weights[0].value], [mean; 2]);
}
