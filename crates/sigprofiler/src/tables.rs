//! The layout of each file.

use std::fmt::Display;
use std::io::{Result, Write};

use crate::Solution;
use crate::cells::{Float, Name, OrEmpty};
use crate::similarity::Similarity;

const STATISTICS: [&str; 8] = [
    "Total Mutations",
    "Cosine Similarity",
    "L1 Norm",
    "L1_Norm_%",
    "L2 Norm",
    "L2_Norm_%",
    "KL Divergence",
    "Correlation",
];

pub(crate) fn activities(solution: &Solution, out: &mut dyn Write) -> Result<()> {
    signature_header(solution, "Samples", out)?;
    for (sample, name) in solution.with_mutations() {
        row(Name(name), solution.activities_of(sample), out)?;
    }
    Ok(())
}

pub(crate) fn signatures(solution: &Solution, out: &mut dyn Write) -> Result<()> {
    signature_header(solution, "MutationType", out)?;
    for (channel, label) in solution.channels.iter().enumerate() {
        row(Name(label), solution.weights_on(channel).map(|weight| format!("{weight:.8}")), out)?;
    }
    Ok(())
}

/// The probability that a mutation of each type in each sample comes from each signature.
/// All are empty on a channel that the sample's signatures cannot produce.
pub(crate) fn probabilities(solution: &Solution, out: &mut dyn Write) -> Result<()> {
    signature_header(solution, "Sample Names\tMutationType", out)?;
    for (sample, name) in solution.with_mutations() {
        for (channel, label) in solution.channels.iter().enumerate() {
            let fitted = solution.fitted(sample, channel);
            let shares = solution
                .contributions(sample, channel)
                .map(|part| OrEmpty((fitted > 0.0).then(|| Float(part / fitted))));
            row(format_args!("{}\t{}", Name(name), Name(label)), shares, out)?;
        }
    }
    Ok(())
}

pub(crate) fn sample_statistics(solution: &Solution, out: &mut dyn Write) -> Result<()> {
    row("Sample Names", STATISTICS, out)?;
    for (sample, name) in solution.with_mutations() {
        let counts = solution.counts_of(sample);
        let observed: Vec<f64> = counts.iter().copied().map(f64::from).collect();
        let fitted: Vec<f64> = (0..counts.len()).map(|channel| solution.fitted(sample, channel)).collect();
        let similarity = Similarity::between(&observed, &fitted);
        let cells: [&dyn Display; STATISTICS.len()] = [
            &counts.iter().copied().map(u64::from).sum::<u64>(),
            &Float(similarity.cosine),
            &Float(similarity.l1),
            &format!("{}%", Float(similarity.l1_percent)),
            &Float(similarity.l2),
            &format!("{}%", Float(similarity.l2_percent)),
            &Float(similarity.divergence),
            &Float(similarity.correlation),
        ];
        row(Name(name), cells, out)?;
    }
    Ok(())
}

fn signature_header(solution: &Solution, corner: &str, out: &mut dyn Write) -> Result<()> {
    row(corner, solution.signatures.iter().map(|name| Name(name)), out)
}

fn row(label: impl Display, cells: impl IntoIterator<Item = impl Display>, out: &mut dyn Write) -> Result<()> {
    write!(out, "{label}")?;
    cells.into_iter().try_for_each(|cell| write!(out, "\t{cell}"))?;
    writeln!(out)
}
