//! `cargo xtask example`: a little genome, and calls on it with the spectra of real tumours; and simulated patients.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use mbn_core_distributions::{Stream, categorical};

use crate::calls::{Call, random_bases, write_contig, write_header};
use crate::cohort::Cohort;
use crate::mbn::{Mbn, root};

const CONTIG: &str = "chr1";
const LENGTH: usize = 30_000;
const SUBSTITUTIONS: u32 = 500;
/// The genome has a run of Ts this often, at which most real indels lie.
const RUN: &[u8] = b"CTTTTTTTG";
const RUNS_APART: usize = 100;

/// A panel's calls follow the spectrum of this lung adenocarcinoma. Its regions are every other stretch of this length.
const PANEL_TUMOUR: &str = "Lung-AdenoCA::SP53810";
const PANEL_SUBSTITUTIONS: usize = 32;
const REGION: usize = 1500;

fn complement(base: u8) -> u8 {
    b"TGCA"[b"ACGT".iter().position(|&known| known == base).expect("the genome has only these")]
}

/// A substitution at `start` in the channel `label`, if the bases there allow it on either strand.
fn in_channel(genome: &[u8], start: usize, label: &[u8]) -> Option<Call> {
    let (context, alt) = ([label[0], label[2], label[6]], label[4]);
    let strands = [(context, alt), ([2, 1, 0].map(|at| complement(context[at])), complement(alt))];
    let (_, alt) = strands.into_iter().find(|(context, _)| genome[start - 1..].starts_with(context))?;
    Some(Call { start, ref_length: 1, alt: vec![alt], filter: "PASS" })
}

/// A T more or less, if a run of them follows `start`.
fn slippage(genome: &[u8], start: usize, is_insertion: bool) -> Option<Call> {
    let (ref_length, alt) = if is_insertion { (1, &RUN[..2]) } else { (2, &RUN[..1]) };
    genome[start..].starts_with(RUN).then(|| Call { start, ref_length, alt: alt.into(), filter: "PASS" })
}

/// Adds a call away from the others, so that it stays a mutation of its own.
fn place(
    calls: &mut BTreeMap<usize, Call>,
    stream: &mut Stream,
    make: impl Fn(&mut Stream, usize) -> Option<Call>,
) -> Result<()> {
    let call = (0..LENGTH).find_map(|_| {
        let start = 10 + stream.below(LENGTH - 20);
        calls.range(start - 8..start + 8).next().is_none().then(|| make(stream, start))?
    });
    call.map(|call| drop(calls.insert(call.start, call))).context("the genome is full")
}

fn write_calls(path: &Path, tumour: &str, calls: &BTreeMap<usize, Call>, genome: &[u8]) -> Result<()> {
    let mut text = Vec::new();
    write_header(&mut text, tumour)?;
    calls.values().try_for_each(|call| call.write(&mut text, CONTIG, genome))?;
    Ok(fs::write(path, text)?)
}

fn write_panel(mbn: &Mbn, folder: &Path, genome: &[u8]) -> Result<()> {
    let Cohort { features, samples } = Cohort::whole_genomes(mbn)?.filter(|_, name| name == PANEL_TUMOUR);
    let spectrum =
        Vec::from_iter(samples.first().context("the paper lacks the panel's tumour")?.1.iter().copied().map(f64::from));
    let (stream, mut calls) = (&mut Stream::new(2), BTreeMap::new());
    for number in 0..PANEL_SUBSTITUTIONS + 3 {
        let label = features[categorical(stream, &spectrum)].as_bytes();
        let filter = if number < PANEL_SUBSTITUTIONS { "PASS" } else { "strand_bias" };
        let make = |start: usize| in_channel(genome, start, label).filter(|_| (start / REGION).is_multiple_of(2));
        place(&mut calls, stream, |_, start| make(start).map(|call| Call { filter, ..call }))?;
    }
    let regions = (0..LENGTH).step_by(2 * REGION).map(|start| format!("{CONTIG}\t{start}\t{}\n", start + REGION));
    fs::write(folder.join("panel.bed"), String::from_iter(regions))?;
    write_calls(&folder.join("panel.vcf"), "patient7", &calls, genome)
}

pub fn run(mbn: &Mbn) -> Result<()> {
    let (folder, stream) = (root().join("examples"), &mut Stream::new(1));
    let Cohort { features, samples } = Cohort::read(mbn, &folder.join("breast_genomes.tsv"))?;
    let mut genome = random_bases(stream, LENGTH);
    genome.chunks_mut(RUNS_APART).skip(1).for_each(|stretch| stretch[..RUN.len()].copy_from_slice(RUN));
    let (genome, mut text) = (&genome, Vec::new());
    write_contig(&mut text, CONTIG, genome)?;
    fs::write(folder.join("little_genome.fa"), &text)?;
    for (name, (_, counts)) in ["tumour1", "tumour2"].into_iter().zip(samples) {
        let (mut calls, total) = (BTreeMap::new(), counts.iter().sum::<u32>());
        for (label, count) in features.iter().zip(counts) {
            for _ in 0..(count * SUBSTITUTIONS + total / 2) / total {
                place(&mut calls, stream, |_, start| in_channel(genome, start, label.as_bytes()))?;
            }
        }
        for other in 0..50 {
            place(&mut calls, stream, |stream, start| {
                Some(match other {
                    0..5 => Call::substitution(stream, genome, start, 2),
                    5..35 => slippage(genome, start, other % 3 > 0)?,
                    35..40 => Call::indel(stream, genome, start),
                    _ => Call { filter: "weak_evidence", ..Call::substitution(stream, genome, start, 1) },
                })
            })?;
        }
        write_calls(&folder.join(format!("{name}.vcf")), name, &calls, genome)?;
    }
    write_panel(mbn, &folder, genome)?;
    crate::diagnoses::write_example(&folder)?;
    crate::patients::write_example(&folder)
}
