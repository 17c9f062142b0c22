//! Run folders of every released format must open, report and resume. Never write these fixtures again.

use std::fs;
use std::path::Path;

use crate::sandbox::{Sandbox, files_in, number};

const FORMATS: [&str; 2] = ["format-1", "format-2"];

/// A copy of a format's fixtures, and the names of its runs.
fn fixtures(format: &str) -> (Sandbox, Vec<String>) {
    let (sandbox, mut runs) = (Sandbox::new(), Vec::new());
    for (name, bytes) in files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(format)) {
        runs.extend(name.parent().filter(|_| name.ends_with("run.toml")).map(|run| run.display().to_string()));
        let path = sandbox.path("").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    assert!(runs.len() >= 10);
    (sandbox, runs)
}

fn tables(sandbox: &Sandbox, run: &str) -> [String; 2] {
    ["exposures", "parameters"].map(|table| sandbox.read(&format!("{run}/{table}.tsv")))
}

/// Under its own seed, a chain that lost its checkpoint would make the same draws again. Under
/// another, only one that kept every draw and its whole state ends as the fixture's writer did.
fn resume_under_another_seed(sandbox: &Sandbox, run: &str) {
    let config = format!("{run}/run.toml");
    sandbox.write(&config, sandbox.read(&config).replace("\nseed = 1\n", "\nseed = 99\n"));
    let was_finished = fs::remove_file(sandbox.path(&format!("{run}/summary.json"))).is_ok();
    let more = if was_finished && sandbox.path(&format!("{run}/draws")).exists() { "--draws 20" } else { "" };
    let said = sandbox.ok(&format!("resume {run} {more}")).1;
    assert!(!said.contains("damaged"), "{said}");
}

#[test]
fn stored_runs_resume_with_every_draw_kept() {
    for format in FORMATS {
        let (sandbox, runs) = fixtures(format);
        for run in runs.iter().filter(|run| !is_of_an_earlier_sampler(run)) {
            resume_under_another_seed(&sandbox, run);
            assert_eq!(tables(&sandbox, run), tables(&sandbox, &format!("expected/{run}")), "{format}/{run}");
        }
    }
}

/// These cohorts ran under version 2 of the adaptive sampler, whose further draws today's does not repeat.
fn is_of_an_earlier_sampler(run: &str) -> bool {
    ["finished-adaptive", "finished-joint", "finished-discovery", "stopped-adaptive"].contains(&run)
}

/// Twins trade their shares, so the signature that has none tells whether two runs agree.
fn assert_alike(sandbox: &Sandbox, run: &str, other: &str) {
    let [own, others] = [run, other].map(|run| sandbox.table(&format!("{run}/exposures.tsv")));
    assert_eq!(own.len(), others.len(), "{run}");
    for (own, other) in
        own.iter().zip(&others).filter(|pair| pair.0["component"] == "right" && !pair.0["mean"].is_empty())
    {
        let sd = number(own, "sd").max(number(other, "sd"));
        assert!((number(own, "mean") - number(other, "mean")).abs() <= 3.0 * sd + 0.02, "{run}: {own:?} {other:?}");
    }
}

#[test]
fn runs_of_an_earlier_sampler_keep_every_table_and_draw_and_go_on() {
    let (sandbox, runs) = fixtures("format-2");
    for run in runs.iter().filter(|run| is_of_an_earlier_sampler(run)) {
        if run.starts_with("finished") {
            let before = (tables(&sandbox, run), sandbox.read(&format!("{run}/spectra.tsv")));
            sandbox.write(
                &format!("{run}/run.toml"),
                sandbox.read(&format!("{run}/run.toml")).replace("\nseed = 1\n", "\nseed = 99\n"),
            );
            fs::remove_file(sandbox.path(&format!("{run}/summary.json"))).unwrap();
            sandbox.ok(&format!("resume {run}"));
            assert_eq!((tables(&sandbox, run), sandbox.read(&format!("{run}/spectra.tsv"))), before, "{run}");
        }
        resume_under_another_seed(&sandbox, run);
        assert_eq!(sandbox.summary(run)["draws"], if run.starts_with("finished") { 20 } else { 8 }, "{run}");
        assert_alike(&sandbox, run, &format!("expected/{run}"));
    }
}

#[test]
fn a_run_that_starts_again_is_told_from_one_that_resumes() {
    let (sandbox, _) = fixtures("format-1");
    for (run, lost) in
        [("stopped-mbn", &["chain-2", "chain-2.previous"][..]), ("finished-hurdle-prior", &["tumours-1"])]
    {
        lost.iter().for_each(|name| fs::remove_file(sandbox.path(&format!("{run}/checkpoints/{name}.bin"))).unwrap());
        resume_under_another_seed(&sandbox, run);
        assert_ne!(tables(&sandbox, run), tables(&sandbox, &format!("expected/{run}")));
    }
}

#[test]
fn finished_runs_report_and_their_settings_and_priors_give_the_same_tables() {
    for format in FORMATS {
        let (sandbox, runs) = fixtures(format);
        for run in runs.iter().filter(|run| run.starts_with("finished")) {
            sandbox.ok(&format!("report {run}"));
            assert!(sandbox.read(&format!("{run}/report.html")).contains("sample4"));
            assert!(sandbox.read(&format!("{run}/methods.md")).contains("Markov chain Monte Carlo"));
            assert!(
                sandbox.ok(&format!("plot {run} --format svg --out figures-of-{run}")).0.contains("activities-shares")
            );
            if sandbox.read(&format!("{run}/run.toml")).contains("task = \"fit\"") {
                let block = mbn_runs::Run::open(&sandbox.path(run)).unwrap().data().blocks()[0].clone();
                let (file, row) = (format!("{}.new.tsv", block.name), "\t2".repeat(block.features.len()));
                sandbox.write(&file, format!("sample\t{}\nnew{row}\n", block.features.join("\t")));
                sandbox.ok(&format!("predict {run} {file} --overwrite --out predicted"));
            }
            let is_task =
                |task: &&str| sandbox.read(&format!("{run}/run.toml")).contains(&format!("task = \"{task}\""));
            let task = ["fit", "discover"].into_iter().find(is_task).unwrap_or("attribute");
            sandbox.ok(&format!("{task} --config {run}/run.toml --overwrite --out again"));
            if ["finished-hurdle-prior", "finished-network-prior"].contains(&run.as_str()) {
                // These held counts out by row. A new run under a prior holds out as many, keyed by the tumour.
                assert_eq!(sandbox.summary("again")["test_counts"], sandbox.summary(run)["test_counts"]);
                continue;
            }
            if is_of_an_earlier_sampler(run) || run == "finished-adaptive-prior" {
                (run != "finished-discovery").then(|| assert_alike(&sandbox, "again", run));
                continue;
            }
            assert_eq!(tables(&sandbox, "again"), tables(&sandbox, run), "{format}/{run}");
            let prior = |run: &str| fs::read(sandbox.path(&format!("{run}/prior.json"))).ok();
            assert_eq!(prior("again"), prior(run), "{format}/{run}");
        }
        sandbox.ok("consensus finished-mbn");
        assert!(!sandbox.table("finished-mbn/consensus.tsv").is_empty());
    }
}

/// Changes a checkpoint, and gives it the checksum of a whole one.
fn reseal(path: &Path, change: impl Fn(&mut [u8])) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    let checksum = crc32fast::hash(&[&bytes[8..12], &bytes[16..]].concat());
    bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
    fs::write(path, bytes).unwrap();
}

#[test]
fn a_whole_checkpoint_that_is_not_understood_is_refused_and_no_draw_is_deleted() {
    for (from, to, message) in [
        (&b"mbn-ckpt\x02"[..], &b"mbn-ckpt\x03"[..], "has format 3, from a later mbn"),
        (b"mbn-ckpt\x02", b"mbn-ckpt\x00", "there is no such format"),
        (b"mbn-ckpt\x02", b"mbn-ckpt\x01", "as format 1"),
        (b"label_free", b"label_frei", "unknown field `label_frei`"),
        (b"version\x01", b"version\x07", "it holds version 7 of `hurdle`, but this mbn expects version 1"),
        (b"presence", b"presense", "unknown field `presense`"),
    ] {
        let (sandbox, _) = fixtures("format-2");
        let path = sandbox.path("finished-hurdle/checkpoints/chain-2.bin");
        reseal(&path, |bytes| {
            let at = bytes.windows(from.len()).position(|window| window == from).unwrap();
            bytes[at..][..to.len()].copy_from_slice(to);
        });
        let kept = || (files_in(&sandbox.path("finished-hurdle/draws")), fs::read(&path).unwrap());
        let before = kept();
        sandbox.fails("resume finished-hurdle --draws 20", 2, message);
        sandbox.fails("resume finished-hurdle --only-chain 2", 2, "chain-2.bin");
        assert!(before.0.len() == 4 && kept() == before);
    }
}

#[test]
fn only_a_run_from_before_the_search_is_joined_by_a_command_that_would_search() {
    let sandbox = Sandbox::with_cohort();
    let fit = "fit cohort/counts.tsv --layers 2 --warmup 5 --draws 5 --out run --only-chain";
    sandbox.ok(&format!("{fit} 1 --search off"));
    for flags in ["", "--search on"] {
        sandbox.fails(&format!("{fit} 2 {flags}"), 2, "a run with other data or settings");
    }
    let older = sandbox.read("run/run.toml").replace("format = 2", "format = 1").replace("search = \"off\"\n", "");
    sandbox.write("run/run.toml", older);
    sandbox.fails(&format!("{fit} 2 --search on"), 2, "a run with other data or settings");
    sandbox.ok(&format!("{fit} 2"));
}
