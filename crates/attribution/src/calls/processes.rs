//! The table `processes`: the signatures of one cause, summed within each draw and across classes.

use std::ops::Range;

use mbn_data::{Dataset, Matrix};
use mbn_inference::{Column, Columns, Estimate};
use mbn_report::Verdict;
use ndarray::aview1;

use super::{FEW_MUTATIONS, Rule};

/// The causes that make up a process. Any other is a process by itself. It is model-labelled.
const TABLE: &str = include_str!("../../data/processes.tsv");

/// These gather signatures that have nothing else in common, and come last.
const REMAINDERS: [&str; 3] = ["other drugs", "artefacts", "unknown"];

/// Every tumour has this one.
const CLOCK: &str = "clock-like";

/// A process is likely above this probability, and unlikely below 1 less this.
const LIKELY: f64 = 0.8;
/// Below this share of all the mutations, a process is a trace unless the tumour's largest class shows it.
const TRACE: f64 = 0.01;
/// A tumour could have shown a process if, at this share or its own larger one, it would be expected to gain so much in
/// log likelihood.
const SHARE_TO_SHOW: f64 = 0.3;
const ENOUGH_EVIDENCE: f64 = 2.0;
/// The other signatures above this share try to imitate it, in so many steps of expectation-maximisation.
const LEAST_RIVAL: f64 = 0.02;
const STEPS: usize = 10;

pub(super) struct Process {
    pub name: &'static str,
    /// Its signatures among those of all classes.
    pub members: Vec<usize>,
}

pub(crate) fn process_of(cause: &'static str) -> &'static str {
    TABLE.lines().skip(1).filter_map(|line| line.split_once('\t')).find(|row| row.0 == cause).map_or(cause, |row| row.1)
}

/// Whether a cause is a finding: known, and not one that every tumour has.
pub(super) fn is_of_interest(cause: &'static str) -> bool {
    ![CLOCK, "unknown"].contains(&process_of(cause))
}

/// A process's name where it stands alone, as in a report.
pub(super) fn in_words(name: &str) -> &str {
    match name {
        "unknown" => "unknown causes",
        "artefacts" => "possible artefacts",
        "homologous recombination" => "defective homologous recombination",
        "somatic hypermutation" => "lymphoid somatic hypermutation",
        "mismatch repair" => "defective mismatch repair",
        "polymerase proofreading" => "defective polymerase proofreading",
        _ => name,
    }
}

/// The processes that the catalogues of `data` offer.
pub(super) fn of(data: &Dataset) -> Vec<Process> {
    let causes = data.blocks().iter().flat_map(mbn_formats::causes_in);
    let mut processes = Vec::<Process>::new();
    for (signature, cause) in causes.enumerate() {
        let name = process_of(cause);
        match processes.iter_mut().find(|process| process.name == name) {
            Some(process) => process.members.push(signature),
            None => processes.push(Process { name, members: vec![signature] }),
        }
    }
    processes.sort_by_key(|process| REMAINDERS.iter().position(|name| *name == process.name));
    processes
}

/// The processes with a known cause that the catalogues of `data` offer, each with its signatures' places among all.
pub fn named_processes(data: &Dataset) -> Vec<(&'static str, Vec<usize>)> {
    of(data).into_iter().filter(|own| !REMAINDERS.contains(&own.name)).map(|own| (own.name, own.members)).collect()
}

impl Process {
    fn members_in(&self, class: &Range<usize>) -> impl Iterator<Item = usize> + Clone {
        self.members.iter().filter(|member| class.contains(member)).map(|member| member - class.start)
    }

    /// Its signatures in a `class`, if it is a cause that a tumour with so much `evidence` could not have shown.
    pub fn unseen(&self, evidence: f64, class: &Range<usize>) -> impl Iterator<Item = usize> {
        let is_unseen = evidence < ENOUGH_EVIDENCE && self.name != CLOCK && !REMAINDERS.contains(&self.name);
        self.members_in(class).filter(move |_| is_unseen)
    }

    /// Whether it is a trace in a small class, while the `largest` class offers signatures of it and does not show them.
    ///
    /// One doublet or a few indels can match a signature by chance, and a real defect would mark the substitutions too.
    pub fn is_trace(&self, sum: &Estimate, all: &[Estimate], largest: &Range<usize>) -> bool {
        let chances = Vec::from_iter(self.members_in(largest).map(|member| all[largest.start + member].p_present));
        sum.mean < TRACE && !chances.is_empty() && chances.iter().sum::<f64>() < 0.5
    }

    /// Evidence can split among the signatures of a process. If it passes the rule and none of them does, the likeliest
    /// stands for it. Returns its place and their share, if it is in this `class`, which has a `total` of mutations.
    pub fn stand_in(
        &self,
        rule: Rule,
        sum: &Estimate,
        all: &[Estimate],
        (class, total): (&Range<usize>, u32),
    ) -> Option<(usize, f64)> {
        let likeliest = *self.members.iter().max_by(|&&a, &&b| all[a].p_present.total_cmp(&all[b].p_present))?;
        // Among few mutations, the prior alone can carry a sum of several signatures past even odds.
        let passes = sum.p_present > rule.probability && (total >= FEW_MUTATIONS || sum.p_present >= LIKELY);
        let is_split = passes && all[likeliest].p_present <= rule.probability;
        let share = self.members_in(class).map(|member| all[class.start + member].mean).sum();
        (is_split && class.contains(&likeliest) && !REMAINDERS.contains(&self.name))
            .then(|| (likeliest - class.start, share))
    }

    /// What one mutation of a `class` is expected to gain in log likelihood from the process, if it is there: the
    /// Kullback–Leibler divergence of the tumour with it from the nearest mixture of the tumour's other signatures.
    pub fn divergence(&self, spectra: &Matrix, estimates: &[Estimate], class: &Range<usize>) -> f64 {
        let members = self.members_in(class);
        let is_rival = |at: &usize| estimates[*at].mean > LEAST_RIVAL && !members.clone().any(|member| member == *at);
        let mut rivals = Vec::from_iter((0..estimates.len()).filter(is_rival).map(|at| (at, estimates[at].mean)));
        let mix = |parts: &[(usize, f64)]| {
            let (mut mixture, total) = (vec![1e-9; spectra.width()], parts.iter().map(|part| part.1).sum::<f64>());
            for &(at, share) in parts {
                mixture.iter_mut().zip(spectra.row(at)).for_each(|(sum, weight)| *sum += share / total * weight);
            }
            mixture
        };
        let parts = Vec::from_iter(members.map(|at| (at, estimates[at].mean + 1e-9)));
        if parts.is_empty() {
            return 0.0;
        }
        let share = parts.iter().map(|part| part.1).sum::<f64>().clamp(SHARE_TO_SHOW, 1.0);
        let with =
            Vec::from_iter(mix(&parts).iter().zip(mix(&rivals)).map(|(own, rest)| share * own + (1.0 - share) * rest));
        for _ in 0..STEPS {
            let ratios = Vec::from_iter(with.iter().zip(mix(&rivals)).map(|(with, without)| with / without));
            rivals
                .iter_mut()
                .for_each(|(at, share)| *share *= aview1(&ratios).dot(&aview1(spectra.row(*at))).max(1e-9));
        }
        // A hundredth of a flat spectrum keeps a channel that no rival has from being proof.
        let flat = 0.01 / spectra.width() as f64;
        with.iter().zip(mix(&rivals)).map(|(with, without)| with * libm::log(with / (0.99 * without + flat))).sum()
    }
}

/// One process in one tumour.
pub(super) struct Answer<'a> {
    pub tumour: &'a str,
    pub process: &'static str,
    pub sum: Estimate,
    /// The log likelihood that the tumour's mutations would be expected to gain from it.
    pub evidence: f64,
    /// Whether the fit explains the tumour.
    pub is_explained: bool,
    pub is_trace: bool,
}

/// Each verdict, as the columns `verdict` and `reason` have it.
const VERDICTS: [(Verdict, &str, &str); 6] = [
    (Verdict::Likely, "likely", ""),
    (Verdict::Unlikely, "unlikely", ""),
    (Verdict::Mixed, "cannot tell", "mixed evidence"),
    (Verdict::Trace, "cannot tell", "only a trace"),
    (Verdict::TooFewMutations, "cannot tell", "too few mutations"),
    (Verdict::Unexplained, "cannot tell", "unexplained tumour"),
];

/// The verdict that those two cells stand for.
pub(super) fn read_verdict(verdict: &str, reason: &str) -> Verdict {
    VERDICTS.iter().find(|own| (own.1, own.2) == (verdict, reason)).map_or(Verdict::Mixed, |own| own.0)
}

impl Answer<'_> {
    fn cells(&self) -> (&'static str, &'static str) {
        let verdict = match self.sum.p_present {
            _ if !self.is_explained => Verdict::Unexplained,
            _ if self.evidence < ENOUGH_EVIDENCE => Verdict::TooFewMutations,
            p_present if p_present >= LIKELY && self.is_trace => Verdict::Trace,
            p_present if p_present >= LIKELY => Verdict::Likely,
            p_present if p_present <= 1.0 - LIKELY => Verdict::Unlikely,
            _ => Verdict::Mixed,
        };
        VERDICTS.iter().find(|own| own.0 == verdict).map_or(("cannot tell", ""), |own| (own.1, own.2))
    }
}

pub(super) fn columns(answers: &[Answer]) -> Columns<'static> {
    let column = |value: fn(&Estimate) -> f64| Column::single(answers.iter().map(|own| value(&own.sum)));
    vec![
        ("sample", Column::text(answers.iter().map(|own| own.tumour))),
        ("process", Column::text(answers.iter().map(|own| own.process))),
        ("p_present", column(|sum| sum.p_present)),
        ("mean", column(|sum| sum.mean)),
        ("q025", column(|sum| sum.q025)),
        ("q975", column(|sum| sum.q975)),
        ("verdict", Column::text(answers.iter().map(|own| own.cells().0))),
        ("reason", Column::text(answers.iter().map(|own| own.cells().1))),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trace_in_a_small_class_alone_is_not_likely() {
        let process = Process { name: "mismatch repair", members: vec![0, 2] };
        let cells = |mean, in_largest, largest: Range<usize>| {
            let all = [in_largest, 1.0, 1.0].map(|p_present| Estimate { p_present, ..Estimate::default() });
            let sum = Estimate { mean, p_present: 1.0, ..Estimate::default() };
            let is_trace = process.is_trace(&sum, &all, &largest);
            Answer { tumour: "", process: process.name, sum, evidence: 9.0, is_explained: true, is_trace }.cells()
        };
        assert_eq!(cells(0.002, 0.0, 0..2), ("cannot tell", "only a trace"));
        // It is larger, or the largest class shows it, or that class has no signature of it.
        for (verdict, _) in [cells(0.05, 0.0, 0..2), cells(0.002, 0.9, 0..2), cells(0.002, 0.0, 1..2)] {
            assert_eq!(verdict, "likely");
        }
    }
}
