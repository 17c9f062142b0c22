//! What the pan-cancer prior gains on genomes that it was not fitted to.
//!
//! A few of each genome's mutations are attributed, and all its other mutations are predicted.

use anyhow::Result;
use mbn_core_distributions::{Stream, without_replacement};

use crate::cohort::Cohort;
use crate::mbn::Mbn;
use crate::prior::is_left_out;

const FEWEST_MUTATIONS: u32 = 2000;
const GENOMES: usize = 40;
const SMALL_COHORT: usize = 10;

pub fn run(mbn: &Mbn) -> Result<()> {
    let mut genomes = Cohort::whole_genomes(mbn)?.filter(|place, _| is_left_out(place));
    genomes.samples.retain(|sample| sample.1.iter().sum::<u32>() >= FEWEST_MUTATIONS);
    let genomes = genomes.every(genomes.samples.len() / GENOMES).filter(|place, _| place < GENOMES);
    println!(
        "| Mutations | Pan-cancer prior | No prior, alone | No prior, {SMALL_COHORT} together | No prior, {GENOMES} together |\n|---|---|---|---|---|"
    );
    for mutations in [20, 100, 1000] {
        let (mut seen, mut rest, mut stream) = (genomes.clone(), genomes.clone(), Stream::new(1));
        for (seen, rest) in seen.samples.iter_mut().zip(&mut rest.samples) {
            without_replacement(&mut stream, &rest.1, mutations, &mut seen.1);
            rest.1.iter_mut().zip(&seen.1).for_each(|(count, taken)| *count -= taken);
        }
        print!("| {mutations} |");
        for (prior, size) in [("pan-cancer", GENOMES), ("none", 1), ("none", SMALL_COHORT), ("none", GENOMES)] {
            let mut ln_perplexity = 0.0;
            for group in 0..GENOMES / size {
                let write = |cohort: &Cohort, name| cohort.filter(|place, _| place / size == group).write(mbn, name);
                let words = format!("attribute --prior {prior} --max-sweeps 500");
                let run = mbn.run(
                    "prior-gain",
                    &words,
                    &write(&seen, "seen.tsv")?,
                    &[("--test", &write(&rest, "rest.tsv")?)],
                )?;
                ln_perplexity += run.figure("perplexity/value")?.ln() * size as f64 / GENOMES as f64;
            }
            print!(" {:.2} |", ln_perplexity.exp());
        }
        println!();
    }
    Ok(())
}
