//! A run that is killed at any moment goes on to the same bytes.

use std::process::Stdio;
use std::time::Instant;

use mbn_core_distributions::Stream;

use crate::sandbox::{CATALOGUE, Sandbox};

/// The paper's schedule in small: run, add a layer, run, prune, run, collect.
pub const STAGES: &str = "chains = 3\nholdout = 0.5\neta = 0.1\n\
    [[stage]]\nsweeps = 30\n[[stage]]\nadd_layer = 20\nsweeps = 60\n[[stage]]\nprune = true\nsweeps = 20\n";

/// Kills `command` and then each resumption after a seeded share of the uninterrupted time.
fn kill_until_done(sandbox: &Sandbox, command: &str, runs: u64) {
    let started = Instant::now();
    sandbox.ok(&format!("{command} --checkpoint-every 10ms --out whole"));
    let (whole, mut kills) = (started.elapsed(), 0);
    for seed in 0..runs {
        let (mut stream, out) = (Stream::new(seed), format!("killed{seed}"));
        for attempt in 0.. {
            let begun = sandbox.path(&out).join("run.toml").exists();
            let words =
                if begun { format!("resume {out}") } else { format!("{command} --checkpoint-every 10ms --out {out}") };
            let mut child = sandbox.command(&words).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
            // Later attempts get longer, so that a slow machine finishes too.
            std::thread::sleep(whole.mul_f64(stream.uniform() * 0.15 * (1.0 + f64::from(attempt) / 10.0)));
            if child.try_wait().unwrap().is_some() {
                crate::sandbox::ended(child.wait_with_output().unwrap(), 0);
                break;
            }
            child.kill().unwrap();
            child.wait().unwrap();
            kills += 1;
        }
        sandbox.assert_same_results("whole", &out);
    }
    assert!(kills >= runs, "only {kills} kills");
}

#[test]
fn a_staged_fit_survives_kills() {
    let sandbox = Sandbox::with_cohort();
    sandbox.write("stages.toml", STAGES);
    kill_until_done(&sandbox, &format!("fit cohort/counts.tsv {CATALOGUE} --config stages.toml --max-sweeps 160"), 10);
    assert!(sandbox.summary("whole")["components"][1].as_u64().unwrap() < 20, "nothing was pruned");
}

#[test]
fn an_attribution_survives_kills() {
    kill_until_done(
        &Sandbox::with_cohort(),
        &format!("attribute cohort/counts.tsv {CATALOGUE} --prior none --max-sweeps 300"),
        3,
    );
}

#[test]
fn an_attribution_under_a_prior_survives_kills() {
    kill_until_done(
        &Sandbox::with_cohort(),
        &format!("attribute cohort/counts.tsv {CATALOGUE} --prior pan-cancer --max-sweeps 200"),
        2,
    );
}
