//! One Gibbs sweep on each adapter, beside the CPU.

use anyhow::Result;

use crate::cohort::Cohort;
use crate::mbn::{Mbn, output, paper};

pub fn run(mbn: &Mbn) -> Result<()> {
    let adapters = output(&mut mbn.command("devices"))?;
    if adapters.is_empty() {
        println!("No GPU adapter was found, so the GPU back end was not timed.");
        return Ok(());
    }
    let (genomes, catalogue) =
        (Cohort::genomes(mbn, "train")?.every(10).write(mbn, "tenth.tsv")?, paper("cosmic_v3.3_78.tsv"));
    let on_gpu = adapters
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .map(|(number, name)| (name, format!("--backend gpu --device {number}")));
    println!("| One Gibbs sweep on | Digits, 30 components | Every tenth genome, 78 signatures |\n|---|---|---|");
    for (name, flags) in [("the CPU, all cores", String::new())].into_iter().chain(on_gpu) {
        let words = format!("fit --sampler gibbs --chains 1 --warmup 50 --draws 1 {flags}");
        let digits = mbn.run("gpu", &format!("{words} --layers 30 --eta 0.05"), &paper("digits_train.tsv.gz"), &[])?;
        let genomes = mbn.run("gpu", &format!("{words} --gamma0 10"), &genomes, &[("--signatures", &catalogue)])?;
        println!(
            "| {name} | {:.1} ms | {:.1} ms |",
            digits.milliseconds_per_sweep()?,
            genomes.milliseconds_per_sweep()?
        );
    }
    Ok(())
}
