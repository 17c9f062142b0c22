//! `mbn attribute` beside SigProfilerAssignment, each on all cores with its own newest catalogue.

use anyhow::Result;

use super::quantile;
use crate::cohort::Cohort;
use crate::mbn::{Mbn, read_columns};
use crate::prior::is_left_out;
use crate::python::Peer;

/// Of the genomes that the pan-cancer prior was not fitted to, one in so many is timed alone.
const ALONE: usize = 20;

pub fn run(mbn: &Mbn, max_sweeps: u64) -> Result<()> {
    let peer = Peer::sigprofiler(mbn)?;
    let genomes = Cohort::whole_genomes(mbn)?.filter(|place, _| is_left_out(place));
    let (counts, size) = (genomes.write(mbn, "speed.tsv")?, genomes.samples.len());
    println!("| {size} genomes | Time | Sweeps | Converged | Median calls |\n|---|---|---|---|---|");
    let theirs = peer.seconds(&[counts.as_os_str(), mbn.scratch("sigprofiler")?.as_os_str()])?;
    println!("| SigProfilerAssignment | {theirs:.0} s | | | |");
    for flags in [format!("--max-sweeps {max_sweeps}"), "--prior pan-cancer".into()] {
        let ours = mbn.run("speed", &format!("attribute {flags}"), &counts, &[])?;
        let calls = read_columns(&ours.folder.join("samples.tsv"), ["signatures"])?;
        let calls = calls.iter().map(|[calls]| calls.parse()).collect::<Result<_, _>>()?;
        let (seconds, sweeps, converged) = (ours.seconds, &ours.summary["sweeps"], &ours.summary["converged"]);
        println!("| `mbn attribute {flags}` | {seconds:.0} s | {sweeps} | {converged} | {} |", quantile(calls, 0.5));
    }

    let (mut times, mut converged) = (Vec::new(), 0);
    for chosen in (0..size).step_by(ALONE) {
        let counts = genomes.filter(|place, _| place == chosen).write(mbn, "speed.tsv")?;
        let ours = mbn.run("speed-alone", "attribute", &counts, &[])?;
        times.push(ours.seconds);
        converged += usize::from(ours.summary["converged"] == true);
    }
    let [median, slowest] = [0.5, 1.0].map(|share| quantile(times.clone(), share));
    println!("\nOne genome: median {median:.2} s, slowest {slowest:.2} s; {converged} of {} converged", times.len());
    Ok(())
}
