//! `cargo xtask prior`: the built-in pan-cancer prior.

use anyhow::Result;

use crate::cohort::Cohort;
use crate::mbn::{Mbn, root};

/// Every tenth genome stays out of the fit, so that the prior's gain can be measured on it.
pub fn is_left_out(place: usize) -> bool {
    place.is_multiple_of(10)
}

#[derive(clap::Args)]
pub struct Prior {
    /// Groups of tumours, each with its own signatures
    #[arg(long, default_value = "16")]
    groups: usize,
    /// Sweeps of warm-up
    #[arg(long, default_value = "200")]
    warmup: u64,
    /// Smaller shares of a tumour count as absent: they mostly take up the catalogue's misfit
    #[arg(long, default_value = "0.04")]
    floor: f64,
}

impl Prior {
    pub fn run(self, mbn: &Mbn) -> Result<()> {
        let genomes =
            Cohort::whole_genomes(mbn)?.filter(|place, _| !is_left_out(place)).write(mbn, "pan-cancer.tsv")?;
        let Self { groups, warmup, floor } = self;
        // Groups have no common labels, so a second chain would only repeat them.
        let flags =
            format!("attribute --prior none --groups {groups} --floor {floor} --chains 1 --warmup {warmup} --draws 10");
        let (run, path) =
            (mbn.run("pan-cancer", &flags, &genomes, &[])?, root().join("crates/attribution/priors/pan-cancer.json"));
        std::fs::copy(run.folder.join("prior.json"), &path)?;
        println!("wrote {} in {:.0} s", path.display(), run.seconds);
        Ok(())
    }
}
