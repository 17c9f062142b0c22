//! Signs that the calls are not what their user takes them for.

use std::collections::BTreeSet;

use crate::error::listed;
use crate::input::{Cohort, FileCalls};
use crate::{Build, Class, Notice, Reason, Tally};

/// A share of fewer calls than this means little.
const ENOUGH_CALLS: u64 = 20;

/// A person has three to five million germline variants, and only the rarest tumours half as many of their own.
const GERMLINE_SUBSTITUTIONS: u64 = 2_000_000;

/// Exomes mostly have a few hundred substitutions, and genomes several thousand.
const EXOME_SUBSTITUTIONS: u64 = 1000;

fn exceeds(part: u64, percent: u64, whole: u64) -> bool {
    whole >= ENOUGH_CALLS && 100 * part > percent * whole
}

/// MuSE grades its calls, and passes only the surest.
fn is_tier(filter: &&String) -> bool {
    filter.starts_with("Tier")
}

pub(crate) fn about_calls(cohort: &Cohort, tallies: &[Tally]) -> Vec<Notice> {
    let files = |test: fn(&FileCalls) -> bool| {
        Vec::from_iter(cohort.files.iter().filter(|file| test(file)).map(|file| file.path.display().to_string()))
    };
    let samples = |test: fn(&str, &Tally) -> bool| {
        Vec::from_iter(
            cohort.samples.iter().zip(tallies).filter(|(name, tally)| test(name, tally)).map(|pair| pair.0.clone()),
        )
    };
    let failed = |test: fn(&FileCalls) -> bool| {
        BTreeSet::from_iter(
            cohort.files.iter().filter(|file| test(file)).flat_map(|file| file.failed_filters.iter().cloned()),
        )
    };
    let warnings = [
        (
            files(|file| file.is_unfiltered),
            "warning: the calls may be unfiltered, as FILTER was never applied in {}. Artefacts distort signatures",
        ),
        (
            files(|file| exceeds(file.signs.in_dbsnp, 50, file.signs.calls)),
            "warning: the calls look germline, as most have a dbSNP identifier in {}",
        ),
        (
            files(|file| exceeds(file.signs.homozygous, 25, file.signs.calls)),
            "warning: the calls look germline, as over a quarter are homozygous in {}",
        ),
        (
            files(|file| file.signs.in_normal > 0),
            "warning: some calls were skipped as germline, as the normal carries them too in {}",
        ),
        (
            samples(|_, tally| tally.total(Class::Sbs96) > GERMLINE_SUBSTITUTIONS),
            "warning: the calls look germline, as there are over two million substitutions in {}",
        ),
        (
            Vec::from_iter(failed(|_| true).iter().filter(is_tier).cloned()),
            "calls graded {} were skipped as filtered; <accept_filters> counts the grades that you name",
        ),
        (
            Vec::from_iter(failed(|file| file.signs.calls > 0).iter().filter(|filter| !is_tier(filter)).cloned()),
            "calls were skipped for failing these filters: {}. <accept_filters> counts those that you name",
        ),
        (
            Vec::from_iter(failed(|file| file.signs.calls == 0)),
            "warning: in some files no call passed. They failed {}; <accept_filters> counts those that you name",
        ),
        (
            samples(|_, tally| tally.skipped(Reason::RefMismatch) > 0),
            "warning: REF does not match the genome for some alleles of {}",
        ),
        (
            samples(|_, tally| Class::ALL.iter().all(|&class| tally.total(class) == 0)),
            "warning: no mutations were counted in {}",
        ),
        (
            samples(|name, _| name.starts_with(['=', '+', '-', '@'])),
            "warning: import the tables into a spreadsheet as text, or it will take these names for formulas: {}",
        ),
    ];
    let raised = warnings.into_iter().filter(|(names, _)| !names.is_empty());
    raised.map(|(names, text)| Notice::new(text, &[&listed(names)])).collect()
}

pub(crate) fn sign_of_exomes(cohort: &Cohort, tallies: &[Tally], build: Option<Build>) -> Option<String> {
    let sum = |part: fn(&FileCalls) -> u64| cohort.files.iter().map(part).sum();
    if exceeds(sum(|file| file.signs.exonic), 40, sum(|file| file.signs.calls)) {
        return Some("so many of them are annotated as exonic".into());
    }
    let mut totals = Vec::from_iter(tallies.iter().map(|tally| tally.total(Class::Sbs96)).filter(|&total| total > 0));
    totals.sort_unstable();
    // Only a known build says how many a whole genome would have.
    let median = totals.get(totals.len() / 2).filter(|&&median| build.is_some() && median < EXOME_SUBSTITUTIONS)?;
    Some(format!("the median sample's SBS96 total is only {median}"))
}
