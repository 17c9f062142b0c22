//! Whether two seeds of `mbn discover` tell the same story of real genomes.

use anyhow::{Result, ensure};
use mbn_core_distributions::Stream;

use super::found::{Found, pairs};
use crate::bench::quantile;
use crate::cohort::Cohort;
use crate::mbn::Mbn;

const TUMOURS: usize = 100;
/// Intervals are compared where either seed gives more than this share.
const LEAST_SHARE: f64 = 0.05;

pub fn run(mbn: &Mbn, types: &[String]) -> Result<()> {
    let genomes = Cohort::whole_genomes(mbn)?;
    println!(
        "| Cancer | Robust signatures | That recur | Intervals that overlap | Their median width | Unassigned |\n|---|---|---|---|---|---|"
    );
    for cancer_type in types {
        let mut cohort = genomes.filter(|_, name| name.split("::").next() == Some(cancer_type));
        ensure!(!cohort.samples.is_empty(), "the paper has no genome of the type {cancer_type}");
        Stream::new(1).shuffle(&mut cohort.samples);
        cohort.samples.truncate(TUMOURS);
        let (counts, tumours) = (cohort.write(mbn, "recurrence.tsv")?, || cohort.samples.iter().map(|own| &own.0));
        let discover =
            |seed: u64| Found::read(&mbn.run("recurrence", &format!("discover --seed {seed}"), &counts, &[])?.folder);
        let seeds = [discover(1)?, discover(2)?];
        let [first, second] = seeds.each_ref().map(|found| found.signatures.names().len());
        let pairs = pairs(&seeds[0].signatures, &seeds[1].signatures);
        let cells = tumours().flat_map(|tumour| pairs.iter().map(move |pair| (tumour, pair)));
        let shares = cells
            .filter_map(|(tumour, pair)| seeds[0].share(tumour, &pair.first).zip(seeds[1].share(tumour, &pair.second)));
        let compared = Vec::from_iter(shares.filter(|(a, b)| a.mean.max(b.mean) > LEAST_SHARE));
        ensure!(!compared.is_empty(), "the two seeds share no signature in {cancer_type}");
        let overlapping = compared.iter().filter(|(a, b)| a.low <= b.high && b.low <= a.high).count();
        let unassigned = seeds.each_ref().map(|found| {
            let shares = tumours().filter_map(|tumour| found.share(tumour, "unassigned"));
            100.0 * shares.map(|share| share.mean).sum::<f64>() / cohort.samples.len() as f64
        });
        println!(
            "| {cancer_type} | {first} and {second} | {:.0} % | {:.0} % | {:.2} | {:.0} and {:.0} % |",
            200.0 * pairs.len() as f64 / (first + second) as f64,
            100.0 * overlapping as f64 / compared.len() as f64,
            quantile(compared.iter().map(|(a, _)| a.high - a.low).collect(), 0.5),
            unassigned[0],
            unassigned[1],
        );
    }
    Ok(())
}
