//! `--backend gpu` through the same driver as the CPU.

use std::io::Write;

use crate::sandbox::{CATALOGUE, Sandbox, ended};

#[test]
fn a_staged_run_on_the_device_resumes_to_the_same_bytes() {
    let sandbox = Sandbox::with_cohort();
    if sandbox.ok("devices").0.is_empty() {
        assert!(std::env::var_os("MBN_REQUIRE_GPU").is_none(), "MBN_REQUIRE_GPU is set, but there is no adapter");
        sandbox.fails("fit cohort/counts.tsv --layers 2 --backend gpu --out run", 1, "no GPU was found");
        // Past the harness, which would hide it.
        return writeln!(std::io::stderr(), "skipped the GPU run: no adapter").unwrap();
    }
    sandbox.write(
        "stages.toml",
        "chains = 2\n[[stage]]\nsweeps = 3\n[[stage]]\nadd_layer = 6\nsweeps = 5\n[[stage]]\nprune = true\n",
    );
    for sampler in ["gibbs", "fast"] {
        let command = format!(
            "fit cohort/counts.tsv {CATALOGUE} --config stages.toml --sampler {sampler} --warmup 4 --overwrite"
        );
        assert!(sandbox.ok(&format!("{command} --backend gpu --draws 8 --out whole")).1.contains("device: "));
        sandbox.ok(&format!("{command} --backend gpu --draws 3 --checkpoint-every 1ms --out resumed"));
        sandbox.ok("resume resumed --draws 8");
        sandbox.assert_same_results("whole", "resumed");
        sandbox.ok(&format!("{command} --draws 8 --out cpu"));
        assert_ne!(sandbox.read("cpu/exposures.tsv"), sandbox.read("whole/exposures.tsv"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_grow_with_the_sweeps() {
    let sandbox = Sandbox::with_cohort();
    if sandbox.ok("devices").0.is_empty() {
        return assert!(
            std::env::var_os("MBN_REQUIRE_GPU").is_none(),
            "MBN_REQUIRE_GPU is set, but there is no adapter"
        );
    }
    let peak_megabytes = |sweeps: u32| {
        let flags = format!("--backend gpu --sampler gibbs --chains 1 --warmup {sweeps} --draws 4 --out run-{sweeps}");
        let mut command = sandbox.command(&format!("fit cohort/counts.tsv {CATALOGUE} --layers 2 {flags}"));
        let (mut child, mut peak) = (command.stderr(std::process::Stdio::null()).spawn().unwrap(), 0);
        while child.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
            peak = kilobytes.map_or(peak, |kilobytes| kilobytes.parse::<u64>().unwrap() / 1000);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        assert!(child.wait().unwrap().success());
        peak
    };
    let (short, long) = (peak_megabytes(20), peak_megabytes(200));
    assert!(short > 0 && long < short + 50, "{short} MB, then {long} MB");
}

#[test]
fn a_missing_device_is_an_error_and_never_the_cpu() {
    let sandbox = Sandbox::with_cohort();
    let said = ended(
        sandbox.command("fit cohort/counts.tsv --layers 2 --backend gpu --device 99 --out run").output().unwrap(),
        1,
    )
    .1;
    assert!(
        (said.contains("no device 99") || said.contains("no GPU was found")) && !sandbox.path("run").exists(),
        "{said}"
    );
}
