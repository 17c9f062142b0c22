//! Input, configuration and seed fix every byte of the results.

use mbn_core_distributions::vector;

use crate::sandbox::{CATALOGUE, Sandbox, ended};

fn commands() -> [String; 4] {
    let lengths = "cohort/counts.tsv --chains 2 --warmup 30 --draws 10 --holdout 0.5";
    [
        format!("fit {lengths} {CATALOGUE} --layers 4 --noise on"),
        format!("fit {lengths} --signatures cosmic --sampler gibbs"),
        format!("fit {lengths} --layers 130,3 --model pgbn --learn-eta"),
        format!("attribute {lengths} {CATALOGUE} --prior none --groups 2"),
    ]
}

#[test]
fn on_any_number_of_threads_and_any_vector_path() {
    let sandbox = Sandbox::with_cohort();
    for command in commands() {
        sandbox.ok(&format!("{command} --threads 1 --overwrite --out first"));
        let other_threads = [2, 7].map(|threads| (threads, vector::paths().next().unwrap()));
        for (threads, path) in other_threads.into_iter().chain(vector::paths().skip(1).map(|path| (2, path))) {
            ended(
                sandbox
                    .command(&format!("{command} --threads {threads} --overwrite --out other"))
                    .env("MBN_VECTOR", path)
                    .output()
                    .unwrap(),
                0,
            );
            sandbox.assert_same_results("first", "other");
        }
        sandbox.ok(&format!("{command} --seed 2 --overwrite --out other"));
        assert_ne!(sandbox.read("first/exposures.tsv"), sandbox.read("other/exposures.tsv"));
    }
}

#[test]
fn from_the_recorded_configuration() {
    let sandbox = Sandbox::with_cohort();
    sandbox.ok(&format!("{} --out first", commands()[0]));
    sandbox.ok("fit --config first/run.toml --out again");
    sandbox.assert_same_results("first", "again");
}

#[test]
fn when_a_finished_run_is_extended() {
    let sandbox = Sandbox::with_cohort();
    let command = format!("fit cohort/counts.tsv {CATALOGUE} --layers 3 --holdout 0.5 --warmup 20 --thin 2");
    sandbox.ok(&format!("{command} --draws 270 --out whole"));
    sandbox.ok(&format!("{command} --draws 13 --out extended"));
    sandbox.ok("resume extended --draws 270");
    sandbox.assert_same_results("whole", "extended");
    sandbox.fails("resume extended --draws 5", 2, "already keeps 270");
}

#[test]
fn when_a_run_that_stopped_by_itself_is_extended() {
    let sandbox = Sandbox::with_cohort();
    sandbox.ok(&format!("fit cohort/counts.tsv {CATALOGUE} --max-sweeps 40 --out extended"));
    sandbox.ok("resume extended --draws 60");
    assert_eq!(sandbox.summary("extended")["draws"], 60);
    sandbox.ok("fit --config extended/run.toml --out again");
    sandbox.assert_same_results("again", "extended");
}

#[test]
fn when_each_chain_is_a_job_of_its_own() {
    let sandbox = Sandbox::with_cohort();
    sandbox.write("stages.toml", crate::interruptions::STAGES);
    let command = format!("fit cohort/counts.tsv {CATALOGUE} --config stages.toml --max-sweeps 700");
    sandbox.ok(&format!("{command} --out local"));
    let mut rounds = 0;
    loop {
        let start = |chain| {
            sandbox
                .command(&format!("{command} --out spread --only-chain {chain}"))
                .stderr(std::process::Stdio::null())
                .spawn()
                .unwrap()
        };
        [2, 1].map(start).iter_mut().for_each(|job| assert!(job.wait().unwrap().success()));
        sandbox.fails("merge spread", 2, "chain 3 of spread has not finished");
        sandbox.ok("resume spread --only-chain 3");
        rounds += 1;
        if sandbox.ok("merge spread").0 == "finished\n" {
            break;
        }
    }
    assert!(rounds >= 4);
    sandbox.assert_same_results("local", "spread");
    sandbox.fails(&format!("{command} --seed 9 --out spread --only-chain 1"), 2, "other data or settings");
}
