//! Moves of one tumour's exposures and burden, with the population fixed.

use libm::log;
use mbn_core_distributions::categorical;

use super::{Given, survey::Survey};
use crate::state::Tumour;
use crate::walker::Walker;

/// Pairs that a round considers for a swap. Most are passed over at no cost.
const SWAP_PAIRS: usize = 6;
/// A round always visits a signature whose typical share is this large.
const ALWAYS_VISITED: f64 = 0.005;

/// Visits the signatures that matter to this tumour, others with the chance `rarest`, and tries swaps.
///
/// `elsewhere` is the chance that another move visits a signature. The members must be gathered.
pub(crate) fn round(
    given: Given,
    walker: &mut Walker,
    tumour: &mut Tumour,
    rarest: f64,
    elsewhere: impl Fn(usize) -> f64,
) {
    for signature in 0..tumour.exposures.len() {
        let chance = tumour.tuning.typical[signature] / (ALWAYS_VISITED * walker.total);
        if walker.stream.uniform() < chance.clamp(rarest, 1.0) * (1.0 - elsewhere(signature)) {
            visit(given, walker, tumour, signature);
        }
    }
    for _ in 0..SWAP_PAIRS {
        swap(given, walker, tumour);
    }
}

/// Redraws one exposure along its line. This is also how signatures appear and vanish.
pub(crate) fn visit(given: Given, walker: &mut Walker, tumour: &mut Tumour, signature: usize) {
    let current = walker.lift(given.catalogue, tumour, signature);
    let magnitude = given.population.magnitudes[signature];
    let survey = Survey::new(given, walker, tumour, 0, current, magnitude);
    let weights = survey.weigh(given.population.groups[tumour.group].ln_odds[signature], magnitude);
    let exposure = survey.draw(&mut walker.stream, &weights, current);
    walker.land(tumour, 0, exposure);
}

/// Picks two similar signatures and, if just one is present, tries the other in its place.
pub(crate) fn swap(given: Given, walker: &mut Walker, tumour: &mut Tumour) {
    // The choice of the pair does not depend on the exposures, so it cancels.
    let first = categorical(&mut walker.stream, &tumour.tuning.typical);
    let second = categorical(&mut walker.stream, given.catalogue.likeness.row(first));
    let pair = match (tumour.exposures[first] > 0.0, tumour.exposures[second] > 0.0) {
        (true, false) => [first, second],
        (false, true) => [second, first],
        _ => return,
    };
    let currents = [walker.lift(given.catalogue, tumour, pair[0]), 0.0];
    walker.aim(given.catalogue, pair[1], 1);
    let surveys = [0, 1].map(|line| {
        let magnitude = given.population.magnitudes[pair[line]];
        let ln_odds = given.population.groups[tumour.group].ln_odds[pair[line]];
        let survey = Survey::new(given, walker, tumour, line, currents[line], magnitude).without_foot();
        (survey, survey.weigh(if planted!(SwapIgnoresOdds) { 0.0 } else { ln_odds }, magnitude))
    });
    let line = usize::from(surveys[1].1.ln_total() - surveys[0].1.ln_total() > -walker.stream.exponential());
    let exposure = surveys[line].0.draw(&mut walker.stream, &surveys[line].1, currents[0]);
    walker.land(tumour, line, exposure);
}

/// Draws s_j from its normal conditional.
pub(crate) fn burden(given: Given, walker: &mut Walker, tumour: &mut Tumour) {
    let law = tumour.present().fold(given.population.burden, |law, (signature, exposure)| {
        let magnitude = given.population.magnitudes[signature];
        law.observe(log(exposure) - magnitude.mean, magnitude.variance)
    });
    tumour.burden = if planted!(BurdenAtItsMean) { law.mean } else { law.draw(&mut walker.stream) };
}
