//! Cohorts of real genomes, with mutations of a foreign process added to some.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use mbn_core_distributions::{Stream, multinomial};

use super::processes::{PROCESSES, Process, Source};
use crate::cohort::Cohort;
use crate::mbn::{paper, read_columns};

/// The shares of a spiked tumour's mutations that were added.
const SHARES: [f64; 3] = [0.05, 0.1, 0.2];
const SPIKED_IN_TEN: usize = 3;

#[derive(Clone, Copy)]
pub struct Spike {
    pub process: &'static Process,
    pub share: f64,
}

/// The spectra from which each process's spikes are drawn.
pub struct Donors(Vec<(&'static Process, Vec<Vec<f64>>)>);

impl Donors {
    pub fn find(genomes: &Cohort) -> Result<Self> {
        let mut donors = Vec::new();
        for process in PROCESSES {
            let spectra: Result<_> = match process.source {
                Source::Donors(names) => names.split(' ').map(|name| tumour_spectrum(genomes, name)).collect(),
                Source::Catalogue => process.signatures().map(|name| catalogue_spectrum(genomes, name)).collect(),
                Source::NotSpiked => continue,
            };
            donors.push((process, spectra?));
        }
        Ok(Self(donors))
    }

    /// Spikes the first tumours, with each foreign process at each share in turn.
    pub fn spike(&self, cohort: &mut Cohort, cancer_type: &str, stream: &mut Stream) -> BTreeMap<String, Spike> {
        let foreign = self.0.iter().filter(|(process, _)| process.is_foreign_to(cancer_type));
        let turns = foreign.flat_map(|donor| SHARES.map(|share| (donor, share))).cycle();
        let (spiked, mut spikes) = (SPIKED_IN_TEN * cohort.samples.len() / 10, BTreeMap::new());
        for ((name, counts), ((process, spectra), share)) in cohort.samples.iter_mut().take(spiked).zip(turns) {
            let mutations = (f64::from(counts.iter().sum::<u32>()) * share / (1.0 - share)).round() as u32;
            let (spectrum, mut added) = (&spectra[stream.below(spectra.len())], vec![0; counts.len()]);
            multinomial(stream, mutations, spectrum, &mut added);
            counts.iter_mut().zip(added).for_each(|(count, more)| *count += more);
            spikes.insert(name.clone(), Spike { process, share });
        }
        spikes
    }
}

fn tumour_spectrum(genomes: &Cohort, donor: &str) -> Result<Vec<f64>> {
    let found = genomes.samples.iter().find(|(name, _)| name.rsplit("::").next() == Some(donor));
    Ok(found.with_context(|| format!("no genome is called {donor}"))?.1.iter().map(|&count| count.into()).collect())
}

fn catalogue_spectrum(genomes: &Cohort, signature: &str) -> Result<Vec<f64>> {
    let rows = read_columns(&paper("cosmic_v3.3_78.tsv"), ["Type", signature])?;
    let weight = |channel: &String| {
        let row = rows.iter().find(|[label, _]| label == channel);
        Ok(row.with_context(|| format!("the catalogue has no channel {channel}"))?[1].parse()?)
    };
    genomes.features.iter().map(weight).collect()
}
