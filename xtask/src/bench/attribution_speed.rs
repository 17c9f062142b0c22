//! `mbn attribute` beside SigProfilerAssignment, each on all cores with its own newest catalogue.

use anyhow::Result;

use crate::cohort::Cohort;
use crate::mbn::Mbn;
use crate::python::Peer;

pub fn run(mbn: &Mbn) -> Result<()> {
    let peer = Peer::sigprofiler(mbn)?;
    let genomes = Cohort::whole_genomes(mbn)?;
    println!("| Genomes | SigProfilerAssignment | mbn attribute | Converged | Largest R̂ |\n|---|---|---|---|---|");
    for cohort in [genomes.filter(|place, _| place == 0), genomes.every(10)] {
        let counts = cohort.write(mbn, "speed.tsv")?;
        let theirs = peer.seconds(&[counts.as_os_str(), mbn.scratch("sigprofiler")?.as_os_str()])?;
        let ours = mbn.run("speed", "attribute", &counts, &[])?;
        println!(
            "| {} | {theirs:.1} s | {:.1} s | {} | {:.3} |",
            cohort.samples.len(),
            ours.seconds,
            ours.summary["converged"],
            ours.figure("max_rhat")?
        );
    }
    Ok(())
}
