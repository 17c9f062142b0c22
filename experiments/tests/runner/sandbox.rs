//! A scratch folder with a small table of counts, in which the runner is started.

use std::path::PathBuf;
use std::process::Command;

use polars::prelude::{DataFrame, ParquetReader, SerReader};

pub struct Sandbox(tempfile::TempDir);

pub struct Finished {
    pub code: Option<i32>,
    pub printed: String,
    pub messages: String,
}

/// Settings under which a job takes a moment.
pub const SMALL: &str = "counts = 'counts.tsv'\nholdout = 0.3\nchains = 2\nwarmup = 20\ndraws = 20\n";

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        let row = |sample: usize| {
            let cell = |feature: usize| {
                format!("\t{}", 3 + (sample * feature) % 4 + 20 * usize::from(feature % 2 == sample % 2))
            };
            format!("s{sample}{}\n", (0..6).map(cell).collect::<String>())
        };
        sandbox.write("counts.tsv", &format!("sample\ta\tb\tc\td\te\tf\n{}", (0..12).map(row).collect::<String>()));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mbn-experiments"));
        command.current_dir(self.0.path()).args(words.split_whitespace());
        command
    }

    pub fn run(&self, words: &str) -> Finished {
        let done = self.command(words).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Finished { code: done.status.code(), printed: text(done.stdout), messages: text(done.stderr) }
    }

    #[track_caller]
    pub fn succeed(&self, words: &str) -> Finished {
        let finished = self.run(words);
        assert_eq!(finished.code, Some(0), "{}", finished.messages);
        finished
    }

    pub fn table(&self, name: &str) -> DataFrame {
        ParquetReader::new(std::fs::File::open(self.path(name)).unwrap()).finish().unwrap()
    }

    /// A column of a Parquet file, with each value as it prints.
    pub fn column(&self, name: &str, column: &str) -> Vec<String> {
        let table = self.table(name);
        (0..table.height()).map(|row| table[column].get(row).unwrap().str_value().into_owned()).collect()
    }
}
