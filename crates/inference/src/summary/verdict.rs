//! The targets of convergence, and which of them a round misses.

use super::Deciding;

/// The largest R̂ and the smallest bulk ESS that pass.
pub type Target = (f64, f64);

/// For the global quantities of a fit.
pub const STRICT: Target = (1.01, 400.0);
/// For quantities that need only be roughly known.
pub const LOOSE: Target = (LOOSE_RHAT, 100.0);

/// For quantities of which there are many, such as the exposures.
pub const LOOSE_RHAT: f64 = 1.05;

/// Smaller exposures are not watched.
pub(crate) const WATCHED_EXPOSURE: f64 = 0.01;

/// The share of watched exposures that may miss their target.
const TOLERATED: f64 = 0.001;

const TOO_FEW_DRAWS: &str = "there are too few draws to judge";

/// How the draws stand against the targets.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verdict {
    /// Each missed target, in words.
    pub faults: Vec<String>,
    /// About how many times longer the kept part must be to meet them all.
    pub shortfall: f64,
    /// The largest R̂ watched, and its quantity.
    pub worst: Option<(f64, String)>,
    /// The smallest bulk ESS watched.
    pub min_ess: Option<f64>,
    /// The worst exposure of each of the few samples on which the chains disagree most: its sample and its component.
    pub(crate) slow_exposures: Vec<(usize, usize)>,
    /// The shortfall without the exposures.
    pub(crate) global_shortfall: f64,
    pub(crate) deciding: Deciding,
}

/// The R̂ of a watched quantity, and its name.
pub(crate) type Watched = (f64, String);

impl Verdict {
    /// Whether every target holds.
    pub fn converged(&self) -> bool {
        self.faults.is_empty()
    }

    /// R̂ − 1 falls about as the inverse of the run's length.
    fn note_rhat(&mut self, (rhat, name): &Watched, limit: f64) {
        self.shortfall = self.shortfall.max((rhat - 1.0) / (limit - 1.0));
        self.deciding.note_rhat(name, *rhat, limit);
        if self.worst.as_ref().is_none_or(|worst| *rhat > worst.0) {
            self.worst = Some((*rhat, name.clone()));
        }
    }

    /// One quantity must meet the target.
    pub fn watch(&mut self, name: &str, rhat: Option<f64>, ess: Option<f64>, (most_rhat, least_ess): Target) {
        let (Some(rhat), Some(ess)) = (rhat, ess) else {
            self.faults = vec![TOO_FEW_DRAWS.into()];
            return;
        };
        self.note_rhat(&(rhat, name.into()), most_rhat);
        self.shortfall = self.shortfall.max(least_ess / ess);
        self.deciding.note_ess(name, ess, least_ess);
        self.min_ess = Some(self.min_ess.map_or(ess, |least| least.min(ess)));
        if rhat > most_rhat || ess < least_ess {
            self.faults.push(format!(
                "{name} has R-hat {rhat:.3} and ESS {ess:.0} (wanted: at most {most_rhat}, at least {least_ess})"
            ));
        }
    }

    /// Every one of `watched` must meet the loose target.
    pub fn watch_all(&mut self, kind: &str, watched: Vec<(f64, String)>) {
        let count = watched.len();
        self.watch_many(kind, watched, count, 0);
    }

    /// Of `count` exposures, `highest` holds at least those above the target and the next highest.
    pub(crate) fn watch_exposures(&mut self, highest: Vec<Watched>, count: usize) {
        self.global_shortfall = self.shortfall;
        if count > 0 && highest.is_empty() {
            self.faults = vec![TOO_FEW_DRAWS.into()];
        }
        self.watch_many("exposures above 1 %", highest, count, (TOLERATED * count as f64) as usize);
    }

    fn watch_many(&mut self, kind: &str, mut watched: Vec<Watched>, count: usize, tolerated: usize) {
        watched.sort_by(|a, b| b.0.total_cmp(&a.0));
        watched.get(tolerated).inspect(|deciding| self.note_rhat(deciding, LOOSE_RHAT));
        let missed = watched.partition_point(|one| one.0 > LOOSE_RHAT);
        if missed <= tolerated {
            self.deciding.tolerated += missed;
        } else {
            self.deciding.note_rhat(&watched[0].1, watched[0].0, LOOSE_RHAT);
            let worst: Vec<String> =
                watched[..missed.min(5)].iter().map(|(rhat, name)| format!("{name} ({rhat:.2})")).collect();
            self.faults.push(format!(
                "{missed} of {count} {kind} have R-hat above {LOOSE_RHAT}; the worst: {}",
                worst.join(", ")
            ));
        }
    }
}

/// The verdict on samples that were fitted one by one: converged only if every one is.
#[derive(Default)]
pub(crate) struct SampleVerdicts {
    figures: Verdict,
    samples: usize,
    missed: usize,
    examples: Vec<String>,
}

impl SampleVerdicts {
    /// `watch` holds the next sample to its targets.
    pub fn add(&mut self, watch: impl FnOnce(&mut Verdict)) {
        watch(&mut self.figures);
        self.samples += 1;
        if let Some(fault) = std::mem::take(&mut self.figures.faults).into_iter().next() {
            self.missed += 1;
            if self.examples.len() < 3 && !self.examples.contains(&fault) {
                self.examples.push(fault);
            }
        }
    }

    pub fn into_verdict(self) -> Verdict {
        let Self { figures, samples, missed, examples } = self;
        let fault = format!("{missed} of {samples} samples have not converged: {}", examples.join("; "));
        Verdict { faults: Vec::from_iter((missed > 0).then_some(fault)), ..figures }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_exposure_in_a_thousand_may_miss() {
        let watched = |rhats: &[f64]| rhats.iter().map(|&rhat| (rhat, format!("SBS1 in {rhat}"))).collect();
        let (mut passed, mut failed) = (Verdict::default(), Verdict::default());
        passed.watch_exposures(watched(&[1.02, 1.3, 1.2]), 2000);
        assert!(passed.converged() && passed.worst.as_ref().unwrap().0 == 1.02);
        failed.watch_exposures(watched(&[1.02, 1.3, 1.2]), 1999);
        assert!(failed.faults[0].starts_with("2 of 1999 exposures") && failed.faults[0].contains("SBS1 in 1.3"));
        assert_eq!((passed.deciding.rhat, passed.deciding.tolerated, failed.deciding.rhat), (1.02, 2, 1.3));
    }

    #[test]
    fn no_independent_sample_may_miss() {
        let mut verdicts = SampleVerdicts::default();
        for (name, ess) in [("a", 78.0)].into_iter().chain([("b", 500.0); 2000]) {
            verdicts.add(|verdict| verdict.watch(name, Some(1.0), Some(ess), LOOSE));
        }
        let verdict = verdicts.into_verdict();
        assert!(verdict.faults[0].starts_with("1 of 2001 samples") && verdict.min_ess == Some(78.0));
    }

    #[test]
    fn a_strict_target_needs_both_figures() {
        for (rhat, ess, converged) in
            [(Some(1.005), 500.0, true), (Some(1.02), 500.0, false), (Some(1.0), 399.0, false), (None, 500.0, false)]
        {
            let mut verdict = Verdict::default();
            verdict.watch("c[2]", rhat, Some(ess), STRICT);
            assert_eq!(verdict.converged(), converged);
        }
    }
}
