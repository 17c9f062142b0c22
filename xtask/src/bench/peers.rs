//! One Gibbs sweep beside the peers.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::quantile;
use crate::cohort::Cohort;
use crate::mbn::{Mbn, paper};
use crate::python::Peer;

const REPEATS: usize = 3;
pub const TOMOTOPY: &[&str] = &["tomotopy==0.14.0"];
const MUBELNET: &[&str] = &[
    "jax==0.4.30 jaxlib==0.4.30 dm-haiku==0.0.12 flax==0.8.5 chex==0.1.86 tensorflow-probability==0.24.0 numpy<2 jaxtyping einops tensor-annotations scikit-learn pandas",
    "--no-deps mubelnet==1.0.0",
];

struct Task {
    name: &'static str,
    counts: PathBuf,
    catalogue: Option<PathBuf>,
    components: usize,
    eta: f64,
    sweeps: u64,
}

impl Task {
    fn ours(&self, mbn: &Mbn, flags: &str) -> Result<f64> {
        let model = if self.catalogue.is_some() {
            "--gamma0 10".into()
        } else {
            format!("--layers {} --eta {}", self.components, self.eta)
        };
        let files: Vec<(&str, &Path)> = self.catalogue.iter().map(|catalogue| ("--signatures", &**catalogue)).collect();
        let words = format!("fit --sampler gibbs --chains 1 --warmup {} --draws 1 {model} {flags}", self.sweeps);
        mbn.run("peers", &words, &self.counts, &files)?.milliseconds_per_sweep()
    }

    fn theirs(&self, peer: &Peer, sweeps: u64) -> Result<f64> {
        let numbers = [self.components.to_string(), self.eta.to_string(), sweeps.to_string()];
        Ok(1e3
            * peer.seconds(&[
                self.counts.as_os_str(),
                numbers[0].as_ref(),
                numbers[1].as_ref(),
                numbers[2].as_ref(),
            ])?)
    }
}

/// The median of each of several timings, which take turns so that a busy spell hits them alike.
fn medians<const N: usize>(timings: impl Fn() -> Result<[f64; N]>) -> Result<[f64; N]> {
    let rounds = (0..REPEATS).map(|_| timings()).collect::<Result<Vec<_>>>()?;
    Ok(std::array::from_fn(|at| quantile(rounds.iter().map(|round| round[at]).collect(), 0.5)))
}

pub fn run(mbn: &Mbn, newsgroups: Option<PathBuf>, with_mubelnet: bool) -> Result<()> {
    let tomotopy = Peer::install(mbn, "tomotopy", TOMOTOPY)?;
    let digits = Cohort::read(mbn, &paper("digits_train.tsv.gz"))?.write(mbn, "digits.tsv")?;
    let genomes = Cohort::genomes(mbn, "train")?.every(10).write(mbn, "tenth.tsv")?;
    let catalogue = Some(paper("cosmic_v3.3_78.tsv"));
    let mut tasks = vec![
        (
            Task {
                name: "Digits, 30 components",
                counts: digits,
                catalogue: None,
                components: 30,
                eta: 0.05,
                sweeps: 500,
            },
            100,
        ),
        (
            Task {
                name: "Every tenth genome, 78 signatures",
                counts: genomes,
                catalogue,
                components: 78,
                eta: 1.0,
                sweeps: 500,
            },
            10,
        ),
    ];
    if let Some(path) = newsgroups {
        let counts = Cohort::read(mbn, &path)?.write(mbn, "newsgroups.tsv")?;
        tasks.push((
            Task {
                name: "20 Newsgroups, 128 components",
                counts,
                catalogue: None,
                components: 128,
                eta: 0.05,
                sweeps: 20,
            },
            20,
        ));
    }
    println!(
        "| One Gibbs sweep | Peer | Peer's time | mbn, one thread | Speed-up | Two threads over one | PGBN's time over MBN's |\n|---|---|---|---|---|---|---|"
    );
    for (task, sweeps) in &tasks {
        let ours = |flags| task.ours(mbn, flags);
        let [peer, one, two, pgbn] = medians(|| {
            Ok([
                task.theirs(&tomotopy, *sweeps)?,
                ours("--threads 1")?,
                ours("--threads 2")?,
                ours("--threads 1 --model pgbn")?,
            ])
        })?;
        println!(
            "| {} | tomotopy | {peer:.0} ms | {one:.2} ms | {:.1} × | {:.2} × | {:.2} × |",
            task.name,
            peer / one,
            one / two,
            pgbn / one
        );
    }
    if !with_mubelnet {
        return Ok(());
    }
    let (digits, mubelnet) = (&tasks[0].0, Peer::install(mbn, "mubelnet", MUBELNET)?);
    let (peer, [one]) = (digits.theirs(&mubelnet, 3)?, medians(|| Ok([digits.ours(mbn, "--threads 1")?]))?);
    println!("| {} | mubelnet | {peer:.0} ms | {one:.2} ms | {:.0} × | | |", digits.name, peer / one);
    Ok(())
}
