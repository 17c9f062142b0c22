//! Whether the calls were made on this genome.

use std::collections::BTreeMap;

use crate::error::listed;
use crate::genome::{Contigs, family};
use crate::input::{Cohort, FileCalls};
use crate::{Build, Error, Notice, Result};

/// Fewer mismatches than this may be slips, and never stop a count.
const FEWEST_MISMATCHES: u64 = 5;

/// On another build, about three in four fail.
const MOST_MISMATCHED: f64 = 0.2;

/// The same, before all contigs have been seen, and where the header already disagrees with the genome.
const MOST_MISMATCHED_SO_FAR: f64 = 0.5;
const MOST_MISMATCHED_IN_DOUBT: f64 = 0.02;

/// So many alleles must have been compared for a count to stop early.
const ENOUGH_SO_FAR: u64 = 100;

/// How one sample of one file agrees with the genome.
#[derive(Clone, Copy, Default)]
pub(crate) struct Agreement {
    pub compared: u64,
    pub mismatched: u64,
}

impl Agreement {
    pub fn plus(self, other: Self) -> Self {
        Self { compared: self.compared + other.compared, mismatched: self.mismatched + other.mismatched }
    }

    fn is_worse_than(self, share: f64) -> bool {
        self.mismatched >= FEWEST_MISMATCHES && self.mismatched as f64 > share * self.compared as f64
    }
}

fn declared_build(file: &FileCalls) -> Option<Build> {
    file.build
        .as_deref()
        .and_then(Build::named)
        .or_else(|| Build::with_lengths(file.lengths.iter().map(|contig| contig.1)))
}

pub(crate) fn refuse_mixed_builds(cohort: &Cohort) -> Result<()> {
    let builds = BTreeMap::from_iter(cohort.files.iter().rev().filter_map(|file| {
        Some((
            declared_build(file)
                .map(|build| build.to_string())
                .or_else(|| Some(file.build.as_ref()?.to_uppercase()))?,
            &file.path,
        ))
    }));
    if builds.len() < 2 {
        return Ok(());
    }
    let each = listed(builds.iter().map(|(build, path)| format!("{} is on {build}", path.display())));
    Err(Error::setting("genome", "the files mix builds: {}. Count each build with its own <genome>", &[&each]))
}

/// A contig to which the header gives another length than the genome. Mitochondria differ within a build.
fn other_length(file: &FileCalls, contigs: &Contigs) -> Option<String> {
    file.lengths.iter().filter(|(name, _)| family(name) != "M").find_map(|(name, declared)| {
        let length = contigs.list()[contigs.find(name)?].length;
        (length != *declared)
            .then(|| format!("its header gives contig {name} {declared} bases, where the genome has {length}"))
    })
}

fn likely_build(file: &FileCalls, genome: Option<Build>) -> String {
    match (declared_build(file), genome) {
        (Some(declared), _) if Some(declared) != genome => format!("The file says that it is on {declared}"),
        (_, Some(build)) => {
            format!("The genome is {build}, so the calls are likely on {}", build.often_confused_with())
        }
        _ => "The calls are likely on another build, such as GRCh37 for GRCh38 or the reverse".into(),
    }
}

/// Stops a count whose files contradict the genome. `agreements` are by file and sample.
pub(crate) fn check(cohort: &Cohort, contigs: &Contigs, agreements: &[Vec<Agreement>], is_final: bool) -> Result<()> {
    let build = contigs.build();
    let is_bad = |agreement: Agreement, share| match is_final {
        true => agreement.is_worse_than(share),
        false => agreement.compared >= ENOUGH_SO_FAR && agreement.is_worse_than(MOST_MISMATCHED_SO_FAR),
    };
    let refuse = |subject: String, file: &FileCalls, Agreement { compared, mismatched }| {
        let lengths = other_length(file, contigs).map_or(String::new(), |fault| format!(", and {fault}"));
        let refusal = "{}: REF does not match the genome in {} of the {} alleles compared{}. {}; \
                       give the <genome> that the caller used";
        Err(Error::setting(
            "genome",
            refusal,
            &[&subject, &mismatched, &compared, &lengths, &likely_build(file, build)],
        ))
    };
    let mut all = Agreement::default();
    for ((file, places), agreements) in cohort.files.iter().zip(&cohort.places).zip(agreements) {
        let path = file.path.display();
        // A mouse's MAF may say `38` too, so across species the bases decide.
        if let Some((declared, build)) = declared_build(file).zip(build)
            && declared != build
            && (declared.is_human() == build.is_human() || file.build.is_none())
        {
            let refusal = "{} is on {}, but the genome is {}; give a <genome> of {}";
            return Err(Error::setting("genome", refusal, &[&path, &declared, &build, &declared]));
        }
        let whole = agreements.iter().copied().fold(Agreement::default(), Agreement::plus);
        if is_bad(whole, MOST_MISMATCHED)
            || is_bad(whole, MOST_MISMATCHED_IN_DOUBT) && other_length(file, contigs).is_some()
        {
            return refuse(path.to_string(), file, whole);
        }
        if let Some((&one, &place)) =
            agreements.iter().zip(places).find(|(one, _)| is_bad(**one, MOST_MISMATCHED_SO_FAR))
        {
            return refuse(format!("{path}, sample {}", cohort.samples[place as usize]), file, one);
        }
        all = all.plus(whole);
    }
    // The files of a panel may each have too few calls to tell.
    if is_bad(all, MOST_MISMATCHED) { refuse("the files together".into(), &cohort.files[0], all) } else { Ok(()) }
}

/// Refuses a file none of whose contigs the genome has, and tells of smaller disagreements.
pub(crate) fn check_contigs(cohort: &Cohort, contigs: &Contigs) -> Result<Vec<Notice>> {
    let (mut unknown, mut notices) = (BTreeMap::new(), Vec::new());
    for file in &cohort.files {
        let lacking = Vec::from_iter(file.contigs.iter().filter(|contig| contigs.find(&contig.name).is_none()));
        if lacking.len() == file.contigs.len() && file.signs.calls >= FEWEST_MISMATCHES {
            let (theirs, ours) =
                (lacking.iter().map(|contig| &contig.name), contigs.list().iter().map(|contig| &contig.name));
            let refusal = "{} has calls on {}, but the contigs of the <genome> are {}";
            return Err(Error::setting("genome", refusal, &[&file.path.display(), &listed(theirs), &listed(ours)]));
        }
        lacking.iter().for_each(|contig| *unknown.entry(&contig.name).or_insert(0) += contig.calls.len());
    }
    if !unknown.is_empty() {
        let warning = "warning: {} alleles are on contigs that the genome lacks: {}";
        notices.push(Notice::new(warning, &[&unknown.values().sum::<usize>(), &listed(unknown.keys())]));
    }
    let mut doubtful = cohort.files.iter().filter_map(|file| Some((file.path.display(), other_length(file, contigs)?)));
    if let Some((path, fault)) = doubtful.next() {
        let others = match doubtful.count() {
            0 => String::new(),
            others => format!(". The same holds for {others} more"),
        };
        notices.push(Notice::new("warning: {} may be on another build: {}{}", &[&path, &fault, &others]));
    }
    Ok(notices)
}
