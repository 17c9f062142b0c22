//! `cargo xtask prior`: the built-in pan-cancer prior.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use mbn_attribution::AdaptivePrior;
use mbn_data::{Block, Dataset, Signatures};
use mbn_formats::{Builtin, ReadOptions, Scheme, match_features, read_counts};
use mbn_inference::{Key, Silent};

use crate::cohort::Cohort;
use crate::mbn::{Mbn, root};

/// The clock-like signatures, which are in nearly every human tumour (Alexandrov et al. 2020).
const BACKGROUND: [&str; 3] = ["SBS1", "SBS5", "SBS40a"];

/// COSMIC's signatures up to SBS94 were extracted from these very genomes, or known before. Later ones come
/// from other cohorts, so none of them can be common here. SBS39, which has no known cause, is so like SBS3
/// that it would take its tumours.
fn is_latecomer(name: &str) -> bool {
    name.trim_matches(char::is_alphabetic).parse().is_ok_and(|number: u32| number > 94 || number == 39)
}

/// Every tenth genome stays out of the fit, so that the prior can be scored on it.
pub fn is_left_out(place: usize) -> bool {
    place.is_multiple_of(10)
}

#[derive(clap::Args)]
pub struct Prior {
    /// Groups of tumours, each with its own signatures
    #[arg(long, default_value = "16")]
    groups: usize,
    /// Leave out the tumours named in this file, one to a line, instead of every tenth
    #[arg(long, requires = "out")]
    without: Option<PathBuf>,
    /// Write the prior here, rather than into the source
    #[arg(long)]
    out: Option<PathBuf>,
    /// Stop after the search, without the run that refines it
    #[arg(long, requires = "out")]
    quick: bool,
}

impl Prior {
    pub fn run(self, mbn: &Mbn) -> Result<()> {
        let read =
            |path: &PathBuf| std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()));
        let without = self.without.as_ref().map(read).transpose()?;
        let is_kept = |place, name: &str| match &without {
            Some(names) => !names.lines().any(|line| line == name),
            None => !is_left_out(place),
        };
        let genomes = Cohort::whole_genomes(mbn)?.filter(is_kept).write(mbn, "pan-cancer.tsv")?;
        let (first, out) = (mbn.scratch("first-prior.json")?, root().join("crates/attribution/priors/pan-cancer.json"));
        std::fs::write(&first, self.search(&genomes)?)?;
        let out = self.out.as_ref().unwrap_or(&out);
        if self.quick {
            std::fs::copy(&first, out)?;
        } else {
            let run = mbn.run(
                "pan-cancer",
                &format!("attribute --groups {}", self.groups),
                &genomes,
                &[("--borrow", &first)],
            )?;
            let summary: serde_json::Value = serde_json::from_slice(&std::fs::read(run.folder.join("summary.json"))?)?;
            ensure!(summary["converged"] == true, "the run in {} has not converged", run.folder.display());
            std::fs::copy(run.folder.join("prior.json"), out)?;
            println!("converged after {} sweeps, in {:.0} s", summary["sweeps"], run.seconds);
        }
        println!("wrote {}", out.display());
        Ok(())
    }

    /// The text of a `prior.json` with the factors and groups that a search finds.
    fn search(&self, genomes: &std::path::Path) -> Result<String> {
        let builtin = Builtin::find(None, Scheme::Sbs96, None, false)?;
        let matched = match_features(read_counts(genomes, &ReadOptions::default())?.0, &builtin.load())?;
        let block = Block::new(Block::UNNAMED, matched.counts.features().into(), mbn_data::counts_of(&matched.counts)?);
        let data = Dataset::new(matched.counts.samples().into(), vec![block])?
            .with_catalogue(Signatures::new(builtin.to_string(), &matched.catalogue))?;
        let latecomers =
            Vec::from_iter(matched.catalogue.names().iter().map(String::as_str).filter(|name| is_latecomer(name)));
        let prior = AdaptivePrior::search(&data, &BACKGROUND, &latecomers, self.groups, Key::new(1), &Silent)?;
        let file = serde_json::json!({
            "format": 1,
            "model": "hurdle",
            "signatures": builtin.name(),
            "names": matched.catalogue.names(),
            "prior": { AdaptivePrior::KIND: prior },
        });
        Ok(file.to_string())
    }
}
