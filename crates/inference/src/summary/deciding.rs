//! The few figures that decide whether a run has converged.

use serde::{Deserialize, Serialize};

/// What a reader needs of a verdict: one R̂ beside its own limit, and any shortage of draws.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deciding {
    /// Of the quantities that miss their limit, the one with the largest R̂. If none does, the largest of all that count.
    pub quantity: String,
    /// Its R̂.
    pub rhat: f64,
    /// The largest that passes for it.
    pub limit: f64,
    /// The exposures above their limit that do not count, as one in a thousand may be.
    pub tolerated: usize,
    /// The quantity that is furthest below its least effective sample size: its name, its own and that least.
    pub too_few_draws: Option<(String, f64, f64)>,
}

impl Deciding {
    pub(super) fn note_rhat(&mut self, quantity: &str, rhat: f64, limit: f64) {
        if self.limit == 0.0 || (rhat > limit, rhat) > (self.misses(), self.rhat) {
            (self.quantity, self.rhat, self.limit) = (quantity.into(), rhat, limit);
        }
    }

    pub(super) fn note_ess(&mut self, quantity: &str, ess: f64, least: f64) {
        if ess / least < self.too_few_draws.as_ref().map_or(1.0, |own| own.1 / own.2) {
            self.too_few_draws = Some((quantity.into(), ess, least));
        }
    }

    fn misses(&self) -> bool {
        self.rhat > self.limit
    }

    /// A sentence on what its R̂ leaves unsaid, if that passes.
    pub fn remark(&self) -> Option<String> {
        match (&self.too_few_draws, self.tolerated) {
            _ if self.misses() => None,
            (Some((name, ess, least)), _) => {
                Some(format!("But {name} is worth only {:.0} independent draws, and {least} are needed.", ess.floor()))
            }
            (None, 0) => None,
            (None, count) => {
                Some(format!("That leaves aside {count} of the shares, as one in a thousand may be higher."))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_miss_decides_before_a_larger_rhat_that_passes() {
        let mut deciding = Deciding::default();
        deciding.note_rhat("a share", 1.04, 1.05);
        deciding.note_ess("c", 268.0, 400.0);
        assert!(deciding.remark().unwrap().contains("only 268 independent draws"));
        deciding.note_rhat("c", 1.02, 1.01);
        deciding.note_rhat("another share", 1.045, 1.05);
        assert_eq!((&*deciding.quantity, deciding.limit, deciding.remark()), ("c", 1.01, None));
    }
}
