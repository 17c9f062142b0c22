//! Faults of the machine and of the folder: each gets a clear error and leaves the run usable.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::sandbox::{BINARY, CATALOGUE, Sandbox, ended};

fn fit(out: &str, draws: u32) -> String {
    format!("fit cohort/counts.tsv {CATALOGUE} --chains 2 --warmup 20 --draws {draws} --out {out}")
}

/// A run of 30 draws in `run`, and the 300 that it is to be extended to in `whole`.
fn short_and_whole() -> Sandbox {
    let sandbox = Sandbox::with_cohort();
    sandbox.ok(&fit("run", 30));
    sandbox.ok(&fit("whole", 300));
    sandbox
}

fn assert_usable(sandbox: &Sandbox) -> String {
    let said = sandbox.ok("resume run --draws 300").1;
    sandbox.assert_same_results("whole", "run");
    said
}

/// A run that is sampling, and would go on for hours.
fn endless(sandbox: &Sandbox) -> Child {
    let words = format!("fit cohort/counts.tsv {CATALOGUE} --chains 2 --warmup 100000000 --out endless");
    let mut child = sandbox.command(&words).stderr(Stdio::piped()).spawn().unwrap();
    while !sandbox.path("endless/checkpoints/chain-2.bin").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(10));
    }
    std::thread::sleep(Duration::from_millis(300));
    child
}

fn send(signal: &str, child: &Child) {
    ended(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).output().unwrap(), 0);
}

/// A pipe in the place of the checkpoint's temporary file holds the process while the signals arrive.
#[test]
fn only_a_second_ctrl_c_ends_a_run_before_its_checkpoint() {
    for (second, waits) in [("TERM", true), ("INT", false)] {
        let sandbox = Sandbox::with_cohort();
        let mut child = endless(&sandbox);
        ended(Command::new("mkfifo").arg(sandbox.path("endless/checkpoints/.chain-1.bin.tmp")).output().unwrap(), 0);
        for _ in 0..2 {
            send(second, &child);
            std::thread::sleep(Duration::from_millis(300));
        }
        if waits {
            assert!(child.try_wait().unwrap().is_none());
            child.kill().unwrap();
        }
        assert_eq!(child.wait().unwrap().code(), (!waits).then_some(1));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn chains_that_start_together_need_no_locks() {
    let sandbox = Sandbox::with_cohort();
    let command = |out: &str| format!("fit cohort/counts.tsv --layers 2 --warmup 5 --draws 5 --out {out}");
    sandbox.ok(&command("whole"));
    // ENOLCK, ENOSYS and ENOTSUPP.
    for code in [37, 38, 524] {
        sandbox
            .write("flock.c", format!("#include <errno.h>\nint flock(int f, int o) {{ errno = {code}; return -1; }}"));
        let compiled = Command::new("cc")
            .args(["-shared", "-fPIC", "flock.c", "-o", "flock.so"])
            .current_dir(sandbox.path(""))
            .output();
        ended(compiled.unwrap(), 0);
        for out in (0..3).map(|attempt| format!("run-{code}-{attempt}")) {
            let start = |words: String| {
                sandbox
                    .command(&words)
                    .env("LD_PRELOAD", sandbox.path("flock.so"))
                    .stdout(Stdio::null())
                    .stderr(Stdio::piped())
                    .spawn()
                    .unwrap()
            };
            for job in [1, 2, 3, 4].map(|chain| start(format!("{} --only-chain {chain}", command(&out)))) {
                assert_eq!(ended(job.wait_with_output().unwrap(), 0).1.matches("has no locks").count(), 1);
            }
            ended(start(format!("merge {out}")).wait_with_output().unwrap(), 0);
            sandbox.assert_same_results("whole", &out);
        }
    }
}

#[test]
fn a_signal_leaves_a_checkpoint_and_a_second_process_is_refused() {
    for signal in ["INT", "TERM"] {
        let sandbox = Sandbox::with_cohort();
        let child = endless(&sandbox);
        let at_start = fs::read(sandbox.path("endless/checkpoints/chain-1.bin")).unwrap();
        sandbox.fails("resume endless --only-chain 2", 1, "another process");
        sandbox.fails(&format!("{} --overwrite", fit("endless", 5)), 1, "another process");
        send(signal, &child);
        assert!(ended(child.wait_with_output().unwrap(), 1).1.contains("go on with `mbn resume`"));
        assert_ne!(fs::read(sandbox.path("endless/checkpoints/chain-1.bin")).unwrap(), at_start);
    }
}

#[test]
fn a_damaged_checkpoint_gives_way_to_the_one_before() {
    let sandbox = short_and_whole();
    let mut bytes = fs::read(sandbox.path("run/checkpoints/chain-2.bin")).unwrap();
    bytes[1000] ^= 1;
    sandbox.write("run/checkpoints/chain-2.bin", bytes);
    assert!(assert_usable(&sandbox).contains("chain-2.bin is damaged: its checksum does not match"));
}

#[test]
fn a_changed_input_is_refused_and_a_missing_one_is_not_needed() {
    let sandbox = short_and_whole();
    sandbox.write("cohort/counts.tsv", sandbox.read("cohort/counts.tsv") + "\n");
    sandbox.fails("resume run --draws 300", 2, "counts.tsv has changed");
    fs::remove_file(sandbox.path("cohort/counts.tsv")).unwrap();
    assert_usable(&sandbox);
}

#[test]
fn a_later_format_is_refused() {
    let sandbox = short_and_whole();
    let config = sandbox.read("run/run.toml");
    sandbox.write("run/run.toml", config.replace("format = 2", "format = 3"));
    sandbox.fails("resume run", 2, "from a later mbn");
    sandbox.write("run/run.toml", config);
    assert_usable(&sandbox);
}

#[test]
fn a_write_that_runs_out_of_room_loses_nothing() {
    let sandbox = short_and_whole();
    // A limit on the size of files fails a write halfway, as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" resume run --draws 300";
    let said =
        ended(Command::new("sh").args(["-c", script, BINARY]).current_dir(sandbox.path("")).output().unwrap(), 1).1;
    assert!(said.contains("error: cannot write run/"), "{said}");
    assert_usable(&sandbox);
}

#[test]
fn a_read_only_folder_is_an_error() {
    let sandbox = short_and_whole();
    let set_mode = |name, mode| fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(mode)).unwrap();
    set_mode("", 0o755);
    set_mode("run", 0o555);
    // The superuser may write anywhere, so it runs a copy as nobody.
    let mut command = Command::new("sh");
    command.args(["-c", "exec ./mbn resume run --draws 300"]).current_dir(sandbox.path(""));
    ended(Command::new("cp").arg(BINARY).arg(sandbox.path("mbn")).output().unwrap(), 0);
    if fs::metadata(sandbox.path("mbn")).unwrap().uid() == 0 {
        command.uid(65534);
    }
    let said = ended(command.output().unwrap(), 1).1;
    assert!(said.contains("error: cannot write run/") && said.contains("Permission denied"), "{said}");
    set_mode("run", 0o755);
    assert_usable(&sandbox);
}
