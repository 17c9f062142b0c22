//! A tumour's flags, as the report words and explains them.

use super::FEW_MUTATIONS;
use super::processes::is_of_interest;

pub(super) const CONFUSABLE: &str = "confusable_signatures";

/// A signature may or may not be present between these probabilities.
const UNSURE: std::ops::Range<f64> = 0.2..0.95;

/// These only say that a class is small, which is usual for doublets and matters little beside a large class.
const OF_A_SMALL_CLASS: [&str; 2] = ["no_mutations", "few_mutations"];

/// Each flag's name in the table `samples`, and what it means.
const MEANINGS: [(&str, &str); 9] = [
    ("missing", "The table of this class of mutations lacks the tumour."),
    ("no_mutations", "There are no mutations to attribute."),
    (
        "few_mutations",
        "With fewer than 100 mutations, the calls rest mostly on what is usual in such tumours. Go by the verdicts.",
    ),
    (
        "poor_fit",
        "The fitted spectrum is further from the observed one than chance explains. A signature may be missing, and others may stand in for it.",
    ),
    (
        "unexplained",
        "No mixture of the signatures looks like this tumour, so report none of its calls. Look for an artefact, or a signature that the catalogue lacks.",
    ),
    ("no_confident_call", "No signature passed the rule for a call, so those that come nearest are shown."),
    (
        CONFUSABLE,
        "Either of these can explain the same mutations, which leaves it open whether a cause is at work. Their sum is better known than their shares.",
    ),
    (
        "not_converged",
        "The chains disagree on a share in this tumour, so its figures are provisional. A longer run may mend that.",
    ),
    ("searches_differ", "The searches divide this tumour differently, so some of its intervals span over half of it."),
];

/// Says which pairs of signatures that trade off deserve a flag.
///
/// Backgrounds such as SBS5 and SBS40a trade off in most tumours, and that changes no conclusion. A pair is flagged only if
/// it leaves open whether a signature with a known cause is present. In a catalogue without causes, any signature counts.
pub(super) struct Confusion(Vec<bool>);

impl Confusion {
    /// From the cause of each signature.
    pub fn new(causes: &[&'static str]) -> Self {
        let counts = Vec::from_iter(causes.iter().map(|&cause| is_of_interest(cause)));
        Self(if causes.iter().all(|&cause| cause == "unknown") { vec![true; causes.len()] } else { counts })
    }

    pub fn matters(&self, (first, second): (usize, usize), p_present: impl Fn(usize) -> f64) -> bool {
        [first, second].into_iter().any(|at| self.0[at] && UNSURE.contains(&p_present(at)))
    }
}

/// The flags of one row of `samples`, in words. `pairs` are those that matter, and `largest` is the tumour's largest class.
pub(super) fn worded(flags: &str, pairs: &[String], largest: f64) -> Vec<String> {
    let is_shown = |flag: &&str| largest < FEW_MUTATIONS.into() || !OF_A_SMALL_CLASS.contains(flag);
    let words = |flag: &str| match flag {
        CONFUSABLE => pairs.iter().map(|pair| format!("confusable signatures: {pair}")).collect(),
        _ => vec![flag.replace('_', " ")],
    };
    flags.split_terminator(',').filter(is_shown).flat_map(words).collect()
}

/// What a flag in words means. It may begin with its class.
pub(super) fn meaning(worded: &str) -> Option<&'static str> {
    worded.split(": ").find_map(|part| MEANINGS.iter().find(|own| own.0.replace('_', " ") == part)).map(|own| own.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unsure_cause_makes_a_pair_matter() {
        let confusion =
            Confusion::new(&["unexplained clock-like mutagenesis", "unknown", "defective homologous recombination"]);
        assert!(!confusion.matters((0, 1), |_| 0.6) && confusion.matters((1, 2), |_| 0.6));
        assert!(!confusion.matters((1, 2), |at| [0.6, 0.6, 1.0][at]));
        assert!(Confusion::new(&["unknown"; 2]).matters((0, 1), |_| 0.6));
    }

    #[test]
    fn a_small_class_beside_a_large_one_is_not_flagged() {
        let flags = "few_mutations,poor_fit,confusable_signatures";
        assert_eq!(worded(flags, &[], 5000.0), ["poor fit"]);
        let small = worded(flags, &["SBS3 or SBS5".into()], 50.0);
        assert_eq!(small, ["few mutations", "poor fit", "confusable signatures: SBS3 or SBS5"]);
        assert!(small.iter().all(|flag| meaning(&format!("ID83: {flag}")).is_some()));
    }
}
