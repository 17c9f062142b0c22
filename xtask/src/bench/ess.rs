//! Effective draws a second of the exposures above 1 %, on every tenth genome.

use anyhow::Result;

use super::quantile;
use crate::cohort::Cohort;
use crate::mbn::{Mbn, paper, read_columns};

/// About the same time for each. The first fifth of the sweeps is warm-up.
const SAMPLERS: [(&str, &str); 2] =
    [("gibbs", "--warmup 1250 --draws 500 --thin 10"), ("fast", "--warmup 500 --draws 2000")];

pub fn run(mbn: &Mbn) -> Result<()> {
    let (genomes, catalogue) =
        (Cohort::genomes(mbn, "train")?.every(10).write(mbn, "tenth.tsv")?, paper("cosmic_v3.3_78.tsv"));
    println!(
        "| Sampler | Seconds after warm-up | Median ESS a second | Slowest hundredth | R̂ > 1.05 |\n|---|---|---|---|---|"
    );
    let mut rates = Vec::new();
    for (sampler, lengths) in SAMPLERS {
        let run = mbn.run(
            "ess",
            &format!("fit --gamma0 10 --sampler {sampler} {lengths}"),
            &genomes,
            &[("--signatures", &catalogue)],
        )?;
        let seconds =
            run.figure("seconds_per_sweep")? * run.figure("chains")? * run.figure("draws")? * run.figure("thin")?;
        let (mut sizes, mut unconverged) = (Vec::new(), 0.0);
        for [mean, ess, rhat] in read_columns(&run.folder.join("exposures.tsv"), ["mean", "ess_bulk", "rhat"])? {
            if mean.parse::<f64>()? > 0.01 {
                sizes.push(ess.parse()?);
                unconverged += f64::from(rhat.parse::<f64>()? > 1.05);
            }
        }
        let [median, slowest] = [0.5, 0.01].map(|share| quantile(sizes.clone(), share) / seconds);
        println!(
            "| `{sampler}` | {seconds:.0} | {median:.2} | {slowest:.2} | {:.2} % |",
            100.0 * unconverged / sizes.len() as f64
        );
        rates.push((median, slowest));
    }
    println!("| `fast` over `gibbs` | | {:.1} × | {:.1} × | |\n", rates[1].0 / rates[0].0, rates[1].1 / rates[0].1);
    Ok(())
}
