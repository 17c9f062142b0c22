//! What doublets and indels gain from the other classes, in left-out genomes thinned to an exome's counts.

use std::path::Path;

use anyhow::Result;
use mbn_core_distributions::{Stream, binomial};
use mbn_runs::{Run, Silent};

use crate::cohort::Cohort;
use crate::mbn::Mbn;
use crate::prior::is_left_out;

/// About an exome's share of a genome's mutations.
const KEPT: f64 = 0.02;
/// A perplexity settles long before the exposures of so few mutations do.
const RUN: &str = "attribute --chains 2 --warmup 30 --draws 50";
const CLASSES: [&str; 3] = ["SBS96", "DBS78", "ID83"];

pub fn run(mbn: &Mbn, folder: &Path) -> Result<()> {
    let read = |class: &str| Cohort::read(mbn, &folder.join(format!("{class}.tsv.gz")));
    let whole =
        [Cohort::whole_genomes(mbn)?.filter(|place, _| is_left_out(place)), read(CLASSES[1])?, read(CLASSES[2])?];
    let in_all = |name: &str| whole.iter().all(|class| class.samples.iter().any(|own| own.0 == name));
    let (mut tables, mut tests, stream) = (Vec::new(), Vec::new(), &mut Stream::new(1));
    for (class, name) in whole.iter().zip(CLASSES) {
        let mut rest = class.filter(|_, name| in_all(name));
        rest.samples.sort();
        let mut seen = rest.clone();
        for (seen, rest) in seen.samples.iter_mut().zip(&mut rest.samples) {
            for (seen, rest) in seen.1.iter_mut().zip(&mut rest.1) {
                *seen = binomial(stream, *rest, KEPT);
                *rest -= *seen;
            }
        }
        tables.push(seen.write(mbn, &format!("{name}.tsv"))?);
        tests.push(rest.write(mbn, &format!("{name}-rest.tsv"))?);
    }
    let list = Vec::from_iter(tests.iter().map(|path| path.to_string_lossy())).join(",");
    let others = [("", &*tables[1]), ("", &tables[2]), ("--test", Path::new(&list))];
    let joint = mbn.run("classes", RUN, &tables[0], &others)?;
    let together = Run::open(&joint.folder)?.held_out_losses_by_block(&Silent)?;
    println!(
        "| Class | Tumours | Alone | Together | Ratio, with its paired 95 % interval | Seconds alone | Converged |\n|---|---|---|---|---|---|---|"
    );
    for (class, name) in CLASSES.iter().enumerate() {
        let alone = mbn.run("class", RUN, &tables[class], &[("--test", &tests[class])])?;
        let losses = Run::open(&alone.folder)?.held_out_losses(&Silent)?;
        let pairs = Vec::from_iter(losses.iter().zip(&together).filter_map(|(alone, all)| alone.zip(all[class])));
        let mean = |of: &dyn Fn(&(f64, f64)) -> f64| pairs.iter().map(of).sum::<f64>() / pairs.len() as f64;
        let change = mean(&|pair| pair.1 - pair.0);
        let margin = 1.96 * (mean(&|pair| (pair.1 - pair.0 - change).powi(2)) / (pairs.len() - 1) as f64).sqrt();
        let [before, after, ratio, low, high] =
            [mean(&|pair| pair.0), mean(&|pair| pair.1), change, change - margin, change + margin].map(f64::exp);
        let (tumours, seconds, converged) = (pairs.len(), alone.seconds, &alone.summary["converged"]);
        println!(
            "| {name} | {tumours} | {before:.2} | {after:.2} | {ratio:.3} ({low:.3} to {high:.3}) | {seconds:.0} | {converged} |"
        );
    }
    println!("\nTogether: {:.0} s, converged: {}", joint.seconds, joint.summary["converged"]);
    Ok(())
}
