//! `cargo xtask sigprofiler`: the real tool's exposures, from which the paper's table gets its row.

use anyhow::Result;

use crate::cohort::Cohort;
use crate::mbn::{Mbn, paper};
use crate::python::Peer;

pub fn run(mbn: &Mbn) -> Result<()> {
    let (peer, counts) = (Peer::sigprofiler(mbn)?, Cohort::genomes(mbn, "train")?.write(mbn, "train.tsv")?);
    let (scratch, exposures) = (mbn.scratch("sigprofiler-paper")?, paper("sigprofiler_exposures.tsv.gz"));
    eprintln!("SigProfilerAssignment is running on 4,645 genomes, which takes about half an hour of one core");
    peer.run("assign", &[counts.as_os_str(), scratch.as_os_str(), exposures.as_os_str()])?;
    println!("wrote {}", exposures.display());
    Ok(())
}
