//! `mbn attribute` against what is known of real tumours from other evidence.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::cohort::Cohort;
use crate::cpu_time::with_cpu_seconds;
use crate::mbn::{Mbn, read_columns};

/// A column of `labels.tsv`, what it records, the process that goes with that, and its substitution signatures.
const CAUSES: [(&str, &str, &str, &[&str]); 3] = [
    ("hrd", "BRCA loss", "homologous recombination", &["SBS3"]),
    ("msi", "Instability", "mismatch repair", &["SBS6", "SBS14", "SBS15", "SBS20", "SBS21", "SBS26", "SBS44"]),
    ("tobacco", "Smoking", "tobacco", &["SBS4", "SBS100"]),
];

#[derive(clap::Args)]
pub struct Clinical {
    /// A folder with a table such as SBS96.tsv.gz for each class, and labels.tsv: `sample`, `cohort`, and any of `hrd`, `msi` and
    /// `tobacco` as 1, 0 or empty
    #[arg(long, value_name = "DIR")]
    folder: PathBuf,
    /// The classes to attribute together
    #[arg(long, value_delimiter = ',', default_value = "SBS96")]
    classes: Vec<String>,
    /// Give each cohort's name as its --tissue
    #[arg(long)]
    tissue: bool,
    /// More flags for `mbn attribute`
    #[arg(last = true)]
    flags: Vec<String>,
}

/// What the runs say, by tumour and by signature or process.
#[derive(Default)]
struct Findings {
    calls: HashSet<(String, String)>,
    verdicts: HashMap<(String, String), String>,
    converged: Vec<bool>,
}

impl Clinical {
    pub fn run(self, mbn: &Mbn) -> Result<()> {
        let (findings, seconds) = with_cpu_seconds(|| self.attribute(mbn))?;
        println!(
            "| Other evidence | Tumours | A signature is called | Likely | Cannot tell | Unlikely |\n|---|---|---|---|---|---|"
        );
        let labels = self.folder.join("labels.tsv");
        let headings = csv::ReaderBuilder::new().delimiter(b'\t').from_path(&labels)?.headers()?.clone();
        for (column, name, process, signatures) in
            CAUSES.into_iter().filter(|own| headings.iter().any(|at| at == own.0))
        {
            let rows = read_columns(&labels, ["sample", column])?;
            for (value, answer) in [("1", "yes"), ("0", "no")] {
                let tumours = Vec::from_iter(rows.iter().filter(|row| row[1] == value).map(|row| &row[0]));
                let share = |passes: &dyn Fn(&String) -> bool| {
                    let passing = tumours.iter().filter(|tumour| passes(tumour)).count();
                    format!("{:.1} %", 100.0 * passing as f64 / tumours.len().max(1) as f64)
                };
                let called = share(&|tumour| {
                    signatures.iter().any(|&own| findings.calls.contains(&(tumour.clone(), own.into())))
                });
                let verdicts = ["likely", "cannot tell", "unlikely"].map(|verdict| {
                    share(&|tumour| {
                        findings.verdicts.get(&(tumour.clone(), process.into())).is_some_and(|own| own == verdict)
                    })
                });
                println!("| {name}: {answer} | {} | {called} | {} |", tumours.len(), verdicts.join(" | "));
            }
        }
        let converged = findings.converged.iter().filter(|&&own| own).count();
        println!("\n{converged} of {} runs converged, in {seconds:.0} CPU seconds.", findings.converged.len());
        Ok(())
    }

    /// One run for each cohort.
    fn attribute(&self, mbn: &Mbn) -> Result<Findings> {
        let read = |class: &String| Cohort::read(mbn, &self.folder.join(format!("{class}.tsv.gz")));
        let classes = self.classes.iter().map(read).collect::<Result<Vec<_>>>()?;
        let mut cohorts = BTreeMap::<String, HashSet<String>>::new();
        for [tumour, cohort] in read_columns(&self.folder.join("labels.tsv"), ["sample", "cohort"])? {
            cohorts.entry(cohort).or_default().insert(tumour);
        }
        ensure!(!cohorts.is_empty(), "labels.tsv names no tumour");
        let mut findings = Findings::default();
        for (cohort, tumours) in &cohorts {
            let write = |(class, name): (&Cohort, &String)| {
                class.filter(|_, tumour| tumours.contains(tumour)).write(mbn, &format!("clinical-{name}.tsv"))
            };
            let tables = classes.iter().zip(&self.classes).map(write).collect::<Result<Vec<_>>>()?;
            let mut others = Vec::from_iter(tables[1..].iter().map(|table| ("", &**table)));
            others.extend(self.tissue.then(|| ("--tissue", Path::new(cohort))));
            let run = mbn.run("clinical", &format!("attribute {}", self.flags.join(" ")), &tables[0], &others)?;
            let exposures = read_columns(&run.folder.join("exposures.tsv"), ["sample", "component", "count"])?;
            findings
                .calls
                .extend(exposures.into_iter().filter(|row| row[2] != "0").map(|[tumour, name, _]| (tumour, name)));
            let processes = read_columns(&run.folder.join("processes.tsv"), ["sample", "process", "verdict"])?;
            findings.verdicts.extend(processes.into_iter().map(|[tumour, name, verdict]| ((tumour, name), verdict)));
            findings.converged.push(run.summary["converged"] == true);
        }
        Ok(findings)
    }
}
