//! `cargo xtask bench real`: attribution of real genomes, with all of COSMIC offered.
//!
//! Their truth is unknown, but two things can be scored: calls of a process whose cause is not
//! there, and whether mutations that were added from such a process are found.

mod processes;
mod spikes;
mod tally;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use mbn_core_distributions::{Stream, binomial};

use self::processes::CANCER_TYPES;
use self::spikes::Donors;
use self::tally::{Calls, Tally};
use crate::cohort::Cohort;
use crate::cpu_time::with_cpu_seconds;
use crate::mbn::{Mbn, read_columns};
use crate::prior::{PER_TISSUE, is_left_out, training_tumours};
use crate::python::Peer;

/// With fewer mutations a spike cannot show, and with more a repair defect may be real.
const BURDENS: Range<u32> = 1000..25_000;

type CallsByTumour = BTreeMap<String, Calls>;

#[derive(clap::Args)]
pub struct Real {
    /// The cancer types, each of which is one cohort
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(CANCER_TYPES), default_values = &CANCER_TYPES[..4])]
    types: Vec<String>,
    /// Score the genomes of Genomics England that the built-in prior's fit left out: SBS96.tsv.gz and labels.tsv, as for `prior`
    #[arg(long, value_name = "DIR", requires = "types")]
    folder: Option<PathBuf>,
    /// Keep this share of the mutations; 0.02 gives an exome's number
    #[arg(long, value_name = "X", default_value = "1")]
    keep: f64,
    /// Give each cancer type as the --tissue
    #[arg(long)]
    tissue: bool,
    /// The most tumours in a cohort; three in ten are spiked
    #[arg(long, value_name = "N", default_value = "100")]
    size: usize,
    /// Give mbn each tumour in a file of its own
    #[arg(long)]
    alone: bool,
    /// Score only tumours that the built-in prior's fit left out
    #[arg(long)]
    left_out: bool,
    /// Also score SigProfilerAssignment, which it installs from PyPI
    #[arg(long)]
    peer: bool,
    /// The seed for the choice of tumours and for their spikes
    #[arg(long, default_value = "1")]
    seed: u64,
    /// The --prior of `mbn attribute`
    #[arg(long)]
    prior: Option<String>,
    /// More flags for `mbn attribute`
    #[arg(last = true)]
    flags: Vec<String>,
}

impl Real {
    pub fn run(self, mbn: &Mbn) -> Result<()> {
        let peer = self.peer.then(|| Peer::sigprofiler(mbn)).transpose()?;
        let genomes = Cohort::whole_genomes(mbn)?;
        let donors = Donors::find(&genomes)?;
        let hosts = self.hosts(mbn, genomes)?;
        ensure!((0.0..=1.0).contains(&self.keep), "--keep must be from 0 to 1");
        let (mut ours, mut theirs, mut tumours, mut spiked) = (Tally::default(), Tally::default(), 0, 0);
        for cancer_type in &self.types {
            // A stream for each type, so that its cohort is the same whichever others are run.
            let seed =
                cancer_type.bytes().fold(self.seed, |seed, byte| seed.wrapping_mul(31).wrapping_add(byte.into()));
            let mut stream = Stream::new(seed);
            let mut cohort = self.choose(&hosts, cancer_type, &mut stream)?;
            let spikes = donors.spike(&mut cohort, cancer_type, &mut stream);
            for count in cohort.samples.iter_mut().flat_map(|own| &mut own.1) {
                *count = binomial(&mut stream, *count, self.keep);
            }
            (tumours, spiked) = (tumours + cohort.samples.len(), spiked + spikes.len());
            let score = |mut calls: CallsByTumour, tally: &mut Tally| {
                for (name, counts) in &cohort.samples {
                    let calls = calls.remove(name).unwrap_or_default();
                    tally.add_tumour(cancer_type, counts.iter().sum(), &calls, spikes.get(name));
                }
            };
            score(self.attribute(mbn, &cohort, cancer_type, &mut ours)?, &mut ours);
            if let Some(peer) = &peer {
                score(assign(mbn, peer, &cohort, &mut theirs)?, &mut theirs);
            }
        }
        println!("| {tumours} genomes, {spiked} spiked | {}", Tally::HEADER);
        println!("| `mbn {}`{} | {} |", self.words(), if self.alone { ", alone" } else { "" }, ours.row());
        if peer.is_some() {
            println!("| SigProfilerAssignment | {} |", theirs.row());
        }
        Ok(())
    }

    /// The tumours that may be scored. Each one's name starts with its cancer type.
    fn hosts(&self, mbn: &Mbn, genomes: Cohort) -> Result<Cohort> {
        let Some(folder) = &self.folder else {
            return Ok(genomes.filter(|place, _| !self.left_out || is_left_out(place)));
        };
        let trained = training_tumours(mbn, &genomes, std::slice::from_ref(folder), None, PER_TISSUE)?;
        let (all, labels) = Cohort::with_labels(mbn, folder)?;
        let place = |feature| all.features.iter().position(|own| own == feature);
        let places: Vec<usize> =
            genomes.features.iter().map(place).collect::<Option<_>>().context("the channels differ")?;
        let unseen = all.samples.iter().zip(labels).filter(|((name, _), _)| !trained.contains_key(name));
        let samples = unseen
            .map(|((name, counts), label)| (format!("{label}::{name}"), places.iter().map(|&at| counts[at]).collect()));
        Ok(Cohort { samples: samples.collect(), features: genomes.features })
    }

    /// Tumours of one type, in random order.
    fn choose(&self, hosts: &Cohort, cancer_type: &str, stream: &mut Stream) -> Result<Cohort> {
        let mut cohort = hosts.filter(|_, name| name.split("::").next() == Some(cancer_type));
        cohort.samples.retain(|(_, counts)| BURDENS.contains(&counts.iter().sum()));
        stream.shuffle(&mut cohort.samples);
        cohort.samples.truncate(self.size);
        ensure!(!cohort.samples.is_empty(), "no tumour of {cancer_type} is left to score");
        Ok(cohort)
    }

    fn words(&self) -> String {
        let prior = self.prior.iter().map(|prior| format!("--prior {prior}"));
        Vec::from_iter(["attribute".into()].into_iter().chain(prior).chain(self.flags.clone())).join(" ")
    }

    fn attribute(&self, mbn: &Mbn, cohort: &Cohort, cancer_type: &str, tally: &mut Tally) -> Result<CallsByTumour> {
        let tissue = Vec::from_iter(self.tissue.then(|| ("--tissue", Path::new(cancer_type))));
        let mut calls = CallsByTumour::new();
        for samples in cohort.samples.chunks(if self.alone { 1 } else { cohort.samples.len() }) {
            let part = Cohort { features: cohort.features.clone(), samples: samples.to_vec() };
            let counts = part.write(mbn, "real.tsv")?;
            let (run, seconds) = with_cpu_seconds(|| mbn.run("real", &self.words(), &counts, &tissue))?;
            tally.add_run(seconds, Some(run.summary["converged"] == true));
            for [tumour, signature, count] in
                read_columns(&run.folder.join("exposures.tsv"), ["sample", "component", "count"])?
            {
                calls.entry(tumour).or_default().extend(call(&signature, &count)?);
            }
        }
        Ok(calls)
    }
}

/// The peer fits each tumour by itself, so `--alone` would change only its time.
fn assign(mbn: &Mbn, peer: &Peer, cohort: &Cohort, tally: &mut Tally) -> Result<CallsByTumour> {
    let (counts, folder) = (cohort.write(mbn, "real.tsv")?, mbn.scratch("real-sigprofiler")?);
    tally.add_run(with_cpu_seconds(|| peer.seconds(&[counts.as_os_str(), folder.as_os_str()]))?.1, None);
    read_activities(&folder)
}

fn read_activities(folder: &Path) -> Result<CallsByTumour> {
    let path = folder.join("Assignment_Solution/Activities/Assignment_Solution_Activities.txt");
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(path)?;
    let (signatures, mut calls) = (reader.headers()?.clone(), CallsByTumour::new());
    for record in reader.records() {
        let record = record?;
        for (signature, count) in signatures.iter().zip(&record).skip(1) {
            calls.entry(record[0].into()).or_default().extend(call(signature, count)?);
        }
    }
    Ok(calls)
}

fn call(signature: &str, count: &str) -> Result<Option<(String, f64)>> {
    let count: f64 = count.parse()?;
    Ok((count > 0.0).then(|| (signature.into(), count)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mbn::root;

    #[test]
    fn the_activities_that_the_peer_wrote_are_read_as_calls() {
        let calls = read_activities(&root().join("crates/sigprofiler/tests/reference")).unwrap();
        assert_eq!(calls.len(), 5);
        assert!(calls.values().all(|calls| !calls.is_empty()));
        assert!(calls.values().flatten().all(|(signature, &count)| signature.starts_with("SBS") && count > 0.0));
    }
}
