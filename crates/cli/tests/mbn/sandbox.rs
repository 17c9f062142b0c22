//! A scratch folder in which to run `mbn`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const BINARY: &str = env!("CARGO_BIN_EXE_mbn");

/// Eight signatures that are easy to tell apart.
pub const CATALOGUE: &str = "--signatures cosmic-v3.4 --include SBS1,SBS2,SBS4,SBS7a,SBS10a,SBS13,SBS17b,SBS22a";

pub type Row = BTreeMap<String, String>;

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With 40 tumours in `cohort/counts.tsv`, some large enough for binomials and one empty.
    pub fn with_cohort() -> Self {
        let sandbox = Self::new();
        sandbox.ok(&format!(
            "simulate {CATALOGUE} --gamma0 20 --e0 20 --f0 10 --samples 40 --counts 300,30000,40,900,0 --out cohort"
        ));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(self.0.path()).args(words.split_whitespace());
        command
    }

    /// Standard output and standard error of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, words: &str) -> (String, String) {
        ended(self.command(words).output().unwrap(), 0)
    }

    /// The command must exit with `status`, and say `message`.
    #[track_caller]
    pub fn fails(&self, words: &str, status: i32, message: &str) {
        let said = ended(self.command(words).output().unwrap(), status).1;
        assert!(said.contains(message), "`{words}` said: {said}");
    }

    pub fn summary(&self, run: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(&format!("{run}/summary.json"))).unwrap()
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        csv::ReaderBuilder::new()
            .delimiter(b'\t')
            .from_path(self.path(name))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    /// The two runs must hold the same tables and draws, byte for byte, and nothing half-written.
    #[track_caller]
    pub fn assert_same_results(&self, first: &str, second: &str) {
        let [first, second] = [first, second].map(|run| {
            let mut files = files_in(&self.path(run));
            files.retain(|name, _| {
                !name.starts_with("checkpoints") && !["run.toml", "summary.json"].map(Path::new).contains(&&**name)
            });
            files
        });
        assert!(first.contains_key(Path::new("exposures.tsv")));
        assert_eq!(Vec::from_iter(first.keys()), Vec::from_iter(second.keys()));
        first.iter().for_each(|(name, bytes)| assert!(*bytes == second[name], "{} differs", name.display()));
    }
}

#[track_caller]
pub fn ended(output: Output, status: i32) -> (String, String) {
    let [printed, said] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{said}");
    assert!(!said.contains('\u{1b}') && !said.contains("panicked"), "{said}");
    (printed, said)
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// Every file below `folder`, by its path from there.
pub fn files_in(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_in(&entry.path()).into_iter().map(|(inner, bytes)| (name.join(inner), bytes)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}
