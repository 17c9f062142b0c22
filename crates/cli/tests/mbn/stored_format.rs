//! Run folders of every released format must open and resume. Never write these fixtures again.

use std::fs;
use std::path::Path;

use crate::sandbox::{Sandbox, files_in, number};

fn copy_fixture(sandbox: &Sandbox, name: &str) {
    for (path, bytes) in files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1").join(name)) {
        let path = sandbox.path(name).join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
}

#[test]
fn finished_runs_of_format_1_open_and_extend() {
    for name in ["fit", "attribute"] {
        let sandbox = Sandbox::new();
        copy_fixture(&sandbox, name);
        let stored = sandbox.table(&format!("{name}/exposures.tsv"));
        // Summarising the stored draws again must give the stored means.
        fs::remove_file(sandbox.path(&format!("{name}/summary.json"))).unwrap();
        sandbox.ok(&format!("resume {name}"));
        let again = sandbox.table(&format!("{name}/exposures.tsv"));
        assert!(
            stored.len() == again.len()
                && stored.iter().zip(&again).all(|(a, b)| (number(a, "mean") - number(b, "mean")).abs() < 1e-6)
        );
        sandbox.ok(&format!("resume {name} --draws 20"));
        assert_eq!(sandbox.summary(name)["draws"], 20);
        sandbox.ok(&if name == "fit" { "consensus fit".into() } else { format!("report {name}") });
    }
}

#[test]
fn unfinished_runs_of_format_1_resume() {
    for name in ["unfinished", "under-prior"] {
        let sandbox = Sandbox::new();
        copy_fixture(&sandbox, name);
        sandbox.ok(&format!("resume {name}"));
        assert_eq!(sandbox.summary(name)["samples"], 4);
    }
}
