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
    #[arg(long, default_value = "8")]
    groups: usize,
    /// Sweeps of warm-up
    #[arg(long, default_value = "120")]
    warmup: u64,
}

impl Prior {
    pub fn run(self, mbn: &Mbn) -> Result<()> {
        let genomes =
            Cohort::whole_genomes(mbn)?.filter(|place, _| !is_left_out(place)).write(mbn, "pan-cancer.tsv")?;
        let flags =
            format!("attribute --prior none --groups {} --chains 2 --warmup {} --draws 10", self.groups, self.warmup);
        let (run, path) =
            (mbn.run("pan-cancer", &flags, &genomes, &[])?, root().join("crates/runs/priors/pan-cancer.json"));
        std::fs::copy(run.folder.join("prior.json"), &path)?;
        println!(
            "wrote {} in {:.0} s; the fit's largest R-hat is {:.2}",
            path.display(),
            run.seconds,
            run.figure("max_rhat")?
        );
        Ok(())
    }
}
