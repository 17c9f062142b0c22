//! Whole commands at their defaults, on all of the paper's genomes.

use anyhow::Result;

use crate::cohort::Cohort;
use crate::cpu_time::with_cpu_seconds;
use crate::mbn::Mbn;

pub fn run(mbn: &Mbn, commands: &[String]) -> Result<()> {
    let genomes = Cohort::whole_genomes(mbn)?;
    let counts = genomes.write(mbn, "genomes.tsv")?;
    println!(
        "| {} genomes | Sweeps | Verdict | CPU minutes | Peak memory |\n|---|---|---|---|---|",
        genomes.samples.len()
    );
    for command in commands {
        let (run, seconds) = with_cpu_seconds(|| mbn.run("genomes", command, &counts, &[]))?;
        let verdict = ["converged", "settled"].into_iter().find(|&verdict| run.summary[verdict] == true);
        let (sweeps, verdict, minutes) = (&run.summary["sweeps"], verdict.unwrap_or("neither"), seconds / 60.0);
        println!("| `mbn {command}` | {sweeps} | {verdict} | {minutes:.0} | {} |", run.memory());
    }
    Ok(())
}
